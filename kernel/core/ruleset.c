// SPDX-License-Identifier: GPL-2.0
/* An RP's two short lists: the members of anycast sets, and the accept rules. */

#include <linux/mm.h>
#include <linux/pimrp.h>
#include <linux/slab.h>

#include "core/ruleset.h"

static int record_cmp(const struct pimrp_rule *a, const struct pimrp_rule *b)
{
	return memcmp(a, b, offsetof(struct pimrp_rule, managed));
}

/* Returns whether the key is there. @pos gets its place either way. */
static bool find(const struct pimrp_ruleset *ruleset, const struct pimrp_rule *key,
		 unsigned int *pos)
{
	for (*pos = 0; *pos < ruleset->count; (*pos)++)
		if (record_cmp(&ruleset->rule[*pos], key) >= 0)
			return !record_cmp(&ruleset->rule[*pos], key);
	return false;
}

bool pimrp_ruleset_has(const struct pimrp_ruleset *ruleset, const struct pimrp_rule *rule)
{
	unsigned int pos;

	return ruleset && find(ruleset, rule, &pos);
}

/* A copy with room for the most that a list may hold. It is freed with kvfree(). */
struct pimrp_ruleset *pimrp_ruleset_draft(const struct pimrp_ruleset *old, bool keep_managed)
{
	const struct pimrp_rule *rule;
	struct pimrp_ruleset *draft;

	draft = kvzalloc(struct_size(draft, rule, PIMRP_MAX_RECORDS), GFP_KERNEL_ACCOUNT);
	if (!draft)
		return NULL;

	pimrp_ruleset_for_each(rule, old)
		if (keep_managed || !rule->managed)
			memcpy(&draft->rule[draft->count++], rule, sizeof(*rule));
	return draft;
}

/* A rule that the operator has added too stays the operator's. */
int pimrp_ruleset_add(struct pimrp_ruleset *draft, const struct pimrp_rule *rule)
{
	unsigned int pos;

	if (find(draft, rule, &pos))
		return rule->managed ? 0 : -EEXIST;
	if (draft->count == PIMRP_MAX_RECORDS)
		return -ENOSPC;

	memmove(&draft->rule[pos + 1], &draft->rule[pos],
		flex_array_size(draft, rule, draft->count - pos));
	memcpy(&draft->rule[pos], rule, sizeof(*rule));
	draft->count++;
	return 0;
}

int pimrp_ruleset_delete(struct pimrp_ruleset *draft, const struct pimrp_rule *rule)
{
	unsigned int pos;

	if (!find(draft, rule, &pos))
		return -ENOENT;

	draft->count--;
	memmove(&draft->rule[pos], &draft->rule[pos + 1],
		flex_array_size(draft, rule, draft->count - pos));
	return 0;
}

/* The list to publish: NULL if it is empty, or an error pointer. */
struct pimrp_ruleset *pimrp_ruleset_trim(const struct pimrp_ruleset *draft)
{
	if (!draft->count)
		return NULL;
	return kmemdup(draft, struct_size(draft, rule, draft->count), GFP_KERNEL_ACCOUNT) ?:
	       ERR_PTR(-ENOMEM);
}

/* The members for @address; there are none if it is not an anycast address. */
struct pimrp_anycast_set pimrp_anycast_set(const struct pimrp_ruleset *ruleset,
					   const union pimrp_addr *address, unsigned int addr_len)
{
	struct pimrp_anycast_set set = {};
	const struct pimrp_rule *rule;

	pimrp_ruleset_for_each(rule, ruleset)
		if (rule->addr_len == addr_len &&
		    pimrp_addr_equal(&rule->anycast.address, address) && !set.count++)
			set.members = rule;
	return set;
}

/* 0 if @member is not one. */
u64 pimrp_anycast_bit(const struct pimrp_anycast_set *set, const union pimrp_addr *member)
{
	unsigned int i;

	for (i = 0; i < set->count; i++)
		if (pimrp_addr_equal(&set->members[i].anycast.member, member))
			return BIT_ULL(i);
	return 0;
}
