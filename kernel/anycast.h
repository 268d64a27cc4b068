/* SPDX-License-Identifier: GPL-2.0 */
/* Anycast-RP by copying Registers. */
#ifndef _PIMRP_ANYCAST_H
#define _PIMRP_ANYCAST_H

#include "pim.h"
#include "records.h"

/* A run of a table's records, valid under RCU. Masks have a bit for each. */
struct pimrp_anycast_set {
	const struct pimrp_record *members;
	unsigned int count;
};

struct pimrp_anycast_set pimrp_anycast_set(const struct pimrp_records *records,
					   const union pimrp_addr *address, unsigned int addr_len);
u64 pimrp_anycast_bit(const struct pimrp_anycast_set *set, const union pimrp_addr *member);
u64 pimrp_anycast_peers(const struct pimrp_table *table, const struct pimrp_af *af,
			const struct pimrp_anycast_set *set);
void pimrp_anycast_free_paths(struct pimrp_table *table);
void pimrp_anycast_copy(const struct pimrp_register *reg, const struct pimrp_anycast_set *set,
			u64 peers);

#endif /* _PIMRP_ANYCAST_H */
