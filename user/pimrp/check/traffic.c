// SPDX-License-Identifier: GPL-2.0
/*
 * pimrp check: what is happening to packets?
 *
 * Counters never go back, so a cause that was mended looks like a present one.
 * If anything is suspect we look again a second later, and see what goes on.
 */

#include <inttypes.h>
#include <unistd.h>

#include "check/check.h"
#include "client/stats.h"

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
	{ PIMRP_A_STAT_SKIP_NOT_CONNECTED, WARNING, "source",
	  "packets came from sources that are not directly connected",
	  "if they are on the link, add a route to them with no gateway" },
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
	  "the firewall drops packets on their way to the RP",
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

/* A flow that has sent Registers, and has had no Register-Stop for them. */
struct unanswered {
	struct addr rp;
	struct addr group;
	struct addr source;
};

/* The flows that this RP gets only in Registers: their number, and the oldest. */
struct registers_only {
	size_t count;
	struct addr source;
	struct addr group;
	uint64_t seconds;
};

/* @ended are those that register-time-limit has ended, and @lasting the others. */
struct sample {
	const struct check *check;
	struct stats stats;
	DECLARE_VECTOR(struct unanswered, flows);
	struct registers_only lasting;
	struct registers_only ended;
};

static int compare_flows(const void *a, const void *b)
{
	return memcmp(a, b, sizeof(struct unanswered));
}

static void note_registers_only(struct registers_only *flows, const struct nl_attrs *attrs)
{
	uint64_t seconds = nl_number(attrs, PIMRP_A_FLOW_REGISTERS_ONLY);

	flows->count++;
	if (seconds <= flows->seconds)
		return;
	flows->source = nl_addr(attrs, PIMRP_A_FLOW_SOURCE);
	flows->group = nl_addr(attrs, PIMRP_A_FLOW_GROUP);
	flows->seconds = seconds;
}

static bool is_asked_about(const struct check *check, const struct addr *group)
{
	return command_wants_family(check->command, group->family) &&
	       (!check->group.family || addr_equal(&check->group, group));
}

static void note_flow(const struct nlmsghdr *message, void *context)
{
	struct sample *sample = context;
	struct unanswered flow;
	struct nl_attrs attrs;
	bool has_problem;

	family_parse_object(&attrs, message, PIMRP_A_FLOW);
	flow = (struct unanswered){ nl_addr(&attrs, PIMRP_A_FLOW_RP),
				    nl_addr(&attrs, PIMRP_A_FLOW_GROUP),
				    nl_addr(&attrs, PIMRP_A_FLOW_SOURCE) };
	if (!is_asked_about(sample->check, &flow.group))
		return;

	has_problem = attrs.attr[PIMRP_A_FLOW_PROBLEM];
	if (attrs.attr[PIMRP_A_FLOW_REGISTERS_ONLY])
		note_registers_only(has_problem ? &sample->ended : &sample->lasting, &attrs);
	if (nl_number(&attrs, PIMRP_A_FLOW_STATE) == PIMRP_FLOW_JOIN &&
	    nl_number(&attrs, PIMRP_A_FLOW_REGISTERS) && !has_problem)
		*vector_add(&sample->flows) = flow;
}

static int take_sample(struct check *check, struct sample *sample)
{
	if (stats_get(check->command->nl, check->command->vrf, &sample->stats) ||
	    check_dump(check, PIMRP_CMD_FLOW_GET, note_flow, sample))
		return -1;
	vector_sort(&sample->flows, compare_flows);
	return 0;
}

static bool is_suspect(const struct sample *sample)
{
	for (size_t i = 0; i < ARRAY_SIZE(symptoms); i++)
		if (sample->stats.value[symptoms[i].stat])
			return true;
	return sample->flows.count;
}

static void report_symptom(struct check *check, const struct symptom *symptom,
			   const struct stats *before, const struct stats *after)
{
	uint64_t count = after->value[symptom->stat];
	bool is_rising = count > before->value[symptom->stat];
	bool is_served = symptom->stat == PIMRP_A_STAT_DROP_NO_MAPPING && check->daemon_serves;

	if (count)
		check_report(check, is_rising && !is_served ? symptom->level : WARNING,
			     symptom->name, symptom->mend,
			     "%s (%s is %" PRIu64 " in this VRF, and %s)",
			     symptom->finding, name_of(&stat_names, symptom->stat), count,
			     is_rising ? "rising" : "steady");
}

/* With no daemon to serve its Join, an RP that has receivers is right to stay silent. */
static void report_silent_rp(struct check *check, const struct unanswered *flow)
{
	bool expected = check_daemon_runs(flow->group.family);

	check_report(check, expected ? PROBLEM : WARNING, "register-stop",
		     "run \"pimrp check\" on the RP; see that IP protocol 103 passes both ways, and that it has a route back",
		     "the RP %s has not answered the Registers of (%s, %s)%s", addr_str(&flow->rp),
		     addr_str(&flow->source), addr_str(&flow->group),
		     expected ? "" : "; with no PIM daemon here, that is normal while it has receivers");
}

static void compare_samples(struct check *check, const struct sample *before,
			    const struct sample *after)
{
	struct addr last_rp = {};

	for (size_t i = 0; i < ARRAY_SIZE(symptoms); i++)
		report_symptom(check, &symptoms[i], &before->stats, &after->stats);

	vector_for_each(flow, &after->flows) {
		if (addr_equal(&flow->rp, &last_rp) ||
		    !vector_search(&before->flows, flow, compare_flows))
			continue;
		report_silent_rp(check, flow);
		last_rp = flow->rp;
	}
}

static void report_registers_only(struct check *check, const struct registers_only *flows,
				  const char *fate, const char *mend)
{
	if (flows->count)
		check_report(check, WARNING, "registers-only", mend,
			     "(%s, %s) came only in Registers for %" PRIu64 " seconds, and %s (%zu such flow%s in all)",
			     addr_str(&flows->source), addr_str(&flows->group), flows->seconds,
			     fate, flows->count, flows->count == 1 ? "" : "s");
}

/* What one look shows. */
static void report_state(struct check *check, const struct sample *sample)
{
	if (sample->stats.value[PIMRP_A_STAT_ROUTES_UNKNOWN])
		check_report(check, WARNING, "mroutes",
			     "none is needed: it tries every 5 seconds, and succeeds once the unicast routes pause",
			     "the module has not yet copied the multicast routes, and leaves Registers to the PIM daemon");
	report_registers_only(check, &sample->lasting, "still does",
			      "a filter or TTL stops its source tree, or its first hop has no PIM daemon; to end such flows, set the option register-time-limit");
	report_registers_only(check, &sample->ended, "register-time-limit has ended it",
			      "if it should flow, find what stops its source tree between the first hop and here");
}

int check_traffic(struct check *check)
{
	struct sample before = { check }, after = { check };
	int err = take_sample(check, &before);

	if (!err)
		report_state(check, &before);
	if (!err && is_suspect(&before)) {
		sleep(1);
		err = take_sample(check, &after);
		if (!err)
			compare_samples(check, &before, &after);
	}
	vector_free(&before.flows);
	vector_free(&after.flows);
	return err;
}
