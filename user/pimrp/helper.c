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

const struct object autorp_object = { "autorp", "Usage: pimrp autorp show\n", show_only };
const struct object bsr_object = { "bsr", "Usage: pimrp bsr show\n", show_only };
const struct object neighbour_object = { "neighbour", "Usage: pimrp neighbour show\n", show_only };
const struct object export_object = { "export", "Usage: pimrp export show\n", show_only };
