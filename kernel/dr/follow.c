// SPDX-License-Identifier: GPL-2.0
/*
 * The first hop of a group that the PIM daemon maps: the option follow. Under RCU.
 *
 * A Register from the daemon proves that it is the DR and that its policy allows the
 * flow, and names the RP and the sender. So we keep copies of a connected source's
 * packets until one comes, and then register them and the rest with its addresses.
 * The daemon's own Registers are dropped. We go on only while its route has the
 * register interface and it keeps making them, so all timers and elections stay its.
 */

#include <linux/slab.h>

#include "core/memcg.h"
#include "core/rpf.h"
#include "dr/dr.h"
#include "dr/follow.h"
#include "fwd/conntrack.h"
#include "fwd/olist.h"
#include "fwd/queue.h"

/* So that a flow which the daemon will not register leaves room for others. */
#define MAX_COPIES	4096
/* A daemon that is no longer DR keeps its route, and just makes no Register. */
#define ANSWER_TIME	(HZ / 5)

enum state {
	WAITING,	/* for a Register, with copies */
	ADOPTED,
	STOPPED,	/* the daemon has ended its Registers, and its route is still young */
	LEFT,		/* to the daemon, until it ends them */
};

/**
 * struct follower - a flow that the daemon registers, or may be about to
 * @entry: in &pimrp_table.followers
 * @ifindex: the source's link
 * @generation: of the table when the group was last seen to be followed
 * @state: changed under the entry's lock, read without it
 * @was_wanted: its route has had the register interface; likewise
 * @waits_since: when the oldest of @copies came
 * @unanswered: when ipmr got the first packet since the daemon's last Register, or 0;
 *	needs no lock
 * @registers: that we had sent when the daemon made its last; under the lock
 * @copies: likewise
 */
struct follower {
	struct pimrp_sg_entry entry;
	int ifindex;
	u32 generation;
	enum state state;
	bool was_wanted;
	unsigned long waits_since;
	unsigned long unanswered;
	long registers;
	struct sk_buff_head copies;
};

/**
 * struct intent - what the daemon's (S,G) route says
 * @route: or NULL
 * @link: the bit of the source's link, or 0 if the daemon does not route on it
 * @registers: the route has the register interface
 */
struct intent {
	const struct pimrp_mroute *route;
	u32 link;
	bool registers;
};

static struct follower *follower_of(struct pimrp_sg_entry *entry)
{
	return entry ? container_of(entry, struct follower, entry) : NULL;
}

static struct intent intent_of(const struct pimrp_table *table, const struct pimrp_sg *sg,
			       int ifindex)
{
	const struct pimrp_vifs *vifs = pimrp_vifs_of(table, pimrp_group_is_ipv6(&sg->group));
	u32 register_mask = vifs ? READ_ONCE(vifs->register_mask) : 0, outgoing;
	struct intent intent = {};

	if (!register_mask)
		return intent;

	intent.link = pimrp_vif_bit(vifs, ifindex);
	intent.route = pimrp_mroute_find(table->pn->mroutes, vifs, sg, PIMRP_MROUTE_SOURCE);
	outgoing = intent.route ? READ_ONCE(intent.route->outgoing) : 0;
	intent.registers = outgoing & register_mask;
	return intent;
}

static bool may_register(const struct intent *intent)
{
	return intent->link && (intent->registers || !pimrp_is_settled(intent->route));
}

static bool group_is_followed(const struct pimrp_table *table, const union pimrp_addr *group)
{
	struct pimrp_selection selection;

	pimrp_table_select(table, group, &selection);
	return pimrp_table_follows(table, &selection);
}

static void enter(struct follower *follower, enum state state)
{
	if (state != WAITING)
		pimrp_queue_purge(follower->entry.table, &follower->copies);
	WRITE_ONCE(follower->unanswered, 0);
	WRITE_ONCE(follower->state, state);
}

static void leave(struct follower *follower)
{
	pimrp_count(follower->entry.table, PIMRP_A_STAT_FOLLOW_LEFT);
	enter(follower, LEFT);
}

static void follower_kill(struct follower *follower)
{
	enter(follower, LEFT);
	pimrp_sg_kill(&follower->entry.table->followers, &follower->entry);
	kfree_rcu(follower, entry.rcu);
}

/* Drops the lock. The flow's Register state machine lasts only while it is of use. */
static void unlock(struct follower *follower)
	__releases(&follower->entry.lock)
{
	struct pimrp_sg_entry *entry = &follower->entry;
	bool is_over = follower->state == STOPPED || follower->state == LEFT;
	struct pimrp_dr_sg *flow;

	spin_unlock_bh(&entry->lock);
	flow = is_over ? pimrp_dr_sg_find(entry->table, &entry->sg) : NULL;
	if (flow && pimrp_dr_sg_is_followed(flow))
		pimrp_dr_sg_flush(&flow->entry, 0);
}

