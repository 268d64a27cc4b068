// SPDX-License-Identifier: GPL-2.0
/*
 * What an RP does with a Register: RFC 7761 section 4.4.2. Under RCU.
 *
 * The PIM daemon points its (S,G) route at the source at once, so ipmr would
 * drop whatever it decapsulated. We forward the inner packet along the daemon's
 * routes instead. The daemon gets the occasional Register, to keep its state,
 * and gets it without its packet, so that ipmr leaves it alone.
 */

#include "dr/dr_sg.h"
#include "lib/hash.h"
#include "lib/rate.h"
#include "rp/consent.h"
#include "rp/decap.h"
#include "rp/rp.h"
#include "rp/rp_sg.h"
#include "rp/steady.h"
#include "tunnel/tunnel.h"

/* Whether the Register is from our own first hop, by way of the loopback device. */
static bool is_own(const struct pimrp_register *reg)
{
	const struct pimrp_dr_sg *flow = pimrp_dr_sg_find(reg->table, &reg->sg);

	return flow &&
	       pimrp_addr_equal(&rcu_dereference(flow->path)->source, &reg->message->source);
}

/* A Register needs no deny rule to match, and a permit rule if its family has
 * any. A member has checked the DR for us, and we trust ourselves.
 */
static bool is_accepted(const struct pimrp_register *reg, bool trusted_sender)
{
	const struct pimrp_ruleset *rules = pimrp_table_ruleset(reg->table, PIMRP_RULESET_ACCEPT);
	bool needs_permit = false, permitted = false;
	const struct pimrp_rule *rule;

	pimrp_ruleset_for_each(rule, rules) {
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

/* Returns the counter for why the packet in a Register is left alone, or 0. ipmr
 * does better than we could if the daemon has no route yet, for then it asks for one,
 * or has settled on taking Registers through ipmr. What a switch forwards we never
 * see, so we could neither stop its duplicates nor tell that the source tree is up.
 */
static enum pimrp_stat reason_to_leave(const struct pimrp_olist *olist)
{
	if (!olist->vifs || (pimrp_takes_registers(olist->vifs, olist->source_route) &&
			     pimrp_is_settled(olist->source_route)))
		return PIMRP_A_STAT_RP_SKIP_NO_TREE;
	return pimrp_mroute_is_offloaded(olist->source_route) ? PIMRP_A_STAT_RP_SKIP_OFFLOADED : 0;
}

/* A daemon takes a Register only if it is addressed to the RP, as a copy is not. */
static unsigned int pass_to_daemon(const struct pimrp_register *reg, bool emptied)
{
	enum pimrp_rewrite rewrite = emptied ? PIMRP_EMPTY_FOR_DAEMON : PIMRP_KEEP_PACKET;

	if (!emptied && pimrp_addr_equal(&reg->message->destination, &reg->rp))
		return NF_ACCEPT;
	return pimrp_pim_rewrite_register(reg, &reg->rp, rewrite) ? NF_DROP : NF_ACCEPT;
}

static u32 way_of(const struct pimrp_register *reg)
{
	return PIMRP_WAY_REGISTER |
	       pimrp_hash(&reg->message->source, sizeof(reg->message->source), 0);
}

/* @rp_sg is NULL if this is its first Register. */
static unsigned int serve(const struct pimrp_register *reg, struct pimrp_rp_sg *rp_sg,
			  const struct pimrp_anycast_set *set, bool from_member)
{
	bool has_daemon = pimrp_register_dev(reg->table, reg->af);
	struct sk_buff *skb = reg->message->skb;
	struct pimrp_rp_sg_verdict verdict;
	struct pimrp_delivery delivery;
	enum pimrp_stat problem;

	rp_sg = rp_sg ?: pimrp_rp_sg_get(reg->table, &reg->sg, &problem);
	if (!rp_sg) {
		pimrp_count(reg->table, problem);
		return pass_to_daemon(reg, false);
	}

	pimrp_consent_review(rp_sg, false);
	delivery.rp_sg = rp_sg;
	delivery.course = NULL;
	delivery.olist = pimrp_olist_at_rp(reg->table, &reg->sg, reg->inner_ttl);
	delivery.ttl = reg->inner_ttl;
	delivery.way = way_of(reg);
	problem = reg->is_null || !has_daemon ? 0 : reason_to_leave(&delivery.olist);

	verdict = pimrp_rp_sg_register(rp_sg, reg, set, problem ? NULL : &delivery.olist,
				       from_member);
	if (verdict.copy)
		pimrp_anycast_copy(reg, set, READ_ONCE(rp_sg->peers));
	if (problem) {
		pimrp_count(reg->table, problem);
		return pass_to_daemon(reg, false);
	}

	if (verdict.tell_daemon) {
		if (from_member && pimrp_rp_sg_state(rp_sg) == PIMRP_SOURCE_REGISTERING)
			pimrp_anycast_ask_to_wait(reg);
		if (!reg->is_null)
			pimrp_decap(reg, skb_clone(skb, GFP_ATOMIC), &delivery);
		return pass_to_daemon(reg, has_daemon);
	}

	if (reg->is_null)
		consume_skb(skb);
	else
		pimrp_decap(reg, skb, &delivery);
	return NF_STOLEN;
}

/* Returns whether the Register is like the last one, and has been served like it. */
static bool serve_steady(struct pimrp_register *reg, struct pimrp_rp_sg *rp_sg)
{
	struct pimrp_table *table = reg->table;
	struct pimrp_delivery delivery;
	struct pimrp_anycast_set set;
	struct pimrp_course course;

	delivery.olist.vifs = pimrp_vifs_of(table, reg->af->nfproto == NFPROTO_IPV6);
	if (!delivery.olist.vifs || !pimrp_steady_register(rp_sg, reg, &course))
		return false;

	if (course.copies) {
		set = pimrp_anycast_set(pimrp_table_ruleset(table, PIMRP_RULESET_ANYCAST), &reg->rp,
					reg->af->addr_len);
		pimrp_anycast_copy(reg, &set, READ_ONCE(rp_sg->peers));
	}
	delivery.rp_sg = rp_sg;
	delivery.course = &course;
	delivery.way = READ_ONCE(rp_sg->way);
	delivery.ttl = course.ttl;
	pimrp_decap(reg, reg->message->skb, &delivery);
	return true;
}

static unsigned int leave_to_daemon(const struct pimrp_register *reg, enum pimrp_stat why)
{
	if (!is_accepted(reg, false))
		return refuse(reg, PIMRP_A_STAT_RP_DROP_FILTERED);

	pimrp_count(reg->table, why);
	return NF_ACCEPT;
}

/* We map the group otherwise than the DR. The daemon may agree with the DR, and if it
 * does not, it sends the Register-Stop itself.
 */
static unsigned int disagree(const struct pimrp_register *reg, struct pimrp_rp_sg *rp_sg)
{
	const union pimrp_addr *asked = &reg->message->destination;

	if (!pimrp_register_dev(reg->table, reg->af))
		return refuse(reg, PIMRP_A_STAT_RP_DROP_NOT_OURS);
	if (!is_accepted(reg, false))
		return refuse(reg, PIMRP_A_STAT_RP_DROP_FILTERED);

	if (rp_sg)
		pimrp_rp_sg_disown(rp_sg, asked);
	pimrp_table_disagree(reg->table, PIMRP_DR_HAS_OTHER_RP, &reg->sg.group, asked);
	return NF_ACCEPT;
}

/* For a Register whose group is sparse, and has the RP that @reg says. */
static unsigned int check_and_serve(const struct pimrp_register *reg, struct pimrp_rp_sg *rp_sg)
{
	const struct pimrp_message *message = reg->message;
	struct pimrp_anycast_set set = {};
	const struct pimrp_ruleset *members;
	bool is_local, from_member;

	members = pimrp_table_ruleset(reg->table, PIMRP_RULESET_ANYCAST);
	if (members)
		set = pimrp_anycast_set(members, &reg->rp, reg->af->addr_len);
	is_local = is_own(reg);
	from_member = !is_local && set.count && pimrp_anycast_bit(&set, &message->source);

	/* RFC 4610 section 3: only a member may use our member address. */
	if (!pimrp_addr_equal(&message->destination, &reg->rp)) {
		if (!pimrp_anycast_bit(&set, &message->destination))
			return disagree(reg, rp_sg);
		if (!from_member)
			return refuse(reg, PIMRP_A_STAT_RP_DROP_NOT_OURS);
	}
	if (!is_accepted(reg, is_local || from_member))
		return refuse(reg, PIMRP_A_STAT_RP_DROP_FILTERED);

	return serve(reg, rp_sg, &set, from_member);
}

/* For a Register whose group the daemon maps. It is that which stops the DR: see consent.c. */
static unsigned int follow(struct pimrp_register *reg, struct pimrp_rp_sg *rp_sg)
{
	if (!pimrp_register_dev(reg->table, reg->af))
		return leave_to_daemon(reg, PIMRP_A_STAT_RP_SKIP_NO_TREE);
	if (rp_sg && READ_ONCE(rp_sg->consent) == PIMRP_CONSENT_REFUSED)
		return leave_to_daemon(reg, PIMRP_A_STAT_RP_SKIP_REFUSED);
	if (!is_accepted(reg, false))
		return refuse(reg, PIMRP_A_STAT_RP_DROP_FILTERED);

	reg->rp = reg->message->destination;
	return serve(reg, rp_sg, &(struct pimrp_anycast_set){}, false);
}

/* A first hop with no daemon goes on registering with us while the tree of its group's new
 * RP grows. Our daemon would stop it. Returns whether the Register has been consumed.
 */
static bool serve_former_tree(const struct pimrp_register *reg, struct pimrp_rp_sg *rp_sg)
{
	const union pimrp_addr *asked = &reg->message->destination;
	struct pimrp_delivery delivery = { .rp_sg = rp_sg, .ttl = reg->inner_ttl };

	if (reg->is_null || pimrp_addr_equal(asked, &reg->rp) ||
	    !pimrp_addr_equal(asked, &rp_sg->rp) ||
	    pimrp_rp_sg_state(rp_sg) != PIMRP_SOURCE_REGISTERING)
		return false;

	delivery.olist = pimrp_olist_at_former_rp(reg->table, &reg->sg, reg->inner_ttl);
	if (!delivery.olist.vifs || !is_accepted(reg, is_own(reg)))
		return false;

	delivery.way = way_of(reg);
	pimrp_decap(reg, reg->message->skb, &delivery);
	return true;
}

static noinline unsigned int select_and_serve(struct pimrp_register *reg, struct pimrp_rp_sg *rp_sg)
{
	struct pimrp_table *table = reg->table;
	struct pimrp_selection selection;

	if (pimrp_daemon_is_elsewhere(table, reg->af))
		return leave_to_daemon(reg, PIMRP_A_STAT_RP_SKIP_ROUTES_UNKNOWN);
	if (rp_sg && pimrp_rp_sg_recall_rp(rp_sg, reg))
		return reg->is_followed ? follow(reg, rp_sg) : check_and_serve(reg, rp_sg);

	pimrp_table_select(table, &reg->sg.group, &selection);
	reg->is_followed = pimrp_table_follows(table, &selection);
	if (reg->is_followed)
		return follow(reg, rp_sg);

	/* A daemon may have mappings of its own for what we know nothing of. */
	if (selection.step == PIMRP_STEP_NO_MAPPING && pimrp_register_dev(table, reg->af)) {
		if (rp_sg)
			pimrp_rp_sg_disown(rp_sg, &reg->message->destination);
		return leave_to_daemon(reg, PIMRP_A_STAT_RP_SKIP_NO_MAPPING);
	}
	if (selection.mode != PIMRP_MODE_SPARSE)
		return disagree(reg, rp_sg);

	reg->rp = selection.rp;
	return rp_sg && serve_former_tree(reg, rp_sg) ? NF_STOLEN : check_and_serve(reg, rp_sg);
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
		.routes = pimrp_mroutes_generation(table->pn->mroutes),
	};
	struct pimrp_rp_sg *rp_sg;
	enum pimrp_stat problem;

	/* Nothing merges PIM, so only a virtual machine's lie makes a Register GSO. */
	if (unlikely(skb_is_gso(message->skb)))
		return drop(table, PIMRP_A_STAT_RP_DROP_MALFORMED);

	problem = pimrp_pim_parse_register(&reg);
	if (problem)
		return drop(table, problem);
	pimrp_count(table,
		    reg.is_null ? PIMRP_A_STAT_RP_NULL_REGISTERS : PIMRP_A_STAT_RP_REGISTERS);

	if (!pimrp_mroutes_are_known(table->pn->mroutes))
		return leave_to_daemon(&reg, PIMRP_A_STAT_RP_SKIP_ROUTES_UNKNOWN);

	rp_sg = pimrp_rp_sg_find(table, &reg.sg);
	return rp_sg && serve_steady(&reg, rp_sg) ? NF_STOLEN : select_and_serve(&reg, rp_sg);
}

/* Returns whether a Register-Stop is from a member of the anycast set of @rp. */
bool pimrp_rp_member_stop(struct pimrp_table *table, const struct pimrp_sg *sg,
			  const union pimrp_addr *rp, const union pimrp_addr *sender)
{
	const struct pimrp_ruleset *ruleset = pimrp_table_ruleset(table, PIMRP_RULESET_ANYCAST);
	struct pimrp_anycast_set set =
		pimrp_anycast_set(ruleset, rp, pimrp_group_addr_len(&sg->group));
	u64 member = pimrp_anycast_bit(&set, sender);
	struct pimrp_rp_sg *rp_sg = member ? pimrp_rp_sg_find(table, sg) : NULL;

	if (member && pimrp_addr_equal(&sg->source, rp))
		pimrp_anycast_note_asked(table, member);
	if (rp_sg)
		pimrp_rp_sg_member_stop(rp_sg, member);
	return member;
}
