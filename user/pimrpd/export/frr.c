// SPDX-License-Identifier: GPL-2.0
/*
 * Keeping the static RP entries of one of FRR's PIM daemons equal to a plan.
 *
 * Each pass reads the running configuration and sends the difference, and passes
 * repeat until there is none. So neither side's restart is a special case.
 */

#include <limits.h>
#include <stdarg.h>
#include <stdio.h>

#include "export/config.h"
#include "export/frr.h"
#include "export/frr_config.h"
#include "export/ledger.h"
#include "export/vty.h"
#include "os/log.h"

#define FRR_RUN_DIR	"/var/run/frr"
#define RECONNECT_DELAY	SECOND
#define RETRY_DELAY	(10 * SECOND)
#define READ_CONFIG	"show running-config"

/* What to do with the reply to a command. */
enum step_kind {
	STEP_DO,
	STEP_ENTER,		/* a section of the configuration */
	STEP_INSIDE,		/* left out unless that worked */
	STEP_PROBE_SYNTAX,
	STEP_ASK_AUTORP,
	STEP_READ_CONFIG,
};

struct step {
	enum step_kind kind;
	char *command;
};

/**
 * struct frr_target - one daemon and VRF
 * @owner: who to tell
 * @pathspace: or empty
 * @family: pimd's or pim6d's
 * @vty: the connection
 * @retry: for connecting, and for a pass that did not work
 * @script: the commands of this pass
 * @next_step: the one that is under way, while there is a script
 * @wanted: the plan
 * @ours: the entries that we have made, as in the ledger
 * @config: as it was last read, less what we are deleting; empty while we are not
 *	connected
 * @clashes: the number that the last pass found
 * @just_changed: this pass is to see whether the last one's changes took
 * @has_router_pim: the daemon has the syntax of FRR 10.1 and later
 * @may_grow: the plan will have more entries when more groups are in use
 * @uses_bsr: some of our mappings are from BSR
 * @warned_of_bsr: on this connection
 * @warned_of_absence: since the last connection
 */
struct frr_target {
	struct frr_owner owner;
	char pathspace[PATHSPACE_SIZE];
	int family;
	struct vty vty;
	ev_timer retry;
	DECLARE_VECTOR(struct step, script);
	size_t next_step;
	struct export_entries wanted;
	struct export_entries ours;
	struct frr_config config;
	size_t clashes;
	bool just_changed;
	bool has_router_pim;
	bool may_grow;
	bool uses_bsr;
	bool warned_of_bsr;
	bool warned_of_absence;
};

