// SPDX-License-Identifier: GPL-2.0
/*
 * What an RP does with a Register: RFC 7761 section 4.4.2. Under RCU.
 *
 * The PIM daemon points its (S,G) route at the source at once, so ipmr would
 * drop whatever it decapsulated. We forward the inner packet along the daemon's
 * routes instead. The daemon gets the occasional Register, to keep its state,
 * and gets it as a Null-Register, which ipmr leaves alone.
 */

#include <net/inet_ecn.h>

#include "flow.h"
#include "forward.h"
#include "rate.h"
#include "rp.h"
#include "source.h"
#include "tunnel.h"

/**
 * struct delivery - where the packet in a Register is to go
 * @source: its state
 * @register_dev: the daemon's register interface, or NULL
 * @oil: for @ttl
 * @ttl: of the packet
 */
struct delivery {
	struct pimrp_source *source;
	struct net_device *register_dev;
	struct pimrp_oil oil;
	u8 ttl;
};

/* Whether the Register is from our own first hop, by way of the loopback device. */
static bool is_own(const struct pimrp_register *reg)
{
	const struct pimrp_flow *flow = pimrp_flow_find(reg->table, &reg->sg);

	return flow &&
	       pimrp_addr_equal(&rcu_dereference(flow->path)->source, &reg->message->source);
}

/* A Register needs no deny rule to match, and a permit rule if its family has
 * any. A member has checked the DR for us, and we trust ourselves.
 */
static bool is_accepted(const struct pimrp_register *reg, bool trusted_sender)
{
	const struct pimrp_records *rules = pimrp_table_records(reg->table, PIMRP_RECORDS_ACCEPT);
	bool needs_permit = false, permitted = false;
	const struct pimrp_record *rule;

	pimrp_records_for_each(rule, rules) {
		bool permit = rule->accept.permit, dr_matches;

		if (rule->addr_len != reg->af->addr_len)
			continue;
		needs_permit |= permit;

		dr_matches = trusted_sender ? permit || !rule->accept.dr.len :
			     pimrp_prefix_has(&rule->accept.dr, &reg->message->source);
		if (!dr_matches || !pimrp_prefix_has(&rule->accept.source, &reg->sg.source) ||
		    !pimrp_prefix_has(&rule->accept.group, &reg->sg.group))
			continue;
		if (!permit)
			return false;
		permitted = true;
	}
	return permitted || !needs_permit;
}

static unsigned int drop(struct pimrp_table *table, enum pimrp_stat why)
{
	pimrp_count(table, why);
	return NF_DROP;
}

/* These Register-Stops have no state to limit them, so they share one rate. */
static unsigned int refuse(const struct pimrp_register *reg, enum pimrp_stat why)
{
	struct pimrp_table *table = reg->table;
	u32 gap = pimrp_rate_gap(pimrp_option(pimrp_table_options(table), STOP_RATE));
	enum pimrp_stat outcome = PIMRP_A_STAT_RP_STOPS_SENT;

	if (!pimrp_rate_allows(&table->next_refusal, gap))
		outcome = PIMRP_A_STAT_RP_STOPS_LIMITED;
	else if (!pimrp_tunnel_send_stop(table, &reg->sg, &reg->message->destination,
					 &reg->message->source, false))
		outcome = PIMRP_A_STAT_RP_STOPS_FAILED;
	pimrp_count(table, outcome);
	return drop(table, why);
}

/* Returns 0 if the skb has been consumed, and otherwise the counter for why not. */
static enum pimrp_stat forward_packet(struct pimrp_packet *packet, struct pimrp_source *source,
				      const struct pimrp_oil *oil)
{
	u32 vifs, sent;

	if (packet->ttl <= 1)
		return PIMRP_A_STAT_RP_DROP_TTL;
	if (!source || !(pimrp_oil_onward(oil) | oil->back))
		return PIMRP_A_STAT_RP_DROP_NO_RECEIVER;

	vifs = pimrp_source_claim(source, packet, oil);
	if (!vifs)
		return PIMRP_A_STAT_RP_DROP_DUPLICATE;

	if (packet->af->shares_multicast_routes)
		packet->way_out = pimrp_source_way_out(source, packet->af,
						       READ_ONCE(oil->vifs->ifindex[__ffs(vifs)]));
	sent = pimrp_forward_on(packet, packet->skb, oil->vifs, vifs);
	pimrp_count_many(packet->table, PIMRP_A_STAT_RP_FORWARDED, hweight32(sent));
	if (unlikely(sent != vifs))
		pimrp_count_many(packet->table, PIMRP_A_STAT_RP_DROP_OUTPUT,
				 hweight32(vifs ^ sent));
	return 0;
}

