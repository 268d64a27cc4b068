// SPDX-License-Identifier: GPL-2.0
/* pimrp accept */

#include "client/ruleset.h"
#include "objects.h"

static const char usage[] =
	"Usage: pimrp accept { add | del } { permit | deny } [dr PREFIX] [source PREFIX]\n"
	"               [group PREFIX]\n"
	"       pimrp accept show\n"
	"\n"
	"  add, del             add or remove a rule\n"
	"  show                 list the rules\n"
	"  permit, deny         take or refuse the Registers that match\n"
	"  dr                   match the router that sent the Register\n"
	"  source               match the source of the packet in it\n"
	"  group                match its group\n";

static int accept_change(struct command *command)
{
	enum record_op op = streq(words_last(&command->words), "del") ? RECORDS_DELETE :
									RECORDS_ADD;
	struct accept_rule rule = {};

	return accept_parse(&command->words, command->flags.family, &rule) ?:
	       command_connect(command) ?:
	       accept_apply(command->nl, command->vrf, &(struct accept_rules){ &rule, 1 }, op);
}

/* The source is always there, as it may be all that shows the family. */
void describe_rule(json_object *row, const struct nl_attrs *attrs, const struct flags *flags)
{
	struct accept_rule rule = accept_from_attrs(attrs);

	row_string(row, "action", name_of(&action_names, rule.permit));
	for (int field = 0; field < ACCEPT_FIELDS; field++)
		if (rule.match[field].len || field == ACCEPT_SOURCE)
			row_prefix(row, name_of(&accept_field_names, field), &rule.match[field]);
	row_flag(row, "managed", flags->details && attrs->attr[PIMRP_A_ACCEPT_MANAGED]);
}

static void print_rule(const struct nlmsghdr *message, void *context)
{
	command_print_object(context, message, PIMRP_A_ACCEPT, PIMRP_A_ACCEPT_SOURCE,
			     describe_rule);
}

static int accept_show(struct command *command)
{
	return command_get(command, PIMRP_CMD_ACCEPT_GET, NLM_F_DUMP, print_rule);
}

const struct object accept_object = {
	"accept", usage, (const struct verb[]){
		{ "show", accept_show }, { "add", accept_change }, { "del", accept_change }, {}
	}
};
