// SPDX-License-Identifier: GPL-2.0
/* pimrp stats prometheus: the counters in Prometheus's text format. */

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>

#include "client/stats.h"
#include "objects.h"
#include "util/text.h"

/* @vrf is empty for the default VRF, which so can clash with no device's name. */
struct table {
	char vrf[IFNAMSIZ];
	struct stats stats;
};

struct tables {
	struct table *items;
	size_t count;
	size_t room;
};

static int add_table(struct tables *tables, struct nl *nl, uint32_t vrf, const char *name)
{
	struct table table;

	if (stats_get(nl, vrf, &table.stats))
		return -1;
	snprintf(table.vrf, sizeof(table.vrf), "%s", vrf ? name : "");
	*vector_add(tables) = table;
	return 0;
}

/* The module knows which links are VRFs, and refuses the others. */
static int add_vrfs(struct tables *tables, struct nl *nl)
{
	struct if_nameindex *links = if_nameindex();
	int err = 0;

	if (!links)
		return refusal("cannot list the links: %m");
	for (const struct if_nameindex *link = links; link->if_index && !err; link++)
		if (add_table(tables, nl, link->if_index, link->if_name) && errno != ENODEV)
			err = -1;
	if_freenameindex(links);
	return err;
}

static void print_label(const char *vrf)
{
	char *safe = text_escaped(vrf);

	fputs("{vrf=\"", stdout);
	for (const char *c = safe; *c; c++)
		printf(*c == '"' || *c == '\\' ? "\\%c" : "%c", *c);
	fputs("\"}", stdout);
	free(safe);
}

static void print_metric(const struct tables *tables, enum pimrp_stat stat)
{
	bool is_gauge = stat == PIMRP_A_STAT_MAPPINGS || stat == PIMRP_A_STAT_FLOWS ||
			stat == PIMRP_A_STAT_RP_SOURCES || stat == PIMRP_A_STAT_ROUTES_UNKNOWN ||
			stat == PIMRP_A_STAT_SWITCHOVERS;
	char name[96], *hyphen;

	snprintf(name, sizeof(name), "pimrp_%s%s", stat_names.name[stat], is_gauge ? "" : "_total");
	while ((hyphen = strchr(name, '-')))
		*hyphen = '_';

	printf("# HELP %s See %s in pimrp(8).\n", name, stat_names.name[stat]);
	printf("# TYPE %s %s\n", name, is_gauge ? "gauge" : "counter");
	vector_for_each(table, tables) {
		fputs(name, stdout);
		if (*table->vrf)
			print_label(table->vrf);
		printf(" %" PRIu64 "\n", table->stats.value[stat]);
	}
}

/* The samples of a metric must stand together, so all tables are read first. */
int stats_prometheus(struct command *command)
{
	struct tables tables = {};
	int err;

	if (command->flags.style.json)
		return usage_error("\"-j\" does not go with prometheus, which is a format of its own");

	err = command_connect(command) ?:
	      add_table(&tables, command->nl, command->vrf, command->vrf_name);
	if (!err && !*command->vrf_name)
		err = add_vrfs(&tables, command->nl);
	for (size_t stat = 0; !err && stat < stat_names.count; stat++)
		if (tables.items->stats.given[stat])
			print_metric(&tables, stat);
	vector_free(&tables);
	return err;
}
