// SPDX-License-Identifier: GPL-2.0
/* The Bootstrap state machine as a whole: its start, its timers and its end. */

#include "bsr/parts.h"

/* The global zones and those that we are a candidate in never expire. */
static bool drop_if_expired(struct bsr *bsr, struct bsr_zone *zone, msec_t now)
{
	if (zone->state != BSR_ACCEPT_ANY || zone->timer > now)
		return false;
	if (!bsr_is_scoped(&zone->scope) || bsr_config_candidate(bsr->config, &zone->scope)) {
		zone->timer = NEVER;
		return false;
	}
	bsr_zone_free(zone);
	return true;
}

msec_t bsr_run(struct bsr *bsr, msec_t now)
{
	msec_t next;

	vector_for_each(zone, &bsr->zones)
		bsr_election_run(bsr, zone, now);
	vector_remove_if(zone, &bsr->zones, drop_if_expired(bsr, zone, now));

	next = bsr_candidate_rp_run(bsr, now);
	vector_for_each(zone, &bsr->zones) {
		if (zone->state == BSR_ELECTED)
			next = earlier(next, bsr_elected_run(bsr, zone, now));
		next = earlier(next, zone->timer);
	}

	next = earlier(next, bsr_flood_run(bsr, now));
	return earlier(next, vector_expire(&bsr->learned.set, now));
}

static void leave_zones(struct bsr *bsr, msec_t now)
{
	vector_for_each(zone, &bsr->zones)
		if (zone->state == BSR_ELECTED)
			bsr_elected_resign(bsr, zone, now);
	vector_for_each(zone, &bsr->zones)
		bsr_zone_free(zone);
	vector_free(&bsr->zones);
}

static void join_zones(struct bsr *bsr, msec_t now)
{
	struct prefix global4 = bsr_scope_global(AF_INET), global6 = bsr_scope_global(AF_INET6);

	if (!bsr->zones.count)
		bsr->starting_until = now + BSR_DEFAULT_INTERVAL * SECOND;
	bsr_zone_add(bsr, &global4);
	bsr_zone_add(bsr, &global6);
	vector_for_each(candidate, &bsr->config->candidates)
		bsr_zone_add(bsr, &candidate->scope);

	vector_for_each(zone, &bsr->zones) {
		bsr_elected_filter(bsr, zone, now);
		/* It may have been there only for a candidate that has gone. */
		if (zone->timer == NEVER)
			zone->timer = now;
	}
}

static bool is_unwanted(const struct advert *advert, const void *context)
{
	const struct bsr_config *config = context;

	return !config->listen || !filter_permits(&config->mapping_filter, advert);
}

/* Whatever @config would not have let in, or not have offered, goes at once. */
void bsr_configure(struct bsr *bsr, const struct bsr_config *config, msec_t now)
{
	if (bsr->config)
		bsr_candidate_rp_withdraw(bsr, config, now);
	if (!config->listen)
		leave_zones(bsr, now);

	bsr->config = config;
	bsr->schedules.count = 0;
	for (size_t i = 0; i < config->candidate_rps.count; i++)
		vector_add(&bsr->schedules)->due = now;
	if (config->listen)
		join_zones(bsr, now);
	learned_forget(&bsr->learned, now, is_unwanted, config);
}

static bool is_our_rp(const struct advert *advert, const void *context)
{
	const struct bsr_config *config = context;

	vector_for_each(rp, &config->candidate_rps)
		if (addr_equal(&rp->addr, &advert->rp))
			return true;
	return false;
}

/* Gives up our roles. The module keeps the RP set, less the RPs that we withdraw:
 * we will not be there to hear the BSR take them out.
 */
void bsr_stop(struct bsr *bsr, msec_t now)
{
	bsr_candidate_rp_withdraw(bsr, &(struct bsr_config){}, now);
	leave_zones(bsr, now);
	learned_forget(&bsr->learned, now, is_our_rp, bsr->config);
}

void bsr_free(struct bsr *bsr)
{
	vector_for_each(zone, &bsr->zones)
		bsr_zone_free(zone);
	vector_free(&bsr->zones);
	vector_free(&bsr->port.links);
	vector_free(&bsr->learned.set);
	vector_free(&bsr->schedules);
	vector_free(&bsr->newcomers);
	vector_free(&bsr->forwarded);
}
