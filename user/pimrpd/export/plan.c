// SPDX-License-Identifier: GPL-2.0
/*
 * The result of selection, as static entries for a daemon's longest match.
 *
 * Selection exists only in the module. But its answer can change only where a
 * mapping's prefix begins or ends, so we ask it about one group from each region
 * between those. The exceptions are ranges that are hashed or that embed their
 * RP; there we ask about each group in use.
 */

#include "export/plan.h"

/**
 * struct region - the groups of a prefix that are in no longer region
 * @prefix: first, as regions are sorted by it
 * @rp: or "no address" for a hole, in which the daemon must find no RP
 * @hash_len: the longest among the mappings of this prefix
 * @block_len: if it is not 0, the RP is the same only in blocks of this length
 * @is_listed: it belongs in &export_plan.list
 */
struct region {
	struct prefix prefix;
	struct addr rp;
	uint8_t hash_len;
	uint8_t block_len;
	bool is_listed;
};

struct regions {
	struct region *items;
	size_t count;
	size_t room;
};

/* A run of sorted regions. */
struct span {
	const struct region *first;
	const struct region *end;
};

static const struct prefix embedding[] = {
	{ { AF_INET6, { 0xff, 0x70 } }, 12 },
	{ { AF_INET6, { 0xff, 0xf0 } }, 12 },
};

int export_entry_cmp(const void *a, const void *b)
{
	return memcmp(a, b, sizeof(struct export_entry));
}

/* Compares two things that start with a prefix. */
static int by_prefix(const void *a, const void *b)
{
	return prefix_cmp(a, b);
}

struct export_entries export_entries_copy(const struct export_entries *entries)
{
	struct export_entries copy = {};

	vector_for_each(entry, entries)
		*vector_add(&copy) = *entry;
	return copy;
}

bool export_entries_equal(const struct export_entries *a, const struct export_entries *b)
{
	return a->count == b->count &&
	       (!a->count || memcmp(a->items, b->items, a->count * sizeof(*a->items)) == 0);
}

static void *longest_match(void *items, size_t count, size_t size, const struct addr *group)
{
	void *found = NULL;

	for (int len = 8 * (int)addr_len(group); count && !found && len >= 0; len--) {
		struct prefix key = prefix_of(group, len);

		found = bsearch(&key, items, count, size, by_prefix);
	}
	return found;
}

const struct export_entry *export_entries_match(const struct export_entries *entries,
						const struct addr *group)
{
	return longest_match(entries->items, entries->count, sizeof(*entries->items), group);
}

/* Takes from the start of @span the regions that lie in @prefix. */
static struct span take_within(struct span *span, const struct prefix *prefix)
{
	struct span taken = { span->first, span->first };

	while (taken.end < span->end && prefix_contains(prefix, &taken.end->prefix))
		taken.end++;
	span->first = taken.end;
	return taken;
}

static struct addr last_address(const struct prefix *prefix)
{
	struct prefix last = *prefix;

	while (last.len < 8 * addr_len(&last.addr))
		last = prefix_half(&last, true);
	return last.addr;
}

/* Finds a routable group in @prefix that is in none of the regions @inside it.
 * The last group of a prefix is link-local only if all of them are.
 */
static bool find_sample(const struct prefix *prefix, struct span inside, struct addr *sample)
{
	if (inside.first == inside.end) {
		*sample = last_address(prefix);
		return !addr_is_link_local_group(sample);
	}
	if (prefix_equal(&inside.first->prefix, prefix))
		return false;

	for (int upper = 0; upper < 2; upper++) {
		struct prefix half = prefix_half(prefix, upper);

		if (find_sample(&half, take_within(&inside, &half), sample))
			return true;
	}
	return false;
}

static bool has_hole(struct span span)
{
	for (const struct region *region = span.first; region < span.end; region++)
		if (!region->rp.family)
			return true;
	return false;
}

/* Adds the entries for @prefix. Outside the regions of @span its RP is @rp, and
 * the entries so far give it @given. No entry may contain a hole.
 */
