// SPDX-License-Identifier: GPL-2.0
/* The answer to "pimrp reloc show". */

#include "reloc/reloc.h"

static const struct names state_names = NAMES([RELOC_HASHING] = "hashing",
					      [RELOC_RELOCATION] = "relocation",
					      [RELOC_SELECTION] = "selection",
					      [RELOC_CHECKING] = "check",
					      [RELOC_TRANSITION] = "transition");

static const struct names reason_names = NAMES([RELOC_JOINS] = "join",
					       [RELOC_REGISTERS] = "register",
					       [RELOC_IS_RP] = "path",
					       [RELOC_UNSURE] = "unsure");

static const char *const counter_names[RELOC_COUNTERS] = {
	[RELOC_SENT] = "sent",
	[RELOC_RECEIVED] = "received",
	[RELOC_MALFORMED] = "malformed",
	[RELOC_BAD_SIGNATURE] = "bad-signature",
	[RELOC_REPLAYED] = "replayed",
	[RELOC_NO_RULE] = "no-rule",
	[RELOC_NOT_IN_SET] = "not-in-set",
	[RELOC_WRONG_SENDER] = "wrong-sender",
	[RELOC_WRONG_LINK] = "wrong-link",
	[RELOC_OVER_LIMIT] = "over-limit",
	[RELOC_SURVEYS] = "surveys",
	[RELOC_BELOW_THRESHOLD] = "below-threshold",
	[RELOC_UNANSWERED] = "unanswered",
	[RELOC_MOVES] = "moves",
	[RELOC_EXPIRED] = "expired",
	[RELOC_REDIRECTS] = "redirects",
	[RELOC_HELD] = "held",
	[RELOC_RECALLED] = "recalled",
};

static void show_candidate(json_object *row, const struct reloc_candidate *candidate)
{
	row_addr(row, "rp", &candidate->rp);
	row_switch(row, "answered", candidate->has_answered);
	if (!candidate->has_answered)
		return;

	row_number(row, "degree", candidate->degree);
	row_number(row, "min", candidate->cost.min);
	row_number(row, "max", candidate->cost.max);
	row_fraction(row, "cost", candidate->cost.cost);
}

static void show_group(const struct reloc *reloc, const struct reloc_group *group,
		       json_object *row, msec_t now)
{
	bool is_ours = reloc->port.is_local(reloc->port.context, &group->current.rp);
	json_object *list;

	row_addr(row, "group", &group->group);
	row_string(row, "state", name_of(&state_names, group->state));
	row_switch(row, "relocated", group->is_relocated);
	row_addr(row, "rp", &group->current.rp);
	row_link(row, "dev", group->current.rpf.ifindex);
	row_addr(row, "via", &group->current.rpf.gateway);
	row_addr(row, "hashed-rp", &group->hashed);
	row_addr(row, "old-rp", &group->old.rp);
	row_link(row, "old-dev", group->old.rpf.ifindex);
	row_addr(row, "old-via", &group->old.rpf.gateway);
	if (group->state >= RELOC_CHECKING)
		row_addr(row, "new-rp", &group->target);
	if (group->is_relocated)
		row_number(row, "expires", seconds_until(group->expires, now));
	if (group->is_relocated && is_ours)
		row_switch(row, "confirmed", group->is_confirmed);
	if (now < group->hold.until) {
		row_addr(row, "held-by", &group->hold.router);
		row_string(row, "reason", name_of(&reason_names, group->hold.reason));
		row_addr(row, "reported-by", &group->hold.reporter);
	}
	if (!group->survey.candidates.count || group->state == RELOC_SELECTION)
		return;

	list = row_list(row, "candidates");
	vector_for_each(candidate, &group->survey.candidates)
		show_candidate(row_append(list), candidate);
}

/* reloc_run() must have run since the last change. */
void reloc_show(const struct reloc *reloc, json_object *row, msec_t now)
{
	const struct reloc_config *config = reloc->config;
	json_object *part;

	row_switch(row, "enabled", config->rules.count);
	row_string(row, "transport",
		   name_of(&reloc_transport_names, config->transport ?: RELOC_UDP));
	row_number(row, "port", reloc_config_port(config));
	row_switch(row, "signed", *config->key);
	row_number(row, "join-prune-interval", reloc_config_join_prune_interval(config));

	part = row_list(row, "ranges");
	vector_for_each(timer, &reloc->timers) {
		json_object *range = row_append(part);

		row_prefix(range, "prefix", &timer->rule.groups);
		row_number(range, "interval", timer->rule.interval);
		row_number(range, "threshold", timer->rule.threshold);
		row_number(range, "holdtime", timer->rule.holdtime);
		row_number(range, "next", seconds_until(timer->due, now));
	}

	part = row_list(row, "groups");
	vector_for_each(group, &reloc->groups)
		show_group(reloc, *group, row_append(part), now);

	part = row_object(row, "counters");
	for (size_t i = 0; i < RELOC_COUNTERS; i++)
		row_number(part, counter_names[i], reloc->counters[i]);
}
