// SPDX-License-Identifier: GPL-2.0
/* pimrp check: what does the PIM daemon do with the groups that we do not map? */

#include "check/check.h"
#include "client/options.h"

static bool daemon_runs(const struct check *check, int family)
{
	return command_wants_family(check->command, family) && check_daemon_runs(family);
}

static int find_routes(struct check *check, int family)
{
	return daemon_runs(check, family) ? check_read_mroutes(check, family) : 0;
}

int check_daemon(struct check *check)
{
	struct options options;

	if (options_get(check->command->nl, check->command->vrf, &options))
		return -1;

	check->follows = options_number(&options, PIMRP_A_OPTION_FOLLOW, false);
	check->has_backups = options_number(&options, PIMRP_A_OPTION_RP_REACHABILITY, false);
	if (check->follows && !daemon_runs(check, AF_INET) && !daemon_runs(check, AF_INET6))
		check_report(check, PROBLEM, "follow", "start it, or give the groups mappings",
			     "the option follow is on, but no PIM daemon runs");
	return find_routes(check, AF_INET) ?: find_routes(check, AF_INET6);
}
