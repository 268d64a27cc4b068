// SPDX-License-Identifier: GPL-2.0
/*
 * Serving a flow's old tree until its new one does. Under RCU.
 *
 * A PIM daemon breaks before it makes. It installs an (S,G) route with no
 * outgoing link and fills it in afterwards, points it at the source before the
 * Join has gone out, and prunes toward an old RP as it joins toward the new.
 * ipmr drops what comes meanwhile. So for that time we forward the flow
 * ourselves, from the incoming link of either tree to the outgoing links of
 * both. ipmr still gets each packet, to count it and to tell the daemon, and
 * fwd/dedup.c stops its copies.
 */

#include <linux/netdevice.h>

#include "fwd/dedup.h"
#include "fwd/forward.h"
#include "fwd/olist.h"
#include "rp/rp_sg.h"
#include "tree/handover.h"

/* How long a packet may take from the prerouting hook to the forward hook. */
#define SLACK (HZ / 10)

/**
 * struct handover - the trees of one packet's flow
 * @vifs: gives the links of the masks' bits
 * @olist: the present routes
 * @former: the route that the flow had when its group was relocated, or NULL
 */
struct handover {
	const struct pimrp_vifs *vifs;
	struct pimrp_olist olist;
	struct pimrp_mroute *former;
};

static struct pimrp_mroute *former_route(const struct pimrp_packet *packet,
					 const struct pimrp_vifs *vifs, unsigned long slack)
{
	struct pimrp_mroutes *mroutes = packet->table->pn->mroutes;
	enum pimrp_mroute_kind kind;
	struct pimrp_mroute *route;

	if (list_empty(&mroutes->former_routes))
		return NULL;

	for (kind = PIMRP_MROUTE_FORMER_SOURCE; kind <= PIMRP_MROUTE_FORMER_SHARED; kind++) {
		route = pimrp_mroute_find(mroutes, vifs, &packet->sg, kind);
		if (route && pimrp_within(route->created, route->lifetime + slack))
			return route;
	}
	return NULL;
}

/* Whether the flow is leaving the shared tree. A last hop that shows the daemon
 * its packets is about to, and we hear of a route only after ipmr has it. At the
 * RP, the Registers do this job.
 */
static bool is_switching(const struct pimrp_packet *packet, const struct pimrp_olist *olist,
			 unsigned long slack)
{
	const struct pimrp_mroute *route = olist->source_route;
	unsigned long span = PIMRP_SWITCH_TIME;

	if (!olist->shared_route || pimrp_rp_sg_find(packet->table, &packet->sg))
		return false;
	if (!route)
		return READ_ONCE(olist->shared_route->is_watched);

	if (pimrp_mroute_incoming(route) == pimrp_mroute_incoming(olist->shared_route))
		span = PIMRP_SETTLING_TIME;
	return pimrp_within(route->created, span + slack);
}

/* Returns whether the flow has a handover, or had one @slack ago. */
static bool find_handover(const struct pimrp_packet *packet, unsigned long slack,
			  struct handover *handover)
{
	handover->vifs = pimrp_vifs_of(packet->table, packet->af->nfproto == NFPROTO_IPV6);
	if (!handover->vifs)
		return false;

	handover->former = former_route(packet, handover->vifs, slack);
	handover->olist = pimrp_olist(packet->table, &packet->sg, packet->ttl);
	return handover->former || is_switching(packet, &handover->olist, slack);
}

static u32 incoming_links(const struct handover *handover)
{
	const struct pimrp_mroute *route = handover->olist.source_route;
	u32 links = pimrp_mroute_incoming(route) | pimrp_mroute_incoming(handover->former);

	if (!route || pimrp_within(route->created, PIMRP_SWITCH_TIME))
		links |= pimrp_mroute_incoming(handover->olist.shared_route);
	return links & ~READ_ONCE(handover->vifs->register_mask);
}

/* Returns those of @links that no other router is seen to serve with the flow of
 * @route. We leave such a link alone: the daemon may have lost an Assert there.
 */
static u32 uncontested(struct pimrp_mroute *route, u32 links, u32 arrival)
{
	if (!route)
		return links;
	if (links & arrival)
		atomic_or(arrival, &route->contested);
	return links & ~atomic_read(&route->contested);
}

static u32 outgoing_links(const struct handover *handover, u8 ttl, u32 arrival)
{
	const struct pimrp_olist *olist = &handover->olist;
	struct pimrp_mroute *former = handover->former;

	return olist->listed | uncontested(olist->source_route, olist->inherited, arrival) |
	       uncontested(former, pimrp_olist_of_route(handover->vifs, former, ttl), arrival);
}

static bool is_forwarded_by_hardware(const struct sk_buff *skb)
{
#ifdef CONFIG_NET_SWITCHDEV
	return skb->offload_l3_fwd_mark;
#else
	return false;
#endif
}

/* The firewall gets the copies as it would ipmr's, which go wherever ours fail to. */
static void send_copies(const struct pimrp_packet *packet, u64 digest,
			const struct pimrp_vifs *vifs, u32 links)
{
	u32 sent = pimrp_forward_on(packet, skb_clone(packet->skb, GFP_ATOMIC), vifs, links);

	pimrp_count_many(packet->table, PIMRP_A_STAT_HANDOVER_FORWARDED, hweight32(sent));
	if (sent == links)
		return;

	pimrp_dedup_release(packet->table, digest, links ^ sent);
	pimrp_count_many(packet->table, PIMRP_A_STAT_HANDOVER_DROP_OUTPUT, hweight32(links ^ sent));
}

/* A multicast packet has come in. It goes on to ipmr regardless. */
void pimrp_handover(const struct pimrp_packet *packet)
{
	u32 tag = pimrp_handover_tag(packet->table, packet->skb, packet->af->nfproto);
	struct pimrp_table *table = packet->table;
	struct handover handover;
	u32 arrival, links;
	u64 digest;

	if (!find_handover(packet, 0, &handover)) {
		WRITE_ONCE(table->steady[tag >> (32 - PIMRP_STEADY_BITS)], tag);
		return;
	}

	arrival = pimrp_vif_bit(handover.vifs, packet->dev->ifindex);
	if (!arrival)
		return;
	if (is_forwarded_by_hardware(packet->skb)) {
		pimrp_count(table, PIMRP_A_STAT_HANDOVER_SKIP_OFFLOADED);
		return;
	}

	/* Even a packet that we do not take has been on its link, and need not go there. */
	links = outgoing_links(&handover, packet->ttl, arrival);
	if (!(arrival & incoming_links(&handover)) || packet->ttl <= 1)
		links = 0;
	if (links && !packet->af->accepts_source(packet)) {
		pimrp_count(table, PIMRP_A_STAT_SKIP_RP_FILTER);
		links = 0;
	}

	pimrp_touch(&table->last_handover);
	digest = pimrp_packet_digest(packet);
	links = pimrp_dedup_claim(packet, digest, arrival, links);
	if (links)
		send_copies(packet, digest, handover.vifs, links);
}

/* Whether we may have sent the packet that ipmr is forwarding. */
bool pimrp_handover_covers(const struct pimrp_packet *packet)
{
	struct handover handover;

	return find_handover(packet, SLACK, &handover);
}
