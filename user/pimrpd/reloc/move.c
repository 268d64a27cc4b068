// SPDX-License-Identifier: GPL-2.0
/*
 * Moving a group (the draft's figure 2), and keeping it where it is.
 *
 * The draft has the old RP tell everybody. Here it tells only the new RP, whose
 * NEW_RP then spreads hop by hop against the routes toward it. So nothing moves
 * to an RP that is not there, and a router hears only after every router that
 * its Join will pass. The same message, repeated, keeps the relocation alive.
 */

#include "reloc/parts.h"

/* A new RP speaks this often, with a gap that doubles, before it only refreshes. */
#define FIRST_ANNOUNCEMENTS	4
#define FIRST_GAP		200	/* milliseconds */

static struct reloc_message message_of(enum reloc_type type, const struct reloc_group *group,
				       const struct addr *upstream, const struct addr *rp)
{
	return (struct reloc_message){ type, *upstream, group->group, *rp };
}

static void flood(struct reloc *reloc, const struct reloc_message *message, int except)
{
	vector_for_each(link, &reloc->port.links)
		if (link->ifindex != except)
			reloc_send_on(reloc, message, link);
}

/* Only the RP's own word is passed on to latecomers, and only while it is recent.
 * Otherwise routers could keep a dead RP alive by telling each other of it.
 */
static void mark_fresh(struct reloc_group *group, msec_t now)
{
	group->fresh_until = now + 3 * reloc_refresh_time(group) / 2;
	group->ask_at = NEVER;
}

static bool is_fresh(const struct reloc_group *group, msec_t now)
{
	return group->is_relocated && now < group->fresh_until;
}

void reloc_start_handover(struct reloc_group *group, const struct addr *target, msec_t now)
{
	group->state = RELOC_TRANSITION;
	group->target = *target;
	group->tries = 0;
	group->retry_at = now;
}

void reloc_start_announcing(struct reloc_group *group, msec_t now)
{
	group->announcements = 0;
	group->announce_at = now;
}

/* A router that does not relocate stops the hashed RP's flood. So the RP that gives a group
 * back floods that too, and reaches all who heard that it had the group.
 */
static bool is_farewell(const struct reloc_group *group, const struct reloc_message *message)
{
	return addr_equal(&message->rp, &group->hashed) &&
	       !addr_equal(&message->upstream, &group->hashed);
}

/* Follows what an RP says of itself. If we were handing the group to it, the first
 * hops are told too, since routers with no relocation may lie before them.
 */
static void follow(struct reloc *reloc, struct reloc_group *group, const struct addr *rp,
		   msec_t now)
{
	struct reloc_message news = message_of(RELOC_NEW_RP, group, &group->current.rp, rp);
	bool gives_back = is_farewell(group, &news) && reloc_is_local(reloc, &news.upstream);
	typeof(group->survey.first_hops) first_hops = {};

	if (group->state == RELOC_TRANSITION && addr_equal(rp, &group->target))
		vector_for_each(first_hop, &group->survey.first_hops)
			if (!reloc_is_local(reloc, first_hop))
				*vector_add(&first_hops) = *first_hop;

	reloc_linger(reloc, group, rp, now);
	if (reloc_set_rp(reloc, group, rp, now)) {
		mark_fresh(group, now);
		if (gives_back)
			reloc_start_announcing(group, now);
		vector_for_each(first_hop, &first_hops)
			reloc_send(reloc, &news, &news.upstream, first_hop, now);
	}
	vector_free(&first_hops);
}

/* The old RP's last refresh can cross with the move. */
static bool is_outdated(const struct reloc_group *group, const struct addr *rp)
{
	return group->announce_at != NEVER && group->announcements < FIRST_ANNOUNCEMENTS &&
	       addr_equal(rp, &group->old.rp);
}

static void on_announcement(struct reloc *reloc, struct reloc_group *group,
			    const struct reloc_input *input)
{
	const struct addr *rp = &input->message.rp;

	if (is_outdated(group, rp) ||
	    (addr_equal(rp, &group->current.rp) && input->now < group->relay_after))
		return;

	follow(reloc, group, rp, input->now);
	group->relay_after = input->now + FIRST_GAP / 2;
	flood(reloc, &input->message, input->ifindex);
}

/* A handover to us, or a redirection. The current RP can give the group away, and
 * the hashed one can tell those who have no better word (figure 1).
 */
