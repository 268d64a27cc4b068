// SPDX-License-Identifier: GPL-2.0
/* pimrp map */

#include <stdio.h>

#include "client/mapping.h"
#include "client/options.h"
#include "client/selection.h"
#include "objects.h"

static const char usage[] =
	"Usage: pimrp map { add | replace | del } PREFIX rp ADDR|DEV\n"
	"               [origin static|autorp|bsr|other|relocated] [mode sparse|bidir]\n"
	"               [override] [negative] [priority N] [hashlen N] [holdtime SECONDS]\n"
	"       pimrp map { add | replace | del } PREFIX mode { ssm | dense }\n"
	"       pimrp map { show | flush } [origin ORIGIN]\n"
	"       pimrp [-d] map get GROUP\n"
	"\n"
	"  add                  add a mapping; its key is its prefix, origin and RP\n"
	"  replace              add it, or change the one with the same key\n"
	"  del                  remove it\n"
	"  show                 list the mappings\n"
	"  flush                remove all but the default SSM ranges\n"
	"  get                  a group's mode and RP; -d says why\n"
	"  rp                   the RP's address, or a link that has it\n"
	"  origin               where the mapping counts as coming from\n"
	"  mode                 how the groups are routed; ssm and dense have no RP\n"
	"  override             let a static mapping beat learned ones\n"
	"  negative             an Auto-RP entry that makes its groups dense\n"
	"  priority             the lowest wins: for origin bsr, and for static with\n"
	"                       the option rp-reachability\n"
	"  hashlen              for origin bsr; the length of the hash mask\n"
	"  holdtime             remove the mapping after this time\n";

/* @decides is said of the group, and @loses of a mapping that did not win. */
static const struct step {
	const char *name;
	const char *decides;
	const char *loses;
} steps[] = {
	[PIMRP_STEP_SCOPE] = { "scope", "a link-local group has no RP",
			       "the group is link-local" },
	[PIMRP_STEP_EMBEDDED] = { "embedded", "the group carries its RP",
				  "the group carries its RP" },
	[PIMRP_STEP_RANGE] = { "range", "the longest SSM or dense range gives the mode",
			       "an SSM or dense range comes first" },
	[PIMRP_STEP_NO_MAPPING] = { "no-mapping", "no mapping contains the group", "" },
	[PIMRP_STEP_ONLY_MAPPING] = { "only-mapping", "one mapping contains the group", "" },
	[PIMRP_STEP_OVERRIDE] = { "override", "a static override comes first",
				  "it is not an override" },
	[PIMRP_STEP_AUTORP_STATIC] = { "autorp-static", "Auto-RP's own groups take a static RP",
				       "it is not static" },
	[PIMRP_STEP_NEGATIVE_FIRST] = { "negative-first", "a negative entry of any length wins",
					"it is not negative" },
	[PIMRP_STEP_PREFIX] = { "prefix", "the longest prefix wins", "its prefix is shorter" },
	[PIMRP_STEP_NEGATIVE] = { "negative", "a negative entry hides Auto-RP's positive ones",
				  "a negative entry hides it" },
	[PIMRP_STEP_MODE] = { "mode", "BIDIR is preferred to sparse", "it is not BIDIR" },
	[PIMRP_STEP_ORIGIN] = { "origin", "the order is bsr, autorp, static, other",
				"its origin ranks lower" },
	[PIMRP_STEP_PRIORITY] = { "priority", "the lowest priority value wins",
				  "its priority value is higher" },
	[PIMRP_STEP_HASH] = { "hash", "the highest hash wins", "its hash is lower" },
	[PIMRP_STEP_ADDRESS] = { "address", "the highest RP address wins",
				 "its RP address is lower" },
	[PIMRP_STEP_RELOCATED] = { "relocated", "the group was moved to another RP of its set",
				   "only a relocation within the RP set replaces the RP" },
	[PIMRP_STEP_REACHABLE] = { "reachable", "a better RP has no route, or has only just got one",
				   "its RP has no route, or has only just got one" },
};

static const struct step *step_of(uint64_t number)
{
	static const struct step unknown = { "unknown", "unknown", "unknown" };

	return number < ARRAY_SIZE(steps) && steps[number].name ? &steps[number] : &unknown;
}

static void warn_of_priority(struct command *command, const struct mapping *mapping)
{
	struct options options;

	if (mapping_has_static_priority(mapping) &&
	    !options_get(command->nl, command->vrf, &options) &&
	    !options_number(&options, PIMRP_A_OPTION_RP_REACHABILITY, false))
		fprintf(stderr, "pimrp: warning: %s\n", IDLE_PRIORITY);
}

static int change(struct command *command, enum pimrp_map_op op)
{
	struct mappings mappings = {};
	int err;

	err = mapping_parse(&command->words, command->flags.family, op, &mappings) ?:
	      command_connect(command);
	if (!err && mappings_apply(command->nl, command->vrf, &mappings, false))
		err = error_within("%s", command->words.items[2]);
	if (!err && op != PIMRP_MAP_OP_DEL)
		warn_of_priority(command, mappings.items);
	vector_free(&mappings);
	return err;
}

static int map_add(struct command *command)
{
	return change(command, PIMRP_MAP_OP_ADD);
}

static int map_replace(struct command *command)
{
	return change(command, PIMRP_MAP_OP_REPLACE);
}

