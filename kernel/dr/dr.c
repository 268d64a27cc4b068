// SPDX-License-Identifier: GPL-2.0
/* What a first-hop router does with a packet. Under RCU. */

#include <linux/netdevice.h>

#include "core/rpf.h"
#include "dr/dr.h"
#include "fwd/olist.h"
#include "fwd/policy.h"
#include "lib/rate.h"

#define WILDCARDS_PER_SECOND	100
#define ANNOUNCE_GAP		(HZ / 10)

/* A flow is tied to one link, so that a packet seen on two is registered once. It
 * moves when the route to the source does. If both links will do, as any does for
 * the router's own packets, it moves only once the old link is quiet.
 */
static bool flow_should_move(const struct pimrp_dr_sg *flow, const struct pimrp_packet *packet)
{
	const struct pimrp_table *table = packet->table;

	if (pimrp_rpf_check_source(table, &packet->sg, packet->dev->ifindex, packet->own))
		return false;
	return time_after_eq(jiffies, READ_ONCE(flow->entry.last_seen) + HZ) ||
	       pimrp_rpf_check_source(table, &packet->sg, flow->at.ifindex, flow->at.own);
}

static noinline struct pimrp_dr_sg *new_flow(const struct pimrp_packet *packet,
					     struct pimrp_dr_sg *elsewhere,
					     enum pimrp_stat *problem)
{
	struct pimrp_attachment at = { .ifindex = packet->dev->ifindex, .own = packet->own };

	if (elsewhere) {
		if (!flow_should_move(elsewhere, packet)) {
			*problem = PIMRP_A_STAT_SKIP_OTHER_LINK;
			return NULL;
		}
		pimrp_dr_sg_flush(&elsewhere->entry, 0);
	}
	return pimrp_dr_sg_create(packet->table, &packet->sg, &at, problem);
}

static struct pimrp_dr_sg *flow_for(const struct pimrp_packet *packet, enum pimrp_stat *problem)
{
	struct pimrp_dr_sg *flow = pimrp_dr_sg_find(packet->table, &packet->sg);

	if (likely(flow && flow->at.ifindex == packet->dev->ifindex && flow->at.own == packet->own))
		return flow;
	return new_flow(packet, flow, problem);
}

/* If a tunnel of ours has wrapped what we sent to the RP, the Register would come
 * back as its next packet, and so on. Tunnels mark the inner header even where
 * they clear skb->encapsulation.
 */
static bool would_loop(const struct pimrp_packet *packet, const struct pimrp_path *path)
{
	const struct pimrp_sg to_rp = { path->source, path->rp };
	int offset = skb_inner_network_offset(packet->skb);
	struct pimrp_inner inner;

	return offset > 0 && packet->af->parse_inner(packet->skb, offset, false, &inner) &&
	       pimrp_sg_equal(&inner.sg, &to_rp);
}

/* PREEMPT_RT holds a lock of a tunnel's queue while the tunnel sends. A Register that went
 * into the same tunnel, as by a bridge, would wait for that lock for ever.
 */
static bool could_deadlock(const struct pimrp_packet *packet)
{
	return IS_ENABLED(CONFIG_PREEMPT_RT) && packet->own &&
	       skb_inner_network_offset(packet->skb) > 0;
}

/* Conntrack reassembles before our hook, and the stack fragments after it. */
static unsigned int size_on_link(const struct pimrp_packet *packet)
{
	unsigned int size = packet->own ? dst_mtu(skb_dst(packet->skb)) :
					  packet->af->reassembled_from(packet->skb);

	return size ? max_t(unsigned int, size, packet->af->min_fragment) : 0;
}

/* Whether @packet would leave by @out; the copy that shows it is not wanted. */
static enum pimrp_stat try_link(const struct pimrp_packet *packet, struct net_device *out)
{
	struct sk_buff *copy = NULL;
	enum pimrp_stat problem = pimrp_policy_rehearse(packet, out, &copy);

	consume_skb(copy);
	return problem;
}

