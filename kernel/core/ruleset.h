/* SPDX-License-Identifier: GPL-2.0 */
/* An RP's two short lists: the members of anycast sets, and the accept rules. */
#ifndef _PIMRP_CORE_RULESET_H
#define _PIMRP_CORE_RULESET_H

#include <linux/rcupdate.h>

#include "lib/addr.h"

enum pimrp_record_kind {
	PIMRP_RECORDS_ANYCAST,
	PIMRP_RECORDS_ACCEPT,
	PIMRP_RECORD_KINDS
};

/* All that comes before @managed is the key, padding included: start from zeros. */
struct pimrp_record {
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
struct pimrp_records {
	struct rcu_head rcu;
	u32 generation;	/* of the table before it, which tells it from other lists */
	unsigned int count;
	struct pimrp_record record[];
};

#define pimrp_records_for_each(each, records) \
	for (each = (records) ? (records)->record : NULL; \
	     each && each < (records)->record + (records)->count; each++)

struct pimrp_records *pimrp_records_draft(const struct pimrp_records *old, bool keep_managed);
int pimrp_records_add(struct pimrp_records *draft, const struct pimrp_record *record);
int pimrp_records_delete(struct pimrp_records *draft, const struct pimrp_record *record);
struct pimrp_records *pimrp_records_trim(const struct pimrp_records *draft);

/* A run of a table's records, valid under RCU. Masks have a bit for each. */
struct pimrp_anycast_set {
	const struct pimrp_record *members;
	unsigned int count;
};

struct pimrp_anycast_set pimrp_anycast_set(const struct pimrp_records *records,
					   const union pimrp_addr *address, unsigned int addr_len);
u64 pimrp_anycast_bit(const struct pimrp_anycast_set *set, const union pimrp_addr *member);

#endif /* _PIMRP_CORE_RULESET_H */
