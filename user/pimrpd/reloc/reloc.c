// SPDX-License-Identifier: GPL-2.0
/* RP relocation as a whole: its configuration, and what time does to it. */

#include <sodium.h>

#include "reloc/parts.h"

static bool rules_equal(const struct reloc_rule *a, const struct reloc_rule *b)
{
	return prefix_equal(&a->groups, &b->groups) && a->interval == b->interval;
}

/* A reload leaves a timer running unless its interval has changed. */
static void set_timers(struct reloc *reloc, msec_t now)
{
	typeof(reloc->timers) timers = {};

	vector_for_each(rule, &reloc->config->rules) {
		struct reloc_timer *timer = vector_add(&timers);

		*timer = (struct reloc_timer){ *rule, now + rule->interval * SECOND, now };
		vector_for_each(old, &reloc->timers) {
			if (rules_equal(&old->rule, rule))
				timer->due = old->due;
			if (prefix_contains(&old->rule.groups, &rule->groups))
				timer->since = MIN(timer->since, old->since);
		}
	}
	vector_free(&reloc->timers);
	reloc->timers = timers;
}

/* Returns whether the group has lost its rule, and has been freed. */
static bool apply_rule(struct reloc *reloc, struct reloc_group *group, msec_t now)
{
	const struct reloc_rule *rule = reloc_config_rule(reloc->config, &group->group);

	if (!rule) {
		reloc_stop_lingering(reloc, group);
		reloc_set_rp(reloc, group, &group->hashed, now);
		reloc_group_free(group);
		return true;
	}

	if (rule->threshold != group->rule->threshold)
		vector_free(&group->survey.sources);
	if (rule->holdtime != group->rule->holdtime && group->announce_at != NEVER)
		group->announce_at = now;
	group->rule = rule;
	return false;
}

/* The configuration before @config must still exist. */
void reloc_configure(struct reloc *reloc, const struct reloc_config *config, msec_t now)
{
	/* This can wait for entropy, so it is left until it is needed. */
	if (config->rules.count && !reloc->auth.id) {
		if (sodium_init() < 0)
			must(NULL);
		reloc->auth.id = 1 + randombytes_uniform(UINT32_MAX);
		reloc->auth.started = now;
	}

	reloc->config = config;
	reloc->auth.key = config->key;
	set_timers(reloc, now);
	vector_remove_if(group, &reloc->groups, apply_rule(reloc, *group, now));
}

/* Takes over a relocation that an earlier run of ours left in the module. One that
 * we may not keep is withdrawn.
 */
void reloc_adopt(struct reloc *reloc, const struct mapping *relocation, msec_t now)
{
	const struct addr *addr = &relocation->prefix.addr;
	struct mapping withdrawal = *relocation;
	struct reloc_group *group = NULL;
	struct rp_set set = {};

	if (reloc_find(reloc, addr))
		return;

	if (reloc_config_rule(reloc->config, addr) &&
	    !reloc->port.rp_set(reloc->port.context, addr, &set) &&
	    rp_set_has(&set, &relocation->rp) && !addr_equal(&set.hashed, &relocation->rp))
		group = reloc_get(reloc, addr, &set.hashed);
	vector_free(&set.members);

	if (!group || !reloc_set_rp(reloc, group, &relocation->rp, now)) {
		withdrawal.op = PIMRP_MAP_OP_WITHDRAW;
		reloc->port.apply(reloc->port.context, &withdrawal);
	} else if (reloc_is_local(reloc, &relocation->rp)) {
		reloc_start_announcing(group, now);
	} else {
		group->expires = MIN(group->expires, now + relocation->expires * SECOND);
	}
}

/* The module ignores a relocation as soon as its RP has left the set. It is
 * withdrawn so that it does not come back with the RP, on some routers only.
 */
static void check_set(struct reloc *reloc, struct reloc_group *group, msec_t now)
{
	struct rp_set set = {};

	if (reloc->port.rp_set(reloc->port.context, &group->group, &set))
		return;

	if (set.members.count)
		reloc_get(reloc, &group->group, &set.hashed);
	if (!rp_set_has(&set, &group->current.rp) || addr_equal(&group->current.rp, &set.hashed))
		reloc_set_rp(reloc, group, &group->hashed, now);
	vector_free(&set.members);
}

/* The module's mappings or options have changed. */
void reloc_sets_changed(struct reloc *reloc, msec_t now)
{
	vector_for_each(group, &reloc->groups)
		check_set(reloc, *group, now);
}

static int by_all_fields(const void *a, const void *b)
{
	return memcmp(a, b, sizeof(struct reloc_source));
}

static msec_t run_timers(struct reloc *reloc, msec_t now)
{
	struct reloc_sources sources = {};
	bool have_sources = false;
	msec_t next = NEVER;

	for (size_t i = 0; i < reloc->timers.count; i++) {
		struct reloc_timer *timer = &reloc->timers.items[i];

		if (timer->due <= now) {
			timer->due = now + timer->rule.interval * SECOND;
			if (!have_sources && !reloc->port.sources(reloc->port.context, &sources)) {
				vector_sort(&sources, by_all_fields);
				have_sources = true;
			}
			if (have_sources)
				reloc_review(reloc, &reloc->config->rules.items[i], &sources, now);
		}
		next = MIN(next, timer->due);
	}
	vector_free(&sources);
	return next;
}

static msec_t next_event(const struct reloc_group *group)
{
	msec_t next = MIN(group->expires, group->retry_at);

	next = MIN(next, group->announce_at);
	next = MIN(next, group->claim_at);
	next = MIN(next, group->check_at);
	next = MIN(next, group->lingers_until);
	return MIN(next, group->ask_at);
}

static bool free_if_idle(struct reloc_group *group, msec_t now)
{
	if (next_event(group) != NEVER || group->survey.first_hops.count ||
	    now < group->settled_at || now < group->relay_after || now < group->hold.until)
		return false;
	reloc_group_free(group);
	return true;
}

/* Does what is due, and returns when to call again. */
msec_t reloc_run(struct reloc *reloc, msec_t now)
{
	msec_t next = run_timers(reloc, now);

	reloc_forget_dependents(reloc, now);
	vector_for_each(group, &reloc->groups) {
		reloc_run_survey(reloc, *group, now);
		reloc_run_check(reloc, *group, now);
		reloc_run_move(reloc, *group, now);
		next = MIN(next, next_event(*group));
	}
	vector_remove_if(group, &reloc->groups, free_if_idle(*group, now));
	return next;
}

void reloc_free(struct reloc *reloc)
{
	vector_for_each(group, &reloc->groups)
		reloc_group_free(*group);
	vector_free(&reloc->groups);
	vector_free(&reloc->timers);
	vector_free(&reloc->dependents);
	vector_free(&reloc->auth.seen);
	vector_free(&reloc->port.links);
}
