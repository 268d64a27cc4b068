// SPDX-License-Identifier: GPL-2.0
/* The standard access lists of IOS, and what they come to as prefixes. */

#include <ctype.h>

#include "import/acl.h"

#define SEQUENCE_STEP 10

static const struct prefix any = { { AF_INET } };

static int parse_wildcard(struct words *words, unsigned int *len)
{
	struct addr wildcard;
	uint32_t bits;

	if (words_addr(words, AF_INET, &wildcard))
		return -1;
	memcpy(&bits, wildcard.bytes, sizeof(bits));
	bits = ntohl(bits);
	if (bits & (bits + 1))
		return usage_error("wildcard \"%s\" is not contiguous", words_last(words));
	*len = 32 - __builtin_popcount(bits);
	return 0;
}

static bool at_number(const struct words *words)
{
	const char *word = words_peek(words);

	return word && isdigit((unsigned char)*word);
}

static int parse_match(struct words *words, struct prefix *prefix)
{
	unsigned int len = 32;
	struct addr addr;

	if (words_accept(words, "any")) {
		*prefix = any;
		return 0;
	}
	words_accept(words, "host");
	if (words_addr(words, AF_INET, &addr) || (at_number(words) && parse_wildcard(words, &len)))
		return -1;
	*prefix = prefix_of(&addr, len);
	return 0;
}

static int by_sequence(const void *a, const void *b)
{
	const struct acl_entry *x = a, *y = b;

	return COMPARE(x->sequence, y->sequence);
}

/* Parses "[SEQUENCE] permit|deny MATCH [log]", or a remark. */
int acl_parse_entry(struct acl *acl, struct words *words)
{
	size_t count = acl->entries.count;
	uint32_t last = count ? acl->entries.items[count - 1].sequence : 0, permit;
	struct acl_entry entry = { .sequence = last + SEQUENCE_STEP };

	if (at_number(words) && words_number(words, 1, INT32_MAX, &entry.sequence))
		return -1;
	if (words_accept(words, "remark"))
		return 0;
	if (words_choice(words, &action_names, &permit) || parse_match(words, &entry.prefix))
		return -1;
	if (!words_accept(words, "log") && words_end(words))
		return -1;

	entry.permit = permit;
	*vector_add(&acl->entries) = entry;
	/* IOS lists host entries first, whatever their place in the order. */
	if (entry.sequence < last)
		vector_sort(&acl->entries, by_sequence);
	return 0;
}

void acl_free(struct acl *acl)
{
	free(acl->name);
	free(acl->problem);
	vector_free(&acl->entries);
}

/* Returns whether the entry matches any group, and which in @groups. */
bool acl_entry_groups(const struct acl_entry *entry, struct prefix *groups)
{
	struct prefix all = prefix_all_groups(AF_INET);

	*groups = prefix_contains(&entry->prefix, &all) ? all : entry->prefix;
	return prefix_is_multicast(groups);
}

/* Cuts @hole out of each of @pieces. */
static void subtract(struct prefixes *pieces, const struct prefix *hole)
{
	struct prefixes left = {};

	vector_for_each(piece, pieces) {
		struct prefix rest = *piece;

		while (rest.len < hole->len && prefix_contains(&rest, hole)) {
			struct prefix upper = prefix_half(&rest, true);
			bool in_upper = prefix_contains(&upper, hole);

			*vector_add(&left) = prefix_half(&rest, !in_upper);
			rest = prefix_half(&rest, in_upper);
		}
		if (!prefix_contains(hole, &rest))
			*vector_add(&left) = rest;
	}
	vector_free(pieces);
	*pieces = left;
}

/* Each permitted range as it was written, less what is denied before it. */
struct prefixes acl_permitted_groups(const struct acl *acl)
{
	struct prefixes permitted = {};

