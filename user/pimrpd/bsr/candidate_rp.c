// SPDX-License-Identifier: GPL-2.0
/* Offering an RP to the BSR of each zone: RFC 5059 section 3.2. */

#include "bsr/parts.h"

/* C_RP_Adv_Backoff, and how many advertisements follow the first to a new BSR. */
#define MAX_BACKOFF	(3 * SECOND)
#define REPEATS		2
#define IPV6_FLAG_VALUES 16

/* A range that is wider than the zone is offered as the part inside it. */
static void add_parts_inside(struct adverts *offered, const struct advert *range,
			     const struct prefix *scope)
{
	int parts = scope->addr.family == AF_INET ? 1 : IPV6_FLAG_VALUES;
	struct advert part = *range;

	for (int flags = 0; flags < parts; flags++) {
		part.prefix = *scope;
		part.prefix.addr.bytes[1] |= flags << 4;
		if (prefix_contains(&range->prefix, &part.prefix))
			*vector_add(offered) = part;
	}
}

static struct adverts ranges_for(const struct bsr *bsr, const struct bsr_zone *zone,
				 const struct adverts *ranges)
{
	struct adverts own = {}, parts = {}, offered;

	vector_for_each(range, ranges) {
		if (bsr_zone_of(bsr, &range->prefix) == zone)
			*vector_add(&own) = *range;
		else if (bsr_is_scoped(&zone->scope))
			add_parts_inside(&parts, range, &zone->scope);
	}
	adverts_make_set(&parts);
	offered = adverts_merged(&parts, &own, MERGE_EACH_RP);
	vector_free(&own);
	vector_free(&parts);
	return offered;
}

static bool is_zone_border_router(const struct bsr *bsr, const struct bsr_zone *zone)
{
	vector_for_each(boundary, &bsr->config->boundaries)
		if (bsr_scope_stops_at(&zone->scope, &boundary->scope))
			return true;
	return false;
}

static void send_to_bsr(struct bsr *bsr, const struct bsr_zone *zone, const struct addr *rp,
			const struct adverts *ranges)
{
	struct addr source = bsr_is_local(bsr, rp) ? *rp : (struct addr){};
	static struct writer writer;
	struct datagram datagram;

	for (size_t next = 0; next < ranges->count;) {
		next = bsr_encode_advertisement(ranges, next, is_zone_border_router(bsr, zone),
						&writer);
		datagram = pim_seal(&writer, &source, &zone->current.addr);
		bsr_flood_send(bsr, 0, &datagram, BSR_ADVERTISEMENTS_SENT);
	}
}

static void advertise(struct bsr *bsr, const struct addr *rp, const struct adverts *ranges,
		      msec_t now)
{
	vector_for_each(zone, &bsr->zones) {
		struct adverts offered;

		if (zone->current.addr.family != rp->family)
			continue;
		offered = ranges_for(bsr, zone, ranges);
		if (zone->state == BSR_ELECTED)
			bsr_elected_take(bsr, &offered, rp, now);
		else
			send_to_bsr(bsr, zone, rp, &offered);
		vector_free(&offered);
	}
}

static msec_t backoff(struct bsr *bsr, const struct bsr_candidate_rp *rp)
{
	return 1 + rand_r(&bsr->port.seed) % MIN(MAX_BACKOFF, rp->interval * SECOND);
}

/* A zone has a BSR that does not know of us. */
void bsr_candidate_rp_trigger(struct bsr *bsr, int family, msec_t now)
{
	for (size_t i = 0; i < bsr->schedules.count; i++) {
		const struct bsr_candidate_rp *rp = &bsr->config->candidate_rps.items[i];
		struct bsr_schedule *schedule = &bsr->schedules.items[i];
		msec_t due = now + backoff(bsr, rp);

		if (rp->addr.family == family)
			*schedule = (struct bsr_schedule){ MIN(schedule->due, due), REPEATS };
	}
}

static bool is_offered_by(const struct advert *range, const struct bsr_config *config)
{
	vector_for_each(rp, &config->candidate_rps)
		if (vector_search(&rp->ranges, range, advert_cmp))
			return true;
	return false;
}

/* Withdraws what the running configuration offers and @next does not. */
void bsr_candidate_rp_withdraw(struct bsr *bsr, const struct bsr_config *next, msec_t now)
{
	vector_for_each(rp, &bsr->config->candidate_rps) {
		struct adverts gone = {};

		vector_for_each(range, &rp->ranges)
			if (!is_offered_by(range, next))
				*vector_add(&gone) = *range;
		vector_for_each(range, &gone)
			range->holdtime = 0;
		advertise(bsr, &rp->addr, &gone, now);
		vector_free(&gone);
	}
}

msec_t bsr_candidate_rp_run(struct bsr *bsr, msec_t now)
{
	msec_t next = NEVER;

	for (size_t i = 0; i < bsr->schedules.count; i++) {
		const struct bsr_candidate_rp *rp = &bsr->config->candidate_rps.items[i];
		struct bsr_schedule *schedule = &bsr->schedules.items[i];

		if (schedule->due <= now) {
			advertise(bsr, &rp->addr, &rp->ranges, now);
			schedule->due = now + rp->interval * SECOND;
			if (schedule->repeats) {
				schedule->repeats--;
				schedule->due = now + backoff(bsr, rp);
			}
		}
		next = MIN(next, schedule->due);
	}
	return next;
}