/* Consumes @skb, which has passed the prerouting chain. That may have queued,
 * reassembled or changed it; if not, what we looked up for its Register holds.
 */
static void forward_inner(struct pimrp_table *table, struct sk_buff *skb,
			  const struct delivery *known)
{
	struct pimrp_packet packet = {
		.skb = skb,
		.af = pimrp_af(skb->protocol == htons(ETH_P_IPV6)),
		.table = table,
		.dev = skb->dev,
	};
	enum pimrp_stat problem;
	struct pimrp_oil oil;

	if (!packet.af->parse_packet(&packet)) {
		problem = PIMRP_A_STAT_RP_DROP_MALFORMED;
	} else if (likely(known && packet.ttl == known->ttl &&
			  pimrp_sg_equal(&packet.sg, &known->source->entry.sg))) {
		problem = forward_packet(&packet, known->source, &known->oil);
	} else {
		oil = pimrp_oil(table, &packet.sg, packet.ttl);
		problem = forward_packet(&packet, pimrp_source_find(table, &packet.sg), &oil);
	}

	if (problem) {
		pimrp_count(table, problem);
		kfree_skb(skb);
	}
}

static int forward_after_queue(struct net *net, struct sock *sk, struct sk_buff *skb)
{
	struct pimrp_table *table = pimrp_table_find(pimrp_net(net), skb->skb_iif);

	if (table)
		forward_inner(table, skb, NULL);
	else
		kfree_skb(skb);
	return 0;
}

/* Consumes @skb, which is the Register or a clone of it or NULL. To the firewall
 * the packet comes in by the register interface, as it does with ipmr, or else by
 * the Register's link. Its DSCP stays, since FRR marks all Registers as control.
 */
static void decapsulate(const struct pimrp_register *reg, struct sk_buff *skb,
			const struct delivery *delivery)
{
	struct pimrp_table *table = reg->table;
	const struct pimrp_af *af = reg->af;
	struct net *net = table->pn->net;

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
	skb->dev = delivery->register_dev ?: skb->dev;
	/* The register interface need not be in its VRF, so carry the VRF along. */
	skb->skb_iif = table->vrf;
	if (INET_ECN_is_ce(reg->message->dsfield))
		INET_ECN_set_ce(skb);

	if (nf_hook(af->nfproto, NF_INET_PRE_ROUTING, net, NULL, skb, skb->dev, NULL,
		    forward_after_queue) == 1)
		forward_inner(table, skb, delivery);
}

/* ipmr does better with a Register than we could if the daemon has no route yet,
 * for then it asks for one, or has settled on taking Registers through ipmr.
 */
static bool is_for_ipmr(const struct pimrp_oil *oil)
{
	return !oil->vifs || (pimrp_takes_registers(oil->vifs, oil->source_route) &&
			      pimrp_is_settled(oil->source_route));
}

/* A daemon takes a Register only if it is addressed to the RP, as a copy is not. */
static unsigned int pass_to_daemon(const struct pimrp_register *reg, bool as_null)
{
	if (!as_null && pimrp_addr_equal(&reg->message->destination, &reg->rp))
		return NF_ACCEPT;
	return pimrp_pim_rewrite_register(reg, &reg->rp, as_null) ? NF_DROP : NF_ACCEPT;
}

/* @source is NULL if this is its first Register. */
static unsigned int serve(const struct pimrp_register *reg, struct pimrp_source *source,
			  const struct pimrp_anycast_set *set, bool from_member)
{
	struct sk_buff *skb = reg->message->skb;
	struct pimrp_source_verdict verdict;
	struct delivery delivery;
	enum pimrp_stat problem;

	source = source ?: pimrp_source_get(reg->table, &reg->sg, &problem);
	if (!source) {
		pimrp_count(reg->table, problem);
		return pass_to_daemon(reg, false);
	}

	delivery.oil = pimrp_oil(reg->table, &reg->sg, reg->inner_ttl);
	verdict = pimrp_source_register(source, reg, set, &delivery.oil, from_member);
	if (verdict.copy)
		pimrp_anycast_copy(reg, set, verdict.peers);

	delivery.source = source;
	delivery.register_dev = pimrp_register_dev(reg->table, reg->af);
	delivery.ttl = reg->inner_ttl;
	if (!reg->is_null && delivery.register_dev && is_for_ipmr(&delivery.oil))
		return pass_to_daemon(reg, false);

	if (verdict.tell_daemon) {
		if (!reg->is_null)
			decapsulate(reg, skb_clone(skb, GFP_ATOMIC), &delivery);
		return pass_to_daemon(reg, delivery.register_dev);
	}

	if (reg->is_null)
		consume_skb(skb);
	else
		decapsulate(reg, skb, &delivery);
	return NF_STOLEN;
}

