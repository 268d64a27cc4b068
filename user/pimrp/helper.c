// SPDX-License-Identifier: GPL-2.0
/* The objects that pimrpd holds, and we only print. */

#include "objects.h"

int helper_show(struct command *command)
{
	json_object *rows;

	if (words_end(&command->words) || command_find_vrf(command))
		return -1;
	rows = helper_ask(command->words.items[0], command->vrf);
	if (!rows)
		return -1;

	command->out.unlabelled = 0;
	for (size_t i = 0; i < json_object_array_length(rows); i++)
		output_row(&command->out, json_object_get(json_object_array_get_idx(rows, i)));
	json_object_put(rows);
	return output_end(&command->out, 0);
}

static const struct verb show_only[] = { { "show", helper_show }, {} };

const struct object autorp_object = {
	"autorp",
	"Usage: pimrp autorp show\n"
	"\n"
	"  show                 our role, the agents, candidates, mappings and counters\n",
	show_only
};

const struct object bsr_object = {
	"bsr",
	"Usage: pimrp bsr show\n"
	"\n"
	"  show                 our role, each zone's BSR, the RP set and counters\n",
	show_only
};

const struct object neighbour_object = {
	"neighbour",
	"Usage: pimrp neighbour show\n"
	"\n"
	"  show                 the PIM routers on each link, and which is the DR\n",
	show_only
};

const struct object export_object = {
	"export",
	"Usage: pimrp export show\n"
	"\n"
	"  show                 each target, and whether it is in step\n",
	show_only
};
