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
void pimrp_anycast_ask_to_wait(const struct pimrp_register *reg);
void pimrp_anycast_note_asked(struct pimrp_table *table, u64 member);
bool pimrp_anycast_has_asked(const struct pimrp_table *table, u64 members, unsigned long since);

#endif /* _PIMRP_RP_ANYCAST_H */
