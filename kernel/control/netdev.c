// SPDX-License-Identifier: GPL-2.0
/* Giving links their roles. A link keeps them as it moves between VRFs. */

#include <linux/netdevice.h>
#include <linux/rtnetlink.h>
#include <net/l3mdev.h>

#include "control/netdev.h"
#include "control/netns.h"
#include "core/notify.h"
#include "dr/dr_sg.h"

/* A NIC filters out the groups that the router has not joined. */
static bool needs_allmulti(unsigned long roles)
{
	return roles & (PIMRP_LINK_REGISTERS | PIMRP_LINK_FLOOD);
}

static void flush_link_flows(struct pimrp_net *pn, const struct net_device *dev,
			     unsigned long lost_roles)
{
	struct pimrp_table *table;
	unsigned long vrf;

	/* Packets that saw the link as it was may still be adding flows. */
	synchronize_net();
	xa_for_each(&pn->tables, vrf, table) {
		if (lost_roles & (PIMRP_LINK_FIRST_HOP4 | PIMRP_LINK_PROXY_REGISTER))
			pimrp_sg_table_flush(&table->flows, pimrp_dr_sg_flush, dev->ifindex,
					     sizeof(struct in_addr));
		if (lost_roles & (PIMRP_LINK_FIRST_HOP6 | PIMRP_LINK_PROXY_REGISTER))
			pimrp_sg_table_flush(&table->flows, pimrp_dr_sg_flush, dev->ifindex,
					     sizeof(struct in6_addr));
	}
}

static void summarise_roles(struct pimrp_net *pn)
{
	unsigned long ifindex, any = 0, filtering = 0;
	unsigned int first_hops = 0;
	void *roles;

	xa_for_each(&pn->links, ifindex, roles) {
		any |= pimrp_link_hint(ifindex);
		if (xa_to_value(roles) & (PIMRP_LINK_FLOOD | PIMRP_LINK_AUTORP_BOUNDARY))
			filtering |= pimrp_link_hint(ifindex);
		if (xa_to_value(roles) & PIMRP_LINK_REGISTERS)
			first_hops++;
	}
	WRITE_ONCE(pn->first_hop_links, first_hops);
	WRITE_ONCE(pn->role_hints, any);
	WRITE_ONCE(pn->filter_hints, filtering);
	pimrp_net_changed(pn);
}

/* Cannot fail when @roles is 0. */
int pimrp_link_set(struct pimrp_net *pn, struct net_device *dev, unsigned long roles)
{
	unsigned long old = pimrp_link_roles(pn, dev->ifindex);
	int allmulti = needs_allmulti(roles) - needs_allmulti(old);
	int err;

	ASSERT_RTNL();
	lockdep_assert_held(&pn->lock);

	if (allmulti > 0) {
		err = dev_set_allmulti(dev, 1);
		if (err)
			return err;
	}

	err = xa_err(xa_store(&pn->links, dev->ifindex, roles ? xa_mk_value(roles) : NULL,
			      GFP_KERNEL_ACCOUNT));
	if (err ? allmulti > 0 : allmulti < 0)
		dev_set_allmulti(dev, -1);
	if (err)
		return err;

	if (old != roles)
		summarise_roles(pn);
	if (old & ~roles & PIMRP_LINK_REGISTERS)
		flush_link_flows(pn, dev, old & ~roles);
	if ((old ^ roles) & PIMRP_LINK_ROLES)
		pimrp_notify->link(dev, roles);
	return 0;
}

static void link_changed_vrf(struct pimrp_net *pn, struct net_device *dev)
{
	if (!pimrp_link_roles(pn, dev->ifindex))
		return;

	flush_link_flows(pn, dev, PIMRP_LINK_REGISTERS);
	if (IS_ERR(pimrp_table_get(pn, l3mdev_master_ifindex(dev))))
		netdev_warn(dev, "pimrp: no memory for the table of this link's VRF\n");
}

static int pimrp_netdev_event(struct notifier_block *block, unsigned long event, void *info)
{
	const struct netdev_notifier_changeupper_info *upper = info;
	struct net_device *dev = netdev_notifier_info_to_dev(info);
	struct pimrp_net *pn = pimrp_net(dev_net(dev));

	if (event == NETDEV_UNREGISTER) {
		mutex_lock(&pn->lock);
		pimrp_link_set(pn, dev, 0);
		pimrp_table_remove(pn, dev->ifindex);
		mutex_unlock(&pn->lock);
	} else if (event == NETDEV_CHANGEUPPER && netif_is_l3_master(upper->upper_dev)) {
		mutex_lock(&pn->lock);
		link_changed_vrf(pn, dev);
		mutex_unlock(&pn->lock);
	}
	return NOTIFY_DONE;
}

static struct notifier_block pimrp_netdev_notifier = {
	.notifier_call = pimrp_netdev_event,
};

int pimrp_links_init(void)
{
	return register_netdevice_notifier(&pimrp_netdev_notifier);
}

/* This replays NETDEV_UNREGISTER for every device, which clears all roles. */
void pimrp_links_exit(void)
{
	unregister_netdevice_notifier(&pimrp_netdev_notifier);
}
