// SPDX-License-Identifier: GPL-2.0
/* pimrp check: what each of the module's counters says is wrong. */

#include <inttypes.h>

#include "check/check.h"

/* @level is that of a counter that is still rising. */
static const struct symptom {
	enum pimrp_stat stat;
	enum level level;
	const char *name;
	const char *finding;
	const char *mend;
} symptoms[] = {
	{ PIMRP_A_STAT_DROP_TTL, PROBLEM, "ttl", "packets came with TTL 1",
	  "raise the sender's multicast TTL, which is 1 by default" },
	{ PIMRP_A_STAT_RP_DROP_TTL, PROBLEM, "ttl", "packets ran out of TTL at this RP",
	  "raise the sender's multicast TTL" },
	{ PIMRP_A_STAT_DROP_NO_MAPPING, PROBLEM, "mapping", "packets came for groups with no RP",
	  "add a mapping that contains them" },
	{ PIMRP_A_STAT_SKIP_RP_FILTER, PROBLEM, "rp-filter", "rp_filter refused packets",
	  "set it to 2 on their link, or route their source by that link" },
	{ PIMRP_A_STAT_DROP_SOURCE_SCOPE, PROBLEM, "source",
	  "packets came from link-local sources", "have the sender bind to a routable address" },
	{ PIMRP_A_STAT_DROP_NO_SOURCE_ADDRESS, PROBLEM, "route",
	  "Registers had no address to come from",
	  "give the router a routable address, or correct register-source" },
	{ PIMRP_A_STAT_DROP_LOOP, PROBLEM, "route", "Registers came back out of a tunnel",
	  "route the RP outside the tunnel that sends to its group" },
	{ PIMRP_A_STAT_DROP_OUTPUT, PROBLEM, "firewall", "Registers could not leave",
	  "let IP protocol 103 out of the firewall" },
	{ PIMRP_A_STAT_SKIP_FIREWALL, PROBLEM, "firewall",
	  "the firewall or \"ip mrule\" drops packets on their way to the RP",
	  "let them through the forward and postrouting chains, unless that is intended" },
	{ PIMRP_A_STAT_SKIP_NFQUEUE, WARNING, "firewall",
	  "packets that the firewall queues are not registered",
	  "they flow once the PIM daemon has a source tree; accept them sooner to lose none" },
	{ PIMRP_A_STAT_SKIP_NAT, WARNING, "firewall", "packets that NAT changes are not registered",
	  "they flow once the PIM daemon has a source tree; exempt them from NAT to lose none" },
	{ PIMRP_A_STAT_SKIP_IPSEC, WARNING, "ipsec",
	  "packets that an IPsec policy covers are not registered",
	  "they flow once the PIM daemon has a source tree; see \"ip xfrm policy\"" },
	{ PIMRP_A_STAT_RP_DROP_PREROUTING, PROBLEM, "firewall",
	  "this RP's prerouting chain dropped packets from Registers",
	  "let them in on the link toward their source, unless that is intended" },
	{ PIMRP_A_STAT_RP_DROP_OUTPUT, PROBLEM, "firewall", "this RP could not forward packets",
	  "let them through the firewall's forward chain" },
	{ PIMRP_A_STAT_HANDOVER_DROP_OUTPUT, PROBLEM, "firewall",
	  "packets of new flows could not be forwarded",
	  "let them through the forward chain and \"ip mrule\", unless that is intended" },
	{ PIMRP_A_STAT_RP_DROP_NOT_OURS, PROBLEM, "rp",
	  "Registers came for groups whose RP is not this router",
	  "compare \"pimrp map get\" here and on the first hop" },
	{ PIMRP_A_STAT_RP_SKIP_NOT_OURS, PROBLEM, "rp",
	  "Registers came for groups whose RP is not this router, and were left to the PIM daemon",
	  "compare \"pimrp map get\" here and on the first hop; the kernel's log names a group" },
	{ PIMRP_A_STAT_DAEMON_RP_DIFFERS, PROBLEM, "daemon",
	  "the PIM daemon sent Registers to another RP than ours",
	  "remove its own RP, or our mapping; the kernel's log names a group" },
	{ PIMRP_A_STAT_DAEMON_MODE_DIFFERS, WARNING, "daemon",
	  "the PIM daemon registered groups that are SSM, dense or BIDIR here",
	  "give both the same SSM range; the kernel's log names a group" },
	{ PIMRP_A_STAT_RP_DROP_REFUSED, WARNING, "daemon",
	  "the PIM daemon refused sources that register here",
	  "see its register-accept-list and its RPs, unless that is intended" },
	{ PIMRP_A_STAT_FOLLOW_LEFT, WARNING, "follow",
	  "flows were left to the PIM daemon, and may have lost their first packets",
	  "see that it has an RP for them and is not overloaded, or raise the option max-held" },
	{ PIMRP_A_STAT_RP_DROP_FILTERED, WARNING, "rp", "an accept rule refused Registers",
	  "see \"pimrp accept show\"" },
	{ PIMRP_A_STAT_ANYCAST_DROP_NO_ROUTE, PROBLEM, "anycast", "a member had no route",
	  "add a route to each address of \"pimrp anycast show\"" },
	{ PIMRP_A_STAT_MAPPING_LIMIT, PROBLEM, "limit", "mappings were refused",
	  "raise the option max-mappings" },
	{ PIMRP_A_STAT_RP_LIMIT, PROBLEM, "limit", "RPs were refused", "raise the option max-rps" },
	{ PIMRP_A_STAT_RP_WATCH_LIMIT, WARNING, "limit", "RPs count as reachable, unseen",
	  "filter what is learned; rp-reachability looks at no more than 1,024 RPs" },
	{ PIMRP_A_STAT_MEMBER_LIMIT, PROBLEM, "limit", "anycast members were refused",
	  "raise the option max-members" },
	{ PIMRP_A_STAT_DROP_NO_MEMORY, PROBLEM, "limit", "packets or flows got no memory",
	  "free some, or in a container raise the memory limit" },
	{ PIMRP_A_STAT_DROP_FLOW_LIMIT, PROBLEM, "limit", "packets of new flows were refused",
	  "raise the option max-flows" },
	{ PIMRP_A_STAT_RP_SOURCE_LIMIT, PROBLEM, "limit", "this RP had no room for new sources",
	  "raise the option max-flows" },
	{ PIMRP_A_STAT_SWITCHOVER_LIMIT, WARNING, "limit",
	  "flows changed trees unaided, and may have lost packets",
	  "raise the option max-switchovers" },
	{ PIMRP_A_STAT_HELD_LIMIT, WARNING, "limit", "packets had no room to wait",
	  "raise the option max-held" },
	{ PIMRP_A_STAT_SWITCHOVER_IN_DOUBT, WARNING, "switch-over",
	  "packets that may be duplicates were forwarded",
	  "look for an old and a new tree that are over 3 seconds apart, or carry different bytes" },
	{ PIMRP_A_STAT_DROP_RATE_LIMIT, PROBLEM, "limit", "Registers were held back",
	  "raise the option register-rate" },
};

