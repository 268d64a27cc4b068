/* SPDX-License-Identifier: GPL-2.0 */
/* An RP's two short lists: the members of anycast sets, and the accept rules. */
#ifndef _PIMRP_CORE_RULESET_H
#define _PIMRP_CORE_RULESET_H

#include <linux/rcupdate.h>

#include "lib/addr.h"

enum pimrp_ruleset_kind {
	PIMRP_RULESET_ANYCAST,
	PIMRP_RULESET_ACCEPT,
	PIMRP_RULESET_KINDS
};

/* All that comes before @managed is the key, padding included: start from zeros. */
struct pimrp_rule {
	u8 addr_len;
	union {
		struct {
			union pimrp_addr address;
			union pimrp_addr member;
		} anycast;
		struct {
			bool permit;
			struct pimrp_prefix dr;
			struct pimrp_prefix source;
			struct pimrp_prefix group;
		} accept;
	};
	bool managed;
};

/* Sorted by key. It never changes once published, and NULL is the empty list. */
struct pimrp_ruleset {
	struct rcu_head rcu;
	u32 generation;	/* of the table before it, which tells it from other lists */
	unsigned int count;
	struct pimrp_rule rule[];
};

#define pimrp_ruleset_for_each(each, ruleset) \
	for (each = (ruleset) ? (ruleset)->rule : NULL; \
	     each && each < (ruleset)->rule + (ruleset)->count; each++)

bool pimrp_ruleset_has(const struct pimrp_ruleset *ruleset, const struct pimrp_rule *rule);
struct pimrp_ruleset *pimrp_ruleset_draft(const struct pimrp_ruleset *old, bool keep_managed);
int pimrp_ruleset_add(struct pimrp_ruleset *draft, const struct pimrp_rule *rule);
int pimrp_ruleset_delete(struct pimrp_ruleset *draft, const struct pimrp_rule *rule);
struct pimrp_ruleset *pimrp_ruleset_trim(const struct pimrp_ruleset *draft);

/* A run of a table's rules, valid under RCU. Masks have a bit for each. */
struct pimrp_anycast_set {
	const struct pimrp_rule *members;
	unsigned int count;
};

struct pimrp_anycast_set pimrp_anycast_set(const struct pimrp_ruleset *ruleset,
					   const union pimrp_addr *address, unsigned int addr_len);
u64 pimrp_anycast_bit(const struct pimrp_anycast_set *set, const union pimrp_addr *member);

#endif /* _PIMRP_CORE_RULESET_H */
