// SPDX-License-Identifier: GPL-2.0
/* Netlink: links. */

#include <linux/rtnetlink.h>
#include <net/l3mdev.h>

#include "control/netdev.h"
#include "control/netns.h"
#include "fwd/mroute.h"
#include "lib/compat.h"
#include "netlink/family.h"

const struct nla_policy pimrp_link_policy[PIMRP_A_LINK_MAX + 1] = {
	[PIMRP_A_LINK_IFINDEX] = { .type = NLA_U32 },
	[PIMRP_A_LINK_FIRST_HOP4] = NLA_POLICY_MAX(NLA_U8, 1),
	[PIMRP_A_LINK_FIRST_HOP6] = NLA_POLICY_MAX(NLA_U8, 1),
	[PIMRP_A_LINK_FLOOD] = NLA_POLICY_MAX(NLA_U8, 1),
	[PIMRP_A_LINK_AUTORP_BOUNDARY] = NLA_POLICY_MAX(NLA_U8, 1),
	[PIMRP_A_LINK_PROXY_REGISTER] = NLA_POLICY_MAX(NLA_U8, 1),
};

struct link_row {
	const struct net_device *dev;
	unsigned long roles;
};

#define for_each_role(type) \
	for (type = PIMRP_A_LINK_FIRST_HOP4; type <= PIMRP_A_LINK_MAX; type++)

static unsigned long parse_roles(struct nlattr **tb, unsigned long roles, bool managed)
{
	int type;

	BUILD_BUG_ON(PIMRP_A_LINK_MAX >= PIMRP_LINK_MANAGED_SHIFT);

	for_each_role(type) {
		int mark = type + PIMRP_LINK_MANAGED_SHIFT;

		if (tb[type] || (managed && roles & BIT(mark))) {
			__assign_bit(type, &roles, tb[type] && nla_get_u8(tb[type]));
			__assign_bit(mark, &roles, tb[type] && managed);
		}
	}
	return roles;
}

static int set_link(struct pimrp_net *pn, struct nlattr **tb, struct genl_info *info)
{
	const struct nlattr *ifindex = tb[PIMRP_A_LINK_IFINDEX], *vrf = info->attrs[PIMRP_A_VRF];
	struct net_device *dev = __dev_get_by_index(pn->net, nla_get_u32(ifindex));
	unsigned long roles;

	if (!dev) {
		NL_SET_ERR_MSG_ATTR(info->extack, ifindex, "no such link");
		return -ENODEV;
	}
	if (vrf && nla_get_u32(vrf) != l3mdev_master_ifindex(dev))
		return pimrp_nl_invalid(info->extack, vrf, "the link is not in that VRF");

	roles = parse_roles(tb, pimrp_link_roles(pn, dev->ifindex), info->attrs[PIMRP_A_MANAGED]);
	if (roles & PIMRP_LINK_ROLES && (dev->flags & IFF_LOOPBACK || netif_is_l3_master(dev)))
		return pimrp_nl_invalid(info->extack, ifindex,
					"a loopback or VRF device cannot have a role");

	return PTR_ERR_OR_ZERO(pimrp_table_get(pn, l3mdev_master_ifindex(dev))) ?:
	       pimrp_link_set(pn, dev, roles);
}

int pimrp_nl_link_set(struct sk_buff *skb, struct genl_info *info)
{
	struct pimrp_net *pn = pimrp_net(genl_info_net(info));
	const struct nlattr *nest = info->attrs[PIMRP_A_LINK];
	struct nlattr *tb[PIMRP_A_LINK_MAX + 1] = {};
	int err;

	err = nest ? nla_parse_nested(tb, PIMRP_A_LINK_MAX, nest, pimrp_link_policy,
				      info->extack) : 0;
	if (err)
		return err;
	if (!tb[PIMRP_A_LINK_IFINDEX])
		return pimrp_nl_invalid(info->extack, nest, "the link's ifindex is missing");

	pimrp_mroutes_follow(pn->mroutes);
	rtnl_lock();
	mutex_lock(&pn->lock);
	err = set_link(pn, tb, info);
	mutex_unlock(&pn->lock);
	rtnl_unlock();
	return err;
}

static int fill_link(struct sk_buff *skb, const void *object)
{
	struct nlattr *nest = nla_nest_start(skb, PIMRP_A_LINK);
	const struct link_row *row = object;
	int type;

	if (!nest || nla_put_u32(skb, PIMRP_A_LINK_IFINDEX, row->dev->ifindex) ||
	    nla_put_string(skb, PIMRP_A_LINK_IFNAME, row->dev->name) ||
	    nla_put_u32(skb, PIMRP_A_LINK_MANAGED, row->roles >> PIMRP_LINK_MANAGED_SHIFT))
		return -EMSGSIZE;

	for_each_role(type)
		if (nla_put_u8(skb, type, !!(row->roles & BIT(type))))
			return -EMSGSIZE;
	nla_nest_end(skb, nest);
	return 0;
}

/* Without PIMRP_A_VRF, this lists the links of every VRF. */
int pimrp_nl_link_dump(struct sk_buff *skb, struct netlink_callback *cb)
{
	struct pimrp_net *pn = pimrp_net(sock_net(skb->sk));
	struct nlattr **attrs = genl_info_dump(cb)->attrs;
	int wanted = pimrp_nl_get_vrf(pn->net, attrs, cb->extack);
	unsigned long ifindex;
	void *roles;

	if (wanted < 0)
		return wanted;

	rcu_read_lock();
	xa_for_each_start(&pn->links, ifindex, roles, cb->args[0]) {
		struct link_row row = { dev_get_by_index_rcu(pn->net, ifindex),
					xa_to_value(roles) };
		int vrf = l3mdev_master_ifindex_rcu(row.dev);

		if (row.dev && (!attrs[PIMRP_A_VRF] || vrf == wanted) &&
		    pimrp_nl_dump_one(skb, cb, PIMRP_CMD_LINK_GET, vrf, fill_link, &row))
			break;
		cb->args[0] = ifindex + 1;
	}
	rcu_read_unlock();
	return skb->len;
}

void pimrp_nl_link_event(struct net_device *dev, unsigned long roles)
{
	struct link_row row = { dev, roles };

	pimrp_nl_event(dev_net(dev), PIMRP_CMD_LINK_NTF, l3mdev_master_ifindex(dev),
		       fill_link, &row, GFP_KERNEL);
}
