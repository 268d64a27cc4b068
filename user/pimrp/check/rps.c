// SPDX-License-Identifier: GPL-2.0
/* pimrp check: is there an RP, can it be reached, and is its anycast set in order? */

#include "check/check.h"
#include "client/mapping.h"
#include "client/route.h"
#include "client/selection.h"

#define MEND_MAPPING \
	"give pimrpd.conf a \"map\" line, or \"autorp listen\" or \"bsr listen\" and its links"
#define MEND_FOLLOW "to lose no first packets, give pimrpd.conf \"option follow on\""

struct addrs {
	struct addr *items;
	size_t count;
	size_t room;
};

struct anycast_sets {
	struct addrs all;
	struct addrs with_us;
};

static int compare_addrs(const void *a, const void *b)
{
	return addr_cmp(a, b);
}

static bool is_followed(const struct check *check, const struct selection *selection)
{
	return check->follows &&
	       (selection->step == PIMRP_STEP_NO_MAPPING || selection->step == PIMRP_STEP_EMBEDDED ||
		(selection->step == PIMRP_STEP_RANGE && selection->origin == PIMRP_ORIGIN_DEFAULT));
}

/* Returns whether Bootstrap messages come and are refused, which it has reported. */
static bool check_bootstraps(struct check *check)
{
	json_object *rows = helper_ask("bsr", check->command->vrf), *failure = NULL;

	if (rows && json_object_array_length(rows))
		failure = json_object_object_get(json_object_array_get_idx(rows, 0), "rpf_failure");
	if (failure)
		check_report(check, PROBLEM, "bsr",
			     "route the BSR by that neighbour's own address, and not by an HSRP or VRRP one, or add \"bsr mroute BSR via NEIGHBOUR\" to pimrpd.conf",
			     "the Bootstrap messages of %s fail the reverse-path check: they come from %s on %s, which is not the next hop toward it",
			     check_field(failure, "bsr"), check_field(failure, "from"),
			     check_field(failure, "dev"));
	json_object_put(rows);
	return failure;
}

static int find_rp_of_group(struct check *check, struct addrs *rps)
{
	const char *group = addr_str(&check->group);
	struct selection selection;

	if (selection_get(check->command->nl, check->command->vrf, &check->group, &selection))
		return -1;

	if (is_followed(check, &selection) ||
	    (selection.step == PIMRP_STEP_NO_MAPPING && check_bootstraps(check)))
		return 0;

	if (selection.mode == PIMRP_MODE_SPARSE)
		*vector_add(rps) = selection.rp;
	else if (selection.step == PIMRP_STEP_SCOPE)
		check_report(check, PROBLEM, "mapping", "use a group of wider scope",
			     "%s is link-local, and no router forwards it", group);
	else if (selection.mode == PIMRP_MODE_NONE && check->daemon_serves)
		check_report(check, WARNING, "mapping", MEND_FOLLOW,
			     "no mapping contains %s, and the PIM daemon serves it alone", group);
	else if (selection.mode == PIMRP_MODE_NONE)
		check_report(check, PROBLEM, "mapping", MEND_MAPPING, "no mapping contains %s",
			     group);
	else
		check_report(check, WARNING, "mapping",
			     "if it should be sparse, \"pimrp -d map get\" shows what decided",
			     "%s has mode %s, so its sources are not registered", group,
			     name_of(&mode_names, selection.mode));
	return 0;
}

static int find_all_rps(struct check *check, struct addrs *rps)
{
	struct mappings mappings = {};
	int err = mappings_dump(check->command->nl, check->command->vrf, &mappings);
	bool has_priority = false;

	vector_for_each(mapping, &mappings) {
		if (mapping->mode != PIMRP_MODE_SPARSE || mapping->negative ||
		    !command_wants_family(check->command, mapping->rp.family))
			continue;
		*vector_add(rps) = mapping->rp;
		has_priority |= mapping_has_static_priority(mapping);
	}
	vector_free(&mappings);
	vector_sort_unique(rps, compare_addrs);

	if (has_priority && !check->has_backups)
		check_report(check, WARNING, "mapping", "turn that on, or leave the priority out",
			     IDLE_PRIORITY);
	if (err || rps->count || check_bootstraps(check) || check->follows)
		return err;

	if (check->daemon_serves)
		check_report(check, WARNING, "mapping", MEND_FOLLOW,
			     "no mapping names an RP, and the PIM daemon serves its groups alone");
	else
		check_report(check, PROBLEM, "mapping", MEND_MAPPING, "no mapping names an RP");
	return 0;
}

