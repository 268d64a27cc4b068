// SPDX-License-Identifier: GPL-2.0
/* The relocation table (the draft's table 2), and the module's copy of it. */

#include "reloc/parts.h"

/* For the daemons to build the new tree, and the sources to register with the new RP. */
#define SETTLING_TIME (6 * SECOND)
/* Less than that, and more than any router's export waits after a move. */
#define LINGER_TIME (5 * SECOND)

bool rp_set_has(const struct rp_set *set, const struct addr *rp)
{
	vector_for_each(member, &set->members)
		if (addr_equal(member, rp))
			return true;
	return false;
}

static int by_group(const void *key, const void *item)
{
	const struct reloc_group *const *group = item;

	return addr_cmp(key, &(*group)->group);
}

struct reloc_group *reloc_find(const struct reloc *reloc, const struct addr *group)
{
	struct reloc_group **found = vector_search(&reloc->groups, group, by_group);

	return found ? *found : NULL;
}

static struct reloc_root root_at(const struct reloc *reloc, const struct addr *rp)
{
	struct next_hops hops = reloc->port.route(reloc->port.context, rp);
	struct reloc_root root = { *rp };

	if (hops.count)
		root.rpf = hops.items[0];
	vector_free(&hops);
	return root;
}

/* Leaves the states of selection and transition, and stops what is due as RP. */
static void stand_down(struct reloc_group *group)
{
	reloc_rest(group);
	reloc_survey_free(&group->survey);
	group->announce_at = NEVER;
	group->claim_at = NEVER;
	group->is_confirmed = false;
}

/* Finds or makes the row of a group that has a rule. Returns NULL at the limit. */
struct reloc_group *reloc_get(struct reloc *reloc, const struct addr *addr,
			      const struct addr *hashed)
{
	struct reloc_group *group = reloc_find(reloc, addr), **slot;

	if (!group && reloc->groups.count == RELOC_MAX_GROUPS) {
		reloc->counters[RELOC_OVER_LIMIT]++;
		log_warning(reloc->port.vrf_name, "relocate: no room for %s", addr_str(addr));
		return NULL;
	}
	if (!group) {
		group = must(calloc(1, sizeof(*group)));
		group->group = *addr;
		group->rule = reloc_config_rule(reloc->config, addr);
		group->expires = NEVER;
		group->ask_at = NEVER;
		group->lingers_until = NEVER;
		for (slot = vector_add(&reloc->groups);
		     slot > reloc->groups.items && by_group(addr, slot - 1) < 0; slot--)
			*slot = slot[-1];
		*slot = group;
	}

	group->hashed = *hashed;
	if (!group->is_relocated && !addr_equal(&group->current.rp, hashed)) {
		group->current = root_at(reloc, hashed);
		stand_down(group);
	}
	return group;
}

/* Figure 3: back to the state that rFlag gives. */
void reloc_rest(struct reloc_group *group)
{
	group->state = group->is_relocated ? RELOC_RELOCATION : RELOC_HASHING;
	group->retry_at = NEVER;
}

/* Gives the module a relocation to @rp, or withdraws the one that it has if that is none. */
static int tell_module(struct reloc *reloc, struct reloc_group *group, struct addr rp)
{
	struct prefix prefix = prefix_of_host(&group->group);
	struct mapping mapping = mapping_new(&prefix, PIMRP_ORIGIN_RELOCATED);

	mapping.op = rp.family ? PIMRP_MAP_OP_SUPERSEDE : PIMRP_MAP_OP_WITHDRAW;
	mapping.rp = rp.family ? rp : group->in_module;
	mapping.from = mapping.rp;
	mapping.holdtime = group->rule->holdtime;
	if (group->lingers_until != NEVER)
		mapping.holdtime += LINGER_TIME / SECOND;
	if (!mapping.rp.family || !reloc->port.apply(reloc->port.context, &mapping)) {
		group->in_module = rp;
		return 0;
	}

	log_warning(reloc->port.vrf_name, "relocate: the module refused %s: %s",
		    addr_str(&group->group), error_text());
	return -1;
}

/* For a move that is about to be followed. A first hop with no PIM daemon has no source
 * tree, and each of its Registers goes to one RP. So they go on to the old RP, whose module
 * still serves the old tree, until the receivers have joined the new one.
 */
void reloc_linger(struct reloc *reloc, struct reloc_group *group, const struct addr *rp,
		  msec_t now)
{
	if (!addr_equal(rp, &group->current.rp) && group->lingers_until == NEVER &&
	    !reloc_is_local(reloc, rp) &&
	    reloc->port.relies_on_registers(reloc->port.context, &group->group))
		group->lingers_until = now + LINGER_TIME;
}

void reloc_stop_lingering(struct reloc *reloc, struct reloc_group *group)
{
	if (group->lingers_until == NEVER)
		return;

	group->lingers_until = NEVER;
	tell_module(reloc, group, group->is_relocated ? group->current.rp : (struct addr){});
}

/* Their first hops have been stopped, and would not register again for a minute. */
static void take_back_sources(struct reloc *reloc, struct reloc_group *group)
{
	vector_for_each(registration, &group->refused)
		reloc->port.register_again(reloc->port.context, registration);
	vector_free(&group->refused);
}

/**
 * reloc_set_rp() - give a group an RP, or renew the one that it has
 * @reloc: the table
 * @group: a row of it
 * @rp: the hashed RP ends the relocation
 * @now: the time
 *
 * Return: false if the module refused, and then nothing has changed. An end
 * cannot fail, since the module's copy would expire anyway.
 */
bool reloc_set_rp(struct reloc *reloc, struct reloc_group *group, const struct addr *rp,
		  msec_t now)
{
	bool relocated = !addr_equal(rp, &group->hashed);
	struct addr wanted = relocated ? *rp : (struct addr){};

	if (group->lingers_until != NEVER)
		wanted = group->in_module;
	if (tell_module(reloc, group, wanted) && relocated)
		return false;

	group->expires = relocated ? now + group->rule->holdtime * SECOND : NEVER;
	if (relocated == group->is_relocated && addr_equal(rp, &group->current.rp))
		return true;

	reloc_log(reloc, &group->group, "%s RP %s", relocated ? "moves to" : "returns to",
		  addr_str(rp));
	reloc->counters[RELOC_MOVES]++;
	group->old = group->current;
	group->current = root_at(reloc, rp);
	group->is_relocated = relocated;
	group->settled_at = now + SETTLING_TIME;
	group->fresh_until = 0;
	group->relay_after = 0;
	group->ask_at = NEVER;
	group->check.until = 0;
	group->check_at = now;
	stand_down(group);
	if (relocated)
		group->hold.until = 0;
	else
		take_back_sources(reloc, group);
	return true;
}

/* Whether we are the hashed RP of a group that has moved. */
bool reloc_has_groups_away(const struct reloc *reloc)
{
	vector_for_each(group, &reloc->groups)
		if ((*group)->is_relocated && reloc_is_local(reloc, &(*group)->hashed))
			return true;
	return false;
}

void reloc_group_free(struct reloc_group *group)
{
	vector_free(&group->refused);
	reloc_survey_free(&group->survey);
	free(group);
}
