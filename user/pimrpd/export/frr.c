// SPDX-License-Identifier: GPL-2.0
/*
 * Keeping the static RPs and our prefix list in one of FRR's PIM daemons equal to a plan.
 *
 * Each pass reads the running configuration and sends the difference, and passes
 * repeat until there is none. So neither side's restart is a special case. FRR
 * announces no change, and a reload deletes what its file lacks, so we keep looking.
 */

#include <limits.h>
#include <stdarg.h>
#include <stdio.h>

#include "export/config.h"
#include "export/frr.h"
#include "export/frr_list.h"
#include "export/ledger.h"
#include "export/vty.h"
#include "os/log.h"

#define FRR_RUN_DIR	"/var/run/frr"
#define RECONNECT_DELAY	SECOND
#define RETRY_DELAY	(3 * SECOND)
#define IDLE_DELAY	(10 * SECOND)
#define LOADING_DELAY	(SECOND / 2)
#define WATCH_GAP	(3 * SECOND / 2)
/* A pause is this many times as long as the last read took, but at most twice its usual length. */
#define WATCH_SHARE	20
#define READ_CONFIG	"show running-config"

/* What to do with the reply to a command. */
enum step_kind {
	STEP_DO,
	STEP_ENTER,		/* a section of the configuration */
	STEP_INSIDE,		/* left out unless that worked */
	STEP_FORGET,		/* likewise, and may fail */
	STEP_PROBE_SYNTAX,
	STEP_ASK_AUTORP,
	STEP_READ_CONFIG,
};

