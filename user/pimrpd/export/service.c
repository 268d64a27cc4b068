// SPDX-License-Identifier: GPL-2.0
/* Keeps the PIM daemon's RPs equal to the result of selection. */

#include <grp.h>
#include <unistd.h>

#include "client/options.h"
#include "export/config.h"
#include "export/early_sources.h"
#include "export/exec.h"
#include "export/frr.h"
#include "export/interest.h"
#include "os/log.h"

/* Gathers the events of one change into one plan. */
#define PLAN_DELAY	10	/* milliseconds */
/* For every module to hear of a relocation, and keep the old tree, before a daemon
 * prunes it.
 */
#define RELOCATION_DELAY (SECOND / 2)
/* For the receivers' Prunes to reach the old RP while it still is one. FRR would
 * otherwise join the new RP and prune each source off that tree, and those Prunes
 * make its neighbour send a Join that stays for 210 seconds.
 */
#define OLD_RP_DELAY	(4 * SECOND)
#define RETRY_DELAY	SECOND
/* Groups go out of use in steps of this, so that they do not wake us one by one. */
#define SWEEP_GAP	(30 * SECOND)

/**
 * struct state - the service
 * @instance: its router and its lines
 * @plans: for IPv4 and IPv6
 * @frr: the configured daemons, and earlier ones that still have entries of ours
 * @exec: the program
 * @interest: the groups in use
 * @early_sources: whose Registers the daemon has refused
 * @timer: for the next plan
 * @plan_at: when that is
 * @planned_at: when the last one was
 * @sweep_at: the first plan from then on lists the flows, and forgets unused groups
 * @held_since: the first relocation after the last plan, or 0
 * @held_until: no plan is made before this
 */
struct state {
	struct instance instance;
	struct export_plan plans[2];
	DECLARE_VECTOR(struct frr_target *, frr);
	struct exec_target exec;
	struct interest interest;
	struct early_sources early_sources;
	ev_timer timer;
	msec_t plan_at;
	msec_t planned_at;
	msec_t sweep_at;
	msec_t held_since;
	msec_t held_until;
};

static const int families[] = { AF_INET, AF_INET6 };

static const struct export_config *config_of(const struct state *state)
{
	return state->instance.config;
}

static struct frr_target *configured_frr(const struct state *state, int family)
{
	vector_for_each(frr, &state->frr)
		if (config_of(state)->frr && frr_is(*frr, config_of(state)->pathspace, family))
			return *frr;
	return NULL;
}

static void plan_by(struct state *state, msec_t when)
{
	if (when >= state->plan_at)
		return;
	state->plan_at = when;
	timer_set(&state->timer, when);
}

static void sweep_by(struct state *state, msec_t when)
{
	state->sweep_at = MIN(state->sweep_at, when);
	plan_by(state, when);
}

static int ask_module(void *context, const struct addr *group, struct selection *result)
{
	struct router *router = context;

	return selection_get(&router->host->module, router->vrf, group, result);
}

static void note_flow(struct state *state, const struct nl_attrs *message)
{
	struct nl_attrs flow;
	struct addr group;

	nl_parse_nest(&flow, message->attr[PIMRP_A_FLOW]);
	group = nl_addr(&flow, PIMRP_A_FLOW_GROUP);
	if (group.family && !flow.attr[PIMRP_A_FLOW_DELETED])
		interest_note(&state->interest, &group);
	if (state->interest.is_enabled)
		early_sources_note(&state->early_sources, &flow);
}

static void note_listed_flow(const struct nlmsghdr *message, void *context)
{
	struct nl_attrs attrs;

	family_parse(&attrs, message);
	note_flow(context, &attrs);
}

/* A flow that goes on in one state makes no events. */
static int sweep(struct state *state)
{
	struct nl *module = &state->instance.router->host->module;
	struct nl_request request;
	msec_t next;

	family_begin(module, &request, PIMRP_CMD_FLOW_GET, NLM_F_DUMP, state->instance.router->vrf);
	early_sources_relist(&state->early_sources);
	if (nl_talk(module, &request, note_listed_flow, state))
		return -1;

	next = interest_expire(&state->interest);
	state->sweep_at = MAX(next, clock_now() + SWEEP_GAP);
	return 0;
}

static bool uses_bsr(const struct mappings *mappings, int family)
{
	vector_for_each(mapping, mappings)
		if (mapping->origin == PIMRP_ORIGIN_BSR && mapping->prefix.addr.family == family)
			return true;
	return false;
}

