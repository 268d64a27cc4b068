// SPDX-License-Identifier: GPL-2.0
/*
 * Serving a flow's old tree until its new one does. Under RCU.
 *
 * A PIM daemon breaks before it makes. It installs an (S,G) route with no
 * outgoing link and fills it in afterwards, points it at the source before the
 * Join has gone out, and prunes toward an old RP as it joins toward the new.
 * ipmr drops what comes meanwhile. So for that time we forward the flow
 * ourselves, from the incoming link of either tree to the outgoing links of
 * both. At the RP the old tree is the Registers, which rp/decap.c forwards. A
 * switch-over picks the copy that goes out, and ipmr's own are stopped.
 */

#include <linux/netdevice.h>

#include "fwd/conntrack.h"
#include "fwd/forward.h"
#include "fwd/olist.h"
#include "fwd/served.h"
#include "inet/offload.h"
#include "rp/consent.h"
#include "tree/handover.h"

/**
 * struct handover - the trees of one packet's flow
 * @vifs: gives the links of the masks' bits
 * @olist: the present routes
 * @former: the route that the flow had when its group was relocated, or NULL
 * @rp_sg: its state if we are its RP, or NULL
 * @sw: its switch-over, or NULL
 * @arrival: of the packet
 */
struct handover {
	const struct pimrp_vifs *vifs;
	struct pimrp_olist olist;
	struct pimrp_mroute *former;
	struct pimrp_rp_sg *rp_sg;
	struct pimrp_switchover *sw;
	struct pimrp_arrival arrival;
};

/* Whether the flow is leaving the shared tree. A last hop that shows the daemon
 * its packets is about to, and we hear of a route only after ipmr has it.
 */
static bool is_switching(const struct pimrp_olist *olist)
{
	const struct pimrp_mroute *route = olist->source_route;
	unsigned long span = PIMRP_SWITCH_TIME;

	if (!olist->shared_route)
		return false;
	if (!route)
		return READ_ONCE(olist->shared_route->is_watched);

	if (pimrp_mroute_incoming(route) == pimrp_mroute_incoming(olist->shared_route))
		span = PIMRP_SETTLING_TIME;
	return pimrp_within(route->created, span);
}

static u32 incoming_links(const struct handover *handover)
{
	const struct pimrp_mroute *route = handover->olist.source_route;
	u32 links = pimrp_mroute_incoming(route) | pimrp_mroute_incoming(handover->former);

	if (!route || (!handover->rp_sg && pimrp_within(route->created, PIMRP_SWITCH_TIME)))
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
	u32 of_former = pimrp_olist_of_route(handover->vifs, former, ttl);

	return olist->listed | uncontested(olist->source_route, olist->inherited, arrival) |
	       uncontested(former, of_former, arrival);
}

static bool is_forwarded_by_hardware(const struct sk_buff *skb)
{
#ifdef CONFIG_NET_SWITCHDEV
	return skb->offload_l3_fwd_mark;
#else
	return false;
#endif
}

/* Returns whether the packet is one that a tree of its flow forwards, and if so fills in
 * the links of its arrival. The stack has yet to check its source, unless that is us.
 */
static bool is_on_a_tree(const struct pimrp_packet *packet, struct handover *handover)
{
	struct pimrp_arrival *arrival = &handover->arrival;
	bool is_own = packet->skb->pkt_type == PACKET_LOOPBACK;

	arrival->links = outgoing_links(handover, packet->ttl, is_own ? 0 : arrival->link) &
			 ~arrival->link;
	if (!(arrival->link & incoming_links(handover)) || packet->ttl <= 1)
		return false;
	if (is_own || packet->af->accepts_source(packet))
		return true;

	pimrp_count(packet->table, PIMRP_A_STAT_SKIP_RP_FILTER);
	return false;
}

/* The way by which packets may have gone out before the switch-over began, or 0. */
static u32 elder_way(const struct handover *handover)
{
	const struct pimrp_olist *olist = &handover->olist;
	const struct pimrp_mroute *old = handover->former;
	u32 way = handover->rp_sg ? pimrp_rp_sg_serving_way(handover->rp_sg) : 0;

	if (way)
		return way;
	if (!old && olist->source_route)
		old = olist->shared_route;
	return handover->arrival.link & pimrp_mroute_incoming(old) ? handover->arrival.way : 0;
}

/* Returns the links on which the firewall, or a lack of memory, kept it from going. */
static u32 send_piece(const struct pimrp_packet *packet, struct handover *handover)
{
	u32 links = pimrp_switchover_claim(handover->sw, packet, &handover->arrival), failed;
	struct pimrp_fates fates;

	if (!links)
		return 0;

	pimrp_served_set(packet, U32_MAX);
	fates = pimrp_forward_on(packet, skb_clone(packet->skb, GFP_ATOMIC), handover->vifs, links);
	failed = links ^ fates.sent;

	/* NFQUEUE will take ipmr's copy, so the other way must not make up for ours. */
	pimrp_switchover_report(handover->sw, handover->arrival.slot, links ^ fates.unqueued,
				fates.sent);
	pimrp_count_many(packet->table, PIMRP_A_STAT_HANDOVER_FORWARDED, hweight32(fates.sent));
	pimrp_count_many(packet->table, PIMRP_A_STAT_HANDOVER_DROP_OUTPUT, hweight32(failed));
	return failed;
}

