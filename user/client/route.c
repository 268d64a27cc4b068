// SPDX-License-Identifier: GPL-2.0
/* Where the kernel's unicast routes lead. */

#include "client/route.h"

#include <linux/nexthop.h>
#include <linux/rtnetlink.h>

/**
 * struct paths - what a lookup has found so far
 * @hops: the result
 * @objects: the IDs of nexthop objects that are yet to be read
 */
struct paths {
	struct next_hops hops;
	DECLARE_VECTOR(uint32_t, objects);
};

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
	struct paths *paths = context;
	struct nl_attrs attrs;

	if (route->rtm_type != RTN_UNICAST)
		return;

	nl_parse(&attrs, message, sizeof(*route));
	if (attrs.attr[RTA_MULTIPATH])
		add_paths(&paths->hops, attrs.attr[RTA_MULTIPATH]);
	else if (attrs.attr[RTA_OIF])
		*vector_add(&paths->hops) = (struct next_hop){
			(int)nl_number(&attrs, RTA_OIF), gateway_of(&attrs)
		};
	else if (attrs.attr[RTA_NH_ID])
		*vector_add(&paths->objects) = nl_number(&attrs, RTA_NH_ID);
}

static void add_object(const struct nlmsghdr *message, void *context)
{
	const struct nhmsg *object = mnl_nlmsg_get_payload(message);
	struct paths *paths = context;
	struct nl_attrs attrs;

	nl_parse(&attrs, message, sizeof(*object));
	if (attrs.attr[NHA_GROUP]) {
		const struct nexthop_grp *members = mnl_attr_get_payload(attrs.attr[NHA_GROUP]);
		size_t count = mnl_attr_get_payload_len(attrs.attr[NHA_GROUP]) / sizeof(*members);

		for (size_t i = 0; i < count; i++)
			*vector_add(&paths->objects) = members[i].id;
	} else if (attrs.attr[NHA_OIF] && !(object->nh_flags & RTNH_F_DEAD)) {
		*vector_add(&paths->hops) = (struct next_hop){
			(int)nl_number(&attrs, NHA_OIF), nl_addr(&attrs, NHA_GATEWAY)
		};
	}
}

static void read_object(struct nl *rtnl, uint32_t id, struct paths *paths)
{
	struct nl_request request;

	nl_begin(&request, RTM_GETNEXTHOP, 0, sizeof(struct nhmsg));
	mnl_attr_put_u32(request.header, NHA_ID, id);
	nl_talk(rtnl, &request, add_object, paths);
}

static void begin_lookup(struct nl_request *request, int vrf, const struct addr *destination)
{
	struct rtmsg *route = nl_begin(request, RTM_GETROUTE, 0, sizeof(*route));

	route->rtm_family = destination->family;
	route->rtm_dst_len = 8 * addr_len(destination);
	route->rtm_flags = RTM_F_FIB_MATCH;
	nl_put_addr(request->header, RTA_DST, destination);
	if (vrf)
		mnl_attr_put_u32(request->header, RTA_OIF, vrf);
}

/* Every live path of the best route, or none. The caller frees them. */
struct next_hops route_next_hops(struct nl *rtnl, int vrf, const struct addr *destination)
{
	struct nl_request request;
	struct paths paths = {};

	begin_lookup(&request, vrf, destination);
	nl_talk(rtnl, &request, add_route, &paths);

	/* Without nexthop_compat_mode a route only names an object, which may name others. */
	for (size_t i = 0; i < paths.objects.count; i++)
		read_object(rtnl, paths.objects.items[i], &paths);
	vector_free(&paths.objects);
	return paths.hops;
}

static void copy_header(const struct nlmsghdr *message, void *context)
{
	memcpy(context, mnl_nlmsg_get_payload(message), sizeof(struct rtmsg));
}

/* Its type is RTN_UNSPEC if there is no route. */
static struct rtmsg best_route(struct nl *rtnl, int vrf, const struct addr *destination)
{
	struct nl_request request;
	struct rtmsg route = {};

	begin_lookup(&request, vrf, destination);
	nl_talk(rtnl, &request, copy_header, &route);
	return route;
}

/* Whether @address is one of the router's own in @vrf. */
bool route_is_local(struct nl *rtnl, int vrf, const struct addr *address)
{
	return best_route(rtnl, vrf, address).rtm_type == RTN_LOCAL;
}

bool route_is_default(struct nl *rtnl, int vrf, const struct addr *destination)
{
	struct rtmsg route = best_route(rtnl, vrf, destination);

	return route.rtm_type == RTN_UNICAST && !route.rtm_dst_len;
}
