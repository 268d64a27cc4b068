/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A packet that the module has seen to still goes on to ipmr, to be counted and to
 * be shown to the daemon. It carries a note of the links on which ipmr's copies are
 * to be stopped. The note is in the end of the control block, which IP leaves alone
 * and does not clear, so it is signed with the flow and the table. Under RCU.
 */
#ifndef _PIMRP_FWD_SERVED_H
#define _PIMRP_FWD_SERVED_H

#include "core/table.h"
#include "lib/hash.h"
#include "lib/stamp.h"

/* ipmr keeps a packet that has no route for ten seconds. The stamp may be a second old. */
#define PIMRP_SERVED_TIME (12 * HZ)

struct pimrp_served {
	u32 signature;
	u32 links;
};

#define PIMRP_SERVED_OFFSET (sizeof_field(struct sk_buff, cb) - sizeof(struct pimrp_served))

static inline struct pimrp_served *pimrp_served_cb(const struct pimrp_packet *packet)
{
	return (struct pimrp_served *)&packet->skb->cb[PIMRP_SERVED_OFFSET];
}

static inline u32 pimrp_served_signature(const struct pimrp_packet *packet)
{
	return pimrp_hash(&packet->sg, sizeof(packet->sg), hash_ptr(packet->table, 32));
}

/* Clones that are made afterwards have the note too. */
static inline void pimrp_served_set(const struct pimrp_packet *packet, u32 links)
{
	*pimrp_served_cb(packet) = (struct pimrp_served){ pimrp_served_signature(packet), links };
	if (!pimrp_within(READ_ONCE(packet->table->pn->last_served), HZ))
		pimrp_touch(&packet->table->pn->last_served);
}

/* False spares a packet pimrp_served_links(). */
static inline bool pimrp_served_is_recent(const struct pimrp_net *pn)
{
	return pimrp_within(READ_ONCE(pn->last_served), PIMRP_SERVED_TIME);
}

static inline u32 pimrp_served_links(const struct pimrp_packet *packet)
{
	const struct pimrp_served *served = pimrp_served_cb(packet);

	return served->signature == pimrp_served_signature(packet) ? served->links : 0;
}

#endif /* _PIMRP_FWD_SERVED_H */