#define frr_warn(frr, format, ...) \
	log_warning((frr)->owner.vrf_name, "export to %s: " format, daemon_name(frr), ##__VA_ARGS__)

/* The arguments for "%s%s" that give " vrf NAME", or nothing. */
#define VRF_WORDS(frr) *(frr)->owner.vrf_name ? " vrf " : "", (frr)->owner.vrf_name

static const char *daemon_name(const struct frr_target *frr)
{
	return frr->family == AF_INET ? "pimd" : "pim6d";
}

static const char *ledger_path(const struct frr_target *frr, char path[static PATH_MAX])
{
	snprintf(path, PATH_MAX, LEDGER_DIR "/%s.%s.%s", daemon_name(frr), frr->pathspace,
		 frr->owner.vrf_name);
	return path;
}

/* Takes over @entries. */
static void set_ours(struct frr_target *frr, struct export_entries *entries)
{
	char path[PATH_MAX];

	vector_sort(entries, export_entry_cmp);
	if (!export_entries_equal(entries, &frr->ours) &&
	    ledger_write(ledger_path(frr, path), entries))
		frr_warn(frr, "%s; after a restart our entries will pass for the operator's",
			 error_text());
	vector_free(&frr->ours);
	frr->ours = *entries;
}

__printf(3, 4)
static void add_step(struct frr_target *frr, enum step_kind kind, const char *format, ...)
{
	struct step *step = vector_add(&frr->script);
	va_list args;

	step->kind = kind;
	va_start(args, format);
	if (vasprintf(&step->command, format, args) < 0)
		must(NULL);
	va_end(args);
}

static void clear_script(struct frr_target *frr)
{
	vector_for_each(step, &frr->script)
		free(step->command);
	vector_free(&frr->script);
	frr->next_step = 0;
}

static void add_router_pim(struct frr_target *frr, enum step_kind kind)
{
	add_step(frr, kind, "router %s%s%s", frr->family == AF_INET ? "pim" : "pim6",
		 VRF_WORDS(frr));
}

/* Between the XFRR commands, FRR commits once in place of once for each line. */
static void add_batch(struct frr_target *frr, const struct export_entries *entries, bool delete)
{
	const char *old_syntax = frr->family == AF_INET ? "ip pim " : "ipv6 pim ";

	if (!entries->count)
		return;

	add_step(frr, STEP_DO, "configure terminal");
	add_step(frr, STEP_DO, "XFRR_start_configuration");
	if (frr->has_router_pim)
		add_router_pim(frr, STEP_ENTER);
	else if (*frr->owner.vrf_name)
		add_step(frr, STEP_ENTER, "vrf %s", frr->owner.vrf_name);

	vector_for_each(entry, entries)
		add_step(frr, STEP_INSIDE, "%s%srp %s %s", delete ? "no " : "",
			 frr->has_router_pim ? "" : old_syntax, addr_str(&entry->rp),
			 prefix_str(&entry->prefix));

	if (frr->has_router_pim || *frr->owner.vrf_name)
		add_step(frr, STEP_INSIDE, "exit");
	add_step(frr, STEP_DO, "XFRR_end_configuration");
	add_step(frr, STEP_DO, "end");
}

static void warn_of_disagreement(struct frr_target *frr, const struct export_entries *clashes)
{
	if (clashes->count && clashes->count != frr->clashes)
		frr_warn(frr, "the operator's entries disagree with ours in %zu places, such as %s",
			 clashes->count, prefix_str(&clashes->items->prefix));
	frr->clashes = clashes->count;

	if (frr->uses_bsr && frr->config.takes_bootstrap && !frr->warned_of_bsr) {
		frr_warn(frr, "its own BSR is on, and hashes differently; %s",
			 "give each of its interfaces \"no ip pim bsm\"");
		frr->warned_of_bsr = true;
	}
}

/* An entry is in the ledger before it is in the daemon, and until it has gone. */
static void plan_changes(struct frr_target *frr)
{
	struct frr_changes changes = frr_changes(&frr->config, &frr->ours, &frr->wanted);
	struct export_entries ours = export_entries_copy(&frr->ours);
	size_t steps = frr->script.count, count = 0;

	for (int i = 0; i < FRR_BATCHES; i++)
		count += changes.batch[i].count;
	warn_of_disagreement(frr, &changes.clashes);
	vector_remove_if(entry, &ours,
			 !vector_search(&frr->config.entries, entry, export_entry_cmp));

	if (count && frr->just_changed) {
		frr_warn(frr, "%zu changes did not take; trying again later", count);
		timer_set(&frr->retry, clock_now() + RETRY_DELAY);
	} else {
		for (int i = 0; i < FRR_BATCHES; i++) {
			add_batch(frr, &changes.batch[i], i == FRR_DELETE);
			for (size_t n = 0; i != FRR_DELETE && n < changes.batch[i].count; n++)
				*vector_add(&ours) = changes.batch[i].items[n];
		}
		/* A Join that comes from now on may find these gone, and must be held. */
		vector_remove_if(entry, &frr->config.entries,
				 vector_search(&changes.batch[FRR_DELETE], entry,
					       export_entry_cmp));
	}

	frr->just_changed = frr->script.count > steps;
	if (frr->just_changed)
		add_step(frr, STEP_READ_CONFIG, READ_CONFIG);
	set_ours(frr, &ours);
	frr_changes_free(&changes);
}

static void on_reply(void *context, char *output, bool worked)
{
	struct frr_target *frr = context;
	const struct step *step = &frr->script.items[frr->next_step++];

	if (step->kind == STEP_PROBE_SYNTAX) {
		frr->has_router_pim = worked;
	} else if (step->kind == STEP_ASK_AUTORP) {
		if (worked && strstr(output, "Discovery is enabled"))
			frr_warn(frr, "its own Auto-RP is on, and ignores negative prefixes; %s",
				 "give it \"no autorp discovery\"");
	} else if (!worked) {
		frr_warn(frr, "\"%s\" failed: %.*s", step->command, (int)strcspn(output, "\n"),
			 output);
		if (step->kind == STEP_READ_CONFIG)
			timer_set(&frr->retry, clock_now() + RETRY_DELAY);
		/* Outside a VRF's section, its entries would go to the default VRF. */
		while (step->kind == STEP_ENTER &&
		       frr->script.items[frr->next_step].kind == STEP_INSIDE)
			frr->next_step++;
	} else if (step->kind == STEP_READ_CONFIG) {
		frr_config_free(&frr->config);
		frr_config_parse(&frr->config, output, frr->family, frr->owner.vrf_name);
		plan_changes(frr);
		frr->owner.landed(frr->owner.context);
	}

	if (frr->next_step < frr->script.count)
		vty_send(&frr->vty, frr->script.items[frr->next_step].command);
	else
		clear_script(frr);
}

static bool has_entries(const struct frr_target *frr)
{
	return frr->wanted.count || frr->ours.count;
}

/* With nothing to say, we do not complain of a daemon that may never run. */
static void wait_for_daemon(struct frr_target *frr)
{
	if (!has_entries(frr)) {
		timer_set(&frr->retry, frr->may_grow ? clock_now() + RETRY_DELAY : NEVER);
		return;
	}
	if (!frr->warned_of_absence)
		frr_warn(frr, "%s; waiting for it", error_text());
	frr->warned_of_absence = true;
	timer_set(&frr->retry, clock_now() + RECONNECT_DELAY);
}

static void on_close(void *context)
{
	struct frr_target *frr = context;

	clear_script(frr);
	frr_config_free(&frr->config);
	wait_for_daemon(frr);
	frr->owner.lost(frr->owner.context);
}

static int connect_to_daemon(struct frr_target *frr)
{
	char path[PATH_MAX];

	snprintf(path, sizeof(path), FRR_RUN_DIR "/%s%s%s.vty", frr->pathspace,
		 *frr->pathspace ? "/" : "", daemon_name(frr));
	if (vty_open(&frr->vty, path))
		return -1;

	log_info(frr->owner.vrf_name, "exporting to %s", path);
	frr->warned_of_absence = false;
	frr->warned_of_bsr = false;
	frr->clashes = 0;
	add_step(frr, STEP_DO, "enable");
	add_step(frr, STEP_DO, "configure terminal");
	add_router_pim(frr, STEP_PROBE_SYNTAX);
	add_step(frr, STEP_DO, "end");
	if (frr->family == AF_INET)
		add_step(frr, STEP_ASK_AUTORP, "show ip pim%s%s autorp", VRF_WORDS(frr));
	return 0;
}

/* A pass that is under way ends by reading again, and sees a new plan then. We
 * connect before a range has a group in use, so that its first need not wait for that.
 */
static void start_pass(struct frr_target *frr)
{
	frr->just_changed = false;
	timer_set(&frr->retry, NEVER);
	if (frr->script.count || (!has_entries(frr) && !frr->may_grow))
		return;

	if (!vty_is_open(&frr->vty) && connect_to_daemon(frr)) {
		wait_for_daemon(frr);
		return;
	}
	add_step(frr, STEP_READ_CONFIG, READ_CONFIG);
	vty_send(&frr->vty, frr->script.items[0].command);
}

static void on_retry(struct ev_loop *loop, ev_timer *timer, int events)
{
	start_pass(timer->data);
}

/* Nothing is changed before the first frr_want(). */
struct frr_target *frr_create(struct frr_owner owner, const char *pathspace, int family)
{
	struct frr_target *frr = must(calloc(1, sizeof(*frr)));
	char path[PATH_MAX];

	frr->owner = owner;
	frr->family = family;
	snprintf(frr->pathspace, sizeof(frr->pathspace), "%s", pathspace);
	frr->vty = (struct vty){ on_reply, on_close, frr };
	timer_init(&frr->retry, on_retry, frr);
	if (ledger_read(ledger_path(frr, path), &frr->ours))
		frr_warn(frr, "%s", error_text());
	return frr;
}

/* The daemon keeps its entries. */
void frr_destroy(struct frr_target *frr)
{
	vty_close(&frr->vty);
	timer_set(&frr->retry, NEVER);
	clear_script(frr);
	frr_config_free(&frr->config);
	vector_free(&frr->wanted);
	vector_free(&frr->ours);
	free(frr);
}

bool frr_is(const struct frr_target *frr, const char *pathspace, int family)
{
	return frr->family == family && streq(frr->pathspace, pathspace);
}

void frr_want(struct frr_target *frr, const struct export_plan *plan, bool uses_bsr)
{
	frr->may_grow = plan->by_use.count;
	frr->uses_bsr = uses_bsr;
	vector_free(&frr->wanted);
	frr->wanted = export_entries_copy(&plan->entries);
	start_pass(frr);
}

/* All of the daemon's static entries, whoever made them. */
const struct export_entries *frr_entries(const struct frr_target *frr)
{
	return &frr->config.entries;
}

const struct export_entries *frr_ours(const struct frr_target *frr)
{
	return &frr->ours;
}

void frr_show(const struct frr_target *frr, json_object *row)
{
	const char *state = "in-step";

	if (frr->script.count)
		state = "updating";
	else if (!vty_is_open(&frr->vty))
		state = has_entries(frr) ? "waiting" : "idle";
	else if (ev_is_active(&frr->retry))
		state = "failed";

	row_string(row, "target", daemon_name(frr));
	row_string(row, "state", state);
	row_number(row, "entries", frr->ours.count);
	row_number(row, "clashes", frr->clashes);
}
