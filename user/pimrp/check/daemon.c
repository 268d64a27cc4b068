// SPDX-License-Identifier: GPL-2.0
/* pimrp check: what does the PIM daemon do with the groups that we do not map? */

#include "check/check.h"
#include "client/options.h"

#include <linux/rtnetlink.h>

static void note_route(const struct nlmsghdr *message, void *context)
{
	const struct rtmsg *route = mnl_nlmsg_get_payload(message);
	struct check *check = context;
	struct nl_attrs attrs;
	struct addr group;
	uint64_t table;

	nl_parse(&attrs, message, sizeof(*route));
	group = nl_addr(&attrs, RTA_DST);
	table = nl_number(&attrs, RTA_TABLE);
	if (route->rtm_type != RTN_MULTICAST ||
	    (table == RT_TABLE_DEFAULT || table == RT_TABLE_MAIN) != !check->command->vrf ||
	    (check->group.family && !addr_equal(&group, &check->group)))
		return;

	if (attrs.attr[RTA_MULTIPATH] && mnl_attr_get_payload_len(attrs.attr[RTA_MULTIPATH]))
		check->daemon_serves = true;
}

static bool daemon_runs(const struct check *check, int family)
{
	return command_wants_family(check->command, family) && check_daemon_runs(family);
}

static int find_routes(struct check *check, int family)
{
	struct nl_request request;
	struct rtmsg *route;

	if (!daemon_runs(check, family))
		return 0;

	route = nl_begin(&request, RTM_GETROUTE, NLM_F_DUMP, sizeof(*route));
	route->rtm_family = family == AF_INET ? RTNL_FAMILY_IPMR : RTNL_FAMILY_IP6MR;
	return nl_talk(&check->rtnl, &request, note_route, check);
}

int check_daemon(struct check *check)
{
	struct options options;

	if (options_get(check->command->nl, check->command->vrf, &options))
		return -1;

	check->follows = options_number(&options, PIMRP_A_OPTION_FOLLOW, false);
	if (check->follows && !daemon_runs(check, AF_INET) && !daemon_runs(check, AF_INET6))
		check_report(check, PROBLEM, "follow", "start it, or give the groups mappings",
			     "the option follow is on, but no PIM daemon runs");
	return find_routes(check, AF_INET) ?: find_routes(check, AF_INET6);
}