static void on_referral(struct reloc *reloc, struct reloc_group *group,
			const struct reloc_input *input)
{
	const struct reloc_message *message = &input->message;
	bool is_news = !addr_equal(&message->rp, &group->current.rp);
	bool is_unicast = !addr_is_multicast(&input->destination);
	bool is_ours = reloc_is_local(reloc, &message->rp);

	if (!is_unicast && is_farewell(group, message) && input->now >= group->farewell_after) {
		group->farewell_after = input->now + FIRST_GAP / 2;
		flood(reloc, message, input->ifindex);
	}
	if (!is_news && is_ours) {
		/* The sender has missed our answer. */
		group->announce_at = input->now;
		return;
	}
	if (!addr_equal(&message->upstream, &group->current.rp) &&
	    (!addr_equal(&message->upstream, &group->hashed) || is_fresh(group, input->now))) {
		if (is_news)
			reloc_refuse(reloc, input, RELOC_WRONG_SENDER, "it is not from the RP");
		return;
	}
	if (addr_equal(&message->upstream, &group->current.rp))
		reloc_linger(reloc, group, &message->rp, input->now);
	if (!reloc_set_rp(reloc, group, &message->rp, input->now))
		return;

	if (is_ours) {
		reloc_start_announcing(group, input->now);
	} else if (!is_unicast) {
		if (is_news && !is_farewell(group, message))
			flood(reloc, message, input->ifindex);
	} else if (group->is_relocated && !is_fresh(group, input->now)) {
		group->asker = input->destination;
		group->ask_at = input->now + reloc_refresh_time(group);
	}
}

static bool came_from_upstream(const struct reloc *reloc, const struct reloc_input *input)
{
	struct next_hops hops = reloc->port.route(reloc->port.context, &input->message.upstream);
	bool found = false;

	vector_for_each(hop, &hops)
		found |= hop->ifindex == input->ifindex;
	vector_free(&hops);
	return found;
}

void reloc_on_new_rp(struct reloc *reloc, const struct reloc_input *input)
{
	const struct reloc_message *message = &input->message;
	bool is_flooded = addr_is_multicast(&input->destination);
	struct reloc_group *group;

	/* Every loop in the network brings such copies, so they are not logged. */
	if (is_flooded && !came_from_upstream(reloc, input)) {
		reloc->counters[RELOC_WRONG_LINK]++;
		return;
	}

	group = reloc_get(reloc, &message->group, &input->hashed);
	if (group && is_flooded && addr_equal(&message->upstream, &message->rp))
		on_announcement(reloc, group, input);
	else if (group)
		on_referral(reloc, group, input);
}

/* Section 4.2 */
void reloc_on_i_am_rp(struct reloc *reloc, const struct reloc_input *input)
{
	struct reloc_message reply = input->message;
	struct reloc_group *group;

	if (!addr_equal(&reply.upstream, &input->hashed)) {
		reloc_refuse(reloc, input, RELOC_WRONG_SENDER, "we are not the hashed RP");
		return;
	}

	group = reloc_get(reloc, &reply.group, &input->hashed);
	if (!group || is_outdated(group, &reply.rp))
		return;

	follow(reloc, group, &reply.rp, input->now);
	reply.type = RELOC_RP_CONFIRM;
	if (addr_equal(&group->current.rp, &reply.rp))
		reloc_send(reloc, &reply, &reply.upstream, &reply.rp, input->now);
}

void reloc_on_rp_confirm(struct reloc *reloc, const struct reloc_input *input)
{
	struct reloc_group *group = reloc_find(reloc, &input->message.group);

	if (group && group->claim_at != NEVER && addr_equal(&input->source, &input->hashed) &&
	    addr_equal(&input->message.rp, &group->current.rp)) {
		group->is_confirmed = true;
		group->claim_at = NEVER;
	}
}

/* The message has the RP that the asker believes in. We keep silent if that is us
 * and it is right, as it is for most groups.
 */
void reloc_on_who_is_rp(struct reloc *reloc, const struct reloc_input *input)
{
	const struct reloc_group *group = reloc_find(reloc, &input->message.group);
	struct reloc_message reply = { RELOC_NEW_RP, input->hashed, input->message.group };

	if (!addr_equal(&input->destination, &input->hashed))
		return;

	if (group && is_fresh(group, input->now))
		reply.rp = group->current.rp;
	else if (!addr_equal(&input->message.rp, &input->hashed) && !(group && group->is_relocated))
		reply.rp = input->hashed;
	else
		return;

	reloc->counters[RELOC_REDIRECTS]++;
	reloc_send(reloc, &reply, &input->hashed, &input->source, input->now);
}

