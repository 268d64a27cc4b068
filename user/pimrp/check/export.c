// SPDX-License-Identifier: GPL-2.0
/* pimrp check: does the PIM daemon have the RPs that the module has? */

#include "check/check.h"

static void check_target(struct check *check, json_object *row)
{
	const char *target = check_field(row, "target"), *state = check_field(row, "state");
	int clashes = json_object_get_int(json_object_object_get(row, "clashes"));

	if (streq(state, "waiting"))
		check_report(check, PROBLEM, "export",
			     "start it with PIM on an interface, and see that \"export frr\" names its pathspace",
			     "pimrpd cannot reach FRR's %s, or that has no configuration", target);
	else if (streq(state, "failed"))
		check_report(check, PROBLEM, "export", "pimrpd's log has the reason",
			     "%s did not take our RPs", target);

	/* The helper does not say which groups these are. */
	if (clashes)
		check_report(check, check->group.family ? WARNING : PROBLEM, "export",
			     "remove FRR's own \"rp\" lines or dense-mode list; pimrpd's log names a prefix",
			     "FRR's %s disagrees with our RPs in %d place%s", target, clashes,
			     clashes == 1 ? "" : "s");
	if (streq(check_field(row, "over_limit"), "true"))
		check_report(check, WARNING, "limit", "raise \"export limit\"",
			     "%s has only the groups in use, as all would be too many", target);
}

/* Any other target is a program, which gets both families. */
static bool serves(json_object *row, int family)
{
	return !streq(check_field(row, "target"), family == AF_INET ? "pim6d" : "pimd");
}

int check_export(struct check *check)
{
	json_object *rows = helper_ask("export", check->command->vrf);
	size_t count = rows ? json_object_array_length(rows) : 0;
	bool daemon_runs = (check->ipv4 && check_daemon_runs(AF_INET)) ||
			   (check->ipv6 && check_daemon_runs(AF_INET6));

	if (daemon_runs && !count && !check_only_follows(check))
		check_report(check, WARNING, "export", "run pimrpd with \"export frr\"",
			     "a PIM daemon runs, and may have other RPs than ours: %s",
			     rows ? "nothing is exported to it" : error_text());

	for (size_t i = 0; i < count; i++) {
		json_object *row = json_object_array_get_idx(rows, i);

		if ((check->ipv4 && serves(row, AF_INET)) || (check->ipv6 && serves(row, AF_INET6)))
			check_target(check, row);
	}
	json_object_put(rows);
	return 0;
}
