// SPDX-License-Identifier: GPL-2.0
/*
 * Choosing the mode and RP of a group: RFC 6226 section 6, with the override
 * flag of draft-joshi-pim-group-rp-mapping and the rules of Auto-RP v1+.
 *
 * Each step keeps the mappings that do best on one criterion, so the steps make
 * one total order. The winner is the maximum, and the first step at which
 * another mapping differs from it is the reason why that one lost. A relocation
 * takes no part in that order: it replaces the winner afterwards. So does the best
 * mapping with a reachable RP, if the winner's is not.
 */

#include "rpmap/select.h"

struct candidate {
	const struct pimrp_mapping *mapping;
	bool hidden;	/* by a negative entry of the same prefix */
};

/* The RP address that an IPv6 group carries: RFC 3956 section 4, for ff70::/12
 * and, by RFC 7371, fff0::/12. Interface ID 0 is reserved (section 6.3).
 */
static bool embedded_rp(const union pimrp_addr *group, union pimrp_addr *rp)
{
	u8 interface_id = group->byte[2] & 0x0f, prefix_len = group->byte[3];

	if (!pimrp_group_is_ipv6(group) || (group->byte[1] & 0x70) != 0x70)
		return false;
	if (!interface_id || !prefix_len || prefix_len > 64)
		return false;

	pimrp_addr_set(rp, &group->byte[4], 8);
	pimrp_addr_mask(rp, prefix_len);
	rp->byte[15] = interface_id;
	return pimrp_addr_is_routable(rp, sizeof(rp->ip6));
}

static u32 fold(const union pimrp_addr *addr)
{
	return ntohl(addr->word[0] ^ addr->word[1] ^ addr->word[2] ^ addr->word[3]);
}

/* RFC 7761 section 4.7.2. An IPv6 group is masked before it is folded. */
u32 pimrp_select_hash(const union pimrp_addr *group, const struct pimrp_mapping *mapping)
{
	union pimrp_addr masked = *group;
	u32 value;

	pimrp_addr_mask(&masked, mapping->hash_len);
	value = 1103515245 * fold(&masked) + 12345;
	value = 1103515245 * (value ^ fold(&mapping->rp)) + 12345;
	return value & 0x7fffffff;
}

static bool follows_draft(const struct pimrp_query *query)
{
	return pimrp_option(query->options, SELECTION) == PIMRP_SELECTION_DRAFT;
}

static bool ranks_as_bidir(const struct pimrp_mapping *mapping)
{
	return mapping->mode == PIMRP_MODE_BIDIR && !mapping->negative;
}

bool pimrp_select_hashes(const struct pimrp_query *query, const struct pimrp_mapping *mapping)
{
	if (pimrp_mapping_is_range(mapping) || pimrp_mapping_is_relocation(mapping))
		return false;
	return follows_draft(query) ||
	       (mapping->origin == PIMRP_ORIGIN_BSR && !ranks_as_bidir(mapping));
}

static bool has_priority(const struct pimrp_query *query, const struct pimrp_mapping *mapping)
{
	if (mapping->origin == PIMRP_ORIGIN_STATIC)
		return pimrp_option(query->options, RP_REACHABILITY);
	return mapping->origin == PIMRP_ORIGIN_BSR && !follows_draft(query);
}

/* How well a candidate does at one step; more is better. */
static u32 score(const struct pimrp_query *query, const struct candidate *candidate,
		 enum pimrp_step step)
{
	static const u8 origin_rank[PIMRP_ORIGIN_OTHER + 1] = {
		[PIMRP_ORIGIN_BSR] = 3,
		[PIMRP_ORIGIN_AUTORP] = 2,
		[PIMRP_ORIGIN_STATIC] = 1,
	};
	const struct pimrp_mapping *mapping = candidate->mapping;

