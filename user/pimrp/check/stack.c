// SPDX-License-Identifier: GPL-2.0
/* pimrp check: what the stack drops after the module and ipmr have let it through. */

#include <stdio.h>

#include "check/check.h"

/* From a file with a name and a number on each line. */
static uint64_t read_listed(const char *path, const char *wanted)
{
	FILE *file = fopen(path, "re");
	unsigned long long value, found = 0;
	char name[64];

	while (file && fscanf(file, "%63s %llu", name, &value) == 2)
		found = streq(name, wanted) ? value : found;
	if (file)
		fclose(file);
	return found;
}

/* The file starts with a line of IPv4's names, and a line of their values. */
static uint64_t read_ipv4(const char *wanted)
{
	FILE *file = fopen("/proc/self/net/snmp", "re");
	char names[512], values[512], *more_names = names, *more_values = values;
	bool is_read = file && fgets(names, sizeof(names), file) &&
		       fgets(values, sizeof(values), file);

	if (file)
		fclose(file);
	while (is_read && more_names && more_values) {
		const char *value = strsep(&more_values, " ");

		if (streq(strsep(&more_names, " "), wanted))
			return strtoull(value, NULL, 10);
	}
	return 0;
}

/* Those counters cover unicast too, so it takes a route into a smaller MTU as well. */
static void check_mtu(struct check *check)
{
	bool has_dropped[] = { read_ipv4("FragFails"),
			       read_listed("/proc/self/net/snmp6", "Ip6FragFails") };

	vector_for_each(route, &check->mroutes) {
		char name[IFNAMSIZ];

		if (!has_dropped[route->group.family == AF_INET6] || !route->packets ||
		    !route->least_mtu || route->least_mtu >= route->incoming_mtu ||
		    addr_is_zero(&route->source) || !if_indextoname(route->narrowest, name))
			continue;
		check_report(check, WARNING, "mtu",
			     "have the source send smaller packets, or in IPv4 clear DF; or raise the MTU",
			     "packets that were too large have been dropped, and (%s, %s) leaves by %s, whose MTU is %d",
			     addr_str(&route->source), addr_str(&route->group), name,
			     route->least_mtu);
		check->has_small_mtu = true;
		return;
	}
}

int check_stack(struct check *check)
{
	const char *path = "/proc/self/net/xfrm_stat";

	check->ipsec_drops = read_listed(path, "XfrmOutNoStates") ||
			     read_listed(path, "XfrmOutPolBlock");
	check_mtu(check);
	return 0;
}
