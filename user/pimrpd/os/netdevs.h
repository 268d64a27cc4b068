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
 * @since: the listing since which it has surely stayed, with its sockets' groups;
 *	0 once that is in doubt
 */
struct netdev {
	int ifindex;
	char name[IFNAMSIZ];
	int vrf;
	uint32_t mtu;
	bool running;
	uint64_t since;
};

struct netdev_addr {
	int ifindex;
	struct addr addr;
};

struct netdevs {
	DECLARE_VECTOR(struct netdev, links);
	DECLARE_VECTOR(struct netdev_addr, addrs);
	uint64_t listings;
};

int netdevs_subscribe(struct nl *events);
int netdevs_read_events(struct netdevs *netdevs, struct nl *events);
int netdevs_load(struct netdevs *netdevs, struct nl *rtnl);
void netdevs_free(struct netdevs *netdevs);
const struct netdev *netdevs_by_name(const struct netdevs *netdevs, const char *name);
struct netdev *netdevs_by_index(const struct netdevs *netdevs, int ifindex);
bool netdevs_have_addr(const struct netdevs *netdevs, int vrf, const struct addr *addr);

#endif /* PIMRPD_OS_NETDEVS_H */