static void cover(struct export_entries *entries, const struct prefix *prefix, struct span span,
		  const struct addr *rp, const struct addr *given)
{
	if (span.first < span.end && prefix_equal(&span.first->prefix, prefix))
		rp = &span.first++->rp;

	if (rp->family && !has_hole(span)) {
		if (!addr_equal(rp, given))
			*vector_add(entries) = (struct export_entry){ *prefix, *rp };
		while (span.first < span.end) {
			const struct prefix *inner = &span.first->prefix;

			cover(entries, inner, take_within(&span, inner), rp, rp);
		}
	} else if (span.first < span.end) {
		for (int upper = 0; upper < 2; upper++) {
			struct prefix half = prefix_half(prefix, upper);

			cover(entries, &half, take_within(&span, &half), rp, given);
		}
	}
}

static int by_prefix_then_strength(const void *a, const void *b)
{
	const struct region *x = a, *y = b;

	return by_prefix(a, b) ?: y->hash_len - x->hash_len ?: y->rp.family - x->rp.family;
}

/* Of the regions with one prefix, the one with the longest hash or an RP stays. */
static void make_set(struct regions *regions)
{
	size_t kept = 0;

	vector_sort(regions, by_prefix_then_strength);
	vector_for_each(region, regions)
		if (!kept || by_prefix(&regions->items[kept - 1], region) != 0)
			regions->items[kept++] = *region;
	regions->count = kept;
}

/* A BIDIR group is a hole too: the daemons do not know that mode. */
static int ask_rp(const struct export_request *request, const struct addr *group,
		  struct selection *selection, struct addr *rp)
{
	if (request->select(request->context, group, selection))
		return -1;
	*rp = selection->mode == PIMRP_MODE_SPARSE ? selection->rp : (struct addr){};
	return 0;
}

/* Auto-RP's groups are dense unless they have an RP, whatever the fallback. */
static bool is_listed(const struct export_request *request, const struct addr *group, uint8_t mode)
{
	struct addr announce = addr_from_ipv4(GROUP_AUTORP_ANNOUNCE);
	struct addr discovery = addr_from_ipv4(GROUP_AUTORP_DISCOVERY);

	if (request->family == AF_INET6)
		return mode == PIMRP_MODE_BIDIR || mode == PIMRP_MODE_SSM;
	if (mode != PIMRP_MODE_NONE)
		return mode == PIMRP_MODE_DENSE;
	return request->dense_fallback || addr_equal(group, &announce) ||
	       addr_equal(group, &discovery);
}

static int resolve(struct region *region, const struct regions *regions,
		   const struct export_request *request, bool embedded)
{
	struct span after = { region + 1, regions->items + regions->count };
	const struct region *winner;
	struct selection selection;
	struct addr sample;

	if (embedded && (prefix_contains(&embedding[0], &region->prefix) ||
			 prefix_contains(&embedding[1], &region->prefix))) {
		region->block_len = 8 * addr_len(&region->prefix.addr);
		return 0;
	}
	if (!find_sample(&region->prefix, take_within(&after, &region->prefix), &sample))
		return 0;
	if (ask_rp(request, &sample, &selection, &region->rp))
		return -1;

	region->is_listed = is_listed(request, &sample, selection.mode);
	winner = vector_search(regions, &selection.prefix, by_prefix);
	if (selection.step == PIMRP_STEP_HASH && winner && winner->hash_len > region->prefix.len) {
		region->rp = (struct addr){};
		region->block_len = winner->hash_len;
	}
	return 0;
}

static int find_regions(struct regions *regions, const struct export_request *request)
{
	static const struct addr embeds = { AF_INET6, { 0xff, 0x7e, 1, 16, 0x20, 1 } };
	struct selection probe = {};
	bool embedded;

	if (request->family == AF_INET6 && request->select(request->context, &embeds, &probe))
		return -1;
	embedded = probe.origin == PIMRP_ORIGIN_EMBEDDED;

	vector_add(regions)->prefix = prefix_all_groups(request->family);
	for (int i = 0; i < 2; i++) {
		struct addr autorp = addr_from_ipv4(i ? GROUP_AUTORP_DISCOVERY :
							GROUP_AUTORP_ANNOUNCE);

		if (request->family == AF_INET)
			vector_add(regions)->prefix = prefix_of_host(&autorp);
		else if (embedded)
			vector_add(regions)->prefix = embedding[i];
	}
	vector_for_each(mapping, request->mappings)
		if (mapping->prefix.addr.family == request->family)
			*vector_add(regions) =
				(struct region){ mapping->prefix, {}, mapping->hash_len };
	make_set(regions);

	vector_for_each(region, regions)
		if (resolve(region, regions, request, embedded))
			return -1;
	return 0;
}

