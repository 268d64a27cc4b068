/* SPDX-License-Identifier: GPL-2.0 */
/* Letting one copy out of each packet of a flow that arrives in several ways. */
#ifndef _PIMRP_SWITCHOVER_SWITCHOVER_H
#define _PIMRP_SWITCHOVER_SWITCHOVER_H

#include <linux/bits.h>

#include "core/table.h"
#include "switchover/align.h"

/* A way is the ifindex of a link, or this with a hash of a sender of Registers. */
#define PIMRP_WAY_REGISTER BIT(31)

struct pimrp_switchover;

/**
 * struct pimrp_arrival - how a packet has come
 * @way: not 0
 * @link: the bit of the link that it has been on, or 0
 * @links: those that it is for
 * @doubtful: those of @links that only the caller may send it on
 * @may_loop: the routes could bring a packet that we have sent back to us
 * @expects_other: another way may yet appear, so the switch-over is to go on
 * @registers_go_on: nothing is known that would end them before the switch-over is done
 * @slot: of the way, as pimrp_switchover_claim() has found it
 */
struct pimrp_arrival {
	u32 way;
	u32 link;
	u32 links;
	u32 doubtful;
	bool may_loop;
	bool expects_other;
	bool registers_go_on;
	u8 slot;
};

/* All under RCU. */
static inline struct pimrp_switchover *pimrp_switchover_find(struct pimrp_table *table,
							     const struct pimrp_sg *sg)
{
	return (struct pimrp_switchover *)pimrp_sg_find(&table->switchovers, sg);
}

struct pimrp_switchover *pimrp_switchover_start(struct pimrp_table *table,
						const struct pimrp_sg *sg, u32 elder);
u32 pimrp_switchover_claim(struct pimrp_switchover *sw, const struct pimrp_packet *packet,
			   struct pimrp_arrival *arrival);
void pimrp_switchover_report(struct pimrp_switchover *sw, unsigned int slot, u32 tried, u32 sent);
bool pimrp_switchover_is_done(struct pimrp_table *table, const struct pimrp_sg *sg);
bool pimrp_switchover_knows_other(const struct pimrp_switchover *sw, u32 way);
void pimrp_switchover_flush(struct pimrp_sg_entry *entry, int ifindex);

#endif /* _PIMRP_SWITCHOVER_SWITCHOVER_H */
