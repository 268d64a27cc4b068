// SPDX-License-Identifier: GPL-2.0
/* What a first-hop router does with a packet. Under RCU. */

#include <linux/netdevice.h>

#include "firsthop.h"
#include "rate.h"
#include "source.h"

#define WILDCARDS_PER_SECOND 100

/* A flow is tied to one link, so that a packet seen on two is registered once.
 * It moves when the route to the source does. The router's own packets may
 * leave by any link, so their flow moves only once the old link is quiet.
 */
static bool flow_should_move(const struct pimrp_flow *flow, struct pimrp_attachment to)
{
	if (to.own && time_before(jiffies, READ_ONCE(flow->entry.last_seen) + HZ))
		return false;
	return pimrp_path_is_attached(flow->entry.table, &flow->entry.sg, to);
}

static struct pimrp_flow *flow_for(const struct pimrp_packet *packet, enum pimrp_stat *problem)
{
	struct pimrp_attachment at = { .ifindex = packet->dev->ifindex, .own = packet->own };
	struct pimrp_flow *flow = pimrp_flow_find(packet->table, &packet->sg);

	if (flow) {
		if (likely(flow->at.ifindex == at.ifindex && flow->at.own == at.own))
			return flow;
		if (!flow_should_move(flow, at)) {
			*problem = PIMRP_A_STAT_SKIP_OTHER_LINK;
			return NULL;
		}
		pimrp_flow_flush(&flow->entry, 0);
	}
	return pimrp_flow_create(packet->table, &packet->sg, at, problem);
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

/* Returns 0, or the counter for why the packet is not to be registered. */
static enum pimrp_stat check_packet(const struct pimrp_packet *packet,
				    struct pimrp_registration *registration)
{
	const struct pimrp_path *path;
	enum pimrp_stat problem;
	struct pimrp_flow *flow;

	if (packet->ttl <= 1)
		return PIMRP_A_STAT_DROP_TTL;

	flow = flow_for(packet, &problem);
	if (!flow)
		return problem;

	WRITE_ONCE(flow->entry.last_seen, jiffies);
	atomic_long_inc(&flow->packets);

	path = pimrp_flow_path(flow);
	if (!path)
		return PIMRP_A_STAT_DROP_NO_MEMORY;
	if (pimrp_flow_is_pruned(READ_ONCE(flow->state)))
		return PIMRP_A_STAT_REGISTERS_SUPPRESSED;
	if (path->problem)
		return path->problem;
	if (packet->own && would_loop(packet, path))
		return PIMRP_A_STAT_DROP_LOOP;

	/* ipmr will forward this packet before its Register has looped back to us. */
	if (path->to_self)
		pimrp_source_get(packet->table, &packet->sg, &problem);
	*registration = (struct pimrp_registration){ flow, path };
	return 0;
}

/* Returns whether a multicast packet on a first-hop link is to be registered. */
bool pimrp_firsthop_data(const struct pimrp_packet *packet,
			 struct pimrp_registration *registration)
{
	enum pimrp_stat problem = check_packet(packet, registration);

	if (problem)
		pimrp_count(packet->table, problem);
	return !problem;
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
		struct pimrp_flow *flow = pimrp_flow_of(entry);

		if (!pimrp_addr_equal(&entry->sg.group, group))
			continue;
		if (READ_ONCE(flow->state) != PIMRP_FLOW_PRUNE)
			pimrp_flow_stop(flow, rp);
		outcome = PIMRP_A_STAT_STOPS_RECEIVED;
	}
	return outcome;
}

/* A zero source stands for all that exist now. Returns the counter for the outcome. */
enum pimrp_stat pimrp_firsthop_stop(struct pimrp_table *table, const struct pimrp_sg *sg,
				    const union pimrp_addr *rp)
{
	struct pimrp_flow *flow;

	if (pimrp_addr_is_zero(&sg->source))
		return stop_all_sources(table, &sg->group, rp);

	flow = pimrp_flow_find(table, sg);
	if (!flow)
		return PIMRP_A_STAT_STOPS_NO_FLOW;
	pimrp_flow_stop(flow, rp);
	return PIMRP_A_STAT_STOPS_RECEIVED;
}