static int make_plans(struct state *state, const struct mappings *mappings)
{
	struct groups groups = interest_groups(&state->interest);
	size_t limit = config_of(state)->limit ?: EXPORT_DEFAULT_LIMIT;
	struct router *router = state->instance.router;
	struct options options;
	int err = options_get(&router->host->module, router->vrf, &options);

	for (size_t i = 0; i < ARRAY_SIZE(families) && !err; i++) {
		struct export_request request = {
			families[i], mappings, groups.items, groups.count, limit, ask_module, router,
			options_number(&options, PIMRP_A_OPTION_SPARSE_DENSE, false),
			options_number(&options, PIMRP_A_OPTION_DENSE_FALLBACK, false),
		};
		struct export_plan *plan = &state->plans[i];
		bool was_over = plan->over_limit, was_cut = plan->list_is_cut;

		err = export_plan_make(plan, &request);
		if (plan->over_limit && !was_over)
			log_warning(router->name,
				    "export: more than %zu entries; listing only the groups in use",
				    limit);
		if (plan->list_is_cut && !was_cut)
			log_warning(router->name, "export: more than %zu %s", limit,
				    i ? "BIDIR and SSM ranges; listing none" :
					"dense ranges; leaving out the highest");
	}
	vector_free(&groups);
	return err;
}

static void hand_out(struct state *state, const struct mappings *mappings)
{
	struct export_entries all = {};

	for (size_t i = 0; i < ARRAY_SIZE(families); i++) {
		struct frr_target *frr = configured_frr(state, families[i]);

		if (frr)
			frr_want(frr, &state->plans[i], uses_bsr(mappings, families[i]));
		vector_for_each(entry, &state->plans[i].entries)
			*vector_add(&all) = *entry;
	}
	exec_want(&state->exec, &all);
}

/* Without the module the daemon keeps what it has, and routes by that. */
static void on_timer(struct ev_loop *loop, ev_timer *timer, int events)
{
	struct state *state = timer->data;
	struct router *router = state->instance.router;
	struct mappings mappings = {};
	msec_t start = clock_now();
	int err;

	if (!state->interest.is_enabled || !router->host->module.family) {
		state->plan_at = NEVER;
		return;
	}

	if (start < state->held_until) {
		state->plan_at = NEVER;
		plan_by(state, state->held_until);
		return;
	}
	state->held_since = 0;

	/* This plan will have the groups that it finds, so they need not ask for one. */
	state->plan_at = 0;
	err = state->sweep_at <= clock_now() ? sweep(state) : 0;
	state->plan_at = NEVER;

	if (err || mappings_dump(&router->host->module, router->vrf, &mappings) ||
	    make_plans(state, &mappings)) {
		log_warning(router->name, "export: %s", error_text());
		plan_by(state, clock_now() + RETRY_DELAY);
	} else {
		hand_out(state, &mappings);
		plan_by(state, state->sweep_at);
	}
	state->planned_at = clock_now();
	/* The network can ask for one plan after another, and gets half of our time. */
	state->held_until = state->planned_at + (state->planned_at - start);
	vector_free(&mappings);
}

/* A Join may be waiting, so only a group that comes on another's heels is delayed. */
static void on_new_group(void *context, const struct addr *group)
{
	struct state *state = context;

	sweep_by(state, clock_now() + 10 * SWEEP_GAP);
	vector_for_each(range, &state->plans[group->family == AF_INET6].by_use)
		if (prefix_has(range, group))
			plan_by(state, state->planned_at + PLAN_DELAY);
}

static const struct addr *daemon_rp(void *context, const struct addr *group)
{
	const struct state *state = context;
	const struct frr_target *frr = configured_frr(state, group->family);
	const struct export_entry *entry;

	entry = export_entries_match(frr ? frr_entries(frr) : &state->exec.entries, group);
	return entry ? &entry->rp : NULL;
}

static void landed(void *context)
{
	struct state *state = context;

	interest_replay(&state->interest);
	early_sources_replay(&state->early_sources);
}

/* The next daemon will have missed all our sources, so list them before we reconnect. */
static void lost(void *context)
{
	sweep_by(context, clock_now() + RETRY_DELAY / 2);
}

static void init(void *context)
{
	struct state *state = context;
	struct router *router = state->instance.router;

	state->plan_at = NEVER;
	timer_init(&state->timer, on_timer, state);
	state->exec = (struct exec_target){ router->name, landed, state };
	exec_init(&state->exec);
	state->interest = (struct interest){ router, false, on_new_group, daemon_rp, state };
	interest_init(&state->interest);
	state->early_sources = (struct early_sources){ router, daemon_rp, state };
	early_sources_init(&state->early_sources);
}

/* The blocks that an earlier run exported are in use until we know better. */
static void add_frr(struct state *state, int family)
{
	struct frr_owner owner = { state->instance.router->name, landed, lost, state };
	struct frr_target *frr = frr_create(owner, config_of(state)->pathspace, family);

	*vector_add(&state->frr) = frr;
	vector_for_each(entry, frr_ours(frr))
		interest_note(&state->interest, &entry->prefix.addr);
}

/* Returns whether a daemon that is no longer configured has been let go. */
static bool retire(struct state *state, struct frr_target *frr)
{
	if (frr == configured_frr(state, AF_INET) || frr == configured_frr(state, AF_INET6))
		return false;
	if (frr_has_ours(frr)) {
		frr_want(frr, &(struct export_plan){}, false);
		return false;
	}
	frr_destroy(frr);
	return true;
}

