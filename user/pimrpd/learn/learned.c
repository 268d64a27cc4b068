// SPDX-License-Identifier: GPL-2.0
/*
 * The mappings that one protocol has given the module. The module expires them
 * by itself. We keep a copy to show them, to withdraw those that a new
 * configuration refuses, and to give them again to a module that was reloaded.
 */

#include <errno.h>

#include "core/router.h"
#include "learn/learned.h"
#include "os/log.h"

static const char *origin_name(const struct learned *learned)
{
	return name_of(&origin_names, learned->origin);
}

/* While there is no module we go on learning, and resync when one comes. */
static int apply_to_module(void *context, const struct mappings *changes)
{
	struct router *router = context;
	struct nl *module = &router->host->module;

	return module->family ? mappings_apply(module, router->vrf, changes, true) : 0;
}

void learned_init(struct learned *learned, struct router *router, enum pimrp_origin origin)
{
	*learned = (struct learned){ origin, router->name, apply_to_module, router };
}

/* Each protocol's set is bounded as the module's table is. */
size_t learned_limit(const struct router *router)
{
	return options_number(&router->config->options, PIMRP_A_OPTION_MAX_MAPPINGS,
			      PIMRP_DEFAULT_MAX_MAPPINGS);
}

/* The mapping's holdtime is what is left of the advert's. */
static void add_change(struct mappings *changes, const struct learned *learned,
		       const struct advert *advert, enum pimrp_map_op op, msec_t now)
{
	struct mapping *mapping = vector_add(changes);

	*mapping = mapping_new(&advert->prefix, learned->origin);
	mapping->op = op;
	mapping->rp = advert->rp;
	mapping->from = advert->from;
	mapping->mode = advert->bidir ? PIMRP_MODE_BIDIR : PIMRP_MODE_SPARSE;
	mapping->negative = advert->negative;
	if (advert->expires != NEVER)
		mapping->holdtime = MAX(seconds_until(advert->expires, now), 1);
	if (learned->origin == PIMRP_ORIGIN_BSR) {
		mapping->priority = advert->priority;
		mapping->hash_len = advert->hash_len;
	}
}

static struct advert advert_from_mapping(const struct mapping *mapping, msec_t now)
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

/* Frees @changes. Returns 0, -ENOMEM for a shortage, or -ENOSPC for any other refusal. */
static int apply_changes(struct learned *learned, struct mappings *changes)
{
	int err = 0;

	if (changes->count && learned->apply(learned->context, changes)) {
		err = error_is_shortage() ? -ENOMEM : -ENOSPC;
		log_warning(learned->vrf_name, "%s: the module refused %zu mappings: %s",
			    origin_name(learned), changes->count, error_text());
	}
	vector_free(changes);
	return err;
}

static void log_news(const struct learned *learned, const struct adverts *news, msec_t now)
{
	vector_for_each(advert, news) {
		const struct advert *old = vector_search(&learned->set, advert, advert_cmp);

		if (advert->expires > now && (!old || !advert_equivalent(old, advert)))
			log_info(learned->vrf_name, "%s: %s %s RP %s, says %s",
				 origin_name(learned), prefix_str(&advert->prefix),
				 advert->negative ? "is denied by" : "maps to",
				 addr_str(&advert->rp), addr_str(&advert->from));
	}
}

static int try_update(struct learned *learned, const struct adverts *news, msec_t now)
{
	size_t count = adverts_count_merged(&learned->set, news, MERGE_EACH_PREFIX), withdrawn = 0;
	struct mappings changes = {};
	int err;

	vector_for_each(advert, news)
		withdrawn += advert->expires <= now;
	if (count - withdrawn > MAX(learned->limit, learned->set.count))
		return -ENOSPC;

	vector_for_each(advert, news)
		add_change(&changes, learned, advert,
			   advert->expires > now ? PIMRP_MAP_OP_SUPERSEDE : PIMRP_MAP_OP_WITHDRAW, now);
	err = apply_changes(learned, &changes);
	if (err)
		return err;

	log_news(learned, news, now);
	adverts_update(&learned->set, news, MERGE_EACH_PREFIX);
	if (withdrawn)
		vector_expire(&learned->set, now);
	return 0;
}

/**
 * learned_update() - apply one message as one change
 * @learned: the protocol's mappings
 * @news: a set; it replaces all that we hold for each prefix that it names. An
 *	advert that has expired already withdraws its key.
 * @now: the time
 *
 * A message that the kernel has no memory for is as if lost on the way, and the
 * protocol repeats it.
 *
 * Return: false if a limit was hit. Then only the prefixes that we held before
 * are updated, so that newcomers cannot make those expire.
 */
bool learned_update(struct learned *learned, struct adverts *news, msec_t now)
{
	if (try_update(learned, news, now) != -ENOSPC)
		return true;

	log_warning(learned->vrf_name, "%s: no room for new prefixes", origin_name(learned));
	if (vector_remove_if(advert, news,
			     !adverts_of_prefix(&learned->set, &advert->prefix).count))
		try_update(learned, news, now);
	return false;
}

void learned_forget(struct learned *learned, msec_t now,
		    bool (*unwanted)(const struct advert *advert, const void *context),
		    const void *context)
{
	struct mappings changes = {};

	vector_for_each(advert, &learned->set)
		if (unwanted(advert, context))
			add_change(&changes, learned, advert, PIMRP_MAP_OP_WITHDRAW, now);
	if (!apply_changes(learned, &changes))
		vector_remove_if(advert, &learned->set, unwanted(advert, context));
}

/* Takes over what an earlier run of ours left in the module, and gives the
 * module what it lacks.
 */
void learned_resync(struct learned *learned, const struct mappings *in_module, msec_t now)
{
	struct adverts found = {};
	struct mappings changes = {};

	vector_for_each(mapping, in_module)
		if (mapping->managed && mapping->origin == learned->origin && mapping->from.family)
			*vector_add(&found) = advert_from_mapping(mapping, now);

	vector_expire(&learned->set, now);
	vector_for_each(advert, &learned->set)
		if (!vector_search(&found, advert, advert_cmp))
			add_change(&changes, learned, advert, PIMRP_MAP_OP_REPLACE, now);
	apply_changes(learned, &changes);

	adverts_update(&found, &learned->set, MERGE_EACH_RP);
	vector_free(&learned->set);
	learned->set = found;
}
