// SPDX-License-Identifier: GPL-2.0
/* From Bootstrap fragments to the module's mappings: RFC 5059 3.1.5 and 4.1.1. */

#include "bsr/parts.h"

/* The view that follows @previous, or the first one. It is empty at the end. */
static struct adverts next_prefix(const struct adverts *set, const struct adverts *previous)
{
	size_t next = previous ? previous->items - set->items + previous->count : 0;

	if (next == set->count)
		return (struct adverts){};
	return adverts_of_prefix(set, &set->items[next].prefix);
}

/* Makes @range a view of each prefix's adverts in turn. */
#define adverts_for_each_prefix(range, set)					\
	for (struct adverts range = next_prefix(set, NULL); range.count;		\
	     range = next_prefix(set, &range))

/* For each range of @set, the RPs that have a holdtime, or else one advert that
 * withdraws it. Where the modes are mixed, BIDIR stays (section 3.3).
 */
struct adverts bsr_rpset_usable(const struct adverts *set)
{
	struct adverts usable = {};

	adverts_for_each_prefix(range, set) {
		const struct advert *withdrawal = range.items;
		size_t first = usable.count;
		bool bidir = false;

		vector_for_each(advert, &range) {
			bidir |= advert->holdtime && advert->bidir;
			if (withdrawal->was_withdrawn)
				withdrawal = advert;
		}
		vector_for_each(advert, &range)
			if (advert->holdtime && advert->bidir == bidir &&
			    usable.count - first < BSR_MAX_RPS_PER_RANGE)
				*vector_add(&usable) = *advert;
		if (usable.count == first)
			*vector_add(&usable) = *withdrawal;
	}
	return usable;
}

/* Adds to @fragment's whole ranges those that it completes, and keeps the rest. */
static void reassemble(struct bsr *bsr, struct bsr_zone *zone, struct adverts *fragment)
{
	struct adverts pieces = {};

	vector_for_each(advert, fragment)
		if (advert->rp_count)
			*vector_add(&pieces) = *advert;
	if (!vector_remove_if(advert, fragment, advert->rp_count))
		return;

	bsr_zone_merge(bsr, &zone->partial, &pieces, MERGE_EACH_RP);
	adverts_for_each_prefix(piece, &pieces) {
		struct adverts range = adverts_of_prefix(&zone->partial, &piece.items->prefix);

		if (range.count < piece.items->rp_count)
			continue;
		adverts_append(fragment, &range);
		vector_for_each(advert, &range)
			advert->rp_count = 0;
	}
	vector_remove_if(advert, &zone->partial, !advert->rp_count);
	adverts_make_set(fragment);
	vector_free(&pieces);
}

/* What is to replace all that the module has for the range. */
static void add_news(struct bsr *bsr, struct adverts *news, const struct adverts *range, msec_t now)
{
	struct adverts held = adverts_of_prefix(&bsr->learned.set, &range->items->prefix);
	size_t first = news->count;

	vector_for_each(advert, range) {
		if (advert->expires <= now)
			continue;
		if (filter_permits(&bsr->config->mapping_filter, advert))
			*vector_add(news) = *advert;
		else
			bsr->counters[BSR_FILTERED]++;
	}
	if (news->count > first)
		return;

	adverts_append(news, &held);
	while (first < news->count)
		news->items[first++].expires = now;
}

/* The hash mask is the zone's, so it also changes for ranges that are not named. */
static void add_rehashed(struct bsr *bsr, const struct bsr_zone *zone, struct adverts *news,
			 const struct adverts *named)
{
	size_t first = news->count;

	vector_for_each(advert, &bsr->learned.set)
		if (advert->hash_len != zone->current.hash_len &&
		    bsr_zone_of(bsr, &advert->prefix) == zone &&
		    !adverts_of_prefix(named, &advert->prefix).count)
			*vector_add(news) = *advert;
	while (first < news->count)
		news->items[first++].hash_len = zone->current.hash_len;
}

static void install(struct bsr *bsr, const struct bsr_zone *zone, const struct adverts *ranges,
		    msec_t now)
{
	struct adverts news = {};

	adverts_for_each_prefix(range, ranges)
		add_news(bsr, &news, &range, now);
	add_rehashed(bsr, zone, &news, ranges);
	adverts_make_set(&news);
	if (news.count && !learned_update(&bsr->learned, &news, now))
		bsr->counters[BSR_OVER_LIMIT]++;
	vector_free(&news);
}

/* Makes the fragment's BSR the zone's, and applies its ranges as one change. */
void bsr_rpset_store(struct bsr *bsr, struct bsr_zone *zone, struct bsr_bootstrap *bootstrap,
		     msec_t now)
{
	const struct bsr_header *header = &bootstrap->header;
	struct adverts *ranges = &bootstrap->ranges, usable;

	if (header->tag != zone->current.tag || !addr_equal(&header->addr, &zone->current.addr)) {
		vector_free(&zone->ranges);
		vector_free(&zone->partial);
	}
	zone->current = *header;
	zone->has_heard = true;
	if (!ranges->count)
		return;

	bsr->counters[BSR_OUT_OF_ZONE] +=
		vector_remove_if(advert, ranges, bsr_zone_of(bsr, &advert->prefix) != zone);
	reassemble(bsr, zone, ranges);

	usable = bsr_rpset_usable(ranges);
	vector_for_each(advert, &usable) {
		advert->from = header->addr;
		advert->hash_len = header->hash_len;
		advert->expires = now + advert->holdtime * SECOND;
	}
	install(bsr, zone, &usable, now);
	bsr_zone_merge(bsr, &zone->ranges, &usable, MERGE_EACH_PREFIX);
	vector_free(&usable);
}

/* Tides the mappings over an election. One that has expired is not brought back. */
void bsr_rpset_refresh(struct bsr *bsr, struct bsr_zone *zone, msec_t now)
{
	vector_remove_if(advert, &zone->ranges,
			 advert->expires <= now || bsr_zone_of(bsr, &advert->prefix) != zone);
	vector_for_each(advert, &zone->ranges)
		advert->expires = now + advert->holdtime * SECOND;
	if (zone->ranges.count)
		install(bsr, zone, &zone->ranges, now);
}
