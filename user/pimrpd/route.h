/* SPDX-License-Identifier: GPL-2.0 */
/* Where the kernel's unicast routes lead, for reverse-path checks. */
#ifndef PIMRPD_ROUTE_H
#define PIMRPD_ROUTE_H

#include "netlink.h"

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

#endif /* PIMRPD_ROUTE_H */
