// SPDX-License-Identifier: GPL-2.0
/* What "pimrp bsr show" prints. */

#include "bsr/parts.h"

static const char *const counter_names[BSR_COUNTERS] = {
	[BSR_BOOTSTRAPS_RECEIVED] = "bootstraps-received",
	[BSR_BOOTSTRAPS_ACCEPTED] = "bootstraps-accepted",
	[BSR_BOOTSTRAPS_FORWARDED] = "bootstraps-forwarded",
	[BSR_BOOTSTRAPS_SENT] = "bootstraps-sent",
	[BSR_ADVERTISEMENTS_RECEIVED] = "advertisements-received",
	[BSR_ADVERTISEMENTS_SENT] = "advertisements-sent",
	[BSR_REFUSED_MALFORMED] = "malformed",
	[BSR_REFUSED_BORDER] = "border",
	[BSR_REFUSED_NO_NEIGHBOUR] = "no-neighbour",
	[BSR_REFUSED_OWN] = "own",
	[BSR_REFUSED_RPF] = "rpf-failed",
	[BSR_REFUSED_UNEXPECTED] = "unexpected",
	[BSR_REFUSED_NOT_PREFERRED] = "not-preferred",
	[BSR_NOT_ELECTED] = "not-elected",
	[BSR_OUT_OF_ZONE] = "out-of-zone",
	[BSR_FILTERED] = "filtered",
	[BSR_OVER_LIMIT] = "over-limit",
	[BSR_SEND_ERRORS] = "send-errors",
};

static const struct names state_names = NAMES([BSR_ACCEPT_ANY] = "accept-any",
					      [BSR_ACCEPT_PREFERRED] = "accept-preferred",
					      [BSR_CANDIDATE] = "candidate",
					      [BSR_PENDING] = "pending",
					      [BSR_ELECTED] = "elected");

static const char *role_name(const struct bsr_config *config)
{
	bool is_rp = config->candidate_rps.count;

	if (config->candidates.count)
		return is_rp ? "candidate,candidate-rp" : "candidate";
	if (is_rp)
		return "candidate-rp";
	return config->listen ? "listener" : "off";
}

static void show_zone(const struct bsr *bsr, const struct bsr_zone *zone, json_object *row,
		      msec_t now)
{
	const struct bsr_candidate *candidate = bsr_config_candidate(bsr->config, &zone->scope);
	const char *obstacle = candidate ? bsr_election_obstacle(bsr, candidate) : NULL;
	bool we_send = zone->state == BSR_PENDING || zone->state == BSR_ELECTED;
	bool is_scoped = bsr_is_scoped(&zone->scope);

	row_string(row, "zone", is_scoped ? prefix_str(&zone->scope) : "global");
	row_string(row, "family", zone->scope.addr.family == AF_INET ? "ipv4" : "ipv6");
	row_string(row, "state", name_of(&state_names, zone->state));
	if (zone->current.addr.family) {
		row_addr(row, "bsr", &zone->current.addr);
		row_number(row, "priority", zone->current.priority);
		row_number(row, "hashlen", zone->current.hash_len);
	}
	if (zone->state != BSR_ACCEPT_ANY || (is_scoped && !candidate))
		row_number(row, we_send ? "next" : "expires", seconds_until(zone->timer, now));
	if (candidate) {
		row_addr(row, "candidate", &candidate->addr);
		row_number(row, "candidate-priority", candidate->priority);
		row_number(row, "interval", candidate->interval);
	}
	if (obstacle)
		row_string(row, "waiting", obstacle);
}

static void show_advertisements(const struct bsr *bsr, json_object *list, msec_t now)
{
	for (size_t i = 0; i < bsr->schedules.count; i++) {
		const struct bsr_candidate_rp *rp = &bsr->config->candidate_rps.items[i];
		json_object *row = row_append(list);

		row_addr(row, "rp", &rp->addr);
		row_number(row, "prefixes", rp->ranges.count);
		row_number(row, "priority", rp->priority);
		row_number(row, "interval", rp->interval);
		row_number(row, "holdtime", rp->holdtime);
		row_number(row, "next", seconds_until(bsr->schedules.items[i].due, now));
	}
}

static void show_offer(json_object *row, const struct advert *advert, const void *context)
{
	row_number(row, "priority", advert->priority);
}

static void show_mapping(json_object *row, const struct advert *advert, const void *context)
{
	show_offer(row, advert, NULL);
	row_number(row, "hashlen", advert->hash_len);
}

/* bsr_run() must have run since the last change. */
void bsr_show(const struct bsr *bsr, json_object *row, msec_t now)
{
	struct adverts offers = {};
	json_object *zones;

	row_string(row, "role", role_name(bsr->config));
	zones = row_list(row, "zones");
	vector_for_each(zone, &bsr->zones) {
		show_zone(bsr, zone, row_append(zones), now);
		adverts_append(&offers, &zone->offers);
	}
	vector_remove_if(offer, &offers, !offer->holdtime);

	if (bsr->rpf_failure.ifindex) {
		json_object *part = row_object(row, "rpf-failure");

		row_addr(part, "bsr", &bsr->rpf_failure.bsr);
		row_addr(part, "from", &bsr->rpf_failure.from);
		row_link(part, "dev", bsr->rpf_failure.ifindex);
	}
	show_advertisements(bsr, row_list(row, "advertisements"), now);
	adverts_show(row, "candidates", &offers, now, show_offer, NULL);
	adverts_show(row, "mappings", &bsr->learned.set, now, show_mapping, NULL);
	row_counters(row, counter_names, bsr->counters, BSR_COUNTERS);
	vector_free(&offers);
}
