// SPDX-License-Identifier: GPL-2.0
/*
 * The namespace's links and addresses. Events say when to list them again, and
 * add nothing to the list, so one that is lost or out of order cannot leave us
 * with a wrong picture.
 */

#include <stdio.h>

#include "os/netdevs.h"

#include <linux/rtnetlink.h>

#define MIN_IPV6_MTU 1280

int netdevs_subscribe(struct nl *events)
{
	return nl_subscribe(events, RTNLGRP_LINK) ?: nl_subscribe(events, RTNLGRP_IPV4_IFADDR) ?:
	       nl_subscribe(events, RTNLGRP_IPV6_IFADDR);
}

static void add_link(const struct nlmsghdr *message, void *context)
{
	const struct ifinfomsg *info = mnl_nlmsg_get_payload(message);
	struct netdevs *netdevs = context;
	struct netdev *link = vector_add(&netdevs->links);
	struct nl_attrs attrs;

	link->vrf = nl_parse_link(&attrs, message);
	link->ifindex = info->ifi_index;
	snprintf(link->name, sizeof(link->name), "%s", nl_string(&attrs, IFLA_IFNAME));
	link->mtu = nl_number(&attrs, IFLA_MTU);
	link->running = info->ifi_flags & IFF_RUNNING;
}

static int by_ifindex(const void *a, const void *b)
{
	const struct netdev *x = a, *y = b;

	return COMPARE(x->ifindex, y->ifindex);
}

const struct netdev *netdevs_by_index(const struct netdevs *netdevs, int ifindex)
{
	struct netdev key = { .ifindex = ifindex };

	return vector_search(&netdevs->links, &key, by_ifindex);
}

static void add_addr(const struct nlmsghdr *message, void *context)
{
	const struct ifaddrmsg *info = mnl_nlmsg_get_payload(message);
	struct netdevs *netdevs = context;
	const struct netdev *link = netdevs_by_index(netdevs, (int)info->ifa_index);
	struct addr addr = nl_parse_addr(message);

	if (link && addr.family)
		*vector_add(&netdevs->addrs) = (struct netdev_addr){ link->ifindex, addr, link->vrf };
}

static int dump(struct nl *rtnl, uint16_t type, size_t header_len, nl_handler_t *handler,
		struct netdevs *netdevs)
{
	struct nl_request request;

	nl_begin(&request, type, NLM_F_DUMP, header_len);
	/* Without a mask, the kernel does not size its buffer for the largest link. */
	if (type == RTM_GETLINK)
		mnl_attr_put_u32(request.header, IFLA_EXT_MASK, RTEXT_FILTER_SKIP_STATS);
	if (nl_talk(rtnl, &request, handler, netdevs))
		return -1;
	return rtnl->was_interrupted ? refusal("they changed meanwhile") : 0;
}

/* The link that an event has made forget the groups that sockets had joined, or 0. That
 * comes of leaving, or of an MTU that is too small, and the next listing may show neither.
 */
int netdevs_upset_by(const struct netdevs *netdevs, const struct nlmsghdr *event)
{
	const struct ifinfomsg *info = mnl_nlmsg_get_payload(event);
	const struct netdev *link;
	struct nl_attrs attrs;
	uint32_t mtu;

	/* A bridge reports on its ports under a family of its own. */
	if ((event->nlmsg_type != RTM_NEWLINK && event->nlmsg_type != RTM_DELLINK) ||
	    info->ifi_family != AF_UNSPEC)
		return 0;

	nl_parse(&attrs, event, sizeof(*info));
	mtu = nl_number(&attrs, IFLA_MTU);
	link = netdevs_by_index(netdevs, info->ifi_index);
	if (event->nlmsg_type == RTM_DELLINK ||
	    (link && mtu && mtu != link->mtu && MIN(mtu, link->mtu) < MIN_IPV6_MTU))
		return info->ifi_index;
	return 0;
}

/* An error leaves @netdevs as it was. */
int netdevs_load(struct netdevs *netdevs, struct nl *rtnl)
{
	struct netdevs fresh = {};
	int err = dump(rtnl, RTM_GETLINK, sizeof(struct ifinfomsg), add_link, &fresh);

	vector_sort(&fresh.links, by_ifindex);
	if (err || dump(rtnl, RTM_GETADDR, sizeof(struct ifaddrmsg), add_addr, &fresh)) {
		netdevs_free(&fresh);
		return error_within("cannot list the links");
	}
	netdevs_free(netdevs);
	*netdevs = fresh;
	return 0;
}

void netdevs_free(struct netdevs *netdevs)
{
	vector_free(&netdevs->links);
	vector_free(&netdevs->addrs);
}

const struct netdev *netdevs_by_name(const struct netdevs *netdevs, const char *name)
{
	vector_for_each(link, &netdevs->links)
		if (streq(link->name, name))
			return link;
	return NULL;
}