	switch (step) {
	case PIMRP_STEP_OVERRIDE:
		return mapping->override;
	case PIMRP_STEP_AUTORP_STATIC:
		/* Auto-RP v1+ section 8: its groups must not depend on itself. */
		return mapping->origin == PIMRP_ORIGIN_STATIC &&
		       pimrp_group_is_autorp(query->group);
	case PIMRP_STEP_NEGATIVE_FIRST:
		return mapping->negative &&
		       pimrp_option(query->options, NEGATIVE) == PIMRP_NEGATIVE_FIRST;
	case PIMRP_STEP_PREFIX:
		return mapping->prefix.len;
	case PIMRP_STEP_NEGATIVE:
		return !candidate->hidden;
	case PIMRP_STEP_MODE:
		return ranks_as_bidir(mapping);
	case PIMRP_STEP_ORIGIN:
		return origin_rank[mapping->origin];
	case PIMRP_STEP_PRIORITY:
		return has_priority(query, mapping) ? U8_MAX - mapping->priority : 0;
	case PIMRP_STEP_HASH:
		if (!pimrp_select_hashes(query, mapping))
			return 0;
		return pimrp_select_hash(query->group, mapping);
	default:
		return 0;
	}
}

/* Whether @a beats @b, and at which @step. */
static bool beats(const struct pimrp_query *query, const struct candidate *a,
		  const struct candidate *b, enum pimrp_step *step)
{
	for (*step = PIMRP_STEP_OVERRIDE; *step < PIMRP_STEP_ADDRESS; (*step)++) {
		u32 score_a = score(query, a, *step), score_b = score(query, b, *step);

		if (score_a != score_b)
			return score_a > score_b;
	}
	return pimrp_addr_cmp(&a->mapping->rp, &b->mapping->rp) > 0;
}

static bool node_has_negative(const struct pimrp_node *node)
{
	unsigned int i;

	for (i = 0; i < node->count; i++)
		if (node->mappings[i]->negative)
			return true;
	return false;
}

static struct candidate candidate_of(const struct pimrp_mapping *mapping, bool denied)
{
	return (struct candidate){
		.mapping = mapping,
		.hidden = denied && mapping->origin == PIMRP_ORIGIN_AUTORP && !mapping->negative,
	};
}

/* A group's RP set is the sparse mappings with the prefix and origin of @home. */
static bool in_rp_set(const struct pimrp_query *query, const struct pimrp_mapping *home,
		      const union pimrp_addr *rp)
{
	const struct pimrp_mapping key = {
		.prefix = home->prefix,
		.rp = *rp,
		.origin = home->origin,
		.mode = PIMRP_MODE_SPARSE,
	};
	const struct pimrp_mapping *member = pimrp_trie_find(query->root, &key);

	return member && member->mode == PIMRP_MODE_SPARSE;
}

/* Lets the last of @node's relocations that leads to an RP of the set win. */
static void relocate(const struct pimrp_query *query, const struct pimrp_node *node,
		     struct pimrp_selection *result)
{
	const struct pimrp_mapping *home = result->home;
	unsigned int i = node->count;

	if (home->mode != PIMRP_MODE_SPARSE || home->negative || home->override)
		return;

	/* They have the highest origin, and so end the node. */
	while (i-- && pimrp_mapping_is_relocation(node->mappings[i])) {
		if (in_rp_set(query, home, &node->mappings[i]->rp) &&
		    !pimrp_rp_set_has(query->unreachable, node->mappings[i])) {
			result->winner = node->mappings[i];
			result->step = PIMRP_STEP_RELOCATED;
			return;
		}
	}
}

/* Among the mappings whose RP is not in @absent. Returns the node with relocations, if any. */
static const struct pimrp_node *find_best(const struct pimrp_query *query,
					  const struct pimrp_rp_set *absent,
					  struct pimrp_selection *result)
{
	enum pimrp_step decided = PIMRP_STEP_NO_MAPPING, step;
	const struct pimrp_mapping *range = NULL;
	const struct pimrp_node *node, *moved = NULL;
	struct candidate best = {};
	unsigned int i;