enum pass {
	PASS_CHANGE,
	PASS_VERIFY,	/* whether the last one's changes took */
	PASS_WATCH,	/* whether somebody else has changed anything */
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
 * @timer: for connecting, and for the next pass
 * @pass: the one that is under way, or that @timer will start
 * @asked_at: when the last command was sent
 * @script: the commands of this pass
 * @next_step: the one that is under way, while there is a script
 * @wanted: the plan's entries
 * @wanted_list: and its list
 * @ledger: the entries that we have made
 * @booted_with: the entries that the daemon had when we connected, and has had since
 * @config: as it was last read, less what we are deleting; empty while we are not
 *	connected
 * @loaded_size: the length of its text, until we probe
 * @loaded_at: when that counts as the whole file
 * @clashes: the number that the last pass found
 * @list_is_overruled: as of the last pass
 * @has_failed: the last changes did not take, or the configuration cannot be read
 * @is_probed: @has_router_pim is known, on this connection
 * @has_router_pim: the daemon has the syntax of FRR 10.1 and later
 * @may_grow: the plan will have more for it when more groups are in use, or a link is dense
 * @uses_bsr: some of our mappings are from BSR
 * @warned_of_bsr: on this connection
 * @warned_of_absence: since the last connection
 */
struct frr_target {
	struct frr_owner owner;
	char pathspace[PATHSPACE_SIZE];
	int family;
	struct vty vty;
	ev_timer timer;
	enum pass pass;
	msec_t asked_at;
	DECLARE_VECTOR(struct step, script);
	size_t next_step;
	struct export_entries wanted;
	struct prefixes wanted_list;
	struct ledger ledger;
	struct export_entries booted_with;
	struct frr_config config;
	size_t loaded_size;
	msec_t loaded_at;
	size_t clashes;
	bool list_is_overruled;
	bool has_failed;
	bool is_probed;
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

static void save_ledger(struct frr_target *frr)
{
	char path[PATH_MAX];

	if (ledger_write(ledger_path(frr, path), &frr->ledger))
		frr_warn(frr, "%s; after a restart our entries will pass for the operator's",
			 error_text());
}

/* Takes over @entries. */
static void set_ours(struct frr_target *frr, struct export_entries *entries)
{
	if (ledger_set(&frr->ledger, entries))
		save_ledger(frr);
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
static void add_batch(struct frr_target *frr, const struct export_entries *entries, bool delete,
		      enum step_kind kind)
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
		add_step(frr, kind, "%s%srp %s %s", delete ? "no " : "",
			 frr->has_router_pim ? "" : old_syntax, addr_str(&entry->rp),
			 prefix_str(&entry->prefix));

	if (frr->has_router_pim || *frr->owner.vrf_name)
		add_step(frr, STEP_INSIDE, "exit");
	add_step(frr, STEP_DO, "XFRR_end_configuration");
	add_step(frr, STEP_DO, "end");
}

static void add_list_changes(struct frr_target *frr, const struct frr_list_changes *changes)
{
	const char *ip = frr->family == AF_INET ? "ip" : "ipv6", *vrf = frr->owner.vrf_name;

	if (!frr_list_changes_count(changes))
		return;

	add_step(frr, STEP_DO, "configure terminal");
	add_step(frr, STEP_DO, "XFRR_start_configuration");
	vector_for_each(line, &changes->add)
		add_step(frr, STEP_DO, "%s prefix-list " FRR_LIST_NAME_FORMAT " seq %u permit %s",
			 ip, FRR_LIST_NAME(frr->family, vrf), line->sequence,
			 prefix_str(&line->permits));
	if (changes->attach || changes->detach) {
		add_router_pim(frr, STEP_ENTER);
		add_step(frr, STEP_INSIDE, "%s%s prefix-list " FRR_LIST_NAME_FORMAT,
			 changes->detach ? "no " : "", frr_list_kind(frr->family),
			 FRR_LIST_NAME(frr->family, vrf));
		add_step(frr, STEP_INSIDE, "exit");
	}
	vector_for_each(line, &changes->delete)
		add_step(frr, STEP_DO, "no %s prefix-list " FRR_LIST_NAME_FORMAT " seq %u", ip,
			 FRR_LIST_NAME(frr->family, vrf), line->sequence);
	add_step(frr, STEP_DO, "XFRR_end_configuration");
	add_step(frr, STEP_DO, "end");
}

/* The ledger tells a later run, which may have nothing to export, to look for the list. */
static void note_list(struct frr_target *frr, const struct frr_list_changes *changes)
{
	bool has_list = frr->config.list.count || frr_list_changes_count(changes);

	if (changes->is_overruled && !frr->list_is_overruled)
		frr_warn(frr, "the operator's lines rule out our \"%s prefix-list\"; %s",
			 frr_list_kind(frr->family), "BIDIR groups may go dense");
	frr->list_is_overruled = changes->is_overruled;

	if (has_list != frr->ledger.has_list) {
		frr->ledger.has_list = has_list;
		save_ledger(frr);
	}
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

/* An entry that we have withdrawn comes back with a new daemon, if "write memory" has saved
 * it. The operator may have put the same in the file, so it is ours only if it is in our way.
 */
static bool reclaim_saved_entries(struct frr_target *frr, const struct export_entries *clashes)
{
	struct export_entries ours = export_entries_copy(&frr->ledger.ours);
	size_t count;

	vector_for_each(entry, clashes)
		if (ledger_has_withdrawn(&frr->ledger, entry) &&
		    vector_search(&frr->config.entries, entry, export_entry_cmp))
			*vector_add(&ours) = *entry;
	count = ours.count - frr->ledger.ours.count;
	if (count)
		frr_warn(frr, "%zu of our old entries have come back from its saved configuration",
			 count);
	set_ours(frr, &ours);
	return count;
}

static struct frr_changes find_changes(struct frr_target *frr)
{
	struct frr_changes changes = frr_changes(&frr->config, &frr->ledger.ours, &frr->wanted);

	if (!reclaim_saved_entries(frr, &changes.clashes))
		return changes;
	frr_changes_free(&changes);
	return frr_changes(&frr->config, &frr->ledger.ours, &frr->wanted);
}

/* One that turns up while we watch has been typed. */
static void sort_out_withdrawn(struct frr_target *frr)
{
	struct export_entries *withdrawn = &frr->ledger.withdrawn;
	size_t count = withdrawn->count;

	vector_remove_if(entry, &frr->booted_with,
			 !vector_search(&frr->config.entries, entry, export_entry_cmp));
	vector_remove_if(entry, withdrawn,
			 vector_search(&frr->config.entries, entry, export_entry_cmp) &&
			 !vector_search(&frr->booted_with, entry, export_entry_cmp));
	if (withdrawn->count < count)
		save_ledger(frr);
}

/* FRR stores a line that it refuses, and then takes a repeat of it for no change. */
static void add_changes(struct frr_target *frr, const struct frr_changes *changes,
			struct export_entries *ours)
{
	for (int i = 0; i < FRR_BATCHES; i++) {
		const struct export_entries *batch = &changes->batch[i];

		if (frr->has_failed && i != FRR_DELETE)
			add_batch(frr, batch, true, STEP_FORGET);
		add_batch(frr, batch, i == FRR_DELETE, STEP_INSIDE);
		for (size_t n = 0; i != FRR_DELETE && n < batch->count; n++)
			*vector_add(ours) = batch->items[n];
	}

	/* A Join that comes from now on may find these gone, and must be held. */
	vector_remove_if(entry, &frr->config.entries,
			 vector_search(&changes->batch[FRR_DELETE], entry, export_entry_cmp));
	add_step(frr, STEP_READ_CONFIG, READ_CONFIG);
	frr->pass = PASS_VERIFY;
}

static void next_pass(struct frr_target *frr, enum pass pass, msec_t delay)
{
	msec_t now = clock_now();

	frr->pass = pass;
	timer_set(&frr->timer, now + MAX(delay, MIN(WATCH_SHARE * (now - frr->asked_at), delay * 2)));
}

/* An entry is in the ledger before it is in the daemon, and until it has gone. A reload
 * deletes lines before it adds the operator's new ones, so we let it finish.
 */
static void plan_changes(struct frr_target *frr)
{
	struct frr_changes changes = find_changes(frr);
	struct export_entries ours = export_entries_copy(&frr->ledger.ours);
	struct frr_list_changes list =
		frr_list_changes(&frr->config, frr->family, &ours, &frr->wanted_list);
	size_t count = frr_list_changes_count(&list);

	for (int i = 0; i < FRR_BATCHES; i++)
		count += changes.batch[i].count;
	note_list(frr, &list);
	warn_of_disagreement(frr, &changes.clashes);
	vector_remove_if(entry, &ours,
			 !vector_search(&frr->config.entries, entry, export_entry_cmp) &&
			 !(frr->pass == PASS_VERIFY &&
			   vector_search(&frr->wanted, entry, export_entry_cmp)));

	if (!count) {
		frr->has_failed = false;
		next_pass(frr, PASS_WATCH, WATCH_GAP);
	} else if (frr->pass == PASS_WATCH) {
		next_pass(frr, PASS_CHANGE, SECOND);
	} else if (frr->pass == PASS_VERIFY) {
		if (!frr->has_failed)
			frr_warn(frr, "%zu changes did not take; trying again", count);
		frr->has_failed = true;
		next_pass(frr, PASS_CHANGE, RETRY_DELAY);
	} else {
		add_list_changes(frr, &list);
		add_changes(frr, &changes, &ours);
	}
	set_ours(frr, &ours);
	frr_list_changes_free(&list);
	frr_changes_free(&changes);
}

static void add_probes(struct frr_target *frr)
{
	add_step(frr, STEP_DO, "configure terminal");
	add_router_pim(frr, STEP_PROBE_SYNTAX);
	add_step(frr, STEP_DO, "end");
	if (frr->family == AF_INET)
		add_step(frr, STEP_ASK_AUTORP, "show ip pim%s%s autorp", VRF_WORDS(frr));
	add_step(frr, STEP_READ_CONFIG, READ_CONFIG);
	frr->is_probed = true;
}

/* FRR commits a file in parts, interfaces before RPs, and does not say when it is done. */
static bool may_be_loading(struct frr_target *frr, size_t size)
{
	if (frr->is_probed)
		return false;
	if (size != frr->loaded_size) {
		frr->loaded_size = size;
		frr->loaded_at = clock_now() + LOADING_DELAY;
	}
	return clock_now() < frr->loaded_at;
}

/* An entry of ours that is there before the operator's file would have FRR refuse a line. */
static void read_config(struct frr_target *frr, char *text)
{
	frr_config_free(&frr->config);
	if (!may_be_loading(frr, strlen(text)))
		frr_config_parse(&frr->config, text, frr->family, frr->owner.vrf_name);
	if (!frr->config.is_loaded) {
		next_pass(frr, PASS_CHANGE, LOADING_DELAY);
	} else if (!frr->is_probed) {
		vector_free(&frr->booted_with);
		frr->booted_with = export_entries_copy(&frr->config.entries);
		add_probes(frr);
	} else {
		sort_out_withdrawn(frr);
		plan_changes(frr);
		/* What is about to be deleted has left our copy, but not yet the daemon. */
		if (frr->next_step == frr->script.count)
			frr->owner.landed(frr->owner.context);
	}
}

static void step_failed(struct frr_target *frr, const struct step *step, const char *output)
{
	if (!frr->has_failed)
		frr_warn(frr, "\"%s\" failed: %.*s", step->command, (int)strcspn(output, "\n"),
			 output);
	if (step->kind == STEP_READ_CONFIG) {
		frr->has_failed = true;
		next_pass(frr, PASS_CHANGE, RETRY_DELAY);
	}

	/* Outside a VRF's section, its entries would go to the default VRF. */
	while (step->kind == STEP_ENTER && (frr->script.items[frr->next_step].kind == STEP_INSIDE ||
					    frr->script.items[frr->next_step].kind == STEP_FORGET))
		frr->next_step++;
}

static void send_step(struct frr_target *frr)
{
	frr->asked_at = clock_now();
	vty_send(&frr->vty, frr->script.items[frr->next_step].command);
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
	} else if (!worked && step->kind != STEP_FORGET) {
		step_failed(frr, step, output);
	} else if (step->kind == STEP_READ_CONFIG) {
		read_config(frr, output);
	}

	if (frr->next_step < frr->script.count)
		send_step(frr);
	else
		clear_script(frr);
}

static bool has_entries(const struct frr_target *frr)
{
	return frr->wanted.count || frr_has_ours(frr);
}

/* With nothing to say, we do not complain of a daemon that may never run. */
static void wait_for_daemon(struct frr_target *frr)
{
	if (!has_entries(frr)) {
		timer_set(&frr->timer, frr->may_grow ? clock_now() + IDLE_DELAY : NEVER);
		return;
	}
	if (!frr->warned_of_absence)
		frr_warn(frr, "%s; waiting for it", error_text());
	frr->warned_of_absence = true;
	timer_set(&frr->timer, clock_now() + RECONNECT_DELAY);
}

static void on_close(void *context)
{
	struct frr_target *frr = context;

	clear_script(frr);
	frr_config_free(&frr->config);
	frr->pass = PASS_CHANGE;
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
	frr->list_is_overruled = false;
	frr->is_probed = false;
	frr->loaded_size = 0;
	add_step(frr, STEP_DO, "enable");
	return 0;
}

/* A pass that is under way ends by reading again, and sees a new plan then. We
 * connect before a range has a group in use, so that its first need not wait for that.
 */
static void start_pass(struct frr_target *frr)
{
	timer_set(&frr->timer, NEVER);
	if (frr->script.count)
		return;
	if (!has_entries(frr) && !frr->may_grow) {
		frr->has_failed = false;
		frr->clashes = 0;
		frr->list_is_overruled = false;
		return;
	}

	if (!vty_is_open(&frr->vty) && connect_to_daemon(frr)) {
		wait_for_daemon(frr);
		return;
	}
	add_step(frr, STEP_READ_CONFIG, READ_CONFIG);
	send_step(frr);
}

static void on_timer(struct ev_loop *loop, ev_timer *timer, int events)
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
	timer_init(&frr->timer, on_timer, frr);
	if (ledger_read(ledger_path(frr, path), &frr->ledger))
		frr_warn(frr, "%s", error_text());
	return frr;
}

/* The daemon keeps its entries. */
void frr_destroy(struct frr_target *frr)
{
	vty_close(&frr->vty);
	timer_set(&frr->timer, NEVER);
	clear_script(frr);
	frr_config_free(&frr->config);
	vector_free(&frr->wanted);
	vector_free(&frr->wanted_list);
	vector_free(&frr->booted_with);
	ledger_free(&frr->ledger);
	free(frr);
}

bool frr_is(const struct frr_target *frr, const char *pathspace, int family)
{
	return frr->family == family && streq(frr->pathspace, pathspace);
}

void frr_want(struct frr_target *frr, const struct export_plan *plan, bool uses_bsr)
{
	frr->may_grow = plan->by_use.count || plan->list.count;
	frr->uses_bsr = uses_bsr;
	vector_free(&frr->wanted);
	frr->wanted = export_entries_copy(&plan->entries);
	vector_free(&frr->wanted_list);
	vector_for_each(range, &plan->list)
		*vector_add(&frr->wanted_list) = *range;
	frr->pass = PASS_CHANGE;
	start_pass(frr);
}

/* All of the daemon's static entries, whoever made them. */
const struct export_entries *frr_entries(const struct frr_target *frr)
{
	return &frr->config.entries;
}

const struct export_entries *frr_ours(const struct frr_target *frr)
{
	return &frr->ledger.ours;
}

/* Whether the daemon may have anything of ours. */
bool frr_has_ours(const struct frr_target *frr)
{
	return frr->ledger.ours.count || frr->ledger.has_list;
}

/* A daemon that has not answered a mere look for long is not known to be in step. */
static const char *state_of(const struct frr_target *frr)
{
	bool is_watching = frr->pass == PASS_WATCH && clock_now() - frr->asked_at < 3 * WATCH_GAP;

	if (!vty_is_open(&frr->vty) || (!frr->script.count && !frr->config.is_loaded))
		return has_entries(frr) ? "waiting" : "idle";
	if (frr->has_failed)
		return "failed";
	if (frr->script.count ? !is_watching : frr->pass != PASS_WATCH && has_entries(frr))
		return "updating";
	return frr->clashes || frr->list_is_overruled ? "overruled" : "in-step";
}

void frr_show(const struct frr_target *frr, json_object *row)
{
	row_string(row, "target", daemon_name(frr));
	row_string(row, "state", state_of(frr));
	row_number(row, "entries", frr->ledger.ours.count);
	row_number(row, "clashes", frr->clashes + frr->list_is_overruled);
	if (frr->wanted_list.count)
		row_number(row, "list-entries", frr->config.list.count);
}
