// SPDX-License-Identifier: GPL-2.0
/* Netlink: flows. */

#include "compat.h"
#include "netlink.h"

/* A chain is newest first, so a dump resumes at the first older serial. */
struct flow_cursor {
	u64 last_serial;
	unsigned int bucket;
};

static int flush(struct pimrp_table *table, struct genl_info *info)
{
	int addr_len = pimrp_nl_get_family(info->attrs, info->extack);

	if (addr_len < 0)
		return addr_len;
	pimrp_flows_flush(table, 0, addr_len);
	return 0;
}

int pimrp_nl_flow_flush(struct sk_buff *skb, struct genl_info *info)
{
	return pimrp_nl_change(info, flush);
}

static int fill_flow(struct sk_buff *skb, const void *object)
{
	struct nlattr *nest = nla_nest_start(skb, PIMRP_A_FLOW);
	const struct pimrp_flow *flow = object;
	const struct pimrp_path *path = rcu_dereference(flow->path);
	const union pimrp_addr *group = &flow->sg.group;
	enum pimrp_flow_state state = READ_ONCE(flow->state);

	if (!nest || pimrp_nl_put_addr(skb, PIMRP_A_FLOW_SOURCE, &flow->sg.source, group) ||
	    pimrp_nl_put_addr(skb, PIMRP_A_FLOW_GROUP, group, group) ||
	    pimrp_nl_put_addr(skb, PIMRP_A_FLOW_RP, &path->rp, group) ||
	    pimrp_nl_put_addr(skb, PIMRP_A_FLOW_REGISTER_SOURCE, &path->source, group) ||
	    nla_put_u32(skb, PIMRP_A_FLOW_IFINDEX, flow->at.ifindex) ||
	    nla_put_u8(skb, PIMRP_A_FLOW_STATE, state) ||
	    nla_put_u64_64bit(skb, PIMRP_A_FLOW_PACKETS, atomic_long_read(&flow->packets),
			      PIMRP_A_FLOW_PAD) ||
	    nla_put_u64_64bit(skb, PIMRP_A_FLOW_REGISTERS, atomic_long_read(&flow->registers),
			      PIMRP_A_FLOW_PAD) ||
	    nla_put_u32(skb, PIMRP_A_FLOW_EXPIRES, pimrp_seconds_until(pimrp_flow_expires(flow))))
		return -EMSGSIZE;

	if ((path->problem && nla_put_u32(skb, PIMRP_A_FLOW_PROBLEM, path->problem)) ||
	    (READ_ONCE(flow->dead) && nla_put_flag(skb, PIMRP_A_FLOW_DELETED)))
		return -EMSGSIZE;
	if (pimrp_flow_is_pruned(state) &&
	    nla_put_u32(skb, PIMRP_A_FLOW_STOP_TIMER,
			pimrp_seconds_until(READ_ONCE(flow->stop_expires))))
		return -EMSGSIZE;
	nla_nest_end(skb, nest);
	return 0;
}

/* Returns whether the whole chain fitted. */
static bool dump_bucket(struct sk_buff *skb, struct netlink_callback *cb,
			struct pimrp_table *table, unsigned int addr_len)
{
	struct flow_cursor *cursor = (struct flow_cursor *)cb->ctx;
	struct pimrp_flow *flow;

	hlist_for_each_entry_rcu(flow, &table->flows.by_group[cursor->bucket], group_node) {
		if ((cursor->last_serial && flow->serial >= cursor->last_serial) ||
		    (addr_len && addr_len != pimrp_group_addr_len(&flow->sg.group)))
			continue;

		/* Show what the next packet would find. */
		pimrp_flow_path(flow);
		if (pimrp_nl_dump_one(skb, cb, PIMRP_CMD_FLOW_GET, table->vrf, fill_flow, flow))
			return false;
		cursor->last_serial = flow->serial;
	}
	return true;
}

int pimrp_nl_flow_dump(struct sk_buff *skb, struct netlink_callback *cb)
{
	struct flow_cursor *cursor = (struct flow_cursor *)cb->ctx;
	struct nlattr **attrs = genl_info_dump(cb)->attrs;
	int addr_len = pimrp_nl_get_family(attrs, cb->extack);
	struct pimrp_table *table;

	if (addr_len < 0)
		return addr_len;

	rcu_read_lock();
	table = pimrp_nl_table_rcu(sock_net(skb->sk), attrs, cb->extack);
	while (!IS_ERR(table) && cursor->bucket < HASH_SIZE(table->flows.by_group) &&
	       dump_bucket(skb, cb, table, addr_len))
		*cursor = (struct flow_cursor){ .bucket = cursor->bucket + 1 };
	rcu_read_unlock();
	return PTR_ERR_OR_ZERO(table) ?: skb->len;
}

/* Under RCU and the flow's lock. */
void pimrp_nl_flow_event(const struct pimrp_flow *flow)
{
	pimrp_nl_event(flow->table->pn->net, PIMRP_CMD_FLOW_NTF, flow->table->vrf,
		       fill_flow, flow, GFP_ATOMIC);
}
