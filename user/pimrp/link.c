// SPDX-License-Identifier: GPL-2.0
/* pimrp link */

#include <stdio.h>

#include "cli/help.h"
#include "client/roles.h"
#include "objects.h"

static void print_usage(void)
{
	int column = printf("Usage: pimrp link set [dev] DEV");

	for (size_t type = 0; type < role_names.count; type++)
		if (role_names.name[type])
			help_grammar(&column, "[%s on|off]", role_names.name[type]);
	puts("\n       pimrp link show\n");

	help_word("set", "change the roles that are named, and keep the others");
	help_word("show", "list the links that have a role");
	help_word("dev", "needed only before a name such as \"vrf\"");
	for (size_t type = 0; type < role_names.count; type++)
		if (role_names.name[type])
			help_word(role_names.name[type], name_of(&role_meanings, type));
}

static int link_set(struct command *command)
{
	struct words *words = &command->words;
	struct roles roles = {};
	char name[IFNAMSIZ];
	uint32_t ifindex;

	words_accept(words, "dev");
	if (words_ifname(words, name))
		return -1;
	do {
		if (role_parse(words, &roles, false))
			return -1;
	} while (words_peek(words));
	if (command_connect(command))
		return -1;

	ifindex = if_nametoindex(name);
	if (!ifindex)
		return refusal("there is no link \"%s\"", name);
	if (roles_apply(command->nl, command->vrf, ifindex, roles, false))
		return error_within("%s", name);
	return 0;
}

void describe_link(json_object *row, const struct nl_attrs *attrs, const struct flags *flags)
{
	struct roles roles = roles_from_attrs(attrs);

	row_string(row, "dev", nl_string(attrs, PIMRP_A_LINK_IFNAME));
	for (size_t type = 0; type < role_names.count; type++)
		if (roles.given & 1U << type)
			row_switch(row, role_names.name[type], roles.on & 1U << type);
	row_flag(row, "managed", flags->details && nl_number(attrs, PIMRP_A_LINK_MANAGED));
}

static void print_link(const struct nlmsghdr *message, void *context)
{
	struct command *command = context;
	json_object *row = row_new();
	struct nl_attrs top, attrs;

	family_parse(&top, message);
	nl_parse_nest(&attrs, top.attr[PIMRP_A_LINK]);
	describe_link(row, &attrs, &command->flags);
	row_link(row, "vrf", nl_number(&top, PIMRP_A_VRF));
	output_row(&command->out, row);
}

static int link_show(struct command *command)
{
	struct nl_request request;
	struct nlmsghdr *message;

	if (command_connect(command))
		return -1;

	message = command_begin(command, &request, PIMRP_CMD_LINK_GET, NLM_F_DUMP);
	if (*command->vrf_name && !command->vrf)
		mnl_attr_put_u32(message, PIMRP_A_VRF, 0);
	return command_print(command, &request, print_link);
}

const struct object link_object = {
	"link", NULL, (const struct verb[]){ { "show", link_show }, { "set", link_set }, {} },
	print_usage
};
