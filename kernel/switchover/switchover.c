// SPDX-License-Identifier: GPL-2.0
/*
 * The state of a flow while it changes trees. align.c says which packets are copies;
 * this file gives it its ways, keeps the packets that wait, and knows the links. It
 * ends once only one way has been heard for a while. Under RCU.
 */

#include <linux/ipv6.h>
#include <linux/slab.h>
#include <net/ip.h>

#include "core/memcg.h"
#include "fwd/queue.h"
#include "switchover/datagram.h"
#include "switchover/switchover.h"

/* What has waited goes out in steps, as a link's queue would not take it all at once. */
#define SENT_EACH_TICK		64
#define SENT_EACH_PACKET	2
#define REVIEW_GAP		(HZ / 10)

/**
 * struct way_state - what there is to a way beside its alignment
 * @id: as in &struct pimrp_arrival
 * @tried: the links that its packets have been sent or have come in on
 * @refused: those on which one was dropped, as by the firewall; needs no lock
 * @delivered: those on which one has gone; likewise
 * @datagram: see datagram.h
 * @waiting: the packets that cannot be placed yet
 */
struct way_state {
	u32 id;
	u32 tried;
	atomic_t refused;
	atomic_t delivered;
	struct pimrp_datagram datagram;
	struct sk_buff_head waiting;
};

/**
 * struct pimrp_switchover - one flow's; the entry's lock covers it all
 * @entry: in &pimrp_table.switchovers
 * @until: when it ends, unless packets wait
 * @last_way: that of the last packet, or 0; read without the lock
 * @is_done: see pimrp_align_is_done(); likewise
 * @has_several: there has been more than one way; likewise
 * @has_registers: one of the ways has been Registers
 * @align: has the same slots as @ways
 * @ways: some of which are not in use
 * @ready: the packets that have waited, and are to go
 */
struct pimrp_switchover {
	struct pimrp_sg_entry entry;
	unsigned long until;
	u32 last_way;
	bool is_done;
	bool has_several;
	bool has_registers;
	struct pimrp_align align;
	struct way_state ways[PIMRP_MAX_WAYS];
	struct sk_buff_head ready;
};

/* The control block of a packet that waits. A later fragment has no marker, and a
 * packet that is ready has the slot of its way instead.
 */
struct waiting_cb {
	union {
		struct inet_skb_parm ip4;
		struct inet6_skb_parm ip6;
	};
	union {
		struct pimrp_marker marker;
		u8 slot;
	};
	u32 links;
};

static struct waiting_cb *cb_of(struct sk_buff *skb)
{
	BUILD_BUG_ON(sizeof(struct waiting_cb) > sizeof(skb->cb));
	return (struct waiting_cb *)skb->cb;
}

static bool is_waiting(const struct pimrp_switchover *sw, unsigned int slot)
{
	return sw->align.ways[slot] && sw->align.ways[slot]->wait_until;
}

/* Returns the slot of the way @id, or PIMRP_MAX_WAYS if there is no room for it. */
static unsigned int slot_for(struct pimrp_switchover *sw, u32 id, bool has_past)
{
	unsigned int slot, vacant = PIMRP_MAX_WAYS;
	struct pimrp_way *aligned;
	struct way_state *way;

	for (slot = PIMRP_MAX_WAYS; slot--;) {
		kfree(pimrp_align_retire(&sw->align, slot, jiffies));
		if (!sw->align.ways[slot])
			vacant = slot;
	}
	for (slot = 0; slot < PIMRP_MAX_WAYS; slot++)
		if (sw->align.ways[slot] && sw->ways[slot].id == id)
			return slot;

	aligned = vacant == PIMRP_MAX_WAYS ? NULL :
		  pimrp_memcg_alloc(sw->entry.table->pn, sizeof(*aligned), false);
	if (!aligned)
		return PIMRP_MAX_WAYS;

	pimrp_align_add(&sw->align, vacant, aligned, has_past, jiffies);
	sw->has_registers |= !!(id & PIMRP_WAY_REGISTER);
	way = &sw->ways[vacant];
	way->id = id;
	way->tried = has_past ? U32_MAX : 0;
	way->datagram.head = 0;
	atomic_set(&way->refused, 0);
	atomic_set(&way->delivered, 0);
	return vacant;
}

/* A firewall may let a flow out only if it comes by a certain way. */
static u32 served_by_others(const struct pimrp_switchover *sw, unsigned int slot)
{
	unsigned int other;
	u32 links = 0;

	for (other = 0; other < PIMRP_MAX_WAYS; other++) {
		const struct way_state *way = &sw->ways[other];

		if (other != slot && sw->align.ways[other])
			links |= way->tried &
				 (atomic_read(&way->delivered) | ~atomic_read(&way->refused));
	}
	return links;
}

