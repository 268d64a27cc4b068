// SPDX-License-Identifier: GPL-2.0
/* The elected BSR's work, collecting RPs and sending the set: RFC 5059 section 3.3. */

#include "bsr/parts.h"

/* BS_Min_Interval */
#define MIN_INTERVAL (10 * SECOND)

/* A range's last RP goes with a holdtime of 0 (section 3.2), and from then on the
 * range has an RP count of 0 (section 4.1.1). troglobit pimd can miss the second
 * form, and it means nothing for a zone's own range in a message with no other.
 */
static struct adverts ranges_to_send(struct bsr_zone *zone)
{
	uint32_t min_holdtime = bsr_default_holdtime(zone->self.interval);
	struct adverts ranges = bsr_rpset_usable(&zone->offers);

	vector_for_each(advert, &ranges) {
		if (advert->holdtime)
			advert->holdtime = MAX(advert->holdtime, min_holdtime);
		else if (advert->was_withdrawn && !prefix_equal(&advert->prefix, &zone->scope))
			advert->rp = (struct addr){};
	}
	vector_for_each(offer, &zone->offers)
		offer->was_withdrawn = !offer->holdtime;
	return ranges;
}

static void originate(struct bsr *bsr, struct bsr_zone *zone, uint8_t priority, msec_t now)
{
	const struct bsr_candidate *self = &zone->self;
	struct bsr_bootstrap bootstrap = {
		.header = { zone->scope, self->addr, priority, self->hash_len },
		.ranges = ranges_to_send(zone),
	};

	/* Any tag but the last one. */
	bootstrap.header.tag = zone->current.tag + 1 + rand_r(&bsr->port.seed) % UINT16_MAX;
	bsr_flood_originate(bsr, &bootstrap);
	bsr_rpset_store(bsr, zone, &bootstrap, now);
	vector_free(&bootstrap.ranges);
	zone->was_primed = false;
	zone->timer = now + self->interval * SECOND;
	zone->quiet_until = MIN(zone->timer, now + MIN_INTERVAL);
}

void bsr_elected_send_soon(struct bsr_zone *zone, msec_t now)
{
	zone->timer = MIN(zone->timer, MAX(now, zone->quiet_until));
}

/* After our restart the module still has the set that we sent. Start from that:
 * candidate RPs that saw no election will not hurry to advertise again.
 */
void bsr_elected_begin(struct bsr *bsr, struct bsr_zone *zone, msec_t now)
{
	struct adverts ours = {};

	bsr_info(bsr, "elected as the BSR for %s", bsr_scope_str(&zone->scope));
	vector_for_each(advert, &bsr->learned.set)
		if (advert->expires > now && addr_equal(&advert->from, &zone->self.addr) &&
		    bsr_zone_of(bsr, &advert->prefix) == zone &&
		    filter_permits(&bsr->config->advertisement_filter, advert))
			*vector_add(&ours) = *advert;
	bsr_zone_merge(bsr, &zone->offers, &ours, MERGE_EACH_RP);
	vector_free(&ours);

	originate(bsr, zone, zone->self.priority, now);
	bsr_candidate_rp_trigger(bsr, zone->scope.addr.family, now);
}

static void retire(const struct bsr *bsr, struct bsr_zone *zone, struct advert *offer, msec_t now)
{
	offer->holdtime = 0;
	offer->expires = now + bsr_zone_timeout(bsr, zone);
	bsr_elected_send_soon(zone, now);
}

static bool range_is_full(const struct bsr_zone *zone, const struct prefix *prefix)
{
	struct adverts range = adverts_of_prefix(&zone->offers, prefix);
	size_t live = 0;

	vector_for_each(offer, &range)
		live += offer->holdtime != 0;
	return live >= BSR_MAX_RPS_PER_RANGE;
}

/* Updates an offer that we have, or adds a new one to @fresh. */
static void take_offer(struct bsr *bsr, struct bsr_zone *zone, const struct advert *offer,
		       struct adverts *fresh, msec_t now)
{
	struct advert *old = vector_search(&zone->offers, offer, advert_cmp);
	bool was_live = old && old->holdtime;

	if (!offer->holdtime) {
		if (was_live)
			retire(bsr, zone, old, now);
	} else if (!filter_permits(&bsr->config->advertisement_filter, offer)) {
		bsr->counters[BSR_FILTERED]++;
	} else if (!was_live && range_is_full(zone, &offer->prefix)) {
		bsr->counters[BSR_OVER_LIMIT]++;
		bsr_warning(bsr, "no room for RP %s: %s has %u", addr_str(&offer->rp),
			    prefix_str(&offer->prefix), BSR_MAX_RPS_PER_RANGE);
	} else if (!old) {
		*vector_add(fresh) = *offer;
	} else {
		if (!was_live || old->priority != offer->priority || old->bidir != offer->bidir)
			bsr_elected_send_soon(zone, now);
		*old = *offer;
	}
}

/* Takes one advertisement, a set, into the zones in which we are the BSR. */
void bsr_elected_take(struct bsr *bsr, const struct adverts *ranges, const struct addr *from,
		      msec_t now)
{
	size_t taken = 0;

	vector_for_each(zone, &bsr->zones) {
		struct adverts fresh = {};

		if (zone->state != BSR_ELECTED)
			continue;
		vector_for_each(range, ranges) {
			struct advert offer = *range;

			if (bsr_zone_of(bsr, &offer.prefix) != zone)
				continue;
			offer.from = *from;
			offer.expires = now + offer.holdtime * SECOND;
			take_offer(bsr, zone, &offer, &fresh, now);
			taken++;
		}
		bsr_zone_merge(bsr, &zone->offers, &fresh, MERGE_EACH_RP);
		if (fresh.count)
			bsr_elected_send_soon(zone, now);
		vector_free(&fresh);
	}
	bsr->counters[BSR_NOT_ELECTED] += ranges->count - taken;
}

/* For when the filter may have changed. */
void bsr_elected_filter(struct bsr *bsr, struct bsr_zone *zone, msec_t now)
{
	vector_for_each(offer, &zone->offers)
		if (offer->holdtime && !filter_permits(&bsr->config->advertisement_filter, offer))
			retire(bsr, zone, offer, now);
}

/* Returns when the next offer expires. */
msec_t bsr_elected_run(struct bsr *bsr, struct bsr_zone *zone, msec_t now)
{
	msec_t next;

	vector_for_each(offer, &zone->offers) {
		if (offer->holdtime && offer->expires <= now) {
			bsr_info(bsr, "RP %s for %s has timed out", addr_str(&offer->rp),
				 prefix_str(&offer->prefix));
			retire(bsr, zone, offer, now);
		}
	}
	next = vector_expire(&zone->offers, now);
	if (zone->timer <= now)
		originate(bsr, zone, zone->self.priority, now);
	return next;
}

/* The lowest priority lets another candidate take over without a timeout. */
void bsr_elected_resign(struct bsr *bsr, struct bsr_zone *zone, msec_t now)
{
	bsr_info(bsr, "resigning as the BSR for %s", bsr_scope_str(&zone->scope));
	originate(bsr, zone, 0, now);
}