bool check_has_symptoms(const struct stats *stats)
{
	for (size_t i = 0; i < ARRAY_SIZE(symptoms); i++)
		if (stats->value[symptoms[i].stat])
			return true;
	return false;
}

static void report_symptom(struct check *check, const struct symptom *symptom,
			   const struct stats *before, const struct stats *after)
{
	uint64_t count = after->value[symptom->stat];
	bool is_rising = count > before->value[symptom->stat];
	bool is_served = symptom->stat == PIMRP_A_STAT_DROP_NO_MAPPING && check->daemon_serves;
	const char *name = symptom->name, *mend = symptom->mend;

	/* The module knows only that a packet did not leave. */
	if (symptom->stat == PIMRP_A_STAT_RP_DROP_OUTPUT ||
	    symptom->stat == PIMRP_A_STAT_HANDOVER_DROP_OUTPUT) {
		if (check->has_small_mtu)
			return;
		if (check->ipsec_drops) {
			name = "ipsec";
			mend = "an IPsec policy blocks packets or has no key; see \"ip xfrm policy\"";
		}
	}
	if (count)
		check_report(check, is_rising && !is_served ? symptom->level : WARNING, name, mend,
			     "%s (%s is %" PRIu64 " in this VRF, and %s)",
			     symptom->finding, name_of(&stat_names, symptom->stat), count,
			     is_rising ? "rising" : "steady");
}

void check_symptoms(struct check *check, const struct stats *before, const struct stats *after)
{
	for (size_t i = 0; i < ARRAY_SIZE(symptoms); i++)
		report_symptom(check, &symptoms[i], before, after);
}