/* Each piece keeps the link's header, for the rules that match a MAC address. */
static bool segment_frame(struct sk_buff *skb, struct sk_buff_head *pieces)
{
	unsigned int header = skb_mac_header_was_set(skb) ? skb_mac_header_len(skb) : 0;
	struct sk_buff *piece;

	__skb_push(skb, header);
	if (!pimrp_offload_segment(skb, NETIF_F_HW_CSUM, pieces))
		return false;

	skb_queue_walk(pieces, piece)
		__skb_pull(piece, header);
	return true;
}

/* The other way may bring one by one what an offload has merged on this. Returns the
 * links on which none of the pieces could go.
 */
static u32 send_in_pieces(const struct pimrp_packet *packet, struct handover *handover)
{
	struct sk_buff *skb = skb_clone(packet->skb, GFP_ATOMIC);
	struct pimrp_packet piece = *packet;
	struct sk_buff_head pieces;
	u32 failed = U32_MAX;

	__skb_queue_head_init(&pieces);
	if (!skb || skb_cow(skb, 0))
		pimrp_count(packet->table, PIMRP_A_STAT_DROP_NO_MEMORY);
	else if (!segment_frame(skb, &pieces))
		pimrp_count(packet->table, PIMRP_A_STAT_DROP_OFFLOAD);
	consume_skb(skb);

	while ((piece.skb = __skb_dequeue(&pieces))) {
		failed &= send_piece(&piece, handover);
		consume_skb(piece.skb);
	}
	return failed;
}

/* The firewall gets the copies as it would ipmr's, which go wherever ours fail to. */
static void serve(const struct pimrp_packet *packet, struct handover *handover)
{
	u32 failed;

	if (is_forwarded_by_hardware(packet->skb)) {
		pimrp_count(packet->table, PIMRP_A_STAT_HANDOVER_SKIP_OFFLOADED);
		return;
	}

	if (!handover->sw)
		handover->sw = pimrp_switchover_start(packet->table, &packet->sg,
						      elder_way(handover));
	if (!handover->sw)
		return;

	failed = skb_is_gso(packet->skb) ? send_in_pieces(packet, handover) :
					   send_piece(packet, handover);
	pimrp_served_set(packet, (handover->arrival.links | handover->arrival.link) & ~failed);
}

/* A first hop that is its own RP has the packet before its Register. */
static bool shares_with_registers(const struct pimrp_rp_sg *rp_sg)
{
	return !atomic_long_read(&rp_sg->registers) || READ_ONCE(rp_sg->unanswered) ||
	       pimrp_rp_sg_serving_way(rp_sg);
}

static void serve_at_rp(const struct pimrp_packet *packet, struct handover *handover)
{
	const struct pimrp_olist *olist = &handover->olist;
	struct pimrp_arrival *arrival = &handover->arrival;
	bool is_native = arrival->link & pimrp_mroute_incoming(olist->source_route);
	struct pimrp_rp_sg *rp_sg = handover->rp_sg;

	pimrp_held_review(&rp_sg->held, &rp_sg->entry);
	arrival->registers_go_on = pimrp_rp_sg_registers_go_on(rp_sg);

	if (!is_on_a_tree(packet, handover)) {
		/* ipmr keeps it until there is a route, and by then its Register has gone out. */
		if (!olist->source_route && olist->shared_route && shares_with_registers(rp_sg))
			pimrp_served_set(packet, U32_MAX);
		return;
	}

	/* The packets that wait go first, unless their connection would clash with this one's. */
	if (is_native && READ_ONCE(rp_sg->consent) == PIMRP_CONSENT_AWAITED &&
	    !pimrp_conntrack_is_new(packet->skb)) {
		pimrp_consent_review(rp_sg, true);
		handover->sw = pimrp_switchover_find(packet->table, &packet->sg);
	}
	if (handover->sw || handover->former || shares_with_registers(rp_sg))
		serve(packet, handover);
	if (is_native) {
		pimrp_consent_review(rp_sg, true);
		pimrp_rp_sg_native(rp_sg, packet);
	}
}

/* A multicast packet has come in, or the router's own has looped back. It goes on to ipmr.
 * Returns whether its flow needs no handover for as long as the routes stay as they are.
 */
bool pimrp_handover(const struct pimrp_packet *packet)
{
	struct pimrp_rp_sg *rp_sg = pimrp_rp_sg_find(packet->table, &packet->sg);
	struct handover handover;
	bool is_due;

	if (packet->skb->pkt_type == PACKET_LOOPBACK && (!rp_sg || pimrp_served_links(packet)))
		return false;

	handover.vifs = pimrp_vifs_of(packet->table, packet->af->nfproto == NFPROTO_IPV6);
	handover.olist = pimrp_olist(packet->table, &packet->sg, packet->ttl);
	handover.former = pimrp_former_route(packet->table, &packet->sg);
	handover.rp_sg = rp_sg;
	handover.sw = pimrp_switchover_find(packet->table, &packet->sg);
	is_due = handover.former || (!rp_sg && is_switching(&handover.olist));
	if (!is_due && !rp_sg && handover.sw &&
	    !pimrp_switchover_knows_other(handover.sw, packet->dev->ifindex))
		handover.sw = NULL;
	if (!is_due && !handover.sw && (!rp_sg || pimrp_rp_sg_stays_native(rp_sg, packet)))
		return true;

	handover.arrival = (struct pimrp_arrival){
		.way = packet->dev->ifindex,
		.link = pimrp_vif_bit(handover.vifs, packet->dev->ifindex),
		.may_loop = handover.former,
		.expects_other = is_due,
	};
	if (!handover.arrival.link)
		return false;

	if (rp_sg)
		serve_at_rp(packet, &handover);
	else if (is_on_a_tree(packet, &handover) && handover.arrival.links)
		serve(packet, &handover);
	return false;
}
