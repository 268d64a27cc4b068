// SPDX-License-Identifier: GPL-2.0
/* pimrp anycast */

#include "client/ruleset.h"
#include "objects.h"

static const char usage[] =
	"Usage: pimrp anycast { add | del } ADDR|DEV member ADDR|DEV\n"
	"       pimrp anycast show\n"
	"\n"
	"  add, del             add or remove a member of the set that shares an address\n"
	"  member               that member's own address; list this router too\n"
	"  show                 list the members\n"
	"  DEV                  a link's name stands for its address\n";

static int anycast_change(struct command *command)
{
	enum record_op op = streq(words_last(&command->words), "del") ? RECORDS_DELETE :
									RECORDS_ADD;
	struct anycast_member member;

	return anycast_parse(&command->words, command->flags.family, &member) ?:
		       command_connect(command)				      ?:
		       anycast_apply(command->nl, command->vrf,
				     &(struct anycast_members){ &member, 1 }, op);
}

void describe_member(json_object *row, const struct nl_attrs *attrs, const struct flags *flags)
{
	struct addr address = nl_addr(attrs, PIMRP_A_ANYCAST_ADDRESS);
	struct addr member = nl_addr(attrs, PIMRP_A_ANYCAST_MEMBER);

	row_addr(row, "address", &address);
	row_addr(row, "member", &member);
	row_switch(row, "local", attrs->attr[PIMRP_A_ANYCAST_LOCAL]);
	row_flag(row, "managed", flags->details && attrs->attr[PIMRP_A_ANYCAST_MANAGED]);
}

static void print_member(const struct nlmsghdr *message, void *context)
{
	command_print_object(context, message, PIMRP_A_ANYCAST, PIMRP_A_ANYCAST_ADDRESS,
			     describe_member);
}

static int anycast_show(struct command *command)
{
	return command_get(command, PIMRP_CMD_ANYCAST_GET, NLM_F_DUMP, print_member);
}

const struct object anycast_object = {
	"anycast", usage, (const struct verb[]){
		{ "show", anycast_show }, { "add", anycast_change }, { "del", anycast_change }, {}
	}
};
