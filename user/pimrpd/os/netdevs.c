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

static void add_addr(const struct nlmsghdr *message, void *context)
{
	const struct ifaddrmsg *info = mnl_nlmsg_get_payload(message);
	struct netdevs *netdevs = context;
	struct addr addr = nl_parse_addr(message);

	if (addr.family)
		*vector_add(&netdevs->addrs) = (struct netdev_addr){ (int)info->ifa_index, addr };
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

static int by_ifindex(const void *a, const void *b)
{
	const struct netdev *x = a, *y = b;

	return COMPARE(x->ifindex, y->ifindex);
}

struct netdev *netdevs_by_index(const struct netdevs *netdevs, int ifindex)
{
	struct netdev key = { .ifindex = ifindex };

	return vector_search(&netdevs->links, &key, by_ifindex);
}

/* With an MTU that is too small, a link forgets the groups that sockets have joined. */
static bool is_upset_by(const struct netdev *link, uint32_t mtu)
{
	return mtu && mtu < MIN_IPV6_MTU && mtu != link->mtu;
}

/* It also forgets them when it leaves. The next listing may show no trace of either. */
static void note_upset(const struct nlmsghdr *message, void *context)
{
	const struct ifinfomsg *info = mnl_nlmsg_get_payload(message);
	struct nl_attrs attrs;
	struct netdev *link;

	/* A bridge reports on its ports under a family of its own. */
	if ((message->nlmsg_type != RTM_NEWLINK && message->nlmsg_type != RTM_DELLINK) ||
	    info->ifi_family != AF_UNSPEC)
		return;

	nl_parse(&attrs, message, sizeof(*info));
	link = netdevs_by_index(context, info->ifi_index);
	if (link && (message->nlmsg_type == RTM_DELLINK ||
		     is_upset_by(link, nl_number(&attrs, IFLA_MTU))))
		link->since = 0;
}

/* Returns -1 if some were lost. Either way netdevs_load() is due. */
int netdevs_read_events(struct netdevs *netdevs, struct nl *events)
{
	if (!nl_read_events(events, note_upset, netdevs))
		return 0;
	vector_for_each(link, &netdevs->links)
		link->since = 0;
	return -1;
}

/* An error leaves @netdevs as it was. */
int netdevs_load(struct netdevs *netdevs, struct nl *rtnl)
{
	struct netdevs fresh = { .listings = netdevs->listings + 1 };

	if (dump(rtnl, RTM_GETLINK, sizeof(struct ifinfomsg), add_link, &fresh) ||
	    dump(rtnl, RTM_GETADDR, sizeof(struct ifaddrmsg), add_addr, &fresh)) {
		netdevs_free(&fresh);
		return error_within("cannot list the links");
	}

	vector_sort(&fresh.links, by_ifindex);
	vector_for_each(link, &fresh.links) {
		const struct netdev *old = netdevs_by_index(netdevs, link->ifindex);
		bool has_stayed = old && old->since && !is_upset_by(old, link->mtu);

		link->since = has_stayed ? old->since : fresh.listings;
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

bool netdevs_have_addr(const struct netdevs *netdevs, int vrf, const struct addr *addr)
{
	vector_for_each(own, &netdevs->addrs) {
		const struct netdev *link;

		if (!addr_equal(&own->addr, addr))
			continue;
		link = netdevs_by_index(netdevs, own->ifindex);
		if (link && link->vrf == vrf)
			return true;
	}
	return false;
}
