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
	size_t all_flows;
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

	sample->all_flows++;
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

/* With no daemon to serve its Join, an RP that has receivers is right to stay silent. */
static void report_silent_rp(struct check *check, const struct unanswered *flow)
{
	const struct mroute *tree = check_find_mroute(check, &flow->source, &flow->group);
	bool expected = check_daemon_runs(flow->group.family);

	if (tree && tree->least_mtu) {
		if (!check->has_small_mtu)
			check_report(check, WARNING, "registers-only",
				     "run \"pimrp check\" on each router toward the RP, to find an MTU, a filter or a TTL that stops it",
				     "(%s, %s) has a source tree, but the RP %s still needs its Registers",
				     addr_str(&flow->source), addr_str(&flow->group),
				     addr_str(&flow->rp));
		return;
	}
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

	check_symptoms(check, &before->stats, &after->stats);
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

/* Beside a PIM daemon, most such packets are in transit. Those that it ignores are not. */
static void report_unconnected(struct check *check, const struct sample *sample)
{
	const char *mend = "if they are on the link, add a route with no gateway; if behind it, set its proxy-register";

	if (!sample->stats.value[PIMRP_A_STAT_SKIP_NOT_CONNECTED])
		return;

	if (!check_daemon_runs(AF_INET) && !check_daemon_runs(AF_INET6))
		check_report(check, WARNING, "source", mend,
			     "packets came from sources that are not directly connected");
	vector_for_each(route, &check->mroutes) {
		if (route->is_unresolved && check->group.family && !sample->all_flows) {
			check_report(check, WARNING, "source", mend,
				     "packets come from %s, which is not directly connected",
				     addr_str(&route->source));
			return;
		}
	}
}

static void report_silence(struct check *check, const struct sample *sample)
{
	if (!check->group.family || !check_daemon_runs(check->group.family) || sample->all_flows)
		return;

	vector_for_each(route, &check->mroutes)
		if (route->packets || !addr_is_zero(&route->source))
			return;
	check_report(check, WARNING, "traffic",
		     "if it should have, check the router before this one, the sender's TTL, and filters ahead of routing: prerouting, bridge and netdev chains, and tc",
		     "no packet for %s has reached this router", addr_str(&check->group));
}

/* What one look shows. */
static void report_state(struct check *check, const struct sample *sample)
{
	if (sample->stats.value[PIMRP_A_STAT_ROUTES_UNKNOWN])
		check_report(check, WARNING, "mroutes",
			     "none is needed: it tries every 5 seconds, and succeeds once the unicast routes pause",
			     "the module has not yet copied the multicast routes, and leaves Registers to the PIM daemon");
	report_unconnected(check, sample);
	report_silence(check, sample);
	report_registers_only(check, &sample->lasting, "still does",
			      "a filter, an MTU or the TTL stops its source tree, or its first hop has no PIM daemon; to end such flows, set the option register-time-limit");
	report_registers_only(check, &sample->ended, "register-time-limit has ended it",
			      "if it should flow, find what stops its source tree between the first hop and here");
}

int check_traffic(struct check *check)
{
	struct sample before = { check }, after = { check };
	int err = take_sample(check, &before);

	check->registers = before.flows.count;
	if (!err)
		report_state(check, &before);
	if (!err && (before.flows.count || check_has_symptoms(&before.stats))) {
		sleep(1);
		err = take_sample(check, &after);
		if (!err)
			compare_samples(check, &before, &after);
	}
	vector_free(&before.flows);
	vector_free(&after.flows);
	return err;
}
