// SPDX-License-Identifier: GPL-2.0
/*
 * Marks the multicast routes of the namespace that loads it as offloaded, as the
 * driver of a switch does. It forwards nothing: the test plays the hardware.
 */

#include <linux/module.h>
#include <linux/mroute_base.h>
#include <linux/nsproxy.h>
#include <net/fib_notifier.h>

static struct net *switch_net;

static int mark_route(struct notifier_block *block, unsigned long event, void *data)
{
	struct mfc_entry_notifier_info *entry = data;
	const struct fib_notifier_info *info = data;

	if ((info->family == RTNL_FAMILY_IPMR || info->family == RTNL_FAMILY_IP6MR) &&
	    (event == FIB_EVENT_ENTRY_ADD || event == FIB_EVENT_ENTRY_REPLACE))
		entry->mfc->mfc_flags |= MFC_OFFLOAD;
	return NOTIFY_DONE;
}

/* A driver sets the flag from a work item, after every notifier has seen the route. */
static struct notifier_block notifier = { .notifier_call = mark_route, .priority = INT_MIN };

static int __init mock_switch_init(void)
{
	int err;

	switch_net = get_net(current->nsproxy->net_ns);
	err = register_fib_notifier(switch_net, &notifier, NULL, NULL);
	if (err)
		put_net(switch_net);
	return err;
}

static void __exit mock_switch_exit(void)
{
	unregister_fib_notifier(switch_net, &notifier);
	put_net(switch_net);
}

module_init(mock_switch_init);
module_exit(mock_switch_exit);

MODULE_DESCRIPTION("A mock of a switch that offloads multicast routes, for pimrp's tests");
MODULE_LICENSE("GPL");
