// SPDX-License-Identifier: GPL-2.0
/* Keeping a group from moving, or bringing it back, for a router that cannot follow. */

#include "reloc/parts.h"

/* A hold is shown until the next survey and its check have had time to renew it. */
#define SHOWN_BEYOND_INTERVAL (15 * SECOND)

static const char *const explanations[RELOC_REASONS] = {
	[RELOC_JOINS] = "has joined it and cannot follow a move",
	[RELOC_REGISTERS] = "registers for it and cannot follow a move",
	[RELOC_IS_RP] = "has no path of relocating routers to the new RP",
	[RELOC_UNSURE] = "does not yet know all who have joined it",
};

void reloc_note_hold(struct reloc *reloc, struct reloc_group *group, struct reloc_hold hold,
		     msec_t now)
{
	hold.until = now + group->rule->interval * SECOND + SHOWN_BEYOND_INTERVAL;

	/* A router that is unsure objects at once, and is then blamed for its silence. */
	if (group->hold.reason == RELOC_UNSURE && hold.reason == RELOC_JOINS &&
	    hold.until < group->hold.until + RELOC_CHECK_TIME)
		return;

	if (now >= group->hold.until || hold.reason != group->hold.reason ||
	    !addr_equal(&hold.router, &group->hold.router))
		reloc_log(reloc, &group->group, "is held by %s, which %s", addr_str(&hold.router),
			  explanations[hold.reason]);
	group->hold = hold;
}

/* The group is costed again at the next interval. */
void reloc_give_up_check(struct reloc *reloc, struct reloc_group *group)
{
	reloc->counters[RELOC_HELD]++;
	group->check.until = 0;
	vector_free(&group->survey.sources);
	reloc_rest(group);
}

/* Returns whether we could, as one of the group's two RPs, and had not begun already. */
static bool recall(struct reloc *reloc, struct reloc_group *group, msec_t now)
{
	if (reloc_is_local(reloc, &group->hashed)) {
		reloc_set_rp(reloc, group, &group->hashed, now);
		reloc_start_announcing(group, now);
		return true;
	}
	if (!reloc_is_local(reloc, &group->current.rp) ||
	    (group->state == RELOC_TRANSITION && addr_equal(&group->target, &group->hashed)))
		return false;

	reloc_start_handover(group, &group->hashed, now);
	return true;
}

/* The router in @hold cannot follow to @rp. */
static void take_objection(struct reloc *reloc, struct reloc_group *group, const struct addr *rp,
			   struct reloc_hold hold, msec_t now)
{
	reloc_note_hold(reloc, group, hold, now);
	if (group->is_relocated && addr_equal(rp, &group->current.rp))
		reloc->counters[RELOC_RECALLED] += recall(reloc, group, now);
	else if (group->state == RELOC_CHECKING && addr_equal(rp, &group->target))
		reloc_give_up_check(reloc, group);
}

static void send_objection(struct reloc *reloc, struct reloc_message objection,
			   const struct addr *rp, msec_t now)
{
	struct addr own = reloc_address_toward(reloc, rp);

	objection.upstream = *rp;
	if (own.family && !reloc_is_local(reloc, rp))
		reloc_send(reloc, &objection, &own, rp, now);
}

/**
 * reloc_object() - tell the RPs that a question's answer is no
 * @reloc: the table
 * @group: a row of it
 * @question: a CHECK
 * @router: the one that cannot follow, or NULL for ourselves
 * @reason: why that matters
 * @now: the time
 *
 * Either RP can bring a group back, so one of them may be of a release that cannot.
 */
void reloc_object(struct reloc *reloc, struct reloc_group *group,
		  const struct reloc_message *question, const struct addr *router,
		  enum reloc_reason reason, msec_t now)
{
	struct reloc_message objection = *question;
	struct reloc_hold hold = { reason };

	hold.router = router ? *router : reloc_address_toward(reloc, &question->upstream);
	if (!hold.router.family)
		return;

	objection.type = RELOC_OBJECTION;
	objection.query = (struct reloc_query){ hold.router, question->query.round, 0, reason };
	send_objection(reloc, objection, &question->upstream, now);
	if (!addr_equal(&question->upstream, &group->hashed))
		send_objection(reloc, objection, &group->hashed, now);
	take_objection(reloc, group, &question->rp, hold, now);
}

/* Each router above the one that cannot follow objects in turn to its silent neighbour. The
 * lowest was asked last and so objects last, which leaves the true cause on show.
 */
void reloc_on_objection(struct reloc *reloc, const struct reloc_input *input)
{
	const struct reloc_message *objection = &input->message;
	const struct reloc_query *query = &objection->query;
	struct reloc_hold hold = { query->reason, query->router, input->source };
	struct reloc_group *group = reloc_find(reloc, &objection->group);

	if (group)
		take_objection(reloc, group, &objection->rp, hold, input->now);
}
