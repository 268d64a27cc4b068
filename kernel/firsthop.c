// SPDX-License-Identifier: GPL-2.0
/* What a first-hop router does with a packet. Under RCU. */

#include <linux/netdevice.h>

#include "firsthop.h"
#include "pim.h"
#include "register.h"
#include "table.h"

/* A flow is tied to one link, so that a packet seen on two is registered once.
 * It moves when the route to the source does. The router's own packets may
 * leave by any link, so their flow moves only once the old link is quiet.
 */
static bool flow_should_move(const struct pimrp_flow *flow, struct pimrp_attachment to)
{
	if (to.own && time_before(jiffies, READ_ONCE(flow->last_seen) + HZ))
		return false;
	return pimrp_path_is_attached(flow->table, &flow->sg, to);
}

static struct pimrp_flow *flow_for(const struct pimrp_packet *packet, enum pimrp_stat *problem)
{
	struct pimrp_attachment at = { .ifindex = packet->dev->ifindex, .own = packet->own };
	struct pimrp_flow *flow = pimrp_flows_find(&packet->table->flows, &packet->sg);

	if (flow) {
		if (likely(flow->at.ifindex == at.ifindex && flow->at.own == at.own))
			return flow;
		if (!flow_should_move(flow, at)) {
			*problem = PIMRP_A_STAT_SKIP_OTHER_LINK;
			return NULL;
		}
		pimrp_flow_delete(flow);
	}
	return pimrp_flow_create(packet->table, &packet->sg, at, problem);
}

/* Returns 0, or the counter for why the packet is not to be registered. */
static enum pimrp_stat register_packet(const struct pimrp_packet *packet)
{
	const struct pimrp_path *path;
	enum pimrp_stat problem;
	struct pimrp_flow *flow;

	if (packet->ttl <= 1)
		return PIMRP_A_STAT_DROP_TTL;

	flow = flow_for(packet, &problem);
	if (!flow)
		return problem;

	WRITE_ONCE(flow->last_seen, jiffies);
	atomic_long_inc(&flow->packets);

	path = pimrp_flow_path(flow);
	if (!path)
		return PIMRP_A_STAT_DROP_NO_MEMORY;
	if (pimrp_flow_is_pruned(READ_ONCE(flow->state)))
		return PIMRP_A_STAT_REGISTERS_SUPPRESSED;
	return path->problem ?: pimrp_register_send(flow, path, packet);
}

/* A multicast packet on a first-hop link. It goes on its way regardless. */
void pimrp_firsthop_data(const struct pimrp_packet *packet)
{
	enum pimrp_stat problem = register_packet(packet);

	if (problem)
		pimrp_count(packet->table, problem);
}

/* Returns whether there was a flow. A zero source stands for all that exist. */
static bool stop_flows(struct pimrp_flows *flows, const struct pimrp_sg *sg,
		       const union pimrp_addr *rp)
{
	struct pimrp_flow *flow;
	bool found = false;

	if (!pimrp_addr_is_zero(&sg->source)) {
		flow = pimrp_flows_find(flows, sg);
		if (flow)
			pimrp_flow_stop(flow, rp);
		return flow;
	}

	hlist_for_each_entry_rcu(flow, pimrp_flows_of_group(flows, &sg->group), group_node) {
		if (pimrp_addr_equal(&flow->sg.group, &sg->group)) {
			pimrp_flow_stop(flow, rp);
			found = true;
		}
	}
	return found;
}

static enum pimrp_stat receive_register_stop(struct pimrp_table *table, const struct pimrp_af *af,
					     const struct pimrp_message *message)
{
	struct pimrp_selection selection;
	struct pimrp_sg sg;

	if (!pimrp_pim_parse_register_stop(af, message, &sg))
		return PIMRP_A_STAT_STOPS_MALFORMED;
	if (!pimrp_pim_checksum_ok(af, message))
		return PIMRP_A_STAT_STOPS_BAD_CHECKSUM;

	pimrp_table_select(table, &sg.group, &selection);
	if (selection.mode != PIMRP_MODE_SPARSE ||
	    !pimrp_addr_equal(&selection.rp, &message->source))
		return PIMRP_A_STAT_STOPS_WRONG_RP;

	if (!stop_flows(&table->flows, &sg, &selection.rp))
		return PIMRP_A_STAT_STOPS_NO_FLOW;
	return PIMRP_A_STAT_STOPS_RECEIVED;
}

/* It may come in on any link, as the RP's route to us need not mirror ours. */
void pimrp_firsthop_register_stop(struct pimrp_table *table, const struct pimrp_af *af,
				  const struct pimrp_message *message)
{
	pimrp_count(table, receive_register_stop(table, af, message));
}
