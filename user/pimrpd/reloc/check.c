// SPDX-License-Identifier: GPL-2.0
/*
 * Making sure that nobody loses a group by its move. The draft assumes that all routers
 * relocate. One that does not stays with the hashed RP, and drops Joins toward any other.
 *
 * So the RP sends a CHECK to each of its dependents, and it spreads down the shared tree.
 * A router whose own dependents are ready sends a TRACE hop by hop along the way that its
 * Join would take, and the new RP tells the asker that it is READY. Silence is a no. After
 * the move, the same is asked of each router that turns up with the hashed RP.
 */

#include <sodium.h>

#include "reloc/parts.h"

/* From an objection until its cause is asked again. */
#define PAUSE		(5 * SECOND)
/* Ends a TRACE that is caught in a routing loop. */
#define MAX_HOPS	64

static struct next_hop next_hop_to(const struct reloc *reloc, const struct addr *rp)
{
	struct next_hops hops = reloc->port.route(reloc->port.context, rp);
	struct next_hop hop = hops.count ? hops.items[0] : (struct next_hop){};

	vector_free(&hops);
	return hop;
}

static void say_ready(struct reloc *reloc, struct reloc_message message, const struct addr *source,
		      msec_t now)
{
	message.type = RELOC_READY;
	reloc_send(reloc, &message, source, &message.query.router, now);
}

/* Where a route names no neighbour, all on the link get the TRACE. @heard_on is then that
 * link, so that those who are not the next hop keep silent.
 */
static void trace(struct reloc *reloc, struct reloc_message message, int heard_on, msec_t now)
{
	struct next_hop hop;

	if (reloc_is_local(reloc, &message.rp)) {
		say_ready(reloc, message, &message.rp, now);
		return;
	}

	hop = next_hop_to(reloc, &message.rp);
	if (hop.gateway.family != message.rp.family)
		hop.gateway = pim_all_routers(message.rp.family);
	message.type = RELOC_TRACE;
	if (hop.ifindex != heard_on && message.query.hops++ < MAX_HOPS)
		reloc_send_next_door(reloc, &message, hop.ifindex, &hop.gateway);
}

void reloc_on_trace(struct reloc *reloc, const struct reloc_input *input)
{
	trace(reloc, input->message, addr_is_multicast(&input->destination) ? input->ifindex : 0,
	      input->now);
}

/* What was found in an earlier round may no longer hold. */
static void open_check(struct reloc *reloc, struct reloc_group *group,
		       const struct reloc_message *question, msec_t now)
{
	uint32_t round = question->query.round;

	if (round && round != group->check.question.query.round) {
		reloc_for_each_dependent(dependent, reloc, &group->group) {
			dependent->follows = dependent->named;
			dependent->asked_for = (struct addr){};
		}
	}
	group->check = (struct reloc_check){ *question, now + RELOC_CHECK_TIME };
	if (round && !reloc_knows_dependents(reloc, group, now)) {
		group->check.until = 0;
		reloc_object(reloc, group, question, NULL, RELOC_UNSURE, now);
	}
}

/* The two RPs are asked too, as they follow without a flood, and may have receivers. */
void reloc_start_check(struct reloc *reloc, struct reloc_group *group, const struct addr *target,
		       msec_t now)
{
	struct reloc_message question = { RELOC_CHECK, group->current.rp, group->group, *target };

	vector_for_each(first_hop, &group->survey.first_hops)
		reloc_expect(reloc, group, first_hop, RELOC_REGISTERS, now);
	reloc_expect(reloc, group, &group->current.rp, RELOC_IS_RP, now);
	reloc_expect(reloc, group, &group->hashed, RELOC_IS_RP, now);

	group->state = RELOC_CHECKING;
	group->target = *target;
	question.query.round = 1 + randombytes_uniform(UINT32_MAX);
	open_check(reloc, group, &question, now);
}

/* A router that has not joined, and could not join toward the new RP, needs no path to it. */
void reloc_on_check(struct reloc *reloc, const struct reloc_input *input)
{
	const struct reloc_message *question = &input->message;
	struct reloc_group *group;

	if (question->query.reason == RELOC_JOINS) {
		group = reloc_get(reloc, &question->group, &input->hashed);
		if (!group || group->state == RELOC_CHECKING)
			return;
		open_check(reloc, group, question, input->now);
		group->check.owes_answer = true;
	} else if (reloc->port.can_join(reloc->port.context,
					next_hop_to(reloc, &question->rp).ifindex,
					question->rp.family)) {
		trace(reloc, *question, 0, input->now);
	} else {
		say_ready(reloc, *question, &input->destination, input->now);
	}
}

