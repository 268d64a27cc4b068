// SPDX-License-Identifier: GPL-2.0
/* Where the kernel's unicast routes lead. */

#include "route.h"

#include <linux/rtnetlink.h>

static struct addr gateway_of(const struct nl_attrs *attrs)
{
	const struct nlattr *via = attrs->attr[RTA_VIA];

	if (!via)
		return nl_addr(attrs, RTA_GATEWAY);
	return addr_from_bytes(((const struct rtvia *)mnl_attr_get_payload(via))->rtvia_addr,
			       mnl_attr_get_payload_len(via) - sizeof(struct rtvia));
}

static void add_paths(struct next_hops *hops, const struct nlattr *multipath)
{
	struct rtnexthop *path = mnl_attr_get_payload(multipath);
	int left = mnl_attr_get_payload_len(multipath);

	while (left >= (int)sizeof(*path) && RTNH_OK(path, left)) {
		const struct nlattr *attr = (const void *)RTNH_DATA(path);
		const char *end = (const char *)path + path->rtnh_len;
		struct nl_attrs attrs = {};

		for (; mnl_attr_ok(attr, end - (const char *)attr); attr = mnl_attr_next(attr))
			if (mnl_attr_get_type(attr) < NL_ATTR_TYPES)
				attrs.attr[mnl_attr_get_type(attr)] = attr;
		if (!(path->rtnh_flags & RTNH_F_DEAD))
			*vector_add(hops) = (struct next_hop){
				path->rtnh_ifindex, gateway_of(&attrs)
			};
		left -= RTNH_ALIGN(path->rtnh_len);
		path = RTNH_NEXT(path);
	}
}

static void add_route(const struct nlmsghdr *message, void *context)
{
	const struct rtmsg *route = mnl_nlmsg_get_payload(message);
	struct next_hops *hops = context;
	struct nl_attrs attrs;

	if (route->rtm_type != RTN_UNICAST)
		return;

	nl_parse(&attrs, message, sizeof(*route));
	if (attrs.attr[RTA_MULTIPATH])
		add_paths(hops, attrs.attr[RTA_MULTIPATH]);
	else if (attrs.attr[RTA_OIF])
		*vector_add(hops) = (struct next_hop){
			(int)nl_number(&attrs, RTA_OIF), gateway_of(&attrs)
		};
}

static void begin_lookup(struct nl_request *request, int vrf, const struct addr *destination,
			 unsigned int flags)
{
	struct rtmsg *route = nl_begin(request, RTM_GETROUTE, 0, sizeof(*route));

	route->rtm_family = destination->family;
	route->rtm_dst_len = 8 * addr_len(destination);
	route->rtm_flags = flags;
	nl_put_addr(request->header, RTA_DST, destination);
	if (vrf)
		mnl_attr_put_u32(request->header, RTA_OIF, vrf);
}

static int look_up(struct nl *rtnl, int vrf, const struct addr *destination, unsigned int flags,
		   struct next_hops *hops)
{
	struct nl_request request;

	begin_lookup(&request, vrf, destination, flags);
	return nl_talk(rtnl, &request, add_route, hops);
}

/* Every live path of the best route, or none. The caller frees them. */
struct next_hops route_next_hops(struct nl *rtnl, int vrf, const struct addr *destination)
{
	struct next_hops hops = {};

	/* Without nexthop_compat_mode, a route may only name a nexthop object.
	 * Then settle for the one path that a packet would take.
	 */
	if (!look_up(rtnl, vrf, destination, RTM_F_FIB_MATCH, &hops) && !hops.count)
		look_up(rtnl, vrf, destination, 0, &hops);
	return hops;
}

static void note_if_local(const struct nlmsghdr *message, void *context)
{
	const struct rtmsg *route = mnl_nlmsg_get_payload(message);

	*(bool *)context = route->rtm_type == RTN_LOCAL;
}

/* Whether @address is one of the router's own in @vrf. */
bool route_is_local(struct nl *rtnl, int vrf, const struct addr *address)
{
	struct nl_request request;
	bool is_local = false;

	begin_lookup(&request, vrf, address, RTM_F_FIB_MATCH);
	nl_talk(rtnl, &request, note_if_local, &is_local);
	return is_local;
}
