// SPDX-License-Identifier: GPL-2.0
/* What the objects of the command line share. */

#include "cli/command.h"

int command_find_vrf(struct command *command)
{
	if (!*command->vrf_name)
		return 0;

	command->vrf = if_nametoindex(command->vrf_name);
	if (!command->vrf && !streq(command->vrf_name, "default"))
		return refusal("there is no VRF \"%s\"", command->vrf_name);
	return 0;
}

/* Comes after parsing, so that a usage error needs no module and loads none. */
int command_connect(struct command *command)
{
	struct nl *nl = command->nl;

	if (words_end(&command->words) || command_find_vrf(command))
		return -1;
	if (!nl->socket && nl_open(nl, NETLINK_GENERIC))
		return -1;
	return nl->family ? 0 : family_load(nl);
}

struct nlmsghdr *command_begin(struct command *command, struct nl_request *request, uint8_t cmd,
			       uint16_t flags)
{
	return family_begin(command->nl, request, cmd, flags, command->vrf);
}

/* Narrows a request to the family of -4 or -6. */
void command_put_family(const struct command *command, struct nlmsghdr *message)
{
	if (command->flags.family)
		mnl_attr_put_u8(message, PIMRP_A_FAMILY, command->flags.family);
}

/* Sends @request. @handler gets each reply with @command, and prints its row. */
int command_print(struct command *command, struct nl_request *request, nl_handler_t *handler)
{
	return output_end(&command->out, nl_talk(command->nl, request, handler, command));
}

/* For a request that names only the table. */
int command_get(struct command *command, uint8_t cmd, uint16_t flags, nl_handler_t *handler)
{
	struct nl_request request;

	if (command_connect(command))
		return -1;
	command_begin(command, &request, cmd, flags);
	return command_print(command, &request, handler);
}

/* Whether -4 or -6 lets an object through. One of no @family always passes. */
bool command_wants_family(const struct command *command, int family)
{
	return !command->flags.family || !family || family == command->flags.family;
}

/* Prints the object in the attribute @nest, if its @address is of a family that is wanted. */
void command_print_object(struct command *command, const struct nlmsghdr *message, int nest,
			  int address, describe_t *describe)
{
	struct nl_attrs attrs;
	json_object *row;

	family_parse_object(&attrs, message, nest);
	if (!command_wants_family(command, nl_addr(&attrs, address).family))
		return;

	row = row_new();
	describe(row, &attrs, &command->flags);
	output_row(&command->out, row);
}