/* The module of a hashed RP stops the Registers of a group that has moved. That
 * looks like any other Register-Stop, so the first hop has to ask.
 */
void reloc_register_stopped(struct reloc *reloc, const struct addr *group, const struct addr *rp,
			    const struct addr *first_hop, msec_t now)
{
	struct reloc_message question = { RELOC_WHO_IS_RP, *rp, *group, *rp };
	struct reloc_group *known = reloc_find(reloc, group);

	if (known)
		reloc_stop_lingering(reloc, known);
	if (reloc_config_rule(reloc->config, group) && !(known && known->is_relocated) &&
	    !reloc_is_local(reloc, rp))
		reloc_send(reloc, &question, first_hop, rp, now);
}

/* A Join toward the hashed RP dies at the first router that knows better, so that
 * router answers in the hashed RP's name.
 */
void reloc_redirect(struct reloc *reloc, const struct reloc_group *group, int ifindex, msec_t now)
{
	struct reloc_message news =
		message_of(RELOC_NEW_RP, group, &group->hashed, &group->current.rp);
	struct addr all_routers = pim_all_routers(group->group.family);

	if (!is_fresh(group, now))
		return;

	reloc->counters[RELOC_REDIRECTS]++;
	reloc_send_next_door(reloc, &news, ifindex, &all_routers);
}

/* The new RP's announcement is the answer. */
static void hand_over(struct reloc *reloc, struct reloc_group *group, msec_t now)
{
	struct reloc_message news =
		message_of(RELOC_NEW_RP, group, &group->current.rp, &group->target);

	if (group->tries++ < RELOC_TRIES) {
		group->retry_at = now + RELOC_RETRY;
		reloc_send(reloc, &news, &news.upstream, &news.rp, now);
		return;
	}

	reloc_log(reloc, &group->group, "stays, as %s does not take it", addr_str(&news.rp));
	reloc->counters[RELOC_UNANSWERED]++;
	vector_free(&group->survey.sources);
	reloc_rest(group);
}

static void announce(struct reloc *reloc, struct reloc_group *group, msec_t now)
{
	struct addr rp = group->current.rp;
	struct reloc_message news = message_of(RELOC_NEW_RP, group, &rp, &rp);
	bool is_refresh = group->announcements + 1 >= FIRST_ANNOUNCEMENTS;

	if (!is_refresh)
		group->announce_at = now + (FIRST_GAP << group->announcements);
	else
		group->announce_at = group->is_relocated ? now + reloc_refresh_time(group) : NEVER;

	if (reloc_is_local(reloc, &rp) && reloc_set_rp(reloc, group, &rp, now))
		mark_fresh(group, now);
	else if (!group->is_relocated && reloc_is_local(reloc, &group->old.rp))
		news.upstream = group->old.rp;
	else
		return;

	if (group->is_relocated && (is_refresh || !group->announcements))
		group->claim_at = now;
	group->announcements = MIN(group->announcements + 1, FIRST_ANNOUNCEMENTS);
	flood(reloc, &news, 0);
}

static void claim(struct reloc *reloc, struct reloc_group *group, msec_t now)
{
	struct reloc_message news =
		message_of(RELOC_I_AM_RP, group, &group->hashed, &group->current.rp);

	group->is_confirmed = false;
	group->claim_at = now + RELOC_RETRY;
	reloc_send(reloc, &news, &news.rp, &news.upstream, now);
}

static void ask(struct reloc *reloc, struct reloc_group *group, msec_t now)
{
	struct reloc_message question =
		message_of(RELOC_WHO_IS_RP, group, &group->hashed, &group->current.rp);

	group->ask_at = now + reloc_refresh_time(group);
	reloc_send(reloc, &question, &group->asker, &group->hashed, now);
}

void reloc_run_move(struct reloc *reloc, struct reloc_group *group, msec_t now)
{
	if (group->state == RELOC_TRANSITION && group->retry_at <= now)
		hand_over(reloc, group, now);
	if (group->announce_at <= now)
		announce(reloc, group, now);
	if (group->claim_at <= now)
		claim(reloc, group, now);
	if (group->ask_at <= now)
		ask(reloc, group, now);
	if (group->lingers_until <= now)
		reloc_stop_lingering(reloc, group);

	if (group->expires <= now) {
		reloc_log(reloc, &group->group, "has lost RP %s", addr_str(&group->current.rp));
		reloc->counters[RELOC_EXPIRED]++;
		reloc_set_rp(reloc, group, &group->hashed, now);
	}
}
