/* SPDX-License-Identifier: GPL-2.0 */
/* The objects of the command line. */
#ifndef PIMRP_OBJECTS_H
#define PIMRP_OBJECTS_H

#include "cli/command.h"

extern const struct object map_object, link_object, anycast_object, accept_object, option_object,
	flow_object, stats_object, monitor_object, autorp_object, bsr_object, neighbour_object,
	export_object, reloc_object, import_object, check_object, status_object;

/* Commands that live apart from their object. */
int helper_show(struct command *command);
int stats_prometheus(struct command *command);

/* These describe an object, for its own commands and for the monitor. */
void describe_mapping(json_object *row, const struct nl_attrs *attrs, const struct flags *flags);
void describe_link(json_object *row, const struct nl_attrs *attrs, const struct flags *flags);
void describe_options(json_object *row, const struct nl_attrs *attrs, const struct flags *flags);
void describe_member(json_object *row, const struct nl_attrs *attrs, const struct flags *flags);
void describe_rule(json_object *row, const struct nl_attrs *attrs, const struct flags *flags);
void describe_flow(json_object *row, const struct nl_attrs *attrs, const struct flags *flags);

#endif /* PIMRP_OBJECTS_H */