static int add_blocks_in_use(struct regions *all, const struct regions *regions,
			     const struct export_request *request)
{
	size_t blocks = 0;

	for (size_t i = 0; i < request->group_count && blocks < request->limit; i++) {
		const struct addr *group = &request->groups[i];
		const struct region *region;
		struct selection selection;
		struct region block = { .hash_len = UINT8_MAX };

		region = longest_match(regions->items, regions->count, sizeof(*region), group);
		if (!region || !region->block_len)
			continue;
		if (ask_rp(request, group, &selection, &block.rp))
			return -1;
		if (block.rp.family) {
			block.prefix = prefix_of(group, region->block_len);
			*vector_add(all) = block;
			blocks++;
		}
	}
	return 0;
}

static int plan_regions(struct export_plan *plan, const struct regions *regions,
			const struct export_request *request)
{
	struct prefix root = prefix_all_groups(request->family);
	const struct addr none = {};
	struct regions all = {};
	int err;

	export_plan_free(plan);
	vector_for_each(region, regions) {
		*vector_add(&all) = *region;
		if (region->block_len && !(plan->by_use.count &&
		    prefix_contains(&plan->by_use.items[plan->by_use.count - 1], &region->prefix)))
			*vector_add(&plan->by_use) = region->prefix;
	}

	err = add_blocks_in_use(&all, regions, request);
	make_set(&all);
	cover(&plan->entries, &root, (struct span){ all.items, all.items + all.count }, &none,
	      &none);
	vector_free(&all);
	return err;
}

/* The listed regions are covered as if they had one RP, and the others none. */
static void list_regions(struct prefixes *list, struct regions *regions, int family)
{
	struct span all = { regions->items, regions->items + regions->count };
	const struct addr none = {}, some = { family };
	struct prefix root = prefix_all_groups(family);
	struct export_entries entries = {};

	vector_for_each(region, regions)
		region->rp = region->is_listed ? some : none;
	cover(&entries, &root, all, &none, &none);
	vector_for_each(entry, &entries)
		*vector_add(list) = entry->prefix;
	vector_free(&entries);
}

static bool is_default_ssm(const struct prefixes *ranges)
{
	vector_for_each(range, ranges)
		if (!prefix_is_default_ssm(range))
			return false;
	return true;
}

/* FRR takes an empty list of dense groups for all, so that gets a group that is never
 * routed. A list of SSM groups replaces the default ranges, so it is whole or not there.
 */
static void plan_list(struct export_plan *plan, struct regions *regions,
		      const struct export_request *request)
{
	struct prefix root = prefix_all_groups(request->family);

	list_regions(&plan->list, regions, request->family);
	if (request->family == AF_INET && !plan->list.count)
		*vector_add(&plan->list) = prefix_of_host(&root.addr);
	if (request->family == AF_INET6 && is_default_ssm(&plan->list))
		vector_free(&plan->list);

	plan->list_is_cut = plan->list.count > request->limit;
	if (plan->list_is_cut)
		plan->list.count = request->family == AF_INET ? request->limit : 0;
}

/* @plan is zeroed or an earlier one, and is to be freed whatever this returns. */
int export_plan_make(struct export_plan *plan, const struct export_request *request)
{
	struct regions regions = {};
	int err;

	err = find_regions(&regions, request) ?: plan_regions(plan, &regions, request);
	if (!err && plan->entries.count > request->limit) {
		vector_for_each(region, &regions) {
			region->rp = (struct addr){};
			region->block_len = 8 * family_addr_len(request->family);
		}
		err = plan_regions(plan, &regions, request);
		plan->over_limit = true;
	}
	if (!err && request->sparse_dense)
		plan_list(plan, &regions, request);
	vector_free(&regions);
	return err;
}

void export_plan_free(struct export_plan *plan)
{
	vector_free(&plan->entries);
	vector_free(&plan->by_use);
	vector_free(&plan->list);
	plan->over_limit = false;
	plan->list_is_cut = false;
}
