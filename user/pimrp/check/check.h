/* SPDX-License-Identifier: GPL-2.0 */
/* What the parts of "pimrp check" share. They only read; none sends a packet. */
#ifndef PIMRP_CHECK_CHECK_H
#define PIMRP_CHECK_CHECK_H

#include "cli/command.h"

enum level {
	WARNING,	/* may be as the operator wants it */
	PROBLEM,	/* stops traffic now */
};

/**
 * struct check - one run
 * @command: whose flags are narrowed to the family of @group
 * @group: or "no address" for all
 * @rtnl: for routes
 * @ipv4: whether that family is of interest: it has the group, or else an RP
 * @ipv6: likewise; check_rps() sets both
 * @problems: found so far
 */
struct check {
	struct command *command;
	struct addr group;
	struct nl rtnl;
	bool ipv4;
	bool ipv6;
	size_t problems;
};

__printf(5, 6)
void check_report(struct check *check, enum level level, const char *name, const char *mend,
		  const char *finding, ...);
int check_dump(struct check *check, uint8_t cmd, nl_handler_t *handler, void *context);
int check_link_setting(int family, const char *link, const char *name);
bool check_daemon_runs(int family);
const char *check_field(json_object *row, const char *key);

int check_rps(struct check *check);
int check_links(struct check *check);
int check_export(struct check *check);
int check_traffic(struct check *check);

#endif /* PIMRP_CHECK_CHECK_H */
