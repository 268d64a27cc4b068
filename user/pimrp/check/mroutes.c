// SPDX-License-Identifier: GPL-2.0
/* pimrp check: the routes that the PIM daemon has given ipmr. */

#include <sys/ioctl.h>

#include "check/check.h"

#include <linux/rtnetlink.h>

static int link_mtu(const struct check *check, int ifindex)
{
	struct ifreq request;

	if (!if_indextoname(ifindex, request.ifr_name) ||
	    ioctl(nl_fd(&check->rtnl), SIOCGIFMTU, &request))
		return 0;
	return request.ifr_mtu;
}

/* The register interface has the MTU of its tunnel. */
static bool is_real_link(int ifindex)
{
	char name[IFNAMSIZ];

	return if_indextoname(ifindex, name) && strncmp(name, "pimreg", 6) != 0 &&
	       strncmp(name, "pim6reg", 7) != 0;
}

static void read_outgoing(const struct check *check, struct mroute *route,
			  const struct nlattr *multipath)
{
	const struct rtnexthop *hops = mnl_attr_get_payload(multipath);
	size_t count = mnl_attr_get_payload_len(multipath) / sizeof(*hops);

	route->leads_on = count;
	for (size_t i = 0; i < count; i++) {
		int mtu = is_real_link(hops[i].rtnh_ifindex) ? link_mtu(check, hops[i].rtnh_ifindex) :
							       0;

		if (mtu && (!route->least_mtu || mtu < route->least_mtu)) {
			route->least_mtu = mtu;
			route->narrowest = hops[i].rtnh_ifindex;
		}
	}
}

static void note_route(const struct nlmsghdr *message, void *context)
{
	const struct rtmsg *header = mnl_nlmsg_get_payload(message);
	struct check *check = context;
	struct nl_attrs attrs;
	struct mroute route;
	uint64_t table;

	nl_parse(&attrs, message, sizeof(*header));
	route = (struct mroute){ nl_addr(&attrs, RTA_SRC), nl_addr(&attrs, RTA_DST),
				 .is_unresolved = header->rtm_flags & RTNH_F_UNRESOLVED };
	table = nl_number(&attrs, RTA_TABLE);
	if (header->rtm_type != RTN_MULTICAST ||
	    (table == RT_TABLE_DEFAULT || table == RT_TABLE_MAIN) != !check->command->vrf ||
	    (check->group.family && !addr_equal(&route.group, &check->group)))
		return;

	if (attrs.attr[RTA_MULTIPATH])
		read_outgoing(check, &route, attrs.attr[RTA_MULTIPATH]);
	if (attrs.attr[RTA_MFC_STATS])
		memcpy(&route.packets, mnl_attr_get_payload(attrs.attr[RTA_MFC_STATS]),
		       sizeof(route.packets));
	route.incoming_mtu = link_mtu(check, (int)nl_number(&attrs, RTA_IIF));
	check->daemon_serves |= route.leads_on;
	*vector_add(&check->mroutes) = route;
}

/* Adds those of a family that are for the check's group, or for any. */
int check_read_mroutes(struct check *check, int family)
{
	struct nl_request request;
	struct rtmsg *header = nl_begin(&request, RTM_GETROUTE, NLM_F_DUMP, sizeof(*header));

	header->rtm_family = family == AF_INET ? RTNL_FAMILY_IPMR : RTNL_FAMILY_IP6MR;
	return nl_talk(&check->rtnl, &request, note_route, check);
}

const struct mroute *check_find_mroute(const struct check *check, const struct addr *source,
				       const struct addr *group)
{
	vector_for_each(route, &check->mroutes)
		if (addr_equal(&route->source, source) && addr_equal(&route->group, group))
			return route;
	return NULL;
}
