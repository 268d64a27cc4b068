// SPDX-License-Identifier: GPL-2.0
/*
 * Packets that wait at the RP to learn whether a link wants them. Under RCU.
 *
 * FRR's (*,G) route lists the link that has the RP's address, whether that has
 * receivers or a boundary. Its (S,G) route tells the truth a moment later. Until
 * then the packets out of Registers go out on the other links, and wait for that one.
 */

#include <linux/netdevice.h>
#include <linux/sizes.h>
#include <linux/slab.h>

#include "core/table.h"
#include "fwd/forward.h"
#include "fwd/olist.h"
#include "rp/held.h"

/* In one VRF. */
#define MAX_HELD_BYTES	SZ_4M
#define MAX_WAIT	(2 * PIMRP_SETTLING_TIME)

/**
 * struct pimrp_held - the packets of one source
 * @packets: oldest first
 * @since: when the oldest came
 * @bytes: of memory that they take
 */
struct pimrp_held {
	struct sk_buff_head packets;
	unsigned long since;
	unsigned int bytes;
};

static struct pimrp_held *held_alloc(void)
{
	struct pimrp_held *held = kzalloc(sizeof(*held), GFP_ATOMIC | __GFP_NOWARN);

	if (held) {
		__skb_queue_head_init(&held->packets);
		held->since = jiffies;
	}
	return held;
}

static void held_free(struct pimrp_held *held, struct pimrp_table *table)
{
	if (!held)
		return;

	atomic_sub(held->bytes, &table->held_bytes);
	__skb_queue_purge(&held->packets);
	kfree(held);
}

/* Returns whether it has taken the packet's skb. */
bool pimrp_held_add(struct pimrp_held **held, struct pimrp_sg_entry *entry,
		    const struct pimrp_packet *packet)
{
	struct sk_buff *skb = packet->skb;
	struct pimrp_held *queue = NULL;

	spin_lock_bh(&entry->lock);
	if (!entry->dead && atomic_read(&entry->table->held_bytes) < MAX_HELD_BYTES)
		queue = *held ?: held_alloc();
	if (queue) {
		/* The link may go meanwhile. */
		skb->skb_iif = packet->dev->ifindex;
		skb->dev = NULL;
		skb_dst_drop(skb);
		atomic_add(skb->truesize, &entry->table->held_bytes);
		queue->bytes += skb->truesize;
		__skb_queue_tail(&queue->packets, skb);
		WRITE_ONCE(*held, queue);
	}
	spin_unlock_bh(&entry->lock);
	return queue;
}

/* Under the entry's lock. */
void pimrp_held_purge(struct pimrp_held **held, struct pimrp_sg_entry *entry)
{
	held_free(*held, entry->table);
	WRITE_ONCE(*held, NULL);
}

static void send_held(const struct pimrp_sg_entry *entry, struct sk_buff *skb,
		      const struct pimrp_vifs *vifs, u32 link)
{
	struct pimrp_packet packet = {
		.skb = skb,
		.af = pimrp_af(pimrp_group_is_ipv6(&entry->sg.group)),
		.table = entry->table,
		.dev = dev_get_by_index_rcu(entry->table->pn->net, skb->skb_iif),
		.sg = entry->sg,
	};
	bool sent = false;

	skb->dev = packet.dev;
	if (packet.dev)
		sent = pimrp_forward_on(&packet, skb, vifs, link);
	else
		kfree_skb(skb);
	pimrp_count(entry->table, sent ? PIMRP_A_STAT_RP_FORWARDED : PIMRP_A_STAT_RP_DROP_OUTPUT);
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

	while (queue && link && (skb = __skb_dequeue(&queue->packets)))
		send_held(entry, skb, olist.vifs, link);
	held_free(queue, entry->table);
}