/* For a Register whose group is sparse, and has the RP that @reg says. */
static unsigned int check_and_serve(const struct pimrp_register *reg, struct pimrp_source *source)
{
	const struct pimrp_message *message = reg->message;
	struct pimrp_anycast_set set = {};
	const struct pimrp_records *members;
	bool is_local, from_member;

	members = pimrp_table_records(reg->table, PIMRP_RECORDS_ANYCAST);
	if (members)
		set = pimrp_anycast_set(members, &reg->rp, reg->af->addr_len);
	is_local = is_own(reg);
	from_member = !is_local && set.count && pimrp_anycast_bit(&set, &message->source);

	/* RFC 4610 section 3: only a member may use our member address. */
	if (!pimrp_addr_equal(&message->destination, &reg->rp) &&
	    !(from_member && pimrp_anycast_bit(&set, &message->destination)))
		return refuse(reg, PIMRP_A_STAT_RP_DROP_NOT_OURS);
	if (!is_accepted(reg, is_local || from_member))
		return refuse(reg, PIMRP_A_STAT_RP_DROP_FILTERED);

	return serve(reg, source, &set, from_member);
}

static unsigned int leave_to_daemon(const struct pimrp_register *reg)
{
	return is_accepted(reg, false) ? NF_ACCEPT : refuse(reg, PIMRP_A_STAT_RP_DROP_FILTERED);
}

/* Returns the verdict for the input hook. */
unsigned int pimrp_rp_register(struct pimrp_table *table, const struct pimrp_af *af,
			       const struct pimrp_message *message)
{
	struct pimrp_register reg = {
		.table = table,
		.af = af,
		.message = message,
		.generation = pimrp_table_generation(table),
	};
	struct pimrp_selection selection;
	struct pimrp_source *source;
	enum pimrp_stat problem;

	/* Nothing merges PIM, so only a virtual machine's lie makes a Register GSO. */
	if (unlikely(skb_is_gso(message->skb)))
		return drop(table, PIMRP_A_STAT_RP_DROP_MALFORMED);

	problem = pimrp_pim_parse_register(&reg);
	if (problem)
		return drop(table, problem);
	pimrp_count(table,
		    reg.is_null ? PIMRP_A_STAT_RP_NULL_REGISTERS : PIMRP_A_STAT_RP_REGISTERS);

	if (!pimrp_mroutes_are_known(&table->pn->mroutes))
		return leave_to_daemon(&reg);

	source = pimrp_source_find(table, &reg.sg);
	if (likely(source && pimrp_source_recall_rp(source, &reg)))
		return check_and_serve(&reg, source);

	/* A daemon may have mappings of its own for what we know nothing of. */
	pimrp_table_select(table, &reg.sg.group, &selection);
	if (selection.step == PIMRP_STEP_NO_MAPPING && pimrp_register_dev(table, af))
		return leave_to_daemon(&reg);
	if (selection.mode != PIMRP_MODE_SPARSE)
		return refuse(&reg, PIMRP_A_STAT_RP_DROP_NOT_OURS);

	reg.rp = selection.rp;
	return check_and_serve(&reg, source);
}

/* Returns whether a Register-Stop is from a member of the anycast set of @rp. */
bool pimrp_rp_member_stop(struct pimrp_table *table, const struct pimrp_sg *sg,
			  const union pimrp_addr *rp, const union pimrp_addr *sender)
{
	const struct pimrp_records *records = pimrp_table_records(table, PIMRP_RECORDS_ANYCAST);
	struct pimrp_anycast_set set =
		pimrp_anycast_set(records, rp, pimrp_group_addr_len(&sg->group));
	u64 member = pimrp_anycast_bit(&set, sender);
	struct pimrp_source *source = member ? pimrp_source_find(table, sg) : NULL;

	if (source)
		pimrp_source_member_stop(source, member);
	return member;
}
