// SPDX-License-Identifier: GPL-2.0
/*
 * The routers that depend on us for a group: the neighbours that have joined its shared
 * tree through us, and at its RP the first hops.
 */

#include "reloc/parts.h"

/* The Keepalive_Period of RFC 7761. A first hop that is stopped probes well within it. */
#define FIRST_HOP_TIME	(210 * SECOND)
#define MAX_REFUSED	1024

static int by_key(const struct reloc_dependent *a, const struct reloc_dependent *b)
{
	return addr_cmp(&a->group, &b->group) ?: addr_cmp(&a->router, &b->router) ?:
	       COMPARE(a->ifindex, b->ifindex);
}

/* The index of the first that is not before @key. */
static size_t place_of(const struct reloc *reloc, const struct reloc_dependent *key)
{
	size_t low = 0, high = reloc->dependents.count;

	while (low < high) {
		size_t middle = (low + high) / 2;

		if (by_key(&reloc->dependents.items[middle], key) < 0)
			low = middle + 1;
		else
			high = middle;
	}
	return low;
}

struct reloc_dependent *reloc_next_dependent(const struct reloc *reloc, const struct addr *group,
					     struct reloc_dependent *previous)
{
	struct reloc_dependent *all = reloc->dependents.items;
	size_t i = previous ? (size_t)(previous - all) + 1 :
			      place_of(reloc, &(struct reloc_dependent){ *group });

	return i < reloc->dependents.count && addr_equal(&all[i].group, group) ? &all[i] : NULL;
}

static struct reloc_dependent *find(const struct reloc *reloc, const struct reloc_dependent *key)
{
	size_t i = place_of(reloc, key);

	if (i == reloc->dependents.count || by_key(&reloc->dependents.items[i], key))
		return NULL;
	return &reloc->dependents.items[i];
}

/* One that we cannot keep cannot be asked, so we vouch for no group while it may last. */
static void overflow(struct reloc *reloc, const struct reloc_dependent *news, msec_t now)
{
	struct reloc_group *group = reloc_find(reloc, &news->group);

	reloc->counters[RELOC_OVER_LIMIT]++;
	reloc->unsure_until = MAX(reloc->unsure_until, news->expires);
	log_warning(reloc->port.vrf_name, "relocate: no room to note that %s uses %s",
		    addr_str(&news->router), addr_str(&news->group));
	if (group && group->is_relocated && addr_equal(&news->named, &group->hashed)) {
		struct reloc_message question = {
			RELOC_CHECK, group->current.rp, group->group, group->current.rp
		};

		reloc_object(reloc, group, &question, NULL, RELOC_UNSURE, now);
	}
}

static void note(struct reloc *reloc, const struct reloc_dependent *news, msec_t now)
{
	struct reloc_dependent *known = find(reloc, news);

	if (!known && reloc->dependents.count == RELOC_MAX_DEPENDENTS) {
		overflow(reloc, news, now);
		return;
	}
	if (!known) {
		size_t i = place_of(reloc, news), later = reloc->dependents.count - i;

		vector_add(&reloc->dependents);
		known = &reloc->dependents.items[i];
		memmove(known + 1, known, later * sizeof(*known));
		*known = *news;
	}

	known->named = news->named;
	known->follows = news->named;
	known->expires = MAX(known->expires, news->expires);
	reloc->forget_at = MIN(reloc->forget_at, known->expires);
}

/* A (*,G) Join or Prune that is meant for us. As for the daemon, a Prune's RP does not matter. */
void reloc_join_heard(struct reloc *reloc, int ifindex, const struct addr *sender,
		      const struct shared_tree_entry *entry, msec_t now)
{
	struct reloc_dependent news = {
		entry->group, *sender, ifindex, RELOC_JOINS, now + entry->holdtime * SECOND,
		entry->rp
	};
	struct reloc_dependent *known = find(reloc, &news);

	if (entry->is_join && reloc_config_rule(reloc->config, &entry->group)) {
		note(reloc, &news, now);
	} else if (known) {
		known->expires = now;
		reloc->forget_at = now;
	}
}

static void keep_refused(struct reloc_group *group, const struct registration *registration)
{
	vector_for_each(known, &group->refused)
		if (!memcmp(known, registration, sizeof(*known)))
			return;
	if (group->refused.count < MAX_REFUSED)
		*vector_add(&group->refused) = *registration;
}

/* Returns whether it matters. A group at rest with its RP has its first hops in the module. */
bool reloc_register_heard(struct reloc *reloc, const struct registration *registration, msec_t now)
{
	struct reloc_group *group = reloc_find(reloc, &registration->group);
	struct reloc_dependent news = {
		registration->group, registration->sender, 0, RELOC_REGISTERS,
		now + FIRST_HOP_TIME, registration->rp
	};

	if (!group || !addr_is_routable(&registration->sender))
		return false;

	if (group->is_relocated && addr_equal(&registration->rp, &group->hashed))
		keep_refused(group, registration);
	else if (group->state < RELOC_SELECTION)
		return false;
	note(reloc, &news, now);
	return true;
}

/* Makes @router a dependent for the time of one check. */
void reloc_expect(struct reloc *reloc, const struct reloc_group *group, const struct addr *router,
		  enum reloc_reason reason, msec_t now)
{
	struct reloc_dependent news = { group->group, *router, 0, reason, now + RELOC_CHECK_TIME };

	note(reloc, &news, now);
}

void reloc_forget_dependents(struct reloc *reloc, msec_t now)
{
	if (now < reloc->forget_at)
		return;

	reloc->forget_at = NEVER;
	vector_remove_if(dependent, &reloc->dependents, dependent->expires <= now);
	vector_for_each(dependent, &reloc->dependents)
		reloc->forget_at = MIN(reloc->forget_at, dependent->expires);
}

/* A neighbour that joined before we listened shows only when it repeats its Join. */
bool reloc_knows_dependents(const struct reloc *reloc, const struct reloc_group *group, msec_t now)
{
	const struct reloc_timer *timer =
		&reloc->timers.items[group->rule - reloc->config->rules.items];

	return now >= timer->since + reloc_config_join_prune_interval(reloc->config) * SECOND &&
	       now >= reloc->unsure_until;
}
