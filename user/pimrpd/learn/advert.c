// SPDX-License-Identifier: GPL-2.0
/* Sets of adverts. */

#include "learn/advert.h"

int advert_cmp(const void *a, const void *b)
{
	const struct advert *x = a, *y = b;

	return prefix_cmp(&x->prefix, &y->prefix) ?: addr_cmp(&x->rp, &y->rp);
}

/* Whether the two mean the same for a group that both contain. */
bool advert_equivalent(const struct advert *a, const struct advert *b)
{
	return addr_equal(&a->rp, &b->rp) && a->negative == b->negative && a->bidir == b->bidir &&
	       a->priority == b->priority && a->hash_len == b->hash_len;
}

/* The mapping's holdtime is what is left of the advert's. */
struct mapping advert_to_mapping(const struct advert *advert, enum pimrp_origin origin, msec_t now)
{
	struct mapping mapping = mapping_new(&advert->prefix, origin);

	mapping.op = PIMRP_MAP_OP_SUPERSEDE;
	mapping.rp = advert->rp;
	mapping.from = advert->from;
	mapping.mode = advert->bidir ? PIMRP_MODE_BIDIR : PIMRP_MODE_SPARSE;
	mapping.negative = advert->negative;
	if (advert->expires != NEVER)
		mapping.holdtime = MAX(seconds_until(advert->expires, now), 1);
	if (origin == PIMRP_ORIGIN_BSR) {
		mapping.priority = advert->priority;
		mapping.hash_len = advert->hash_len;
	}
	return mapping;
}

struct advert advert_from_mapping(const struct mapping *mapping, msec_t now)
{
	bool is_bsr = mapping->origin == PIMRP_ORIGIN_BSR;

	return (struct advert){
		.prefix = mapping->prefix,
		.rp = mapping->rp,
		.from = mapping->from,
		.expires = mapping->holdtime ? now + mapping->expires * SECOND : NEVER,
		.holdtime = MIN(mapping->holdtime, UINT16_MAX),
		.priority = is_bsr ? mapping->priority : 0,
		.hash_len = is_bsr ? mapping->hash_len : 0,
		.negative = mapping->negative,
		.bidir = mapping->mode == PIMRP_MODE_BIDIR,
	};
}

/* Adds the keys that all protocols share. */
void advert_describe(json_object *row, const struct advert *advert, msec_t now)
{
	row_prefix(row, "prefix", &advert->prefix);
	row_addr(row, "rp", &advert->rp);
	row_string(row, "mode",
		   name_of(&mode_names, advert->bidir ? PIMRP_MODE_BIDIR : PIMRP_MODE_SPARSE));
	row_flag(row, "negative", advert->negative);
	row_addr(row, "from", &advert->from);
	row_number(row, "holdtime", advert->holdtime);
	if (advert->expires != NEVER)
		row_number(row, "expires", seconds_until(advert->expires, now));
}

static int strongest_first(const void *a, const void *b)
{
	const struct advert *x = a, *y = b;

	return advert_cmp(a, b) ?: y->negative - x->negative ?: y->bidir - x->bidir;
}

/* Of two adverts with one key, a negative one stays, and then a BIDIR one. */
void adverts_make_set(struct adverts *adverts)
{
	size_t kept = 0;

	vector_sort(adverts, strongest_first);
	vector_for_each(advert, adverts)
		if (!kept || advert_cmp(&adverts->items[kept - 1], advert) != 0)
			adverts->items[kept++] = *advert;
	adverts->count = kept;
}

static int cmp_by_rule(const struct advert *a, const struct advert *b, enum merge_rule rule)
{
	return rule == MERGE_EACH_RP ? advert_cmp(a, b) : prefix_cmp(&a->prefix, &b->prefix);
}

/* A view of the adverts that @key would replace. */
static struct adverts matching(const struct adverts *set, const struct advert *key,
			       enum merge_rule rule)
{
	size_t first = 0, end = set->count;

	while (first < end) {
		size_t middle = (first + end) / 2;

		if (cmp_by_rule(&set->items[middle], key, rule) < 0)
			first = middle + 1;
		else
			end = middle;
	}
	while (end < set->count && cmp_by_rule(&set->items[end], key, rule) == 0)
		end++;
	return (struct adverts){ end > first ? &set->items[first] : NULL, end - first };
}

/* The result is a view into @set, and is not to be freed. */
struct adverts adverts_of_prefix(const struct adverts *set, const struct prefix *prefix)
{
	return matching(set, &(struct advert){ .prefix = *prefix }, MERGE_EACH_PREFIX);
}

void adverts_append(struct adverts *to, const struct adverts *more)
{
	vector_for_each(advert, more)
		*vector_add(to) = *advert;
}

struct adverts adverts_merged(const struct adverts *set, const struct adverts *news,
			      enum merge_rule rule)
{
	struct adverts merged = {};
	size_t old = 0, new = 0;

	while (old < set->count && new < news->count) {
		const struct advert *a = &set->items[old], *b = &news->items[new];
		int order = cmp_by_rule(a, b, rule);

		if (order != 0)
			*vector_add(&merged) = order < 0 ? *a : *b;
		old += order <= 0;
		new += order > 0;
	}
	while (old < set->count)
		*vector_add(&merged) = set->items[old++];
	while (new < news->count)
		*vector_add(&merged) = news->items[new++];
	return merged;
}

/* The size that adverts_merged() would give. */
size_t adverts_count_merged(const struct adverts *set, const struct adverts *news,
			    enum merge_rule rule)
{
	size_t count = set->count + news->count;

	vector_for_each(advert, news)
		if (advert == news->items || cmp_by_rule(advert - 1, advert, rule) != 0)
			count -= matching(set, advert, rule).count;
	return count;
}

/* Merges @news into @set. A set at its limit is many megabytes, so a refresh, which
 * is what remains of a refused message, does not copy it.
 */
void adverts_update(struct adverts *set, const struct adverts *news, enum merge_rule rule)
{
	struct adverts fresh, held, merged;

	for (size_t done = 0; done < news->count; done += fresh.count) {
		fresh = matching(news, &news->items[done], rule);
		held = matching(set, fresh.items, rule);
		if (held.count != fresh.count) {
			merged = adverts_merged(set, news, rule);
			vector_free(set);
			*set = merged;
			return;
		}
		memcpy(held.items, fresh.items, fresh.count * sizeof(*fresh.items));
	}
}

/* As adverts_update(). If that would grow @set past @limit, what it does not hold
 * yet is first taken out of @news, and the result is false.
 */
bool adverts_merge(struct adverts *set, struct adverts *news, enum merge_rule rule, size_t limit)
{
	bool fits = adverts_count_merged(set, news, rule) <= MAX(limit, set->count);

	if (!fits)
		vector_remove_if(advert, news, !vector_search(set, advert, advert_cmp));
	adverts_update(set, news, rule);
	return fits;
}

bool adverts_equivalent(const struct adverts *a, const struct adverts *b)
{
	if (a->count != b->count)
		return false;
	for (size_t i = 0; i < a->count; i++)
		if (!prefix_equal(&a->items[i].prefix, &b->items[i].prefix) ||
		    !advert_equivalent(&a->items[i], &b->items[i]))
			return false;
	return true;
}

/* Removes what has expired, and returns when the next advert will. */
msec_t adverts_expire(struct adverts *set, msec_t now)
{
	msec_t next = NEVER;

	vector_remove_if(advert, set, advert->expires <= now);
	vector_for_each(advert, set)
		next = MIN(next, advert->expires);
	return next;
}
