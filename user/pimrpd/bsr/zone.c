// SPDX-License-Identifier: GPL-2.0
/* The Bootstrap zones that a router knows, and the bound on what they hold. */

#include "bsr/parts.h"

/* A zone has a range twice as BSR: as an offer, and in its last message. */
#define COPIES 2

struct bsr_zone *bsr_zone_find(const struct bsr *bsr, const struct prefix *scope)
{
	vector_for_each(zone, &bsr->zones)
		if (prefix_equal(&zone->scope, scope))
			return zone;
	return NULL;
}

/* Finds the zone or makes it, which moves the others. */
struct bsr_zone *bsr_zone_add(struct bsr *bsr, const struct prefix *scope)
{
	struct bsr_zone *zone = bsr_zone_find(bsr, scope);

	if (!zone) {
		zone = vector_add(&bsr->zones);
		zone->scope = *scope;
		zone->timer = NEVER;
	}
	return zone;
}

/* RFC 5059 section 3.3: a range belongs to the narrowest zone that contains it. */
struct bsr_zone *bsr_zone_of(const struct bsr *bsr, const struct prefix *range)
{
	struct bsr_zone *narrowest = NULL;

	vector_for_each(zone, &bsr->zones)
		if ((!narrowest || zone->scope.len > narrowest->scope.len) &&
		    bsr_scope_contains(&zone->scope, range))
			narrowest = zone;
	return narrowest;
}

/* BS_Timeout, section 5. */
msec_t bsr_zone_timeout(const struct bsr *bsr, const struct bsr_zone *zone)
{
	const struct bsr_candidate *candidate = bsr_config_candidate(bsr->config, &zone->scope);
	uint32_t interval = candidate ? candidate->interval : BSR_DEFAULT_INTERVAL;

	return (bsr->config->timeout ?: 2 * interval + 10) * SECOND;
}

/* As adverts_merge(), for a set of any zone. They all share one allowance, so
 * that more zones do not mean more memory.
 */
void bsr_zone_merge(struct bsr *bsr, struct adverts *set, struct adverts *news,
		    enum merge_rule rule)
{
	size_t allowed = COPIES * bsr->learned.limit + set->count;

	if (!news->count)
		return;

	vector_for_each(zone, &bsr->zones)
		allowed -= MIN(allowed,
			       zone->ranges.count + zone->partial.count + zone->offers.count);
	if (adverts_merge(set, news, rule, MIN(allowed, bsr->learned.limit)))
		return;

	bsr->counters[BSR_OVER_LIMIT]++;
	bsr_warning(bsr, "no room for new ranges (option max-mappings)");
}

void bsr_zone_free(struct bsr_zone *zone)
{
	vector_free(&zone->ranges);
	vector_free(&zone->partial);
	vector_free(&zone->offers);
}
