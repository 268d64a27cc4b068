// SPDX-License-Identifier: GPL-2.0
/*
 * Taking the packet out of a Register, and sending it down the shared tree. The
 * firewall sees it as it will see the packets of the source tree. Under RCU.
 */

#include <net/inet_ecn.h>

#include "fwd/forward.h"
#include "fwd/served.h"
#include "rp/decap.h"

static u32 send_on(const struct pimrp_packet *packet, struct sk_buff *skb,
		   const struct pimrp_vifs *vifs, u32 links)
{
	u32 sent = pimrp_forward_on(packet, skb, vifs, links).sent;

	pimrp_count_many(packet->table, PIMRP_A_STAT_RP_FORWARDED, hweight32(sent));
	if (unlikely(sent != links))
		pimrp_count_many(packet->table, PIMRP_A_STAT_RP_DROP_OUTPUT,
				 hweight32(links ^ sent));
	return sent;
}

static void prepare(struct pimrp_packet *packet, struct pimrp_rp_sg *rp_sg,
		    const struct pimrp_vifs *vifs, u32 links, bool may_loop)
{
	if (unlikely(may_loop))
		pimrp_served_set(packet, U32_MAX);
	if (links)
		packet->way_out = pimrp_way_out(&rp_sg->way_out, packet,
						READ_ONCE(vifs->ifindex[__fls(links)]));
}

static void follow_course(struct pimrp_packet *packet, const struct pimrp_delivery *delivery)
{
	const struct pimrp_course *course = delivery->course;

	prepare(packet, delivery->rp_sg, delivery->olist.vifs, course->links, course->may_loop);
	send_on(packet, packet->skb, delivery->olist.vifs, course->links);
}

/* Consumes the skb. Returns those of @links that it went on, or waits for. */
static u32 deliver(struct pimrp_packet *packet, struct pimrp_rp_sg *rp_sg,
		   const struct pimrp_olist *olist, u32 links)
{
	u32 now = links & ~olist->doubtful, sent = 0;

	prepare(packet, rp_sg, olist->vifs, now, pimrp_olist_may_loop(olist));
	if (likely(now == links))
		return send_on(packet, packet->skb, olist->vifs, now);

	if (now)
		sent = send_on(packet, skb_clone(packet->skb, GFP_ATOMIC), olist->vifs, now);
	if (pimrp_rp_sg_hold(rp_sg, packet))
		return sent | olist->doubtful;

	pimrp_count(packet->table, PIMRP_A_STAT_RP_DROP_OUTPUT);
	kfree_skb(packet->skb);
	return sent;
}

/* Returns 0 if the skb has been consumed, and otherwise the counter for why not. */
static enum pimrp_stat forward_packet(struct pimrp_packet *packet, struct pimrp_rp_sg *rp_sg,
				      const struct pimrp_olist *olist, u32 way)
{
	struct pimrp_arrival arrival = { .way = way };
	struct pimrp_switchover *sw;
	enum pimrp_stat bar;
	u32 links, sent;

	if (packet->ttl <= 1)
		return PIMRP_A_STAT_RP_DROP_TTL;
	if (!rp_sg || !(pimrp_olist_onward(olist) | olist->back))
		return PIMRP_A_STAT_RP_DROP_NO_RECEIVER;
	if (unlikely(READ_ONCE(rp_sg->consent) == PIMRP_CONSENT_AWAITED) &&
	    pimrp_rp_sg_await(rp_sg, packet, way))
		return 0;

	bar = pimrp_rp_sg_bar(rp_sg);
	if (bar)
		return bar;

	pimrp_held_review(&rp_sg->held, &rp_sg->entry);
	sw = pimrp_rp_sg_admit(rp_sg, olist, &arrival);
	if (!arrival.links)
		return PIMRP_A_STAT_RP_DROP_DUPLICATE;

	links = sw ? pimrp_switchover_claim(sw, packet, &arrival) : arrival.links;
	if (!links) {
		consume_skb(packet->skb);
		return 0;
	}

	sent = deliver(packet, rp_sg, olist, links);
	if (sw)
		pimrp_switchover_report(sw, arrival.slot, links, sent);
	return 0;
}

static void drop_for(const struct pimrp_packet *packet, enum pimrp_stat problem)
{
	if (problem) {
		pimrp_count(packet->table, problem);
		kfree_skb(packet->skb);
	}
}

