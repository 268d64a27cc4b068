// SPDX-License-Identifier: GPL-2.0
/* pimrp flow */

#include "client/stats.h"
#include "objects.h"

static const char usage[] =
	"Usage: pimrp [-s] [-d] flow { show | flush }\n"
	"\n"
	"  show                 list the flows; -s adds counters, and -d timers\n"
	"  flush                forget them; the next packet starts a flow again\n";

static const struct names state_names = NAMES([PIMRP_FLOW_NOINFO] = "noinfo",
					      [PIMRP_FLOW_JOIN] = "join",
					      [PIMRP_FLOW_JOIN_PENDING] = "join-pending",
					      [PIMRP_FLOW_PRUNE] = "prune");

static const struct names rp_state_names = NAMES([PIMRP_SOURCE_REGISTERING] = "registering",
						 [PIMRP_SOURCE_NATIVE] = "native",
						 [PIMRP_SOURCE_STOPPED] = "stopped");

static void add_addr(json_object *row, const char *key, const struct nl_attrs *attrs, int type)
{
	struct addr addr = nl_addr(attrs, type);

	row_addr(row, key, &addr);
}

/* JSON always has everything; the flags only keep lines of text short. */
void describe_flow(json_object *row, const struct nl_attrs *attrs, const struct flags *flags)
{
	bool at_rp = attrs->attr[PIMRP_A_FLOW_RP_STATE];

	add_addr(row, "source", attrs, PIMRP_A_FLOW_SOURCE);
	add_addr(row, "group", attrs, PIMRP_A_FLOW_GROUP);
	row_string(row, "role", at_rp ? "rp" : "first-hop");
	row_link(row, "dev", nl_number(attrs, PIMRP_A_FLOW_IFINDEX));
	row_string(row, "state",
		   at_rp ? name_of(&rp_state_names, nl_number(attrs, PIMRP_A_FLOW_RP_STATE)) :
			   name_of(&state_names, nl_number(attrs, PIMRP_A_FLOW_STATE)));
	add_addr(row, "rp", attrs, PIMRP_A_FLOW_RP);
	row_flag(row, "followed", attrs->attr[PIMRP_A_FLOW_FOLLOWED]);
	if (attrs->attr[PIMRP_A_FLOW_REGISTERS_ONLY])
		row_number(row, "registers-only", nl_number(attrs, PIMRP_A_FLOW_REGISTERS_ONLY));
	if (attrs->attr[PIMRP_A_FLOW_PROBLEM])
		row_string(row, "problem",
			   name_of(&stat_names, nl_number(attrs, PIMRP_A_FLOW_PROBLEM)));

	if (flags->details || flags->style.json) {
		add_addr(row, "register-source", attrs, PIMRP_A_FLOW_REGISTER_SOURCE);
		row_number(row, "expires", nl_number(attrs, PIMRP_A_FLOW_EXPIRES));
		if (attrs->attr[PIMRP_A_FLOW_STOP_TIMER])
			row_number(row, "stop-timer", nl_number(attrs, PIMRP_A_FLOW_STOP_TIMER));
	}
	if (flags->stats || flags->style.json) {
		if (!at_rp)
			row_number(row, "packets", nl_number(attrs, PIMRP_A_FLOW_PACKETS));
		row_number(row, "registers", nl_number(attrs, PIMRP_A_FLOW_REGISTERS));
	}
}

static void print_flow(const struct nlmsghdr *message, void *context)
{
	struct command *command = context;
	json_object *row = row_new();
	struct nl_attrs attrs;

	family_parse_object(&attrs, message, PIMRP_A_FLOW);
	describe_flow(row, &attrs, &command->flags);
	output_row(&command->out, row);
}

static int flow_show(struct command *command)
{
	struct nl_request request;

	if (command_connect(command))
		return -1;
	command->out.unlabelled = 2;
	command_put_family(command,
			   command_begin(command, &request, PIMRP_CMD_FLOW_GET, NLM_F_DUMP));
	return command_print(command, &request, print_flow);
}

static int flow_flush(struct command *command)
{
	struct nl_request request;

	if (command_connect(command))
		return -1;
	command_put_family(command, command_begin(command, &request, PIMRP_CMD_FLOW_FLUSH, 0));
	return nl_talk(command->nl, &request, NULL, NULL);
}

const struct object flow_object = {
	"flow", usage, (const struct verb[]){ { "show", flow_show }, { "flush", flow_flush }, {} }
};
