// SPDX-License-Identifier: GPL-2.0
/* pimrp option */

#include "client/options.h"
#include "objects.h"

static const char usage[] =
	"Usage: pimrp option set [selection rfc6226|draft] [negative longest|first]\n"
	"               [embedded on|off] [dense-flood on|off] [dense-fallback on|off]\n"
	"               [register-source { ADDR | auto }] [register-rate PPS]\n"
	"               [register-suppress SECONDS] [register-probe SECONDS]\n"
	"               [keepalive SECONDS] [max-mappings N] [max-rps N] [max-flows N]\n"
	"               [max-members N] [anycast-timeout SECONDS] [stop-rate PPS]\n"
	"               [handover-time SECONDS] [register-iif rpf|pimreg]\n"
	"               [register-time-limit SECONDS] [max-switchovers N] [max-held BYTES]\n"
	"               [follow on|off]\n"
	"       pimrp option show\n";

static int option_set(struct command *command)
{
	struct options options = {};

	return options_parse(&command->words, command->flags.family, &options) ?:
	       command_connect(command) ?:
	       options_apply(command->nl, command->vrf, &options, false);
}

void describe_options(json_object *row, const struct nl_attrs *attrs, const struct flags *flags)
{
	for (int type = 1; type <= PIMRP_A_OPTION_MAX; type++) {
		const struct option_kind *kind = &option_kinds[type];
		uint64_t number = nl_number(attrs, type);
		struct addr addr = nl_addr(attrs, type);

		if (!attrs->attr[type])
			continue;
		if (kind->family)
			row_string(row, kind->keyword,
				   addr_is_zero(&addr) ? "auto" : addr_str(&addr));
		else if (kind->names == &switch_names)
			row_switch(row, kind->keyword, number);
		else if (kind->names)
			row_string(row, kind->keyword, name_of(kind->names, number));
		else
			row_number(row, kind->keyword, number);
	}
}

static void print_options(const struct nlmsghdr *message, void *context)
{
	struct command *command = context;
	json_object *row = row_new();
	struct nl_attrs attrs;

	family_parse_object(&attrs, message, PIMRP_A_OPTIONS);
	describe_options(row, &attrs, &command->flags);
	output_row(&command->out, row);
}

static int option_show(struct command *command)
{
	command->out.key_per_line = true;
	return command_get(command, PIMRP_CMD_OPTION_GET, 0, print_options);
}

const struct object option_object = {
	"option", usage, (const struct verb[]){ { "show", option_show }, { "set", option_set }, {} }
};
