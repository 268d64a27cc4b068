// SPDX-License-Identifier: GPL-2.0
/*
 * On a link in the mode sm-dm, FRR takes each group with no RP for dense. pimd has
 * "dm prefix-list" to narrow that. pim6d has not, but an SSM group is never dense, so
 * there the BIDIR ranges go in an "ssm prefix-list". plan.c says what is in either.
 *
 * The list is ours by its name. It only permits, so its order does not matter.
 */

#include "export/frr_list.h"

static int by_prefix(const void *a, const void *b)
{
	return prefix_cmp(a, b);
}

static int by_sequence(const void *a, const void *b)
{
	const struct frr_list_line *x = a, *y = b;

	return COMPARE(x->sequence, y->sequence);
}

static bool overlaps_new_range(const struct prefix *prefix, const struct prefixes *ranges)
{
	vector_for_each(range, ranges)
		if (!prefix_is_default_ssm(range) &&
		    (prefix_contains(range, prefix) || prefix_contains(prefix, range)))
			return true;
	return false;
}

/* An RP wins over the list of dense groups, but the list of SSM groups over an RP. */
static bool would_displace(const struct frr_config *config, int family,
			   const struct export_entries *ours, const struct prefixes *wanted)
{
	if (config->list_use == FRR_USES_OTHER_LIST)
		return true;
	if (family == AF_INET)
		return false;

	vector_for_each(entry, &config->entries)
		if (!vector_search(ours, entry, export_entry_cmp) &&
		    overlaps_new_range(&entry->prefix, wanted))
			return true;
	return config->listed_rps.count;
}

/* Lines are deleted last, by their numbers, so those are not free yet. */
static void add_missing(struct frr_list_changes *changes, const struct frr_config *config,
			const struct prefixes *wanted)
{
	struct frr_list_lines taken = {};
	struct frr_list_line line = {};

	vector_for_each(present, &config->list)
		*vector_add(&taken) = *present;
	vector_sort(&taken, by_sequence);

	vector_for_each(range, wanted) {
		if (vector_search(&config->list, range, by_prefix))
			continue;
		line.permits = *range;
		line.sequence++;
		while (vector_search(&taken, &line, by_sequence))
			line.sequence++;
		*vector_add(&changes->add) = line;
	}
	vector_free(&taken);
}

/* What takes @config to the sorted ranges of @wanted, or with none, to having no list. An
 * FRR with no link in a dense mode gets none, and so neither does one before 10.4.
 */
struct frr_list_changes frr_list_changes(const struct frr_config *config, int family,
					 const struct export_entries *ours,
					 const struct prefixes *wanted)
{
	bool is_wanted = wanted->count && config->has_dense_link;
	struct frr_list_changes changes = {};

	changes.is_overruled = is_wanted && would_displace(config, family, ours, wanted);
	is_wanted &= !changes.is_overruled;

	if (is_wanted)
		add_missing(&changes, config, wanted);
	changes.attach = is_wanted && config->list_use != FRR_USES_OUR_LIST;
	/* "no dm prefix-list" leaves a line with no name, which FRR saves and cannot load.
	 * To name a list that is not there is the same as to have none.
	 */
	changes.detach = !is_wanted && family == AF_INET6 && config->list_use == FRR_USES_OUR_LIST;
	vector_for_each(line, &config->list)
		if (!is_wanted || !vector_search(wanted, &line->permits, by_prefix))
			*vector_add(&changes.delete) = *line;
	return changes;
}

void frr_list_changes_free(struct frr_list_changes *changes)
{
	vector_free(&changes->add);
	vector_free(&changes->delete);
}