static void configure(void *context)
{
	struct state *state = context;
	const struct export_config *config = config_of(state);

	state->exec.argv = config->argv.items;
	state->exec.is_due = true;
	state->interest.is_enabled = config->frr || config->argv.count;
	interest_update_sockets(&state->interest);

	for (size_t i = state->frr.count; i--;)
		if (retire(state, state->frr.items[i]))
			state->frr.items[i] = state->frr.items[--state->frr.count];
	for (size_t i = 0; config->frr && i < ARRAY_SIZE(families); i++)
		if (!configured_frr(state, families[i]))
			add_frr(state, families[i]);
	sweep_by(state, clock_now());
}

static void links_changed(void *context)
{
	struct state *state = context;

	interest_update_sockets(&state->interest);
}

/* Whether the daemon has this router as the RP of some of @prefix. */
static bool is_rp_within(struct state *state, const struct prefix *prefix)
{
	const struct frr_target *frr = configured_frr(state, prefix->addr.family);
	const struct addr *rp = daemon_rp(state, &prefix->addr);

	vector_for_each(entry, frr ? frr_entries(frr) : &state->exec.entries)
		if (prefix_contains(prefix, &entry->prefix) &&
		    router_has_addr(state->instance.router, &entry->rp))
			return true;
	return rp && router_has_addr(state->instance.router, rp);
}

/* Groups are leaving an RP that works. A stream of moves must not hold up the export for ever. */
static void note_move(struct state *state, const struct prefix *groups)
{
	msec_t now = clock_now();
	msec_t delay = is_rp_within(state, groups) ? OLD_RP_DELAY : RELOCATION_DELAY;

	state->held_since = state->held_since ?: now;
	state->held_until = MAX(state->held_until,
				MIN(now, state->held_since + RELOCATION_DELAY) + delay);
}

static void event(void *context, uint8_t cmd, const struct nl_attrs *attrs)
{
	struct state *state = context;

	if (cmd == PIMRP_CMD_MAP_NTF) {
		struct mapping mapping = mapping_from_event(attrs);
		bool is_relocation = mapping.origin == PIMRP_ORIGIN_RELOCATED;

		if (is_relocation || mapping_event_is_return(attrs))
			note_move(state, &mapping.prefix);
		/* So that a hashed RP that it returns to is listed before the Join comes. */
		if (is_relocation)
			interest_note(&state->interest, &mapping.prefix.addr);
	}

	if (cmd == PIMRP_CMD_FLOW_NTF)
		note_flow(state, attrs);
	else if (cmd == PIMRP_CMD_MAP_NTF || cmd == PIMRP_CMD_OPTION_NTF)
		plan_by(state, clock_now() + PLAN_DELAY);
}

static void show(void *context, json_object *rows)
{
	struct state *state = context;

	for (size_t i = 0; i < ARRAY_SIZE(families); i++) {
		const struct frr_target *frr = configured_frr(state, families[i]);
		json_object *row = frr ? row_append(rows) : NULL;

		if (row) {
			frr_show(frr, row);
			row_switch(row, "over-limit", state->plans[i].over_limit);
		}
	}
	if (state->exec.argv)
		exec_show(&state->exec, row_append(rows));
}

static void destroy(void *context)
{
	struct state *state = context;

	timer_set(&state->timer, NEVER);
	interest_free(&state->interest);
	early_sources_free(&state->early_sources);
	exec_free(&state->exec);
	vector_for_each(frr, &state->frr)
		frr_destroy(*frr);
	vector_free(&state->frr);
	for (size_t i = 0; i < ARRAY_SIZE(families); i++)
		export_plan_free(&state->plans[i]);
}

static void join_group(const char *name)
{
	const struct group *group = getgrnam(name);
	int count = getgroups(0, NULL);
	gid_t *groups;

	if (!group || count < 0)
		return;

	groups = must(calloc(count + 1, sizeof(*groups)));
	if (getgroups(count, groups) == count) {
		groups[count] = group->gr_gid;
		setgroups(count + 1, groups);
	}
	free(groups);
}

/* Without CAP_DAC_OVERRIDE, even root reaches FRR's sockets only as a member of
 * their group, and of that of a pathspace's directory. If we may not join those,
 * whoever started us has had to.
 */
static void join_frr_groups(void)
{
	join_group("frrvty");
	join_group("frr");
}

const struct service export_service = {
	.name = "export",
	.keyword = "export",
	.config_size = sizeof(struct export_config),
	.state_size = sizeof(struct state),
	.parse = export_config_parse,
	.free_config = export_config_free,
	.prepare = join_frr_groups,
	.init = init,
	.links_changed = links_changed,
	.configure = configure,
	.event = event,
	.show = show,
	.destroy = destroy,
};