	vector_for_each(entry, &acl->entries) {
		struct prefixes pieces = {};

		if (entry->permit && acl_entry_groups(entry, vector_add(&pieces))) {
			for (const struct acl_entry *before = acl->entries.items; before < entry;
			     before++)
				if (!before->permit)
					subtract(&pieces, &before->prefix);
			vector_for_each(piece, &pieces)
				*vector_add(&permitted) = *piece;
		}
		vector_free(&pieces);
	}
	return permitted;
}

static bool acl_permits(const struct acl *acl, const struct prefix *prefix)
{
	vector_for_each(entry, &acl->entries)
		if (prefix_contains(&entry->prefix, prefix))
			return entry->permit;
	return false;
}

/* IOS drops a prefix if any filter permits its RP and denies its groups. */
static bool filters_pass(const struct announce_filters *filters, const struct prefix *rp,
			 const struct prefix *group)
{
	vector_for_each(filter, filters)
		if ((!filter->rps || acl_permits(filter->rps, rp)) &&
		    (!filter->groups || !acl_permits(filter->groups, group)))
			return false;
	return true;
}

static int longest_first(const void *a, const void *b)
{
	const struct prefix *x = a, *y = b;

	return y->len - x->len ?: prefix_cmp(x, y);
}

static void add_once(struct prefixes *prefixes, const struct prefix *prefix)
{
	vector_for_each(known, prefixes)
		if (prefix_equal(known, prefix))
			return;
	*vector_add(prefixes) = *prefix;
}

/* The prefixes in the RP lists or the group lists, ending with the whole space. */
static struct prefixes list_boundaries(const struct announce_filters *filters, bool of_groups)
{
	struct prefix all = of_groups ? prefix_all_groups(AF_INET) : any;
	struct prefixes found = {};

	add_once(&found, &all);
	vector_for_each(filter, filters) {
		const struct acl *acl = of_groups ? filter->groups : filter->rps;

		for (size_t i = 0; acl && i < acl->entries.count; i++)
			if (prefix_contains(&all, &acl->entries.items[i].prefix))
				add_once(&found, &acl->entries.items[i].prefix);
	}
	vector_sort(&found, longest_first);
	return found;
}

/* The next shorter boundary that contains @inner, or NULL for the last. */
static const struct prefix *enclosing(const struct prefixes *boundaries, const struct prefix *inner)
{
	vector_for_each(outer, boundaries)
		if (outer > inner && prefix_contains(outer, inner))
			return outer;
	return NULL;
}

static bool rps_differ(const struct announce_filters *filters, const struct prefixes *groups,
		       const struct prefix *a, const struct prefix *b)
{
	vector_for_each(group, groups)
		if (filters_pass(filters, a, group) != filters_pass(filters, b, group))
			return true;
	return false;
}

/**
 * acl_combine_filters() - turn IOS's filters into one first-match list
 * @filters: all of a VRF's; in IOS any of them can drop, so order means nothing
 * @rule: called for each rule, in order
 * @context: for @rule
 *
 * Every list decides alike between one of its prefixes and the next, so asking
 * the filters at each pair of those, longest first, describes them exactly. A
 * rule that says the same as the one that would match next is left out.
 */
void acl_combine_filters(const struct announce_filters *filters, announce_rule_t *rule,
			 void *context)
{
	struct prefixes rps = list_boundaries(filters, false),
			groups = list_boundaries(filters, true);

	vector_for_each(rp, &rps) {
		const struct prefix *wider_rp = enclosing(&rps, rp);

		if (wider_rp && !rps_differ(filters, &groups, rp, wider_rp))
			continue;
		vector_for_each(group, &groups) {
			const struct prefix *wider = enclosing(&groups, group);
			bool pass = filters_pass(filters, rp, group);

			if (wider ? pass != filters_pass(filters, rp, wider) : wider_rp || !pass)
				rule(context, pass, wider_rp ? rp : NULL, wider ? group : NULL);
		}
	}
	vector_free(&rps);
	vector_free(&groups);
}
