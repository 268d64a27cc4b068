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

/* Parses "PREFIX [bidir]" into one more advert. */
int adverts_parse(struct words *words, int family, bool negative, struct adverts *adverts)
{
	struct advert *advert = vector_add(adverts);

	if (words_groups(words, family, &advert->prefix))
		return -1;
	advert->negative = negative;
	advert->bidir = words_accept(words, "bidir");
	return 0;
}

/* Adds the list @key to @row. @more adds what is not common to all protocols. */
void adverts_show(json_object *row, const char *key, const struct adverts *set, msec_t now,
		  advert_show_t *more, const void *context)
{
	json_object *list = row_list(row, key);

	for (size_t i = 0, count = row_limit(row, key, set->count); i < count; i++) {
		const struct advert *advert = &set->items[i];

		row = row_append(list);
		row_prefix(row, "prefix", &advert->prefix);
		row_addr(row, "rp", &advert->rp);
		row_string(row, "mode", advert->bidir ? "bidir" : "sparse");
		row_flag(row, "negative", advert->negative);
		row_addr(row, "from", &advert->from);
		row_number(row, "holdtime", advert->holdtime);
		if (advert->expires != NEVER)
			row_number(row, "expires", seconds_until(advert->expires, now));
		more(row, advert, context);
	}
}

static int strongest_first(const void *a, const void *b)
{
	const struct advert *x = a, *y = b;

	return advert_cmp(a, b) ?: y->negative - x->negative ?: y->bidir - x->bidir;
}

/* Of two adverts with one key, a negative one stays, and then a BIDIR one. */
void adverts_make_set(struct adverts *adverts)
{
	vector_sort(adverts, strongest_first);
	vector_unique(adverts, advert_cmp);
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

	while (old < set->count || new < news->count) {
		int order = old == set->count ? 1 : new == news->count ? -1 :
			    cmp_by_rule(&set->items[old], &news->items[new], rule);

		if (order != 0)
			*vector_add(&merged) = order < 0 ? set->items[old] : news->items[new];
		old += order <= 0;
		new += order > 0;
	}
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