/* A latecomer is sent to the new RP only now, as it will prune and be out of our sight. */
static void accept_dependent(struct reloc *reloc, struct reloc_group *group,
			     struct reloc_dependent *dependent, msec_t now)
{
	dependent->follows = dependent->asked_for;
	dependent->tries = 0;
	if (!dependent->ifindex) {
		dependent->expires = MIN(dependent->expires, now + RELOC_CHECK_TIME);
		reloc->forget_at = MIN(reloc->forget_at, dependent->expires);
		vector_remove_if(known, &group->refused,
				 addr_equal(&known->sender, &dependent->router));
	} else if (addr_equal(&dependent->named, &group->hashed) &&
		   addr_equal(&dependent->follows, &group->current.rp)) {
		reloc_redirect(reloc, group, dependent->ifindex, now);
	}
}

void reloc_on_ready(struct reloc *reloc, const struct reloc_input *input)
{
	const struct reloc_message *answer = &input->message;
	struct reloc_group *group = reloc_find(reloc, &answer->group);

	if (!group)
		return;

	reloc_for_each_dependent(dependent, reloc, &group->group)
		if (dependent->tries && dependent->ticket == answer->query.ticket &&
		    addr_equal(&dependent->asked_for, &answer->rp))
			accept_dependent(reloc, group, dependent, input->now);
}

static void ask(struct reloc *reloc, struct reloc_message question,
		const struct reloc_dependent *dependent, msec_t now)
{
	struct addr own = reloc_address_toward(reloc, &question.rp);

	if (!own.family)
		return;

	question.query = (struct reloc_query){
		own, question.query.round, dependent->ticket, dependent->reason
	};
	if (dependent->ifindex)
		reloc_send_next_door(reloc, &question, dependent->ifindex, &dependent->router);
	else if (reloc_is_local(reloc, &dependent->router))
		trace(reloc, question, 0, now);
	else
		reloc_send(reloc, &question, &own, &dependent->router, now);
}

/* Takes the next step with a dependent that is not known to be ready. Returns whether it
 * has failed.
 */
static bool pursue(struct reloc *reloc, const struct reloc_message *question,
		   struct reloc_dependent *dependent, msec_t now)
{
	if (!addr_equal(&dependent->asked_for, &question->rp)) {
		dependent->asked_for = question->rp;
		dependent->ticket = randombytes_random();
		dependent->tries = 0;
	} else if (now < dependent->ask_at) {
		return false;
	}

	if (dependent->tries++ == RELOC_TRIES) {
		dependent->tries = 0;
		dependent->ask_at = now + PAUSE;
		return true;
	}
	dependent->ask_at = now + RELOC_RETRY;
	ask(reloc, *question, dependent, now);
	return false;
}

/* Returns whether all are ready. One objection is enough, whatever the number that fail. */
static bool pursue_all(struct reloc *reloc, struct reloc_group *group,
		       const struct reloc_message *question, msec_t now)
{
	const struct reloc_dependent *failed = NULL;
	bool are_ready = true;

	reloc_for_each_dependent(dependent, reloc, &group->group) {
		if (addr_equal(&dependent->follows, &question->rp))
			continue;
		if (pursue(reloc, question, dependent, now) &&
		    (!failed || dependent->reason < failed->reason))
			failed = dependent;
		if (addr_equal(&dependent->follows, &question->rp))
			continue;
		are_ready = false;
		group->check_at = MIN(group->check_at, dependent->ask_at);
	}
	if (failed)
		reloc_object(reloc, group, question, &failed->router, failed->reason, now);
	return are_ready;
}

void reloc_run_check(struct reloc *reloc, struct reloc_group *group, msec_t now)
{
	struct reloc_message question = {
		RELOC_CHECK, group->current.rp, group->group, group->current.rp
	};
	bool is_open = now < group->check.until;

	if (!is_open && group->state == RELOC_CHECKING)
		reloc_give_up_check(reloc, group);

	group->check_at = is_open ? group->check.until : NEVER;
	if (is_open)
		question = group->check.question;
	else if (!group->is_relocated)
		return;

	if (!pursue_all(reloc, group, &question, now) || !is_open)
		return;

	if (group->state == RELOC_CHECKING)
		reloc_start_handover(group, &question.rp, now);
	else if (group->check.owes_answer)
		trace(reloc, question, 0, now);
	group->check.owes_answer = false;
}