/* Returns those of @links that a packet is to go on. */
static u32 apply(struct pimrp_switchover *sw, unsigned int slot, enum pimrp_verdict verdict,
		 u32 links)
{
	struct pimrp_table *table = sw->entry.table;
	struct way_state *way = &sw->ways[slot];
	u32 stopped;

	if (verdict == PIMRP_SEND_IN_DOUBT)
		pimrp_count(table, PIMRP_A_STAT_SWITCHOVER_IN_DOUBT);
	if (verdict == PIMRP_SEND || verdict == PIMRP_SEND_IN_DOUBT) {
		way->tried |= links;
		return links;
	}

	stopped = verdict == PIMRP_LOOPED ? links : links & served_by_others(sw, slot);
	if (way->id & PIMRP_WAY_REGISTER)
		pimrp_count_many(table, PIMRP_A_STAT_RP_DROP_DUPLICATE, stopped == links);
	else if (sw->has_registers)
		pimrp_count_many(table, PIMRP_A_STAT_RP_DROP_DUPLICATE, hweight32(stopped));
	return links ^ stopped;
}

/* Decides on the packets of a way that waits, if it is time to. Returns whether it was. */
static bool review(struct pimrp_switchover *sw, unsigned int slot, bool give_up)
{
	struct way_state *way = &sw->ways[slot];
	enum pimrp_verdict verdict;
	struct sk_buff_head copies;
	struct sk_buff *skb;
	u32 links = 0;

	if (!is_waiting(sw, slot) || !pimrp_align_review(&sw->align, slot, give_up, jiffies))
		return false;

	__skb_queue_head_init(&copies);
	while ((skb = __skb_dequeue(&way->waiting))) {
		struct waiting_cb *cb = cb_of(skb);

		if (cb->marker.print.head) {
			verdict = pimrp_align_waited(&sw->align, slot, &cb->marker, jiffies);
			cb->links = apply(sw, slot, verdict, cb->links);
			links = cb->marker.print.whole ? links : cb->links;
		} else {
			cb->links &= links;
		}
		cb->slot = slot;
		__skb_queue_tail(cb->links ? &sw->ready : &copies, skb);
	}
	way->datagram.links = links;
	pimrp_queue_purge(sw->entry.table, &copies);
	return true;
}

/* Returns the control block of the clone that it has queued, or NULL. */
static struct waiting_cb *enqueue(struct sk_buff_head *queue, const struct pimrp_packet *packet,
				  u32 links)
{
	struct sk_buff *skb = skb_clone(packet->skb, GFP_ATOMIC);

	if (!skb || !pimrp_queue_add(queue, packet, skb)) {
		kfree_skb(skb);
		return NULL;
	}

	cb_of(skb)->links = links;
	return cb_of(skb);
}

/* Returns false if there is no room, and the packet's way no longer waits. If the old way
 * is sure to go on, lack of room only leaves this packet and those before it to that way.
 */
static bool hold_or_discard(struct pimrp_switchover *sw, const struct pimrp_packet *packet,
			    const struct pimrp_arrival *arrival, const struct pimrp_marker *marker)
{
	struct way_state *way = &sw->ways[arrival->slot];
	struct waiting_cb *cb = enqueue(&way->waiting, packet, arrival->links & ~arrival->doubtful);

	if (cb) {
		cb->marker = *marker;
		pimrp_count(packet->table, PIMRP_A_STAT_SWITCHOVER_HELD);
		return true;
	}
	if (!arrival->registers_go_on || !sw->has_registers)
		return !review(sw, arrival->slot, true);

	pimrp_queue_purge(packet->table, &way->waiting);
	pimrp_align_discard(&sw->align, arrival->slot);
	return true;
}

static u32 claim_datagram(struct pimrp_switchover *sw, const struct pimrp_packet *packet,
			  const struct pimrp_arrival *arrival, const struct pimrp_payload *payload,
			  struct pimrp_marker *marker)
{
	struct pimrp_datagram *datagram = &sw->ways[arrival->slot].datagram;
	enum pimrp_verdict verdict;
	u32 links = 0;

	verdict = pimrp_align_packet(&sw->align, arrival->slot, marker, jiffies);
	if (verdict == PIMRP_WAIT && !hold_or_discard(sw, packet, arrival, marker))
		verdict = pimrp_align_waited(&sw->align, arrival->slot, marker, jiffies);
	if (verdict != PIMRP_WAIT)
		links = apply(sw, arrival->slot, verdict, arrival->links);

