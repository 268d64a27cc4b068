// SPDX-License-Identifier: GPL-2.0
/*
 * The generic-netlink family, and what its objects share. Reading uses RCU
 * alone, so an unprivileged reader never holds up a writer.
 */

#include <linux/module.h>

#include "control/netns.h"
#include "fwd/mroute.h"
#include "lib/compat.h"
#include "netlink/family.h"

/* Enough for the largest event of fixed size, which is a changed IPv6 mapping. */
#define EVENT_SIZE 512

static struct genl_family family;

/* Flows and links are torn down after the family has given up its group. */
static bool events_enabled;

/* Returns the ifindex of the request's VRF, or 0, or an error. */
int pimrp_nl_get_vrf(struct net *net, struct nlattr **attrs, struct netlink_ext_ack *extack)
{
	const struct nlattr *attr = attrs[PIMRP_A_VRF];
	int vrf = attr ? nla_get_u32(attr) : 0;

	if (vrf && !netif_index_is_l3_master(net, vrf)) {
		NL_SET_ERR_MSG_ATTR(extack, attr, "no such VRF");
		return -ENODEV;
	}
	return vrf;
}

/* Returns the address length of the request's family, or 0, or an error. */
int pimrp_nl_get_family(struct nlattr **attrs, struct netlink_ext_ack *extack)
{
	const struct nlattr *attr = attrs[PIMRP_A_FAMILY];

	switch (attr ? nla_get_u8(attr) : AF_UNSPEC) {
	case AF_UNSPEC:
		return 0;
	case AF_INET:
		return sizeof(struct in_addr);
	case AF_INET6:
		return sizeof(struct in6_addr);
	default:
		return pimrp_nl_invalid(extack, attr, "the family is neither IPv4 nor IPv6");
	}
}

/* Returns the length of the address, or an error. */
int pimrp_nl_get_addr(const struct nlattr *attr, union pimrp_addr *addr,
		      struct netlink_ext_ack *extack)
{
	int len = nla_len(attr);

	if (len != sizeof(addr->ip4) && len != sizeof(addr->ip6))
		return pimrp_nl_invalid(extack, attr, "an address has 4 or 16 bytes");
	pimrp_addr_set(addr, nla_data(attr), len);
	return len;
}

/* Completes @prefix, whose address is set. Without @attr it is of full length. */
int pimrp_nl_get_prefix_len(const struct nlattr *attr, struct pimrp_prefix *prefix,
			    unsigned int addr_len, struct netlink_ext_ack *extack)
{
	union pimrp_addr masked = prefix->addr;

	prefix->len = attr ? nla_get_u8(attr) : 8 * addr_len;
	if (prefix->len > 8 * addr_len)
		return pimrp_nl_invalid(extack, attr, "the prefix is longer than its address");

	pimrp_addr_mask(&masked, prefix->len);
	if (!pimrp_addr_equal(&masked, &prefix->addr))
		return pimrp_nl_invalid(extack, attr, "the prefix has bits set past its length");
	return 0;
}

/* Puts @addr in the family of @group, unless it is zero. */
int pimrp_nl_put_addr(struct sk_buff *skb, int type, const union pimrp_addr *addr,
		      const union pimrp_addr *group)
{
	if (pimrp_addr_is_zero(addr))
		return 0;
	return nla_put(skb, type, pimrp_group_addr_len(group), addr);
}

struct pimrp_table *pimrp_nl_table_rcu(struct net *net, struct nlattr **attrs,
				       struct netlink_ext_ack *extack)
{
	int vrf = pimrp_nl_get_vrf(net, attrs, extack);

	return vrf < 0 ? ERR_PTR(vrf) : pimrp_table_for_reading(pimrp_net(net), vrf);
}

/* Runs @change on the request's table, under the namespace's lock. A VRF that
 * is found under that lock has its NETDEV_UNREGISTER still to come.
 */
int pimrp_nl_change(struct genl_info *info,
		    int (*change)(struct pimrp_table *table, struct genl_info *info))
{
	struct pimrp_net *pn = pimrp_net(genl_info_net(info));
	struct pimrp_table *table;
	int vrf, err;

	pimrp_mroutes_follow(pn->mroutes);
	mutex_lock(&pn->lock);
	vrf = pimrp_nl_get_vrf(pn->net, info->attrs, info->extack);
	table = vrf < 0 ? ERR_PTR(vrf) : pimrp_table_get(pn, vrf);
	err = IS_ERR(table) ? PTR_ERR(table) : change(table, info);
	mutex_unlock(&pn->lock);
	return err;
}

