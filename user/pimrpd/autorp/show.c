// SPDX-License-Identifier: GPL-2.0
/* What "pimrp autorp show" prints. */

#include "autorp/autorp.h"
#include "autorp/resolve.h"

static const char *const counter_names[AUTORP_COUNTERS] = {
	[AUTORP_ANNOUNCEMENTS_RECEIVED] = "announcements-received",
	[AUTORP_ANNOUNCEMENTS_SENT] = "announcements-sent",
	[AUTORP_MAPPINGS_RECEIVED] = "mappings-received",
	[AUTORP_MAPPINGS_SENT] = "mappings-sent",
	[AUTORP_REFUSED_MALFORMED] = "malformed",
	[AUTORP_REFUSED_BAD_RP] = "bad-rp",
	[AUTORP_REFUSED_UNTRUSTED] = "untrusted",
	[AUTORP_FILTERED] = "filtered",
	[AUTORP_OVER_LIMIT] = "over-limit",
	[AUTORP_SEND_ERRORS] = "send-errors",
};

static const char *role_name(const struct autorp_config *config)
{
	bool is_candidate = config->announcements.count;

	if (config->is_agent)
		return is_candidate ? "agent,candidate" : "agent";
	if (config->listen)
		return is_candidate ? "listener,candidate" : "listener";
	return is_candidate ? "candidate" : "off";
}

static void show_sender(json_object *row, const struct autorp_sender *sender)
{
	row_number(row, "scope", sender->scope);
	row_number(row, "interval", sender->interval);
	row_number(row, "holdtime", sender->holdtime);
}

static void show_version(json_object *row, const struct advert *advert, const void *context)
{
	row_number(row, "pim-version", advert->pim_version);
}

struct contest {
	const struct autorp *autorp;
	struct adverts advertised;
};

static const char *why(const struct contest *contest, const struct advert *candidate,
		       const struct advert *winner)
{
	bool by_negative = winner->negative && !candidate->negative;
	struct adverts rivals;

	if (!addr_equal(&winner->rp, &candidate->rp))
		return by_negative ? "a negative entry wins" : "a higher address wins";
	if (!vector_search(&contest->advertised, winner, advert_cmp))
		return "left out, as a shorter prefix says the same";

	/* This walks them all, so only their one winner may ask. */
	rivals = adverts_of_prefix(&contest->autorp->candidates, &candidate->prefix);
	if (rivals.count == 1)
		return "the only candidate";
	if (addr_equal(&winner->rp, &rivals.items[rivals.count - 1].rp))
		return "the highest address";
	return "negative";
}

static void show_candidate(json_object *row, const struct advert *candidate, const void *context)
{
	const struct contest *contest = context;
	struct adverts winner = adverts_of_prefix(&contest->autorp->winners, &candidate->prefix);

	show_version(row, candidate, NULL);
	row_string(row, "result", addr_equal(&winner.items->rp, &candidate->rp) ? "won" : "lost");
	row_string(row, "reason", why(contest, candidate, winner.items));
}

static void show_announcements(const struct autorp *autorp, json_object *list, msec_t now)
{
	for (size_t i = 0; i < autorp->announce_at.count; i++) {
		const struct autorp_announcement *announcement =
			&autorp->config->announcements.items[i];
		json_object *row = row_append(list);

		row_addr(row, "rp", &announcement->rp);
		row_number(row, "prefixes", announcement->adverts.count);
		show_sender(row, &announcement->sender);
		row_number(row, "next", seconds_until(autorp->announce_at.items[i], now));
	}
}

static void show_agents(const struct autorp *autorp, json_object *list, msec_t now)
{
	vector_for_each(agent, &autorp->agents) {
		json_object *row = row_append(list);

		row_addr(row, "address", &agent->addr);
		row_number(row, "holdtime", agent->holdtime);
		row_number(row, "last-heard", (now - agent->last_heard) / SECOND);
		row_number(row, "expires", seconds_until(agent->expires, now));
	}
}

/* autorp_run() must have run since the last change. */
void autorp_show(const struct autorp *autorp, json_object *row, msec_t now)
{
	struct addr source = autorp_agent_address(autorp);
	struct contest contest = { autorp };

	row_string(row, "role", role_name(autorp->config));
	if (autorp->config->is_agent) {
		row_string(row, "state", autorp->suppressed ? "silent" : "active");
		row_addr(row, "source", &source);
		show_sender(row, &autorp->config->agent);
		if (!autorp->suppressed)
			row_number(row, "next", seconds_until(autorp->advertise_at, now));
	}

	show_agents(autorp, row_list(row, "agents"), now);
	show_announcements(autorp, row_list(row, "announcements"), now);
	contest.advertised = autorp_without_duplicates(&autorp->winners, &autorp->learned.set);
	adverts_show(row, "candidates", &autorp->candidates, now, show_candidate, &contest);
	vector_free(&contest.advertised);
	adverts_show(row, "mappings", &autorp->learned.set, now, show_version, NULL);
	row_counters(row, counter_names, autorp->counters, AUTORP_COUNTERS);
}