	if (payload->more) {
		*datagram = (struct pimrp_datagram){
			payload->fragment_id, marker->print.head, links
		};
		pimrp_datagram_extend(datagram, packet, payload);
	}
	return links;
}

/* One that is out of order goes out. It does no harm without its first. */
static u32 claim_later_fragment(struct pimrp_switchover *sw, const struct pimrp_packet *packet,
				const struct pimrp_arrival *arrival,
				const struct pimrp_payload *payload,
				const struct pimrp_marker *marker)
{
	struct pimrp_datagram *datagram = &sw->ways[arrival->slot].datagram;
	unsigned int other;
	u32 links = 0;

	if (!pimrp_datagram_has(datagram, payload))
		return arrival->links;

	pimrp_datagram_extend(datagram, packet, payload);
	if (is_waiting(sw, arrival->slot) && hold_or_discard(sw, packet, arrival, marker))
		return 0;

	for (other = 0; other < PIMRP_MAX_WAYS; other++)
		if (other != arrival->slot && sw->align.ways[other])
			links |= pimrp_datagram_owed(&sw->ways[other].datagram, datagram, payload);
	return arrival->links & (datagram->links | links);
}

/* The caller has @tried the links that it claimed for the way in @slot. Takes no lock. */
void pimrp_switchover_report(struct pimrp_switchover *sw, unsigned int slot, u32 tried, u32 sent)
{
	struct way_state *way;

	if (slot == PIMRP_MAX_WAYS)
		return;

	way = &sw->ways[slot];
	if (sent & ~atomic_read(&way->delivered))
		atomic_or(sent, &way->delivered);
	if (tried != sent)
		atomic_or(tried ^ sent, &way->refused);
}

/* Drops the lock, and sends some of what is ready: @count, or more if that is new. */
static void unlock_and_send(struct pimrp_switchover *sw, unsigned int count)
	__releases(&sw->entry.lock)
{
	struct pimrp_sg_entry *entry = &sw->entry;
	unsigned long next = sw->until;
	struct sk_buff_head batch;
	struct sk_buff *skb;
	unsigned int slot;

	for (slot = 0; slot < PIMRP_MAX_WAYS; slot++)
		if (review(sw, slot, false))
			count = SENT_EACH_TICK;
	WRITE_ONCE(sw->is_done, pimrp_align_is_done(&sw->align, jiffies));

	__skb_queue_head_init(&batch);
	while (count-- && (skb = __skb_dequeue(&sw->ready)))
		__skb_queue_tail(&batch, skb);

	if (!skb_queue_empty(&sw->ready))
		next = jiffies + 1;
	else if (!sw->is_done)
		next = jiffies + REVIEW_GAP;
	timer_reduce(&entry->timer, next);
	spin_unlock_bh(&entry->lock);

	while ((skb = __skb_dequeue(&batch))) {
		u32 links = cb_of(skb)->links, sent;

		slot = cb_of(skb)->slot;
		sent = pimrp_queue_send(entry, skb, links);
		pimrp_switchover_report(sw, slot, links, sent);
		pimrp_count_many(entry->table, PIMRP_A_STAT_HANDOVER_FORWARDED, hweight32(sent));
		pimrp_count_many(entry->table, PIMRP_A_STAT_HANDOVER_DROP_OUTPUT,
				 hweight32(links ^ sent));
	}
}

/* Returns the links of @arrival that the caller is to send @packet on, which is no batch.
 * It needs no sending on the others: it is a copy, or a clone of it waits.
 */
u32 pimrp_switchover_claim(struct pimrp_switchover *sw, const struct pimrp_packet *packet,
			   struct pimrp_arrival *arrival)
{
	struct pimrp_payload payload = packet->af->parse_payload(packet->skb);
	struct pimrp_marker marker = { .ttl = arrival->may_loop ? packet->ttl : 0 };
	struct waiting_cb *cb;
	u32 links;

	if (!payload.offset)
		marker.print = pimrp_fingerprint(packet, &payload);
	if (payload.more)
		marker.print.whole = 0;

	spin_lock_bh(&sw->entry.lock);
	arrival->slot = sw->entry.dead ? PIMRP_MAX_WAYS : slot_for(sw, arrival->way, false);
	if (arrival->slot == PIMRP_MAX_WAYS) {
		if (!sw->entry.dead)
			pimrp_count(packet->table, PIMRP_A_STAT_SWITCHOVER_IN_DOUBT);
		spin_unlock_bh(&sw->entry.lock);
		return arrival->links;
	}

	if (arrival->expects_other || arrival->way != sw->last_way)
		sw->until = jiffies + PIMRP_MAX_LEAD;
	if (sw->last_way && sw->last_way != arrival->way)
		WRITE_ONCE(sw->has_several, true);
	WRITE_ONCE(sw->last_way, arrival->way);
	sw->ways[arrival->slot].tried |= arrival->link;

