// SPDX-License-Identifier: GPL-2.0
/* pimrp monitor */

#include <errno.h>
#include <poll.h>
#include <stdio.h>

#include "cli/help.h"
#include "objects.h"

/* @group is the attribute of the object that tells its family, and @gone the flag that says
 * that it has been deleted, if it has those.
 */
static const struct kind {
	const char *name;
	const char *meaning;
	uint8_t cmd;
	uint16_t nest;
	uint16_t group;
	describe_t *describe;
	uint16_t gone;
} kinds[] = {
	{ "map", "mappings that come, change, go or expire",
	  PIMRP_CMD_MAP_NTF, PIMRP_A_MAPPING, PIMRP_A_MAPPING_PREFIX, describe_mapping },
	{ "link", "changes of a link's roles",
	  PIMRP_CMD_LINK_NTF, PIMRP_A_LINK, 0, describe_link },
	{ "option", "changes of the options",
	  PIMRP_CMD_OPTION_NTF, PIMRP_A_OPTIONS, 0, describe_options },
	{ "flow", "flows that start, change their state or end",
	  PIMRP_CMD_FLOW_NTF, PIMRP_A_FLOW, PIMRP_A_FLOW_GROUP, describe_flow,
	  PIMRP_A_FLOW_DELETED },
	{ "anycast", "anycast members that come or go",
	  PIMRP_CMD_ANYCAST_NTF, PIMRP_A_ANYCAST, PIMRP_A_ANYCAST_ADDRESS, describe_member,
	  PIMRP_A_ANYCAST_DELETE },
	{ "accept", "accept rules that come or go",
	  PIMRP_CMD_ACCEPT_NTF, PIMRP_A_ACCEPT, PIMRP_A_ACCEPT_SOURCE, describe_rule,
	  PIMRP_A_ACCEPT_DELETE },
};

struct monitor {
	struct command *command;
	const char *only;
	bool unloaded;
};

static const char *event_name(const struct kind *kind, const struct nl_attrs *top,
			      const struct nl_attrs *object)
{
	if (kind->gone && object->attr[kind->gone])
		return "del";
	if (!top->attr[kind->nest])
		return top->attr[PIMRP_A_EXPIRED] ? "expire" : "del";
	if (kind->cmd == PIMRP_CMD_ANYCAST_NTF || kind->cmd == PIMRP_CMD_ACCEPT_NTF ||
	    (kind->cmd == PIMRP_CMD_MAP_NTF && !top->attr[PIMRP_A_OLD_MAPPING]))
		return "add";
	return "change";
}

static void print_event(struct command *command, const struct kind *kind,
			const struct nl_attrs *top)
{
	struct nl_attrs object, old;
	struct addr group, old_rp;
	json_object *row;

	nl_parse_nest(&object, top->attr[kind->nest] ?: top->attr[PIMRP_A_OLD_MAPPING]);
	group = nl_addr(&object, kind->group);
	if (!command_wants_family(command, group.family))
		return;

	row = row_new();
	row_string(row, "object", kind->name);
	row_string(row, "event", event_name(kind, top, &object));
	kind->describe(row, &object, &command->flags);
	if (top->attr[kind->nest] && nl_parse_nest(&old, top->attr[PIMRP_A_OLD_MAPPING])) {
		old_rp = nl_addr(&old, PIMRP_A_MAPPING_RP);
		row_addr(row, "old-rp", &old_rp);
	}
	row_link(row, "vrf", nl_number(top, PIMRP_A_VRF));
	output_row(&command->out, row);
	output_end(&command->out, 0);
}

static void handle_event(const struct nlmsghdr *message, void *context)
{
	struct monitor *monitor = context;
	struct command *command = monitor->command;
	struct nl_attrs top;
	uint8_t cmd = family_parse(&top, message);

	if (family_is_named_in(message) && cmd == CTRL_CMD_DELFAMILY)
		monitor->unloaded = true;
	if (message->nlmsg_type != command->nl->family ||
	    (*command->vrf_name && nl_number(&top, PIMRP_A_VRF) != command->vrf))
		return;

	for (size_t i = 0; i < ARRAY_SIZE(kinds); i++)
		if (kinds[i].cmd == cmd && (!monitor->only || streq(monitor->only, kinds[i].name)))
			print_event(command, &kinds[i], &top);
}

/* Each event is a line, and so in JSON an array of its own. */
static int run_monitor(struct command *command, const char *only)
{
	struct monitor monitor = { command, only };
	struct nl *nl = command->nl;

	if (command_connect(command) || family_watch(nl) || nl_subscribe(nl, nl->events))
		return -1;

	command->out.unlabelled = 2;
	while (!monitor.unloaded) {
		if (poll(&(struct pollfd){ nl_fd(nl), POLLIN }, 1, -1) < 0 && errno != EINTR)
			return refusal("cannot wait for events: %m");
		if (nl_read_events(nl, handle_event, &monitor))
			fprintf(stderr, "pimrp: %s\n", error_text());
		if (fflush(stdout))
			return refusal("cannot write the output: %m");
	}
	return refusal("the pimrp module was unloaded");
}

static int monitor_kinds(struct command *command)
{
	for (size_t i = 0; i < ARRAY_SIZE(kinds); i++)
		if (words_accept(&command->words, kinds[i].name))
			return run_monitor(command, kinds[i].name);
	words_accept(&command->words, "all");
	return run_monitor(command, NULL);
}

static void print_usage(void)
{
	int column = printf("Usage: pimrp monitor { all");

	for (size_t i = 0; i < ARRAY_SIZE(kinds); i++)
		help_grammar(&column, "| %s", kinds[i].name);
	puts(" }\n");

	help_word("all", "every event; this is the default");
	for (size_t i = 0; i < ARRAY_SIZE(kinds); i++)
		help_word(kinds[i].name, kinds[i].meaning);
}

const struct object monitor_object = {
	"monitor", NULL, (const struct verb[]){ { "", monitor_kinds }, {} }, print_usage
};