/* An RP checks what it forwards, but not the Registers that it copies to other members. */
static enum pimrp_stat rehearse_to_members(const struct pimrp_packet *packet,
					   const union pimrp_addr *rp)
{
	const struct pimrp_table *table = packet->table;
	struct pimrp_anycast_set set;
	enum pimrp_stat problem = 0;
	unsigned int i;

	set = pimrp_anycast_set(pimrp_table_ruleset(table, PIMRP_RULESET_ANYCAST), rp,
				packet->af->addr_len);
	for (i = 0; i < set.count && !problem; i++) {
		struct pimrp_location member;
		struct net_device *out;

		member = packet->af->locate(table->pn->net, table->vrf,
					    &set.members[i].anycast.member);
		out = dev_get_by_index_rcu(table->pn->net, member.ifindex);
		if (out && out != packet->dev)
			problem = try_link(packet, out);
	}
	return problem;
}

static bool source_tree_takes(const struct pimrp_packet *packet, const struct net_device *out)
{
	struct pimrp_olist olist = pimrp_olist(packet->table, &packet->sg, packet->ttl);

	return pimrp_is_settled(olist.source_route) &&
	       olist.listed & pimrp_vif_bit(olist.vifs, out->ifindex);
}

/* A Register may carry only what the source tree to the RP would. */
static noinline enum pimrp_stat rehearse(const struct pimrp_packet *packet,
					 struct pimrp_registration *registration)
{
	enum pimrp_stat problem = READ_ONCE(registration->flow->withheld);
	const struct pimrp_path *path = registration->path;
	struct net_device *out = path->dst->dev;
	struct pimrp_packet routed = *packet;

	/* The rule may be a rate limit, which our copies would keep the source tree from. */
	if (problem && source_tree_takes(packet, out))
		return problem;

	/* The router's own packets reach ipmr only once they have left by their link. */
	problem = packet->own && out != packet->dev ? try_link(packet, packet->dev) : 0;
	if (problem || path->to_self)
		return problem ?: rehearse_to_members(packet, &path->rp);

	/* A source tree that starts on the source's own link does not cross this router. */
	if (!packet->own && out == packet->dev)
		return 0;

	registration->is_routed = true;
	routed.way_out = pimrp_way_out(&registration->flow->way_out, packet, out->ifindex);
	return pimrp_policy_rehearse(&routed, out, &registration->skb);
}

/* A flow whose Registers are in trouble may be left to the daemon, which then needs its packets. */
static bool may_take_original(const struct pimrp_packet *packet,
			      const struct pimrp_registration *registration)
{
	struct pimrp_dr_sg *flow = registration->flow;

	return registration->may_take && !registration->path->to_self &&
	       !READ_ONCE(flow->withheld) && !READ_ONCE(flow->is_stuck) &&
	       pimrp_bypass_allows(&flow->bypass, packet, pimrp_dr_sg_is_followed(flow));
}

static enum pimrp_stat take_skb(const struct pimrp_packet *packet,
				struct pimrp_registration *registration)
{
	registration->is_taken = may_take_original(packet, registration);
	if (registration->is_taken)
		registration->skb = packet->skb;

	if (pimrp_policy_exists(packet)) {
		enum pimrp_stat problem = rehearse(packet, registration);

		if (problem) {
			kfree_skb(registration->skb);
			registration->skb = NULL;
			return problem;
		}
	}

	registration->skb = registration->skb ?: skb_clone(packet->skb, GFP_ATOMIC);
	if (!registration->skb)
		return PIMRP_A_STAT_DROP_NO_MEMORY;

	/* NFQUEUE drops a packet whose new connection has another user. */
	nf_reset_ct(registration->skb);
	return 0;
}

/* The RP must still hear of the source. It joins, and the flow fares as it would without us. */
static void announce_source(struct pimrp_dr_sg *flow, const struct pimrp_path *path)
{
	if (pimrp_within(READ_ONCE(flow->announced), ANNOUNCE_GAP))
		return;

	pimrp_touch(&flow->announced);
	pimrp_register_send_null(flow, path);
}

/* Returns 0, or the counter for why the packet is not to be registered. */
static enum pimrp_stat check_packet(const struct pimrp_packet *packet,
				    struct pimrp_registration *registration)
{
	const struct pimrp_path *path;
	enum pimrp_stat problem;
	struct pimrp_dr_sg *flow;

	if (could_deadlock(packet))
		return PIMRP_A_STAT_DROP_LOOP;
	if (packet->ttl <= 1)
		return PIMRP_A_STAT_DROP_TTL;