void pimrp_follow_flush(struct pimrp_sg_entry *entry, int ifindex)
{
	struct follower *follower = follower_of(entry);

	spin_lock_bh(&entry->lock);
	if (!entry->dead)
		follower_kill(follower);
	unlock(follower);
}

static bool is_answered(const struct follower *follower)
{
	unsigned long since = READ_ONCE(follower->unanswered);

	return !since || pimrp_within(since, ANSWER_TIME);
}

/* Brings the state of a live follower up to date with the routes and the time. */
static void review(struct follower *follower, const struct intent *intent)
{
	struct pimrp_table *table = follower->entry.table;
	u32 generation = pimrp_table_generation(table);

	if (!may_register(intent) ||
	    (follower->generation != generation &&
	     !group_is_followed(table, &follower->entry.sg.group))) {
		if (!skb_queue_empty(&follower->copies))
			pimrp_count(table, PIMRP_A_STAT_FOLLOW_DECLINED);
		follower_kill(follower);
		return;
	}
	WRITE_ONCE(follower->generation, generation);
	WRITE_ONCE(follower->was_wanted,
		   intent->route && (follower->was_wanted || intent->registers));

	if (follower->was_wanted && !intent->registers)
		enter(follower, STOPPED);
	else if (follower->state == STOPPED ||
		 (follower->state == ADOPTED && !(intent->registers && is_answered(follower))))
		enter(follower, WAITING);
	else if (!skb_queue_empty(&follower->copies) &&
		 !pimrp_within(follower->waits_since, PIMRP_FOLLOW_WAIT))
		leave(follower);
}

static void follower_timer(struct timer_list *timer)
{
	struct follower *follower = container_of(timer, struct follower, entry.timer);
	struct pimrp_sg_entry *entry = &follower->entry;
	struct intent intent;

	rcu_read_lock();
	intent = intent_of(entry->table, &entry->sg, follower->ifindex);
	spin_lock_bh(&entry->lock);
	if (!entry->dead && time_after_eq(jiffies, pimrp_sg_expires(entry)))
		follower_kill(follower);
	if (!entry->dead)
		review(follower, &intent);
	if (!entry->dead)
		pimrp_sg_arm_timer(entry, follower->state != LEFT, jiffies + HZ);
	unlock(follower);
	rcu_read_unlock();
}

/* Returns NULL if there is no room, which is counted. */
static struct follower *follower_add(const struct pimrp_packet *packet, u32 generation)
{
	struct pimrp_table *table = packet->table;
	struct follower *follower = NULL;
	int err = -ENOSPC;

	if (!pimrp_sg_is_full(&table->followers, pimrp_max_flows(table)))
		follower = pimrp_memcg_alloc(table->pn, sizeof(*follower), false);
	if (follower) {
		pimrp_sg_entry_init(&follower->entry, table, &packet->sg, follower_timer);
		follower->ifindex = packet->dev->ifindex;
		follower->generation = generation;
		__skb_queue_head_init(&follower->copies);

		spin_lock_bh(&follower->entry.lock);
		err = pimrp_sg_insert(&table->followers, &follower->entry, pimrp_max_flows(table));
		if (!err)
			pimrp_sg_arm_timer(&follower->entry, true, jiffies + HZ);
		spin_unlock_bh(&follower->entry.lock);
	}
	if (!err)
		return follower;

	kfree(follower);
	if (err != -EEXIST)
		pimrp_count(table, PIMRP_A_STAT_DROP_FLOW_LIMIT);
	return follower_of(pimrp_sg_find(&table->followers, &packet->sg));
}

static bool needs_follower(const struct pimrp_packet *packet)
{
	const struct pimrp_table *table = packet->table;
	struct intent intent = intent_of(table, &packet->sg, packet->dev->ifindex);

	return packet->ttl > 1 && may_register(&intent) &&
	       group_is_followed(table, &packet->sg.group) &&
	       !pimrp_rpf_check_connected(table, &packet->sg, packet->dev->ifindex, false);
}

static void keep_copy(struct follower *follower, const struct pimrp_packet *packet)
{
	struct sk_buff *copy = NULL;

	if (skb_queue_empty(&follower->copies))
		follower->waits_since = pimrp_stamp();
	if (skb_queue_len(&follower->copies) < MAX_COPIES &&
	    !pimrp_conntrack_has_new_label(packet->skb))
		copy = skb_clone(packet->skb, GFP_ATOMIC);

	/* NFQUEUE drops a packet whose new connection has another user. */
	if (!copy || pimrp_conntrack_use_stand_in(copy) ||
	    !pimrp_queue_add(&follower->copies, packet, copy)) {
		kfree_skb(copy);
		leave(follower);
	}
}

/* A packet that goes on to ipmr must bring a Register from the daemon. */
static void register_adopted(struct follower *follower, const struct pimrp_packet *packet,
			     struct pimrp_registration *registration)
{
	pimrp_dr_data(packet, registration);
	if (!registration->is_taken && !READ_ONCE(follower->unanswered))
		pimrp_touch(&follower->unanswered);
}

/* A multicast packet has come in. Returns whether its flow is followed, and if so treats
 * @registration as pimrp_dr_data() does.
 */
