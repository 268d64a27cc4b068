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
 * @follows: the option follow is on; check_daemon() sets this and the next
 * @daemon_serves: the PIM daemon forwards @group, or some group
 * @has_rps: our own mappings give @group an RP, or some group; check_rps() sets it
 * @problems: found so far
 * @findings: a list that takes them in place of the output, or NULL
 */
struct check {
	struct command *command;
	struct addr group;
	struct nl rtnl;
	bool ipv4;
	bool ipv6;
	bool follows;
	bool daemon_serves;
	bool has_rps;
	size_t problems;
	json_object *findings;
};

__printf(5, 6)
void check_report(struct check *check, enum level level, const char *name, const char *mend,
		  const char *finding, ...);
int check_run(struct check *check);
int check_dump(struct check *check, uint8_t cmd, nl_handler_t *handler, void *context);
int check_link_setting(int family, const char *link, const char *name);
bool check_daemon_runs(int family);
const char *check_field(json_object *row, const char *key);

int check_daemon(struct check *check);
int check_rps(struct check *check);
int check_links(struct check *check);
int check_export(struct check *check);
int check_traffic(struct check *check);

/* Whether all that is asked about is for the daemon to map. */
static inline bool check_only_follows(const struct check *check)
{
	return check->follows && !check->has_rps;
}

#endif /* PIMRP_CHECK_CHECK_H */
