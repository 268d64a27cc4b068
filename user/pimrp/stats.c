// SPDX-License-Identifier: GPL-2.0
/* pimrp stats */

#include "client/stats.h"
#include "objects.h"

static const char usage[] =
	"Usage: pimrp stats { show | prometheus }\n"
	"\n"
	"  show                 print the counters\n"
	"  prometheus           print them in Prometheus's text format\n";

static int stats_show(struct command *command)
{
	struct stats stats;
	json_object *row;

	if (command_connect(command) || stats_get(command->nl, command->vrf, &stats))
		return -1;

	row = row_new();
	for (size_t type = 0; type < stat_names.count; type++)
		if (stats.given[type])
			row_number(row, stat_names.name[type], stats.value[type]);
	command->out.key_per_line = true;
	output_row(&command->out, row);
	return output_end(&command->out, 0);
}

const struct object stats_object = {
	"stats", usage, (const struct verb[]){
		{ "show", stats_show }, { "prometheus", stats_prometheus }, {}
	}
};
