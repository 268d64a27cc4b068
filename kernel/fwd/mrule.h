/* SPDX-License-Identifier: GPL-2.0 */
/* The rules of "ip mrule" that keep packets from ipmr. Under RCU. */
#ifndef _PIMRP_FWD_MRULE_H
#define _PIMRP_FWD_MRULE_H

#include <linux/mroute_base.h>
#include <linux/netfilter.h>
#include <net/fib_rules.h>
#include <net/ip6_fib.h>
#include <net/l3mdev.h>

static inline struct fib_rules_ops *pimrp_mrules(const struct net *net, u8 nfproto)
{
#ifdef CONFIG_IP_MROUTE_MULTIPLE_TABLES
	if (nfproto == NFPROTO_IPV4)
		return net->ipv4.mr_rules_ops;
#endif
#ifdef CONFIG_IPV6_MROUTE_MULTIPLE_TABLES
	if (nfproto == NFPROTO_IPV6)
		return net->ipv6.mr6_rules_ops;
#endif
	return NULL;
}

static inline bool pimrp_mrule_matches_all(const struct fib_rule *rule)
{
	return !(rule->iifindex | rule->oifindex | rule->mark_mask | rule->flags | rule->l3mdev);
}

/* Most routers have the default rule, and with VRFs one before it that only picks a table. */
static inline bool pimrp_mrules_may_block(const struct net *net, u8 nfproto)
{
	u32 default_table = nfproto == NFPROTO_IPV6 ? RT6_TABLE_DFLT : RT_TABLE_DEFAULT;
	const struct fib_rules_ops *ops = pimrp_mrules(net, nfproto);
	const struct fib_rule *rule;

	if (!ops)
		return false;

	list_for_each_entry_rcu(rule, &ops->rules_list, list) {
		if (rule->action != FR_ACT_TO_TBL)
			return true;
		if (rule->table == default_table && pimrp_mrule_matches_all(rule))
			return false;
	}
	return true;
}

const struct mr_table *pimrp_mrules_look_up(struct net_device *dev, u8 nfproto, u32 mark);

static inline bool pimrp_mrules_block(struct net_device *dev, u8 nfproto, u32 mark)
{
	return unlikely(pimrp_mrules_may_block(dev_net(dev), nfproto)) &&
	       !pimrp_mrules_look_up(dev, nfproto, mark);
}

/* Whether no packet from @dev goes to another table than @table_id. */
static inline bool pimrp_mrules_lead_to(struct net_device *dev, u8 nfproto, u32 table_id)
{
	const struct fib_rules_ops *ops = pimrp_mrules(dev_net(dev), nfproto);
	const struct mr_table *table;
	const struct fib_rule *rule;

	/* Such a kernel has one table, for all VRFs. */
	if (!ops)
		return !netif_is_l3_master(dev);

	list_for_each_entry_rcu(rule, &ops->rules_list, list)
		if (rule->mark_mask)
			return false;
	table = pimrp_mrules_look_up(dev, nfproto, 0);
	return !table || table->id == table_id;
}

#endif /* _PIMRP_FWD_MRULE_H */
