/* SPDX-License-Identifier: GPL-2.0 */
/* Anycast-RP by copying Registers. */
#ifndef _PIMRP_RP_ANYCAST_H
#define _PIMRP_RP_ANYCAST_H

#include "core/ruleset.h"
#include "inet/pim.h"

u64 pimrp_anycast_peers(const struct pimrp_table *table, const struct pimrp_af *af,
			const struct pimrp_anycast_set *set);
void pimrp_anycast_free_paths(struct pimrp_table *table);
void pimrp_anycast_copy(const struct pimrp_register *reg, const struct pimrp_anycast_set *set,
			u64 peers);

#endif /* _PIMRP_RP_ANYCAST_H */
