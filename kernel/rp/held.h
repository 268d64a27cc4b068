/* SPDX-License-Identifier: GPL-2.0 */
/* Packets that wait at the RP to learn whether a link wants them. */
#ifndef _PIMRP_RP_HELD_H
#define _PIMRP_RP_HELD_H

#include "core/sg_table.h"

/**
 * struct pimrp_held - the packets of one source
 * @packets: oldest first
 * @since: a stamp of when the oldest came
 *
 * The lock of the source's entry covers them and the pointer, which is NULL for none.
 */
struct pimrp_held {
	struct sk_buff_head packets;
	unsigned long since;
};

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
