// SPDX-License-Identifier: GPL-2.0
/* Packets that wait to be forwarded. All those of a table share the option max-held. */

#include <linux/netdevice.h>

#include "fwd/forward.h"
#include "fwd/queue.h"
#include "fwd/served.h"
#include "lib/compat.h"

/* Returns whether it has taken @skb, which is the packet's own or a clone. */
bool pimrp_queue_add(struct sk_buff_head *queue, const struct pimrp_packet *packet,
		     struct sk_buff *skb)
{
	struct pimrp_table *table = packet->table;
	u32 limit = pimrp_option(pimrp_table_options(table), MAX_HELD);

	if (pimrp_points_at_port(skb))
		return false;
	if (atomic_read(&table->held_bytes) + skb->truesize > limit) {
		pimrp_count(table, PIMRP_A_STAT_HELD_LIMIT);
		return false;
	}

	/* The link may go meanwhile. */
	skb->skb_iif = packet->dev->ifindex;
	skb->dev = NULL;
	skb_dst_drop(skb);
	atomic_add(skb->truesize, &table->held_bytes);
	__skb_queue_tail(queue, skb);
	return true;
}

/* Makes a packet again of @skb, which has been taken off its queue. If its link has gone,
 * frees it and returns false.
 */
bool pimrp_queue_restore(const struct pimrp_sg_entry *flow, struct sk_buff *skb,
			 struct pimrp_packet *packet)
{
	*packet = (struct pimrp_packet){
		.skb = skb,
		.af = pimrp_af(pimrp_group_is_ipv6(&flow->sg.group)),
		.table = flow->table,
		.dev = dev_get_by_index_rcu(flow->table->pn->net, skb->skb_iif),
	};

	atomic_sub(skb->truesize, &flow->table->held_bytes);
	skb->dev = packet->dev;
	if (packet->dev && packet->af->parse_packet(packet))
		return true;

	kfree_skb(skb);
	return false;
}

/* Consumes @skb, which has been taken off its queue. Returns those of @links that it went on. */
u32 pimrp_queue_send(const struct pimrp_sg_entry *flow, struct sk_buff *skb, u32 links)
{
	const struct pimrp_vifs *vifs;
	struct pimrp_packet packet;

	if (!pimrp_queue_restore(flow, skb, &packet))
		return 0;

	vifs = pimrp_vifs_of(flow->table, packet.af->nfproto == NFPROTO_IPV6);
	if (!vifs || !links) {
		kfree_skb(skb);
		return 0;
	}

	pimrp_served_set(&packet, U32_MAX);
	return pimrp_forward_on(&packet, skb, vifs, links).sent;
}

void pimrp_queue_purge(struct pimrp_table *table, struct sk_buff_head *queue)
{
	struct sk_buff *skb;

	while ((skb = __skb_dequeue(queue))) {
		atomic_sub(skb->truesize, &table->held_bytes);
		consume_skb(skb);
	}
}
