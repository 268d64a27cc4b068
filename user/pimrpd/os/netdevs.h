/* SPDX-License-Identifier: GPL-2.0 */
/* The namespace's links and addresses, as rtnetlink last listed them. */
#ifndef PIMRPD_OS_NETDEVS_H
#define PIMRPD_OS_NETDEVS_H

#include <net/if.h>

#include "client/netlink.h"

/**
 * struct netdev - a link or VRF
 * @ifindex: its number
 * @name: its name
 * @vrf: the ifindex of its VRF; a VRF's own for a VRF
 * @mtu: in bytes
 * @running: up, with a carrier
 */
struct netdev {
	int ifindex;
	char name[IFNAMSIZ];
	int vrf;
	uint32_t mtu;
	bool running;
};

struct netdev_addr {
	int ifindex;
	struct addr addr;
	int vrf;
};

struct netdevs {
	DECLARE_VECTOR(struct netdev, links);
	DECLARE_VECTOR(struct netdev_addr, addrs);
};

int netdevs_subscribe(struct nl *events);
int netdevs_upset_by(const struct netdevs *netdevs, const struct nlmsghdr *event);
int netdevs_load(struct netdevs *netdevs, struct nl *rtnl);
void netdevs_free(struct netdevs *netdevs);
const struct netdev *netdevs_by_name(const struct netdevs *netdevs, const char *name);
const struct netdev *netdevs_by_index(const struct netdevs *netdevs, int ifindex);

#endif /* PIMRPD_OS_NETDEVS_H */