static int map_del(struct command *command)
{
	return change(command, PIMRP_MAP_OP_DEL);
}

void describe_mapping(json_object *row, const struct nl_attrs *attrs, const struct flags *flags)
{
	struct mapping mapping = mapping_from_attrs(attrs);
	struct mapping usual = mapping_new(&mapping.prefix, mapping.origin);
	bool is_bsr = mapping.origin == PIMRP_ORIGIN_BSR;

	row_prefix(row, "prefix", &mapping.prefix);
	row_addr(row, "rp", &mapping.rp);
	row_string(row, "origin", name_of(&origin_names, mapping.origin));
	row_string(row, "mode", name_of(&mode_names, mapping.mode));
	row_flag(row, "override", mapping.override);
	row_flag(row, "negative", mapping.negative);
	row_flag(row, "unreachable", mapping.unreachable);
	if (is_bsr || mapping.priority != usual.priority)
		row_number(row, "priority", mapping.priority);
	if (is_bsr || mapping.hash_len != usual.hash_len)
		row_number(row, "hashlen", mapping.hash_len);
	if (mapping.holdtime) {
		row_number(row, "holdtime", mapping.holdtime);
		row_number(row, "expires", mapping.expires);
	}
	row_addr(row, "from", &mapping.from);
	row_flag(row, "managed", flags->details && mapping.managed);
}

/* Starts the request of "show" or "flush". */
static int begin_filtered(struct command *command, struct nl_request *request, uint8_t cmd,
			  uint16_t flags)
{
	uint32_t origin = PIMRP_ORIGIN_NONE;
	struct nlmsghdr *message;

	if (words_accept(&command->words, "origin") &&
	    words_choice(&command->words, &stored_origins, &origin))
		return -1;
	if (command_connect(command))
		return -1;

	message = command_begin(command, request, cmd, flags);
	command_put_family(command, message);
	if (origin)
		mnl_attr_put_u8(message, PIMRP_A_ORIGIN, origin);
	return 0;
}

static void print_mapping(const struct nlmsghdr *message, void *context)
{
	struct command *command = context;
	json_object *row = row_new();
	struct nl_attrs attrs;

	family_parse_object(&attrs, message, PIMRP_A_MAPPING);
	describe_mapping(row, &attrs, &command->flags);
	output_row(&command->out, row);
}

static int map_show(struct command *command)
{
	struct nl_request request;

	return begin_filtered(command, &request, PIMRP_CMD_MAP_GET, NLM_F_DUMP) ?:
	       command_print(command, &request, print_mapping);
}

static int map_flush(struct command *command)
{
	struct nl_request request;

	return begin_filtered(command, &request, PIMRP_CMD_MAP_FLUSH, 0) ?:
	       nl_talk(command->nl, &request, NULL, NULL);
}

static void describe_selection(json_object *row, const struct addr *group,
			       const struct selection *selection)
{
	row_addr(row, "group", group);
	row_string(row, "mode", name_of(&mode_names, selection->mode));
	row_addr(row, "rp", &selection->rp);
	if (selection->origin)
		row_string(row, "origin", name_of(&origin_names, selection->origin));
	row_prefix(row, "prefix", &selection->prefix);
}

static void describe_candidate(const struct nlmsghdr *message, void *context)
{
	json_object *row = row_append(context);
	struct nl_attrs attrs;
	uint64_t lost_at;

	family_parse_object(&attrs, message, PIMRP_A_MAPPING);
	describe_mapping(row, &attrs, &(struct flags){});
	if (attrs.attr[PIMRP_A_MAPPING_HASH])
		row_number(row, "hash", nl_number(&attrs, PIMRP_A_MAPPING_HASH));

	lost_at = nl_number(&attrs, PIMRP_A_MAPPING_LOST_AT);
	row_string(row, "result", lost_at ? "lost" : "won");
	if (lost_at) {
		row_string(row, "step", step_of(lost_at)->name);
		row_string(row, "reason", step_of(lost_at)->loses);
	}
}

static int explain(struct command *command, json_object *row, const struct addr *group,
		   const struct step *step)
{
	struct nl_request request;

	row_string(row, "step", step->name);
	row_string(row, "reason", step->decides);
	nl_put_addr(command_begin(command, &request, PIMRP_CMD_MAP_GET, NLM_F_DUMP), PIMRP_A_GROUP,
		    group);
	return nl_talk(command->nl, &request, describe_candidate, row_list(row, "candidates"));
}

static int map_get(struct command *command)
{
	struct selection selection;
	struct addr group;
	json_object *row;

	if (words_group(&command->words, command->flags.family, &group))
		return -1;
	if (command_connect(command) ||
	    selection_get(command->nl, command->vrf, &group, &selection))
		return -1;

	row = row_new();
	describe_selection(row, &group, &selection);
	if (command->flags.details && explain(command, row, &group, step_of(selection.step))) {
		json_object_put(row);
		return -1;
	}
	output_row(&command->out, row);
	return output_end(&command->out, 0);
}

const struct object map_object = {
	"map", usage, (const struct verb[]){
		{ "show", map_show },
		{ "add", map_add },
		{ "replace", map_replace },
		{ "del", map_del },
		{ "flush", map_flush },
		{ "get", map_get },
		{}
	}
};
