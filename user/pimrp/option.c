// SPDX-License-Identifier: GPL-2.0
/* pimrp option */

#include <stdio.h>

#include "cli/help.h"
#include "client/options.h"
#include "objects.h"

static void print_usage(void)
{
	int column = printf("Usage: pimrp option set");

	for (int type = 1; type <= PIMRP_A_OPTION_MAX; type++) {
		const struct option_kind *kind = &option_kinds[type];

		help_grammar(&column, "[%s %s]", kind->keyword,
			     kind->names ? names_str(kind->names) :
			     kind->family ? "ADDR|DEV|auto" : kind->unit ?: "N");
	}
	puts("\n       pimrp option show\n");

	help_word("set", "change the options that are named, and keep the others");
	help_word("show", "print them all");
	for (int type = 1; type <= PIMRP_A_OPTION_MAX; type++)
		help_word(option_kinds[type].keyword, option_kinds[type].meaning);
}

static int option_set(struct command *command)
{
	struct options options = {};

	return options_parse(&command->words, command->flags.family, &options) ?:
	       command_connect(command) ?:
	       options_apply(command->nl, command->vrf, &options, false);
}

void describe_options(json_object *row, const struct nl_attrs *attrs, const struct flags *flags)
{
	struct options options = options_from_attrs(attrs);

	for (int type = 1; type <= PIMRP_A_OPTION_MAX; type++) {
		const struct option_kind *kind = &option_kinds[type];
		const struct option_value *value = &options.value[type];

		if (!value->given)
			continue;
		if (kind->family)
			row_string(row, kind->keyword,
				   addr_is_zero(&value->addr) ? "auto" : addr_str(&value->addr));
		else if (kind->names == &switch_names)
			row_switch(row, kind->keyword, value->number);
		else if (kind->names)
			row_string(row, kind->keyword, name_of(kind->names, value->number));
		else
			row_number(row, kind->keyword, value->number);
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
	"option", NULL, (const struct verb[]){ { "show", option_show }, { "set", option_set }, {} },
	print_usage
};
