/* SPDX-License-Identifier: GPL-2.0 */
/* Where the kernel's unicast routes lead. */
#ifndef PIMRP_CLIENT_ROUTE_H
#define PIMRP_CLIENT_ROUTE_H

#include "client/netlink.h"

/* @gateway may be "no address", or of the other family. */
struct next_hop {
	int ifindex;
	struct addr gateway;
};

struct next_hops {
	struct next_hop *items;
	size_t count;
	size_t room;
};

struct next_hops route_next_hops(struct nl *rtnl, int vrf, const struct addr *destination);
bool route_is_local(struct nl *rtnl, int vrf, const struct addr *address);
bool route_is_default(struct nl *rtnl, int vrf, const struct addr *destination);

#endif /* PIMRP_CLIENT_ROUTE_H */
