// SPDX-License-Identifier: GPL-2.0
/* pimrp check: what the stack drops after the module and ipmr have let it through. */

#include <stdio.h>

#include "check/check.h"

#include <linux/xfrm.h>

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

/* Collects the destinations whose packets are blocked or need a key. */
static void add_policy(const struct nlmsghdr *message, void *context)
{
	const struct xfrm_userpolicy_info *policy = mnl_nlmsg_get_payload(message);
	struct prefixes *covered = context;
	struct nl_attrs attrs;
	struct addr start;

	nl_parse(&attrs, message, sizeof(*policy));
	if (policy->dir != XFRM_POLICY_OUT ||
	    (policy->action != XFRM_POLICY_BLOCK && !attrs.attr[XFRMA_TMPL]))
		return;
	start = addr_from_bytes(&policy->sel.daddr, family_addr_len(policy->sel.family));
	*vector_add(covered) = prefix_of(&start, policy->sel.prefixlen_d);
}

static const struct mroute *find_covered(const struct check *check, const struct prefixes *covered)
{
	vector_for_each(route, &check->mroutes)
		vector_for_each(prefix, covered)
			if (route->least_mtu && prefix_has(prefix, &route->group))
				return route;
	return NULL;
}

/* A packet that has no key takes a route to nowhere, so the module sees no failure. Only
 * root can list the policies.
 */
static void check_ipsec(struct check *check)
{
	struct prefixes covered = {};
	const struct mroute *route;
	struct nl_request request;
	struct nl xfrm = {};

	if (!check->ipsec_drops || nl_open(&xfrm, NETLINK_XFRM))
		return;
	nl_begin(&request, XFRM_MSG_GETPOLICY, NLM_F_DUMP, 0);
	route = nl_talk(&xfrm, &request, add_policy, &covered) ? NULL : find_covered(check, &covered);
	if (route)
		check_report(check, WARNING, "ipsec", "see \"ip xfrm policy\" and \"ip xfrm state\"",
			     "IPsec has dropped packets that were blocked or had no key, and a policy covers %s",
			     addr_str(&route->group));
	vector_free(&covered);
	nl_close(&xfrm);
}

int check_stack(struct check *check)
{
	const char *path = "/proc/self/net/xfrm_stat";

	check->ipsec_drops = read_listed(path, "XfrmOutNoStates") ||
			     read_listed(path, "XfrmOutPolBlock");
	check_mtu(check);
	check_ipsec(check);
	return 0;
}