/* Answers with one message, which @fill makes from the request's table under RCU. */
int pimrp_nl_reply(struct genl_info *info, u8 cmd,
		   int (*fill)(struct sk_buff *skb, const struct pimrp_table *table,
			       struct genl_info *info))
{
	struct sk_buff *skb = genlmsg_new(GENLMSG_DEFAULT_SIZE, GFP_KERNEL);
	const struct pimrp_table *table;
	void *header;
	int err;

	header = skb ? genlmsg_put_reply(skb, info, &family, 0, cmd) : NULL;
	if (!header) {
		nlmsg_free(skb);
		return -ENOMEM;
	}

	rcu_read_lock();
	table = pimrp_nl_table_rcu(genl_info_net(info), info->attrs, info->extack);
	err = IS_ERR(table) ? PTR_ERR(table) : fill(skb, table, info);
	rcu_read_unlock();
	if (err) {
		nlmsg_free(skb);
		return err;
	}

	genlmsg_end(skb, header);
	return genlmsg_reply(skb, info);
}

static int finish_message(struct sk_buff *skb, void *header, int vrf,
			  pimrp_nl_fill_t *fill, const void *object)
{
	if (!header)
		return -EMSGSIZE;
	if ((vrf && nla_put_u32(skb, PIMRP_A_VRF, vrf)) || fill(skb, object)) {
		genlmsg_cancel(skb, header);
		return -EMSGSIZE;
	}
	genlmsg_end(skb, header);
	return 0;
}

int pimrp_nl_dump_one(struct sk_buff *skb, struct netlink_callback *cb, u8 cmd, int vrf,
		      pimrp_nl_fill_t *fill, const void *object)
{
	void *header = genlmsg_put(skb, NETLINK_CB(cb->skb).portid, cb->nlh->nlmsg_seq,
				   &family, NLM_F_MULTI, cmd);
	int err = finish_message(skb, header, vrf, fill, object);

	if (!err)
		genl_dump_check_consistent(cb, header);
	return err;
}

void pimrp_nl_sized_event(struct net *net, u8 cmd, int vrf, pimrp_nl_fill_t *fill,
			  const void *object, size_t extra_size, gfp_t gfp)
{
	struct sk_buff *skb;

	if (!READ_ONCE(events_enabled) || !genl_has_listeners(&family, net, 0))
		return;

	skb = genlmsg_new(EVENT_SIZE + extra_size, gfp | __GFP_NOWARN);
	if (skb &&
	    !finish_message(skb, genlmsg_put(skb, 0, 0, &family, 0, cmd), vrf, fill, object)) {
		genlmsg_multicast_netns(&family, net, skb, 0, 0, gfp);
		return;
	}

	/* Listeners must learn that they have missed something. */
	nlmsg_free(skb);
	genl_set_err(&family, net, 0, 0, -ENOBUFS);
}

#define ORIGIN_POLICY NLA_POLICY_RANGE(NLA_U8, PIMRP_ORIGIN_STATIC, PIMRP_ORIGIN_RELOCATED)

static const struct nla_policy vrf_policy[] = {
	[PIMRP_A_VRF] = { .type = NLA_U32 },
};

static const struct nla_policy map_apply_policy[] = {
	[PIMRP_A_VRF] = { .type = NLA_U32 },
	[PIMRP_A_MANAGED] = { .type = NLA_FLAG },
	[PIMRP_A_MAPPING] = NLA_POLICY_NESTED(pimrp_mapping_policy),
};

static const struct nla_policy map_flush_policy[] = {
	[PIMRP_A_VRF] = { .type = NLA_U32 },
	[PIMRP_A_FAMILY] = { .type = NLA_U8 },
	[PIMRP_A_ORIGIN] = ORIGIN_POLICY,
};

static const struct nla_policy map_get_policy[] = {
	[PIMRP_A_VRF] = { .type = NLA_U32 },
	[PIMRP_A_FAMILY] = { .type = NLA_U8 },
	[PIMRP_A_ORIGIN] = ORIGIN_POLICY,
	[PIMRP_A_GROUP] = PIMRP_ADDR_POLICY,
};

static const struct nla_policy select_policy[] = {
	[PIMRP_A_VRF] = { .type = NLA_U32 },
	[PIMRP_A_GROUP] = PIMRP_ADDR_POLICY,
};

