// SPDX-License-Identifier: GPL-2.0
/* pimrp check: what FRR itself says of its RPs, its SSM range and its interfaces. */

#include <stdio.h>

#include "check/check.h"
#include "client/route.h"

/* FRR has a row for each range of an RP. We cannot look into a prefix list. */
static bool may_serve(const struct check *check, json_object *row)
{
	char *text = (char *)check_field(row, "group");
	struct words words = { &text, 1 };
	struct prefix range;

	return !check->group.family || words_prefix(&words, AF_UNSPEC, &range) ||
	       prefix_has(&range, &check->group);
}

static void report_unresolved(struct check *check, const struct addr *rp)
{
	struct next_hops hops = route_next_hops(&check->rtnl, (int)check->command->vrf, rp);
	char mend[128];

	snprintf(mend, sizeof(mend), "give frr.conf \"%s nht resolve-via-default\", or add a route",
		 rp->family == AF_INET ? "ip" : "ipv6");
	if (!hops.count && !check->has_rps)
		check_report(check, PROBLEM, "route", "add a unicast route to it in this VRF",
			     "there is no route to FRR's RP %s", addr_str(rp));
	else if (hops.count && route_is_default(&check->rtnl, (int)check->command->vrf, rp))
		check_report(check, PROBLEM, "frr", mend,
			     "FRR cannot resolve the RP %s, which only the default route leads to",
			     addr_str(rp));
	else if (hops.count)
		check_report(check, PROBLEM, "frr",
			     "turn PIM on at both ends of that link, and route by the neighbour's own address",
			     "FRR cannot resolve the RP %s: its next hop is no PIM neighbour",
			     addr_str(rp));
	vector_free(&hops);
}

/* Returns whether the RP may be that of the check's group. */
static bool check_rp(struct check *check, const char *address, json_object *rows)
{
	size_t count = json_object_is_type(rows, json_type_array) ? json_object_array_length(rows) :
								    0;
	struct addr rp;

	for (size_t i = 0; i < count; i++) {
		json_object *row = json_object_array_get_idx(rows, i);

		if (!may_serve(check, row))
			continue;
		if (streq(check_field(row, "outboundInterface"), "Unknown") &&
		    !streq(check_field(row, "iAmRP"), "true") && addr_parse(address, &rp))
			report_unresolved(check, &rp);
		return true;
	}
	return false;
}

static bool is_ssm(struct check *check)
{
	char question[sizeof("group-type ") + INET6_ADDRSTRLEN];
	json_object *answer;
	bool ssm;

	snprintf(question, sizeof(question), "group-type %s", addr_str(&check->group));
	answer = check_ask_frr(check, check->group.family, question);
	ssm = streq(check_field(answer, "groupType"), "SSM");
	json_object_put(answer);
	return ssm;
}

/* pim6d has no such question, but its SSM range is fixed. */
static void check_group(struct check *check, bool has_rp)
{
	const struct addr *group = &check->group;

	if (group->family == AF_INET ? is_ssm(check) : (group->bytes[1] & 0xf0) >= 0x30) {
		if (check->has_rps && group->family == AF_INET)
			check_report(check, PROBLEM, "daemon", "give both the same SSM range",
				     "%s is sparse here, but FRR takes it for SSM and joins no RP",
				     addr_str(group));
	} else if (!has_rp && check_only_follows(check)) {
		check_report(check, PROBLEM, "mapping", "give FRR an RP for it, or pimrp a mapping",
			     "neither FRR nor pimrp has an RP for %s", addr_str(group));
	}
}

/* FRR ignores the Register-Stop that we send it on such a link. */
static void check_passive(struct check *check, int family)
{
	json_object *links = check->has_rps ? check_ask_frr(check, family, "interface detail") : NULL;

	if (!links)
		return;

	json_object_object_foreach(links, name, link)
		if (streq(check_field(link, "passive"), "true") && check->registers)
			check_report(check, WARNING, "frr",
				     "no packet is lost; to spare FRR's CPU, take \"pim passive\" off the link",
				     "%s is passive, so FRR gets each packet that is registered from there",
				     name);
	json_object_put(links);
}

static void check_family(struct check *check, int family)
{
	json_object *rps = check_ask_frr(check, family, "rp-info");
	bool has_rp = false;

	if (!rps)
		return;

	json_object_object_foreach(rps, address, rows)
		has_rp |= check_rp(check, address, rows);
	json_object_put(rps);

	if (check->group.family)
		check_group(check, has_rp);
	check_passive(check, family);
}

int check_frr(struct check *check)
{
	if (command_wants_family(check->command, AF_INET))
		check_family(check, AF_INET);
	if (command_wants_family(check->command, AF_INET6))
		check_family(check, AF_INET6);
	return 0;
}
