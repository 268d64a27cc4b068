// SPDX-License-Identifier: GPL-2.0
/*
 * Whether a link leads to a source. A lookup gives one of several equal paths or
 * routes, so a link that it does not name gets a lookup of its own. Under RCU.
 */

#include <linux/netdevice.h>

#include "core/link.h"
#include "core/rpf.h"

/* The route to @source by the link @ifindex, if that is as specific as @best. */
static struct pimrp_location by_link(const struct pimrp_table *table, const struct pimrp_af *af,
				     const union pimrp_addr *source, int ifindex,
				     struct pimrp_location best)
{
	struct pimrp_location other;

	if (!best.ifindex || best.ifindex == ifindex)
		return best;

	other = af->locate(table->pn->net, ifindex, source);
	if (other.ifindex == ifindex && other.prefix_len == best.prefix_len)
		return other;
	return (struct pimrp_location){};
}

static bool is_filtered(const struct pimrp_af *af, const struct net_device *dev,
			const union pimrp_addr *source)
{
	return dev && af->rp_filter_refuses && af->rp_filter_refuses(dev, source);
}

/* DirectlyConnected(S) of RFC 7761. A subnet may be on two links with any metrics, as
 * it is on a LAN and on VRRP's macvlan. With @own, the router itself is the sender.
 */
enum pimrp_stat pimrp_rpf_check_connected(const struct pimrp_table *table,
					  const struct pimrp_sg *sg, int ifindex, bool own)
{
	const struct pimrp_af *af = pimrp_af(pimrp_group_is_ipv6(&sg->group));
	struct pimrp_location best = af->locate(table->pn->net, table->vrf, &sg->source);

	if (best.local)
		return own ? 0 : PIMRP_A_STAT_SKIP_NOT_CONNECTED;
	if (!best.on_link || !by_link(table, af, &sg->source, ifindex, best).on_link)
		return PIMRP_A_STAT_SKIP_NOT_CONNECTED;
	if (best.ifindex != ifindex &&
	    is_filtered(af, dev_get_by_index_rcu(table->pn->net, ifindex), &sg->source))
		return PIMRP_A_STAT_SKIP_RP_FILTER;
	return 0;
}

/* Whether @dev is on any of the best paths to @source. */
static bool is_reverse_path(const struct pimrp_table *table, const struct pimrp_af *af,
			    const union pimrp_addr *source, const struct net_device *dev)
{
	struct pimrp_location best = af->locate(table->pn->net, table->vrf, source), here;

	if (best.ifindex == dev->ifindex)
		return true;

	here = by_link(table, af, source, dev->ifindex, best);
	return here.ifindex && !is_filtered(af, dev, source) &&
	       (here.metric == best.metric || (here.on_link && best.on_link));
}

/* As pimrp_rpf_check_connected(), unless the link has the role proxy-register. That is for
 * the sources behind it, and leaves those on it to the role first-hop.
 */
enum pimrp_stat pimrp_rpf_check_source(const struct pimrp_table *table, const struct pimrp_sg *sg,
				       int ifindex, bool own)
{
	enum pimrp_stat problem = pimrp_rpf_check_connected(table, sg, ifindex, own);
	unsigned long roles = pimrp_link_roles(table->pn, ifindex);
	bool ipv6 = pimrp_group_is_ipv6(&sg->group);
	const struct net_device *dev;

	if (own || !(roles & PIMRP_LINK_PROXY_REGISTER))
		return problem;
	if (!problem)
		return roles & pimrp_link_first_hop_role(ipv6) ? 0 : PIMRP_A_STAT_SKIP_NOT_DR;

	dev = dev_get_by_index_rcu(table->pn->net, ifindex);
	return problem == PIMRP_A_STAT_SKIP_NOT_CONNECTED && dev &&
	       is_reverse_path(table, pimrp_af(ipv6), &sg->source, dev) ? 0 : problem;
}

enum pimrp_stat pimrp_rpf_check_flooded(const struct pimrp_packet *packet)
{
	const union pimrp_addr *source = &packet->sg.source;

	if (pimrp_addr_is_routable(source, packet->af->addr_len) &&
	    is_reverse_path(packet->table, packet->af, source, packet->dev))
		return 0;
	return PIMRP_A_STAT_FLOOD_DROP_RPF;
}