static bool is_local(struct check *check, const struct addr *addr)
{
	return route_is_local(&check->rtnl, (int)check->command->vrf, addr);
}

static void check_route(struct check *check, const struct addr *rp)
{
	struct next_hops hops = route_next_hops(&check->rtnl, (int)check->command->vrf, rp);

	/* The group's RP is the best that there is, but any other may have a backup. */
	if (!hops.count && !is_local(check, rp))
		check_report(check, check->has_backups && !check->group.family ? WARNING : PROBLEM,
			     "route", "add a unicast route to it in this VRF",
			     "there is no route to the RP %s", addr_str(rp));
	else if (check->has_backups && route_is_default(&check->rtnl, (int)check->command->vrf, rp))
		check_report(check, WARNING, "route", "add a route that goes when the RP does",
			     "only the default route leads to the RP %s, so it counts as unreachable",
			     addr_str(rp));
	vector_free(&hops);
}

static void note_member(const struct nlmsghdr *message, void *context)
{
	struct anycast_sets *sets = context;
	struct nl_attrs attrs;

	family_parse_object(&attrs, message, PIMRP_A_ANYCAST);
	*vector_add(&sets->all) = nl_addr(&attrs, PIMRP_A_ANYCAST_ADDRESS);
	if (attrs.attr[PIMRP_A_ANYCAST_LOCAL])
		*vector_add(&sets->with_us) = nl_addr(&attrs, PIMRP_A_ANYCAST_ADDRESS);
}

/* A router with neither address is no member, and may just share the members' file. */
static void check_anycast_set(struct check *check, const struct addr *address, bool is_member)
{
	bool has_address = is_local(check, address);

	if (!has_address)
		check_report(check, is_member ? PROBLEM : WARNING, "anycast",
			     "on a member, add it to a loopback with \"ip address add\"",
			     "the anycast address %s is not local", addr_str(address));
	else if (!is_member)
		check_report(check, PROBLEM, "anycast",
			     "add an \"anycast\" line with this router's own address, on every member",
			     "no member of the anycast set %s is this router", addr_str(address));
}

static int check_anycast(struct check *check, const struct addrs *rps)
{
	struct anycast_sets sets = {};
	int err = check_dump(check, PIMRP_CMD_ANYCAST_GET, note_member, &sets);

	vector_sort_unique(&sets.all, compare_addrs);
	vector_sort(&sets.with_us, compare_addrs);
	vector_for_each(address, &sets.all)
		if (check->group.family ? vector_search(rps, address, compare_addrs) != NULL :
					  command_wants_family(check->command, address->family))
			check_anycast_set(check, address,
					  vector_search(&sets.with_us, address, compare_addrs));
	vector_free(&sets.all);
	vector_free(&sets.with_us);
	return err;
}

int check_rps(struct check *check)
{
	struct addrs rps = {};
	int err;

	err = check->group.family ? find_rp_of_group(check, &rps) : find_all_rps(check, &rps);
	check->has_rps = rps.count;
	check->ipv6 = check->command->flags.family == AF_INET6;
	check->ipv4 = !check->ipv6 && !rps.count;
	vector_for_each(rp, &rps) {
		check->ipv4 |= rp->family == AF_INET;
		check->ipv6 |= rp->family == AF_INET6;
		check_route(check, rp);
	}
	err = err ?: check_anycast(check, &rps);
	vector_free(&rps);
	return err;
}
