// SPDX-License-Identifier: GPL-2.0
/* The relocation table (the draft's table 2), and the module's copy of it. */

#include "reloc/parts.h"

/* For the daemons to build the new tree, and the sources to register with the new RP. */
#define SETTLING_TIME (6 * SECOND)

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

static int tell_module(struct reloc *reloc, const struct reloc_group *group, const struct addr *rp,
		       enum pimrp_map_op op)
{
	struct prefix prefix = prefix_of_host(&group->group);
	struct mapping mapping = mapping_new(&prefix, PIMRP_ORIGIN_RELOCATED);

	mapping.op = op;
	mapping.rp = *rp;
	mapping.from = *rp;
	mapping.holdtime = group->rule->holdtime;
	if (!reloc->port.apply(reloc->port.context, &mapping))
		return 0;

	log_warning(reloc->port.vrf_name, "relocate: the module refused %s: %s",
		    addr_str(&group->group), error_text());
	return -1;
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

	if (relocated && tell_module(reloc, group, rp, PIMRP_MAP_OP_SUPERSEDE))
		return false;
	if (!relocated && group->is_relocated)
		tell_module(reloc, group, &group->current.rp, PIMRP_MAP_OP_WITHDRAW);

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
	stand_down(group);
	return true;
}

void reloc_group_free(struct reloc_group *group)
{
	reloc_survey_free(&group->survey);
	free(group);
}