bool pimrp_follow_data(const struct pimrp_packet *packet, struct pimrp_registration *registration)
{
	struct pimrp_table *table = packet->table;
	u32 generation = pimrp_table_generation(table);
	struct follower *follower;
	bool is_dead, is_adopted;
	struct intent intent;

	follower = follower_of(pimrp_sg_find(&table->followers, &packet->sg));
	if (!follower && needs_follower(packet))
		follower = follower_add(packet, generation);
	if (!follower)
		return false;

	intent = intent_of(table, &packet->sg, packet->dev->ifindex);
	if (unlikely(follower->ifindex != packet->dev->ifindex)) {
		if (intent.link & pimrp_mroute_incoming(intent.route))
			pimrp_follow_flush(&follower->entry, 0);
		return true;
	}
	if (packet->ttl <= 1)
		return true;

	pimrp_touch(&follower->entry.last_seen);
	if (likely(READ_ONCE(follower->state) == ADOPTED && intent.registers &&
		   READ_ONCE(follower->generation) == generation &&
		   READ_ONCE(follower->was_wanted) && is_answered(follower))) {
		register_adopted(follower, packet, registration);
		return true;
	}

	spin_lock_bh(&follower->entry.lock);
	if (!follower->entry.dead)
		review(follower, &intent);
	if (follower->state == WAITING)
		keep_copy(follower, packet);
	is_dead = follower->entry.dead;
	is_adopted = follower->state == ADOPTED;
	unlock(follower);
	if (is_adopted)
		register_adopted(follower, packet, registration);
	return !is_dead;
}

/* Returns the state machine that registers as @message does, or NULL if there can be none. */
static struct pimrp_dr_sg *flow_like(const struct follower *follower,
				     const struct pimrp_message *message)
{
	struct pimrp_attachment at = {
		.ifindex = follower->ifindex,
		.daemon_source = message->source,
		.daemon_rp = message->destination,
	};
	const struct pimrp_sg_entry *entry = &follower->entry;
	struct pimrp_dr_sg *flow = pimrp_dr_sg_find(entry->table, &entry->sg);
	const struct pimrp_path *path;
	enum pimrp_stat problem;

	if (flow && (flow->at.ifindex != at.ifindex || !pimrp_dr_sg_is_followed(flow))) {
		pimrp_dr_sg_flush(&flow->entry, 0);
		flow = NULL;
	}

	if (flow)
		pimrp_dr_sg_adopt(flow, &at.daemon_source, &at.daemon_rp);
	else
		flow = pimrp_dr_sg_create(entry->table, &entry->sg, &at, &problem);
	path = flow ? pimrp_dr_sg_path(flow) : NULL;
	return path && !path->problem ? flow : NULL;
}

static void register_copy(const struct follower *follower, struct sk_buff *copy)
{
	struct pimrp_registration registration = {};
	struct pimrp_packet packet;

	if (!pimrp_queue_restore(&follower->entry, copy, &packet))
		return;

	local_bh_disable();
	pimrp_dr_data(&packet, &registration);
	if (registration.skb)
		pimrp_register_send(&registration, &packet);
	local_bh_enable();
	consume_skb(copy);
}

/* Our Registers may fail where the daemon's pass; a full queue stops only some of them.
 * A flow that the operator's policy withholds has none to get out.
 */
static bool gets_out(const struct follower *follower, const struct pimrp_dr_sg *flow)
{
	return flow && (!READ_ONCE(flow->is_stuck) || READ_ONCE(flow->withheld) ||
			atomic_long_read(&flow->registers) != follower->registers);
}

/* The daemon is sending a Register with a packet. Returns whether that is to be dropped,
 * since we register the flow. Packets that come meanwhile keep their place behind the
 * copies, unless they come faster than those go.
 */
bool pimrp_follow_register(struct pimrp_table *table, const struct pimrp_sg *sg,
			   const struct pimrp_message *message)
{
	struct follower *follower = follower_of(pimrp_sg_find(&table->followers, sg));
	enum state state = follower ? READ_ONCE(follower->state) : LEFT;
	unsigned int budget = 2 * MAX_COPIES;
	struct pimrp_dr_sg *flow;
	struct sk_buff *copy;
	bool is_taken;

	if (state != WAITING && state != ADOPTED)
		return false;

	flow = flow_like(follower, message);
	spin_lock_bh(&follower->entry.lock);
	while (gets_out(follower, flow) && budget-- && (copy = __skb_dequeue(&follower->copies))) {
		spin_unlock_bh(&follower->entry.lock);
		register_copy(follower, copy);
		spin_lock_bh(&follower->entry.lock);
	}

	is_taken = gets_out(follower, flow);
	follower->registers = flow ? atomic_long_read(&flow->registers) : 0;
	if (follower->state == WAITING || follower->state == ADOPTED) {
		if (is_taken)
			enter(follower, ADOPTED);
		else
			leave(follower);
	}
	unlock(follower);
	return is_taken;
}
