// SPDX-License-Identifier: GPL-2.0
/* Which table "ip mrule" gives a packet. Newer kernels keep their own lookup from modules. */

#include <linux/netdevice.h>

#include "fwd/mrule.h"

/* ipmr's key has a link and a mark. The rest of it is zero, the user's ID too. */
static bool selects(const struct fib_rule *rule, const struct net_device *dev, u32 mark)
{
	bool fits = (!rule->iifindex || rule->iifindex == dev->ifindex) &&
		    (mark & rule->mark_mask) == (rule->mark & rule->mark_mask) &&
		    (!rule->l3mdev || netif_is_l3_master(dev)) && !rule->oifindex &&
		    !rule->tun_id && uid_eq(rule->uid_range.start, GLOBAL_ROOT_UID);

	return fits != !!(rule->flags & FIB_RULE_INVERT);
}

/* Under RCU. The table for a packet with @mark that the stack routes from @dev, or NULL if
 * it gets none. A rule whose table does not exist is passed over.
 */
const struct mr_table *pimrp_mrules_look_up(struct net_device *dev, u8 nfproto, u32 mark)
{
	struct fib_rules_ops *ops = pimrp_mrules(dev_net(dev), nfproto);
	struct fib_rule *rule, *skip_to = NULL;
	struct mr_table *table = NULL;
	struct flowi key = {};

	list_for_each_entry_rcu(rule, &ops->rules_list, list) {
		struct fib_lookup_arg lookup = { .result = &table };

		if (rule == skip_to)
			skip_to = NULL;
		if (skip_to || rule->action == FR_ACT_NOP || !selects(rule, dev, mark))
			continue;

		lookup.table = l3mdev_fib_table_rcu(dev);
		if (rule->action == FR_ACT_GOTO)
			skip_to = rcu_dereference(rule->ctarget);
		else if (ops->action(rule, &key, 0, &lookup) != -EAGAIN)
			break;
	}
	return table;
}