	pimrp_trie_for_each_match(node, query->root, query->group) {
		bool denied = node_has_negative(node);

		for (i = 0; i < node->count; i++) {
			struct candidate next = candidate_of(node->mappings[i], denied);

			/* The step that decides is where the runner-up lost. */
			if (pimrp_mapping_is_range(next.mapping)) {
				range = next.mapping;
			} else if (pimrp_mapping_is_relocation(next.mapping)) {
				moved = node;
			} else if (pimrp_rp_set_has(absent, next.mapping)) {
				continue;
			} else if (!best.mapping) {
				best = next;
				decided = PIMRP_STEP_ONLY_MAPPING;
			} else if (beats(query, &next, &best, &step)) {
				best = next;
				decided = step;
			} else {
				decided = max(decided, step);
			}
		}
	}

	result->home = range ?: best.mapping;
	result->step = range ? PIMRP_STEP_RANGE : decided;
	return moved;
}

/* A backup never makes a group dense. If the hash has picked it, that stays the step, since
 * it tells the export that the next group may have another RP.
 */
static void fall_back(const struct pimrp_query *query, struct pimrp_selection *result)
{
	struct pimrp_selection backup = { .is_backup = true };

	find_best(query, query->unreachable, &backup);
	if (!backup.home || backup.home->negative)
		return;

	if (backup.step != PIMRP_STEP_HASH)
		backup.step = PIMRP_STEP_REACHABLE;
	*result = backup;
}

static void select_from_trie(const struct pimrp_query *query, struct pimrp_selection *result)
{
	const struct pimrp_node *moved = find_best(query, NULL, result);

	if (pimrp_rp_set_has(query->unreachable, result->home))
		fall_back(query, result);
	result->winner = result->home;
	if (moved && result->home)
		relocate(query, moved, result);
}

void pimrp_select(const struct pimrp_query *query, struct pimrp_selection *result)
{
	const struct pimrp_mapping *winner;
	union pimrp_addr rp;

	memset(result, 0, sizeof(*result));

	if (pimrp_group_is_link_scoped(query->group)) {
		result->step = PIMRP_STEP_SCOPE;
		return;
	}

	if (pimrp_option(query->options, EMBEDDED) && embedded_rp(query->group, &rp)) {
		result->rp = rp;
		result->mode = PIMRP_MODE_SPARSE;
		result->origin = PIMRP_ORIGIN_EMBEDDED;
		result->step = PIMRP_STEP_EMBEDDED;
		return;
	}

	select_from_trie(query, result);
	winner = result->winner;
	if (!winner)
		return;

	result->origin = winner->origin;
	if (winner->negative) {
		result->mode = PIMRP_MODE_DENSE;
	} else {
		result->mode = winner->mode;
		result->rp = winner->rp;
	}
}

/* Why @mapping, which is in the snapshot and contains the group, did not win. */
enum pimrp_step pimrp_select_lost_at(const struct pimrp_query *query,
				     const struct pimrp_selection *result,
				     const struct pimrp_mapping *mapping)
{
	struct candidate winner = { .mapping = result->home }, loser;
	const struct pimrp_node *node;
	enum pimrp_step step;

	if (mapping == result->winner)
		return PIMRP_STEP_NONE;
	if (result->step <= PIMRP_STEP_RANGE)
		return result->step;
	if (mapping == result->home || pimrp_mapping_is_relocation(mapping))
		return PIMRP_STEP_RELOCATED;
	if (result->is_backup && pimrp_rp_set_has(query->unreachable, mapping))
		return PIMRP_STEP_REACHABLE;

	node = pimrp_trie_node(query->root, &mapping->prefix);
	loser = candidate_of(mapping, node_has_negative(node));
	beats(query, &winner, &loser, &step);
	return step;
}
