/* SPDX-License-Identifier: GPL-2.0 */
/* Packets that wait at the RP to learn whether a link wants them. */
#ifndef _PIMRP_RP_HELD_H
#define _PIMRP_RP_HELD_H

#include "core/sg_table.h"

/* Those of one source. Its entry's lock covers them and the pointer, which is NULL for none. */
struct pimrp_held;

bool pimrp_held_add(struct pimrp_held **held, struct pimrp_sg_entry *entry,
		    const struct pimrp_packet *packet);
void __pimrp_held_review(struct pimrp_held **held, struct pimrp_sg_entry *entry);
void pimrp_held_purge(struct pimrp_held **held, struct pimrp_sg_entry *entry);

/* Sends or drops the packets if the routes now tell which. Under RCU, with no lock held. */
static inline void pimrp_held_review(struct pimrp_held **held, struct pimrp_sg_entry *entry)
{
	if (unlikely(READ_ONCE(*held)))
		__pimrp_held_review(held, entry);
}

#endif /* _PIMRP_RP_HELD_H */
