// SPDX-License-Identifier: GPL-2.0
/*
 * Packets that wait at the RP to learn whether a link wants them. Under RCU.
 *
 * FRR's (*,G) route lists the link that has the RP's address, whether that has
 * receivers or a boundary. Its (S,G) route tells the truth a moment later. Until
 * then the packets out of Registers go out on the other links, and wait for that one.
 */

#include <linux/slab.h>

#include "core/table.h"
#include "fwd/olist.h"
#include "fwd/queue.h"
#include "rp/held.h"

#define MAX_WAIT (2 * PIMRP_SETTLING_TIME)

static struct pimrp_held *held_alloc(void)
{
	struct pimrp_held *held = kzalloc(sizeof(*held), GFP_ATOMIC | __GFP_NOWARN);

	if (held) {
		__skb_queue_head_init(&held->packets);
		held->since = pimrp_stamp();
	}
	return held;
}

/* Returns whether it has taken the packet's skb. Under the entry's lock. */
bool pimrp_held_add(struct pimrp_held **held, struct pimrp_sg_entry *entry,
		    const struct pimrp_packet *packet)
{
	if (!entry->dead && !*held)
		WRITE_ONCE(*held, held_alloc());
	return *held && pimrp_queue_add(&(*held)->packets, packet, packet->skb);
}

/* Under the entry's lock. */
void pimrp_held_purge(struct pimrp_held **held, struct pimrp_sg_entry *entry)
{
	if (*held)
		pimrp_queue_purge(entry->table, &(*held)->packets);
	kfree(*held);
	WRITE_ONCE(*held, NULL);
}

void __pimrp_held_review(struct pimrp_held **held, struct pimrp_sg_entry *entry)
{
	struct pimrp_olist olist = pimrp_olist_at_rp(entry->table, &entry->sg, U8_MAX);
	u32 link = pimrp_olist_onward(&olist) & pimrp_mroute_incoming(olist.shared_route);
	struct pimrp_held *queue;
	struct sk_buff *skb;

	spin_lock_bh(&entry->lock);
	queue = *held;
	if (queue && olist.doubtful && time_before(jiffies, queue->since + MAX_WAIT))
		queue = NULL;
	else
		WRITE_ONCE(*held, NULL);
	spin_unlock_bh(&entry->lock);

	while (queue && (skb = __skb_dequeue(&queue->packets))) {
		if (pimrp_queue_send(entry, skb, link))
			pimrp_count(entry->table, PIMRP_A_STAT_RP_FORWARDED);
		else if (link)
			pimrp_count(entry->table, PIMRP_A_STAT_RP_DROP_OUTPUT);
	}
	kfree(queue);
}