	flow = flow_for(packet, &problem);
	if (!flow)
		return problem;

	registration->flow = flow;
	WRITE_ONCE(flow->entry.last_seen, jiffies);
	atomic_long_inc(&flow->packets);

	path = pimrp_dr_sg_path(flow);
	if (!path)
		return PIMRP_A_STAT_DROP_NO_MEMORY;
	if (pimrp_dr_sg_is_pruned(READ_ONCE(flow->state)) && pimrp_dr_sg_stays_pruned(flow))
		return PIMRP_A_STAT_REGISTERS_SUPPRESSED;
	if (path->problem)
		return path->problem;
	if (packet->own && would_loop(packet, path))
		return PIMRP_A_STAT_DROP_LOOP;

	registration->path = path;
	registration->size_on_link = size_on_link(packet);
	problem = take_skb(packet, registration);
	if (unlikely(READ_ONCE(flow->withheld) != problem))
		WRITE_ONCE(flow->withheld, problem);
	if (problem)
		announce_source(flow, path);
	return problem;
}

/* A router is the first hop of its own sources, even on a link whose DR is another.
 * But that DR takes an address on the link's subnet for its own to register.
 */
bool pimrp_dr_claims_own(const struct pimrp_packet *packet)
{
	if (!packet->af->is_on_subnet(packet->dev, &packet->sg.source))
		return true;

	pimrp_count(packet->table, PIMRP_A_STAT_SKIP_NOT_DR);
	return false;
}

/* For a multicast packet whose first hop we are. If @registration gets an skb, the caller
 * must hand it to pimrp_register_send().
 */
void pimrp_dr_data(const struct pimrp_packet *packet, struct pimrp_registration *registration)
{
	registration->problem = check_packet(packet, registration);
	if (registration->problem)
		pimrp_count(packet->table, registration->problem);
}

/* Whether the flow's next packets will get no Register either, and for the same reason. */
bool pimrp_dr_stays_idle(const struct pimrp_registration *registration)
{
	switch (registration->problem) {
	case PIMRP_A_STAT_REGISTERS_SUPPRESSED:
		return true;
	case PIMRP_A_STAT_SKIP_NOT_SPARSE:
	case PIMRP_A_STAT_SKIP_NOT_CONNECTED:
	case PIMRP_A_STAT_SKIP_NOT_DR:
	case PIMRP_A_STAT_SKIP_FOLLOWED:
	case PIMRP_A_STAT_DROP_NO_MAPPING:
	case PIMRP_A_STAT_DROP_TTL:
		return !registration->flow;
	default:
		return false;
	}
}

/* Each walks all the flows of a group, so these are limited. */
static enum pimrp_stat stop_all_sources(struct pimrp_table *table, const union pimrp_addr *group,
					const union pimrp_addr *rp)
{
	enum pimrp_stat outcome = PIMRP_A_STAT_STOPS_NO_FLOW;
	struct pimrp_sg_entry *entry;

	if (!pimrp_rate_allows(&table->next_wildcard, pimrp_rate_gap(WILDCARDS_PER_SECOND)))
		return PIMRP_A_STAT_STOPS_LIMITED;

	hlist_for_each_entry_rcu(entry, pimrp_sg_chain(&table->flows, group), group_node) {
		struct pimrp_dr_sg *flow = pimrp_dr_sg_of(entry);

		if (!pimrp_addr_equal(&entry->sg.group, group))
			continue;
		if (READ_ONCE(flow->state) != PIMRP_FLOW_PRUNE)
			pimrp_dr_sg_stop(flow, rp);
		outcome = PIMRP_A_STAT_STOPS_RECEIVED;
	}
	return outcome;
}

/* A zero source stands for all that exist now. Returns the counter for the outcome. */
enum pimrp_stat pimrp_dr_stop(struct pimrp_table *table, const struct pimrp_sg *sg,
			      const union pimrp_addr *rp)
{
	struct pimrp_dr_sg *flow;

	if (pimrp_addr_is_zero(&sg->source))
		return stop_all_sources(table, &sg->group, rp);

	flow = pimrp_dr_sg_find(table, sg);
	if (!flow)
		return PIMRP_A_STAT_STOPS_NO_FLOW;
	pimrp_dr_sg_stop(flow, rp);
	return PIMRP_A_STAT_STOPS_RECEIVED;
}