	if (payload.offset)
		links = claim_later_fragment(sw, packet, arrival, &payload, &marker);
	else
		links = claim_datagram(sw, packet, arrival, &payload, &marker);

	/* It keeps its place behind what has waited. */
	cb = links & ~arrival->doubtful && !skb_queue_empty(&sw->ready) ?
	     enqueue(&sw->ready, packet, links & ~arrival->doubtful) : NULL;
	if (cb) {
		cb->slot = arrival->slot;
		links &= arrival->doubtful;
	}
	unlock_and_send(sw, SENT_EACH_PACKET);
	return links;
}

/* Whether the flow has no switch-over, or its old way may be told to stop. Takes no lock. */
bool pimrp_switchover_is_done(struct pimrp_table *table, const struct pimrp_sg *sg)
{
	const struct pimrp_switchover *sw = pimrp_switchover_find(table, sg);

	return !sw || READ_ONCE(sw->is_done);
}

/* Whether any other way than @way has brought packets. Takes no lock. */
bool pimrp_switchover_knows_other(const struct pimrp_switchover *sw, u32 way)
{
	return READ_ONCE(sw->has_several) || READ_ONCE(sw->last_way) != way;
}

static void switchover_kill(struct pimrp_switchover *sw)
{
	struct pimrp_table *table = sw->entry.table;
	unsigned int slot;

	for (slot = 0; slot < PIMRP_MAX_WAYS; slot++) {
		pimrp_queue_purge(table, &sw->ways[slot].waiting);
		kfree(sw->align.ways[slot]);
	}
	pimrp_queue_purge(table, &sw->ready);
	pimrp_sg_kill(&table->switchovers, &sw->entry);
	kfree_rcu(sw, entry.rcu);
}

static void switchover_timer(struct timer_list *timer)
{
	struct pimrp_switchover *sw = container_of(timer, struct pimrp_switchover, entry.timer);

	rcu_read_lock();
	spin_lock_bh(&sw->entry.lock);
	if (!sw->entry.dead && sw->is_done && skb_queue_empty(&sw->ready) &&
	    time_after_eq(jiffies, sw->until))
		switchover_kill(sw);

	if (sw->entry.dead)
		spin_unlock_bh(&sw->entry.lock);
	else
		unlock_and_send(sw, SENT_EACH_TICK);
	rcu_read_unlock();
}

/* A switch-over belongs to no link, so @ifindex is always 0. */
void pimrp_switchover_flush(struct pimrp_sg_entry *entry, int ifindex)
{
	struct pimrp_switchover *sw = container_of(entry, struct pimrp_switchover, entry);

	spin_lock_bh(&entry->lock);
	if (!entry->dead)
		switchover_kill(sw);
	spin_unlock_bh(&entry->lock);
}

/* @elder is the way whose packets have gone out until now, or 0 if the flow is new. Returns
 * the flow's switch-over, or NULL, which is counted.
 */
struct pimrp_switchover *pimrp_switchover_start(struct pimrp_table *table,
						const struct pimrp_sg *sg, u32 elder)
{
	u32 limit = pimrp_option(pimrp_table_options(table), MAX_SWITCHOVERS);
	struct pimrp_switchover *sw = NULL;
	unsigned int slot;
	int err;

	BUILD_BUG_ON(offsetof(struct pimrp_switchover, entry));

	if (!pimrp_sg_is_full(&table->switchovers, limit))
		sw = pimrp_memcg_alloc(table->pn, sizeof(*sw), false);
	if (!sw)
		goto err_count;

	pimrp_sg_entry_init(&sw->entry, table, sg, switchover_timer);
	sw->until = jiffies + PIMRP_MAX_LEAD;
	sw->is_done = true;
	sw->last_way = elder;
	__skb_queue_head_init(&sw->ready);
	for (slot = 0; slot < PIMRP_MAX_WAYS; slot++)
		__skb_queue_head_init(&sw->ways[slot].waiting);

	spin_lock_bh(&sw->entry.lock);
	err = pimrp_sg_insert(&table->switchovers, &sw->entry, limit);
	if (!err) {
		mod_timer(&sw->entry.timer, sw->until);
		if (elder)
			slot_for(sw, elder, true);
	}
	spin_unlock_bh(&sw->entry.lock);
	if (!err)
		return sw;

	kfree(sw);
	if (err == -EEXIST)
		return pimrp_switchover_find(table, sg);
err_count:
	pimrp_count(table, PIMRP_A_STAT_SWITCHOVER_LIMIT);
	return NULL;
}