static const struct nla_policy link_set_policy[] = {
	[PIMRP_A_VRF] = { .type = NLA_U32 },
	[PIMRP_A_MANAGED] = { .type = NLA_FLAG },
	[PIMRP_A_LINK] = NLA_POLICY_NESTED(pimrp_link_policy),
};

static const struct nla_policy option_set_policy[] = {
	[PIMRP_A_VRF] = { .type = NLA_U32 },
	[PIMRP_A_MANAGED] = { .type = NLA_FLAG },
	[PIMRP_A_OPTIONS] = NLA_POLICY_NESTED(pimrp_option_policy),
};

static const struct nla_policy flow_policy[] = {
	[PIMRP_A_VRF] = { .type = NLA_U32 },
	[PIMRP_A_FAMILY] = { .type = NLA_U8 },
};

static const struct nla_policy anycast_apply_policy[] = {
	[PIMRP_A_VRF] = { .type = NLA_U32 },
	[PIMRP_A_MANAGED] = { .type = NLA_FLAG },
	[PIMRP_A_ANYCAST] = NLA_POLICY_NESTED(pimrp_anycast_policy),
};

static const struct nla_policy accept_apply_policy[] = {
	[PIMRP_A_VRF] = { .type = NLA_U32 },
	[PIMRP_A_MANAGED] = { .type = NLA_FLAG },
	[PIMRP_A_ACCEPT] = NLA_POLICY_NESTED(pimrp_accept_policy),
};

#define OP(command, attributes) \
	.cmd = PIMRP_CMD_##command, .policy = attributes, .maxattr = ARRAY_SIZE(attributes) - 1
#define CHANGE(function) .doit = function, .flags = GENL_UNS_ADMIN_PERM

static const struct genl_ops ops[] = {
	{ OP(MAP_APPLY, map_apply_policy), CHANGE(pimrp_nl_map_apply) },
	{ OP(MAP_FLUSH, map_flush_policy), CHANGE(pimrp_nl_map_flush) },
	{ OP(MAP_GET, map_get_policy), .dumpit = pimrp_nl_map_dump },
	{ OP(SELECT, select_policy), .doit = pimrp_nl_select },
	{ OP(LINK_SET, link_set_policy), CHANGE(pimrp_nl_link_set) },
	{ OP(LINK_GET, vrf_policy), .dumpit = pimrp_nl_link_dump },
	{ OP(OPTION_SET, option_set_policy), CHANGE(pimrp_nl_option_set) },
	{ OP(OPTION_GET, vrf_policy), .doit = pimrp_nl_option_get },
	{ OP(FLOW_GET, flow_policy), .dumpit = pimrp_nl_flow_dump },
	{ OP(FLOW_FLUSH, flow_policy), CHANGE(pimrp_nl_flow_flush) },
	{ OP(STATS_GET, vrf_policy), .doit = pimrp_nl_stats_get },
	{ OP(ANYCAST_APPLY, anycast_apply_policy), CHANGE(pimrp_nl_ruleset_apply) },
	{ OP(ANYCAST_GET, vrf_policy), .dumpit = pimrp_nl_ruleset_dump },
	{ OP(ACCEPT_APPLY, accept_apply_policy), CHANGE(pimrp_nl_ruleset_apply) },
	{ OP(ACCEPT_GET, vrf_policy), .dumpit = pimrp_nl_ruleset_dump },
};

static const struct genl_multicast_group groups[] = {
	{ .name = PIMRP_MCGRP_EVENTS },
};

static struct genl_family family __ro_after_init = {
	.name = PIMRP_FAMILY_NAME,
	.version = PIMRP_FAMILY_VERSION,
	.module = THIS_MODULE,
	.netnsok = true,
	.parallel_ops = true,
	.ops = ops,
	.n_ops = ARRAY_SIZE(ops),
	.mcgrps = groups,
	.n_mcgrps = ARRAY_SIZE(groups),
};

const struct pimrp_listener pimrp_nl_listener = {
	.mapping = pimrp_nl_map_event,
	.rule = pimrp_nl_rule_event,
	.options = pimrp_nl_option_event,
	.link = pimrp_nl_link_event,
	.flow = pimrp_nl_flow_event,
	.source = pimrp_nl_source_event,
	.hello = pimrp_nl_hello_event,
};

int __init pimrp_nl_init(void)
{
	events_enabled = true;
	return genl_register_family(&family);
}

void pimrp_nl_exit(void)
{
	WRITE_ONCE(events_enabled, false);
	genl_unregister_family(&family);
}