/* Consumes the skb of a packet that came out of a Register by @way some time ago. */
void pimrp_decap_forward(struct pimrp_packet *packet, u32 way)
{
	struct pimrp_olist olist = pimrp_olist_at_rp(packet->table, &packet->sg, packet->ttl);
	struct pimrp_rp_sg *rp_sg = pimrp_rp_sg_find(packet->table, &packet->sg);

	drop_for(packet, forward_packet(packet, rp_sg, &olist, way));
}

/* Consumes @skb, which has passed the prerouting chain. That may have queued,
 * reassembled or changed it; if not, what we looked up for its Register holds.
 */
static void forward_inner(struct pimrp_table *table, struct sk_buff *skb,
			  const struct pimrp_delivery *known)
{
	struct pimrp_packet packet = {
		.skb = skb,
		.af = pimrp_af(skb->protocol == htons(ETH_P_IPV6)),
		.table = table,
		.dev = skb->dev,
	};

	if (!packet.af->parse_packet(&packet))
		drop_for(&packet, PIMRP_A_STAT_RP_DROP_MALFORMED);
	else if (unlikely(!known || packet.ttl != known->ttl ||
			  !pimrp_sg_equal(&packet.sg, &known->rp_sg->entry.sg)))
		pimrp_decap_forward(&packet, known ? known->way : PIMRP_WAY_REGISTER);
	else if (known->course)
		follow_course(&packet, known);
	else
		drop_for(&packet, forward_packet(&packet, known->rp_sg, &known->olist, known->way));
}

/* For a packet that has waited in the prerouting chain. */
int pimrp_decap_resume(struct net *net, struct sock *sk, struct sk_buff *skb)
{
	struct pimrp_table *table = pimrp_table_find(pimrp_net(net), skb->skb_iif);

	if (table)
		forward_inner(table, skb, NULL);
	else
		kfree_skb(skb);
	return 0;
}

static struct net_device *link_toward_source(const struct pimrp_delivery *delivery)
{
	int ifindex = delivery->course ? delivery->course->arrival :
					 pimrp_rp_sg_arrival(delivery->rp_sg, &delivery->olist);

	return dev_get_by_index_rcu(delivery->rp_sg->entry.table->pn->net, ifindex);
}

/* With no better link, the packet is from the Register's. */
static void set_arrival(const struct pimrp_register *reg, struct sk_buff *skb,
			const struct pimrp_delivery *delivery)
{
	const struct pimrp_options *options = pimrp_table_options(reg->table);

	if (pimrp_option(options, REGISTER_IIF) == PIMRP_REGISTER_IIF_PIMREG) {
		skb->dev = pimrp_register_dev(reg->table, reg->af) ?: skb->dev;
	} else {
		skb->dev = link_toward_source(delivery) ?: skb->dev;
		skb->pkt_type = PACKET_MULTICAST;
		skb->mark = 0;
	}
	/* The register interface need not be in its VRF, so carry the VRF along. */
	skb->skb_iif = reg->table->vrf;
}

/* Consumes @skb, which is the Register or a clone of it or NULL. The packet's DSCP
 * stays, since FRR marks all Registers as control.
 */
void pimrp_decap(const struct pimrp_register *reg, struct sk_buff *skb,
		 const struct pimrp_delivery *delivery)
{
	struct pimrp_table *table = reg->table;
	int verdict = 1;

	if (!skb || !pskb_pull(skb, reg->inner_offset) || pskb_trim(skb, reg->inner_len) ||
	    skb_ensure_writable(skb, reg->inner_header_len)) {
		pimrp_count(table, PIMRP_A_STAT_RP_DROP_OUTPUT);
		kfree_skb(skb);
		return;
	}

	skb_orphan(skb);
	skb_scrub_packet(skb, false);
	skb_clear_hash(skb);
	skb_reset_mac_header(skb);
	skb_reset_network_header(skb);
	skb_reset_mac_len(skb);
	skb_set_transport_header(skb, reg->inner_header_len);
	memset(skb->cb, 0, sizeof(skb->cb));
	skb->ip_summed = CHECKSUM_NONE;
	set_arrival(reg, skb, delivery);
	if (INET_ECN_is_ce(reg->message->dsfield))
		INET_ECN_set_ce(skb);

	if (!pimrp_chain_is_ours(table->pn, reg->af->nfproto, NF_INET_PRE_ROUTING))
		verdict = nf_hook(reg->af->nfproto, NF_INET_PRE_ROUTING, table->pn->net, NULL, skb,
				  skb->dev, NULL, pimrp_decap_resume);
	if (verdict == 1)
		forward_inner(table, skb, delivery);
	else if (verdict < 0)
		pimrp_count(table, PIMRP_A_STAT_RP_DROP_PREROUTING);
}
