// SPDX-License-Identifier: GPL-2.0
/* RP relocation among eight routers. reloc_net.h has the map. */

#include "reloc_net.h"

#define RULES(words) \
	"relocate group 239.0.0.0/8 " words "\nrelocate group ff0e::/16 " words "\n"

/* These have an interval of 60 seconds, a holdtime of 35, and so a refresh every 10. */
#define PLAIN		RULES("")
#define SIGNED		PLAIN "relocate key 0123456789abcdef\n"
#define INTERVAL	(60 * SECOND)
#define HOLDTIME	(35 * SECOND)
#define REFRESH		(10 * SECOND)
#define MOMENT		100	/* milliseconds */

#define counter(router, name) (net.node[router].reloc.counters[RELOC_##name])

static void assert_all_use(int rp)
{
	for (int router = 0; router < ROUTERS; router++)
		if (!net.node[router].is_dead)
			assert_int_equal(module_rp(router), rp);
}

static struct reloc_group *row_at(int router)
{
	struct addr group = the_group();

	return reloc_find(&net.node[router].reloc, &group);
}

/* As FAR shows it. */
static void assert_held(int router, enum reloc_reason reason, int reporter)
{
	const struct reloc_hold *hold = &row_at(FAR)->hold;

	assert_true(net.now < hold->until);
	assert_int_equal(owner(&hold->router), router);
	assert_int_equal(hold->reason, reason);
	assert_int_equal(hold->reporter.family ? owner(&hold->reporter) : NOBODY, reporter);
}

/* Returns -1 for a candidate that did not answer. */
static int twice_the_cost(int asker, int rp)
{
	vector_for_each(candidate, &row_at(asker)->survey.candidates)
		if (owner(&candidate->rp) == rp && candidate->has_answered)
			return (int)(2 * candidate->cost.cost);
	return -1;
}

static size_t sent(int from, enum reloc_type type)
{
	size_t count = 0;

	vector_for_each(packet, &net.packets)
		count += packet->from == from && type_of(packet) == type;
	return count;
}

static struct packet last_packet(int from, int to, enum reloc_type type)
{
	struct packet found = {};

	vector_for_each(packet, &net.packets)
		if (packet->from == from && packet->to == to && type_of(packet) == type)
			found = *packet;
	assert_true(found.protocol);
	return found;
}

/* Ends when the first announcements are over. */
static void move_to_near(const char *config)
{
	start_all(config);
	run_for(INTERVAL + 2 * SECOND);
	assert_all_use(NEAR);
}

static void reboot(int router)
{
	net.node[router].relocation = (struct addr){};
	start(router, PLAIN);
}

static void stop_relocating(int router)
{
	configure(router, "");
}

/* Hands @to an unsigned message: from @source, or multicast on the link to it. */
static void inject(int to, int source, bool multicast, enum reloc_type type, int upstream, int rp)
{
	struct reloc_message message = { type, address(upstream), the_group(), address(rp) };
	struct addr destination = multicast ? pim_all_routers(net.family) : address(to);
	struct addr from = address(source);
	static struct writer writer;
	struct datagram datagram;

	reloc_encode(&writer, &message);
	datagram = pim_seal(&writer, &from, &destination);
	reloc_receive(&net.node[to].reloc, IPPROTO_UDP, LINK_TO(source), &datagram, net.now);
	net.node[to].due = net.now;
}

static void the_group_moves_when_the_timer_fires_and_stays(void **state)
{
	start_all(PLAIN);
	run_for(INTERVAL);
	assert_int_equal(net.packets.count, 0);
	run_for(1);
	assert_int_equal(row_at(FAR)->state, RELOC_SELECTION);
	run_for(3 * LATENCY);
	assert_int_equal(row_at(FAR)->state, RELOC_CHECKING);
	run_for(4 * LATENCY);
	assert_int_equal(row_at(FAR)->state, RELOC_TRANSITION);
	assert_int_equal(twice_the_cost(FAR, FAR), 4 + 7);
	assert_int_equal(twice_the_cost(FAR, MID), 2 + 3);
	assert_int_equal(twice_the_cost(FAR, NEAR), 2 + 2);

	run_for(MOMENT);
	assert_all_use(NEAR);
	assert_int_equal(row_at(FAR)->state, RELOC_RELOCATION);
	assert_true(row_at(NEAR)->is_confirmed);
	assert_int_equal(row_at(LHR)->current.rpf.ifindex, LINK_TO(TRANSIT));
	assert_int_equal(row_at(LHR)->old.rpf.ifindex, LINK_TO(FAR));
	assert_true(net.node[NEAR].moved_at < net.node[TRANSIT].moved_at);
	assert_true(net.node[TRANSIT].moved_at < net.node[LHR].moved_at);

	run_for(10 * INTERVAL);
	assert_all_use(NEAR);
	assert_int_equal(counter(LHR, MOVES), 1);
	assert_int_equal(counter(NEAR, SURVEYS), 1);
}

static void nothing_happens_without_a_rule(void **state)
{
	start_all("relocate group 238.0.0.0/8\nrelocate group ff05::/16\n");
	run_for(3 * INTERVAL);
	inject(TRANSIT, NEAR, true, RELOC_NEW_RP, NEAR, NEAR);
	assert_int_equal(counter(TRANSIT, NO_RULE), 1);
	assert_int_equal(net.packets.count, 0);
	assert_all_use(FAR);
}

/* For DR1 alone, FAR costs 3 and the best costs 1. */
static void the_saving_must_be_above_the_threshold(void **state)
{
	start_all(RULES("threshold 2"));
	net.first_hops.count = 1;
	run_for(5 * INTERVAL);
	assert_all_use(FAR);
	assert_int_equal(row_at(FAR)->state, RELOC_HASHING);
	assert_int_equal(counter(FAR, BELOW_THRESHOLD), 1);
	assert_int_equal(counter(FAR, SURVEYS), 1);

	add_source_at(DR2, 1);
	run_for(MOMENT);
	assert_all_use(NEAR);
}

static void sources_behind_one_router_count_once(void **state)
{
	start_all(RULES("threshold 100"));
	add_source_at(DR1, 1);
	add_source_at(DR1, 2);
	add_source_at(FAR, 1);
	run_for(INTERVAL + MOMENT);
	/* The distances are 3, 4 and 0, and FAR has two neighbours. */
	assert_int_equal(twice_the_cost(FAR, FAR), 4 + 6);
}

static void a_silent_candidate_is_not_chosen(void **state)
{
	start_all(PLAIN);
	configure(NEAR, "");
	run_for(INTERVAL + 4 * SECOND);
	assert_int_equal(module_rp(DR1), MID);
}

static void a_silent_first_hop_keeps_the_group_until_it_answers(void **state)
{
	start_all(PLAIN);
	configure(DR2, "");
	run_for(INTERVAL + 4 * SECOND);
	assert_all_use(FAR);
	assert_int_equal(counter(FAR, UNANSWERED), 1);
	assert_held(DR2, RELOC_REGISTERS, NOBODY);

	configure(DR2, PLAIN);
	run_for(INTERVAL);
	assert_all_use(NEAR);
}

static void a_lost_probe_is_sent_again(void **state)
{
	net.loss = (struct loss){ NEAR, RELOC_PROBE, 3 };
	start_all(PLAIN);
	run_for(INTERVAL + 2 * SECOND + MOMENT);
	assert_all_use(NEAR);
	assert_int_equal(sent(FAR, RELOC_PROBE_REQUEST), 6 + 2 + 1);
}

static void a_new_rp_lost_on_its_way_to_the_new_rp_is_sent_again(void **state)
{
	net.loss = (struct loss){ NEAR, RELOC_NEW_RP, 2 };
	start_all(PLAIN);
	run_for(INTERVAL + 2 * SECOND);
	assert_all_use(FAR);
	run_for(MOMENT);
	assert_all_use(NEAR);
}

static void a_new_rp_lost_in_transit_is_sent_again(void **state)
{
	net.loss = (struct loss){ TRANSIT, RELOC_NEW_RP, 1 };
	start_all(PLAIN);
	run_for(INTERVAL + MOMENT);
	assert_int_equal(module_rp(DR1), NEAR);
	assert_int_equal(module_rp(TRANSIT), FAR);
	assert_int_equal(module_rp(LHR), FAR);
	run_for(2 * MOMENT);
	assert_all_use(NEAR);
}

static void an_rp_that_never_hears_gets_nothing(void **state)
{
	net.loss = (struct loss){ NEAR, RELOC_NEW_RP, 3 };
	start_all(PLAIN);
	run_for(2 * INTERVAL);
	assert_all_use(FAR);
	assert_int_equal(row_at(FAR)->state, RELOC_HASHING);
	run_for(MOMENT);
	assert_all_use(NEAR);
}

static void a_lost_rp_confirm_repeats_i_am_rp(void **state)
{
	net.loss = (struct loss){ NEAR, RELOC_RP_CONFIRM, 1 };
	start_all(PLAIN);
	run_for(INTERVAL + SECOND);
	assert_false(row_at(NEAR)->is_confirmed);
	assert_int_equal(sent(NEAR, RELOC_I_AM_RP), 1);
	run_for(MOMENT);
	assert_true(row_at(NEAR)->is_confirmed);
	assert_int_equal(sent(NEAR, RELOC_I_AM_RP), 2);

	/* The last of the first announcements brings one more, and then there is peace. */
	run_for(REFRESH - SECOND);
	assert_int_equal(sent(NEAR, RELOC_I_AM_RP), 3);
}

static void join_toward_far(int from, int to)
{
	struct addr rp = address(FAR);

	send_join_prune(from, to, &rp, true);
	run_for(MOMENT);
}

static void register_with_far(int router)
{
	struct addr group = the_group(), rp = address(FAR), own = nth_address(router, 1);

	reloc_register_heard(&net.node[FAR].reloc, &(struct registration){ own, group, own, rp },
			     net.now);
	net.node[FAR].due = net.now;
	reloc_register_stopped(&net.node[router].reloc, &group, &rp, &own, net.now);
	run_for(MOMENT);
}

static void a_late_member_and_a_late_source_are_redirected(void **state)
{
	move_to_near(PLAIN);
	reboot(SIDE);
	reboot(DR2);
	join_toward_far(SIDE, FAR);
	assert_int_equal(module_rp(SIDE), NEAR);
	assert_int_equal(module_rp(DR2), FAR);
	register_with_far(DR2);
	assert_all_use(NEAR);
	run_for(INTERVAL);
	assert_int_equal(counter(FAR, MOVES), 1);
}

/* DR1 is DR2's next hop toward FAR. */
static void a_late_join_is_answered_by_the_first_router_that_knows(void **state)
{
	move_to_near(PLAIN);
	reboot(DR2);
	join_toward_far(DR2, DR1);
	assert_all_use(NEAR);
}

static void a_first_hop_that_hears_no_announcement_follows_all_the_same(void **state)
{
	start_all(PLAIN);
	vector_remove_if(link, &net.node[NEAR].reloc.port.links, link->ifindex == LINK_TO(DR2));
	run_for(INTERVAL + MOMENT);
	assert_all_use(NEAR);
	run_for(3 * HOLDTIME);
	assert_int_equal(counter(DR2, MOVES), 1);

	net.node[NEAR].is_dead = true;
	run_for(HOLDTIME + REFRESH);
	assert_int_equal(module_rp(DR2), FAR);
}

static void the_group_returns_when_the_new_rp_dies(void **state)
{
	move_to_near(PLAIN);
	net.node[NEAR].is_dead = true;
	run_for(HOLDTIME - SECOND);
	assert_all_use(NEAR);

	/* Word that is this old must not bring a router back to the dead RP. */
	reboot(SIDE);
	join_toward_far(SIDE, FAR);
	assert_int_equal(module_rp(SIDE), FAR);

	run_for(SECOND);
	assert_all_use(FAR);
	assert_int_equal(counter(LHR, EXPIRED), 1);
	assert_false(net.node[LHR].relocation.family);

	/* At the first interval, SIDE has not yet listened for long enough. */
	run_for(2 * INTERVAL);
	assert_all_use(MID);
}

static void the_group_returns_when_the_new_rp_leaves_the_set(void **state)
{
	move_to_near(PLAIN);
	net.is_candidate[NEAR] = false;
	for (int router = 0; router < ROUTERS; router++)
		reloc_sets_changed(&net.node[router].reloc, net.now);
	net.is_candidate[NEAR] = true;
	run_for(2 * REFRESH);
	assert_all_use(FAR);
}

static void the_group_moves_on_and_then_back_to_the_hashed_rp(void **state)
{
	move_to_near(RULES("threshold 0"));
	net.first_hops.count = 0;
	add_source_at(MID, 1);
	run_for(INTERVAL);
	assert_all_use(MID);
	assert_true(row_at(MID)->is_confirmed);

	net.first_hops.count = 0;
	add_source_at(LHR, 1);
	run_for(INTERVAL);
	assert_all_use(FAR);
	assert_false(row_at(LHR)->is_relocated);
	assert_false(net.node[LHR].relocation.family);
	assert_int_equal(counter(LHR, MOVES), 3);
}

static void a_refresh_that_crosses_a_move_does_not_undo_it(void **state)
{
	move_to_near(PLAIN);
	inject(MID, NEAR, false, RELOC_NEW_RP, NEAR, MID);
	run_for(MOMENT);
	inject(MID, DR1, true, RELOC_NEW_RP, NEAR, NEAR);
	run_for(HOLDTIME + SECOND);
	assert_all_use(MID);
}

static void a_group_with_no_source_goes_home_and_is_forgotten(void **state)
{
	move_to_near(PLAIN);
	net.first_hops.count = 0;
	run_for(INTERVAL);
	assert_all_use(FAR);
	run_for(INTERVAL);
	for (int router = 0; router < ROUTERS; router++)
		assert_null(row_at(router));
}

static void a_restarted_rp_keeps_its_group_unless_its_rule_is_gone(void **state)
{
	struct addr group = the_group();
	struct prefix prefix = prefix_of_host(&group);
	struct mapping found = mapping_new(&prefix, PIMRP_ORIGIN_RELOCATED);

	move_to_near(PLAIN);
	found.rp = address(NEAR);
	found.expires = 30;
	start(NEAR, PLAIN);
	reloc_adopt(&net.node[NEAR].reloc, &found, net.now);
	run_for(2 * INTERVAL);
	assert_all_use(NEAR);
	assert_int_equal(counter(LHR, MOVES), 1);

	start(SIDE, "");
	reloc_adopt(&net.node[SIDE].reloc, &found, net.now);
	assert_int_equal(module_rp(SIDE), FAR);
	configure(LHR, "");
	assert_int_equal(module_rp(LHR), FAR);
}

static void a_group_with_receivers_everywhere_moves(void **state)
{
	for (int router = 0; router < ROUTERS; router++)
		net.node[router].has_receiver = true;
	move_to_near(SIGNED);
	run_for(5 * INTERVAL);
	for (int router = 0; router < ROUTERS; router++) {
		assert_true(gets_the_group(router));
		assert_int_equal(counter(router, MOVES), 1);
		assert_int_equal(counter(router, REPLAYED), 0);
	}
}

/* DR1 joins by way of MID and SIDE. */
static void a_plain_router_that_has_joined_holds_the_group(void **state)
{
	start_all(PLAIN);
	stop_relocating(DR1);
	net.first_hops.count = 0;
	add_source_at(NEAR, 1);
	net.node[DR1].has_receiver = true;
	run_for(5 * INTERVAL + 4 * SECOND);
	assert_int_equal(counter(FAR, MOVES), 0);
	assert_int_equal(counter(FAR, HELD), 5);
	assert_held(DR1, RELOC_JOINS, MID);
}

static void a_plain_router_that_joins_late_brings_the_group_back(void **state)
{
	move_to_near(PLAIN);
	stop_relocating(MID);
	net.node[MID].has_receiver = true;
	run_for(3 * SECOND + MOMENT);
	assert_all_use(FAR);
	assert_held(MID, RELOC_JOINS, SIDE);
	assert_true(gets_the_group(MID));

	run_for(5 * INTERVAL);
	assert_int_equal(counter(FAR, MOVES), 2);
	net.node[MID].has_receiver = false;
	run_for(INTERVAL);
	assert_int_equal(module_rp(FAR), NEAR);
	assert_int_equal(row_at(FAR)->hold.until, 0);
}

/* The module has no state for a first hop that was stopped, until that probes. */
static void a_plain_first_hop_that_starts_late_brings_the_group_back(void **state)
{
	move_to_near(PLAIN);
	stop_relocating(MID);
	register_with_far(MID);
	register_with_far(MID);
	register_with_far(DR1);
	run_for(3 * SECOND);
	assert_all_use(FAR);
	assert_held(MID, RELOC_REGISTERS, NOBODY);
	assert_int_equal(net.node[FAR].registers_replayed, 1);

	run_for(3 * INTERVAL);
	assert_int_equal(counter(FAR, MOVES), 2);
	run_for(INTERVAL);
	assert_int_equal(module_rp(FAR), NEAR);
}

static void a_plain_first_hop_that_starts_during_the_survey_holds_the_group(void **state)
{
	start_all(PLAIN);
	stop_relocating(MID);
	run_for(INTERVAL + 1);
	register_with_far(MID);
	run_for(INTERVAL - SECOND);
	assert_int_equal(counter(FAR, MOVES), 0);
	assert_held(MID, RELOC_REGISTERS, NOBODY);
}

/* MID would join NEAR by way of DR1, which is not on its way to FAR. */
static void a_plain_router_on_the_way_to_the_new_rp_holds_the_group(void **state)
{
	start_all(PLAIN);
	stop_relocating(DR1);
	net.first_hops.count = 0;
	add_source_at(NEAR, 1);
	net.node[MID].has_receiver = true;
	run_for(INTERVAL + 7 * SECOND);
	assert_int_equal(counter(FAR, MOVES), 0);
	assert_held(MID, RELOC_JOINS, SIDE);

	net.node[MID].has_receiver = false;
	run_for(INTERVAL);
	assert_int_equal(module_rp(FAR), NEAR);
	net.node[MID].has_receiver = true;
	run_for(3 * SECOND + MOMENT);
	assert_all_use(FAR);
	assert_int_equal(counter(MID, MOVES), 0);
}

static void a_plain_router_between_the_rps_holds_the_group(void **state)
{
	start_all(PLAIN);
	stop_relocating(TRANSIT);
	run_for(INTERVAL + 4 * SECOND);
	assert_all_use(FAR);
	assert_held(FAR, RELOC_IS_RP, NOBODY);
}

static void a_rule_for_other_groups_or_another_key_counts_as_none(void **state)
{
	static const char *const configs[] = {
		"relocate group 238.0.0.0/8\nrelocate group ff05::/16\n", SIGNED
	};

	start_all(PLAIN);
	net.node[MID].has_receiver = true;
	run_for(10 * SECOND);
	for (size_t i = 0; i < ARRAY_SIZE(configs); i++) {
		configure(MID, configs[i]);
		run_for(INTERVAL);
		assert_int_equal(counter(FAR, MOVES), 0);
		assert_held(MID, RELOC_JOINS, SIDE);
	}
}

static void a_router_that_may_have_missed_a_join_holds_the_group(void **state)
{
	start_all(PLAIN);
	net.node[MID].has_receiver = true;
	run_for(SECOND);
	reboot(MID);
	run_for(INTERVAL + 4 * SECOND);
	assert_all_use(FAR);
	assert_held(MID, RELOC_UNSURE, MID);
	run_for(INTERVAL);
	assert_all_use(NEAR);
}

static void a_router_with_no_room_for_a_join_holds_the_group(void **state)
{
	struct shared_tree_entry join = { address(FAR), the_group(), address(FAR), 100, true };
	struct addr sender = address(LHR);

	start_all(PLAIN);
	for (int i = 0; i <= RELOC_MAX_DEPENDENTS; i++) {
		join.group.bytes[2] = 2 + (i >> 8);
		join.group.bytes[3] = i;
		reloc_join_heard(&net.node[FAR].reloc, LINK_TO(LHR), &sender, &join, net.now);
	}
	assert_int_equal(counter(FAR, OVER_LIMIT), 1);
	run_for(INTERVAL + 4 * SECOND);
	assert_held(FAR, RELOC_UNSURE, NOBODY);
	assert_all_use(FAR);
	run_for(INTERVAL);
	assert_all_use(NEAR);
}

static void a_lost_check_is_sent_again(void **state)
{
	net.loss = (struct loss){ MID, RELOC_CHECK, 2 };
	net.node[MID].has_receiver = true;
	start_all(PLAIN);
	run_for(INTERVAL + 2 * SECOND);
	assert_all_use(FAR);
	run_for(MOMENT);
	assert_all_use(NEAR);
}

static void a_lost_objection_does_not_let_the_group_move(void **state)
{
	net.loss = (struct loss){ FAR, RELOC_OBJECTION, 100 };
	net.node[MID].has_receiver = true;
	start_all(PLAIN);
	stop_relocating(MID);
	run_for(INTERVAL + 7 * SECOND);
	assert_int_equal(counter(FAR, MOVES), 0);
	assert_held(SIDE, RELOC_JOINS, NOBODY);
}

/* It cannot say what has joined through it. */
static void a_released_helper_follows_a_move_but_holds_what_it_joins(void **state)
{
	net.node[MID].is_released = true;
	move_to_near(PLAIN);
	net.node[MID].has_receiver = true;
	run_for(10 * SECOND);
	assert_true(gets_the_group(MID));
	assert_all_use(NEAR);

	net.first_hops.count = 0;
	run_for(INTERVAL);
	add_source_at(DR1, 1);
	add_source_at(DR2, 1);
	run_for(INTERVAL);
	assert_all_use(FAR);
	assert_held(MID, RELOC_JOINS, SIDE);
}

static void a_group_comes_back_if_one_rp_is_released(int rp)
{
	move_to_near(PLAIN);
	net.node[rp].is_released = true;
	stop_relocating(MID);
	net.node[MID].has_receiver = true;
	run_for(3 * SECOND + MOMENT);
	assert_all_use(FAR);
	run_for(HOLDTIME);
	assert_all_use(FAR);
}

static void a_group_comes_back_from_a_released_rp(void **state)
{
	a_group_comes_back_if_one_rp_is_released(NEAR);
}

static void a_group_comes_back_to_a_released_rp(void **state)
{
	a_group_comes_back_if_one_rp_is_released(FAR);
}

static void a_first_hop_with_no_daemon_changes_rp_after_the_others(void **state)
{
	net.node[DR2].has_no_daemon = true;
	start_all(RULES("holdtime 4"));
	run_for(INTERVAL + 5 * SECOND);
	assert_int_equal(module_rp(LHR), NEAR);
	assert_int_equal(module_rp(DR2), FAR);
	run_for(MOMENT);
	assert_all_use(NEAR);

	stop_relocating(MID);
	net.node[MID].has_receiver = true;
	run_for(8 * SECOND);
	assert_int_equal(module_rp(LHR), FAR);
	assert_int_equal(module_rp(DR2), NEAR);
	run_for(MOMENT);
	assert_all_use(FAR);
}

static void a_first_hop_with_no_daemon_changes_rp_at_once_if_it_is_stopped(void **state)
{
	net.node[DR2].has_no_daemon = true;
	start_all(PLAIN);
	run_for(INTERVAL + SECOND);
	assert_int_equal(module_rp(DR2), FAR);
	register_with_far(DR2);
	assert_all_use(NEAR);
}

/* FAR and NEAR relocate, and NEAR has the source. The others may be plain, in each of the 64
 * ways, and one of all eight gets a receiver, before the move or after it.
 */
static void no_mix_of_routers_leaves_a_receiver_without_its_group(void **state)
{
	static const int others[] = { DR1, DR2, MID, SIDE, TRANSIT, LHR };
	unsigned int moved = 0, recalled = 0;

	for (unsigned int trial = 0; trial < 64 * ROUTERS * 2; trial++) {
		int last_hop = trial / 64 % ROUTERS;
		bool is_late = trial >= 64 * ROUTERS;

		tear_down(state);
		set_up(state);
		net.is_candidate[MID] = false;
		start_all(PLAIN);
		net.first_hops.count = 0;
		add_source_at(NEAR, 1);
		for (size_t i = 0; i < ARRAY_SIZE(others); i++)
			if (trial & 1U << i)
				stop_relocating(others[i]);

		run_for(is_late ? INTERVAL + 10 * SECOND : 10 * SECOND);
		net.node[last_hop].has_receiver = true;
		run_for(3 * SECOND + MOMENT);
		for (int i = 0; i < 70; i++) {
			assert_true(gets_the_group(last_hop));
			run_for(2 * SECOND);
		}
		assert_true(counter(FAR, MOVES) <= 1U + is_late);
		moved += counter(FAR, MOVES) == 1;
		recalled += counter(FAR, RECALLED);
	}
	assert_true(moved > 100 && recalled > 10);
}

static void forgeries_are_refused_even_without_a_key(void **state)
{
	start_all(PLAIN);
	inject(DR1, DR2, true, RELOC_NEW_RP, DR2, DR2);
	inject(DR1, FAR, false, RELOC_NEW_RP, FAR, DR2);
	assert_int_equal(counter(DR1, NOT_IN_SET), 2);
	inject(DR1, DR2, true, RELOC_NEW_RP, NEAR, NEAR);
	assert_int_equal(counter(DR1, WRONG_LINK), 1);
	inject(DR1, DR2, false, RELOC_NEW_RP, FAR, NEAR);
	inject(DR1, MID, false, RELOC_NEW_RP, MID, NEAR);
	assert_int_equal(counter(DR1, WRONG_SENDER), 2);
	inject(FAR, SIDE, false, RELOC_I_AM_RP, FAR, NEAR);
	inject(FAR, SIDE, true, RELOC_I_AM_RP, FAR, NEAR);
	assert_int_equal(counter(FAR, WRONG_SENDER), 2);
	inject(MID, NEAR, false, RELOC_I_AM_RP, MID, NEAR);
	assert_int_equal(counter(MID, WRONG_SENDER), 1);
	run_for(SECOND);
	assert_all_use(FAR);

	inject(DR1, NEAR, true, RELOC_NEW_RP, NEAR, NEAR);
	assert_int_equal(module_rp(DR1), NEAR);
}

static void a_key_stops_what_is_unsigned_or_altered(void **state)
{
	struct packet genuine;

	move_to_near(SIGNED);
	inject(LHR, FAR, true, RELOC_NEW_RP, FAR, FAR);
	assert_int_equal(counter(LHR, BAD_SIGNATURE), 1);

	genuine = last_packet(TRANSIT, LHR, RELOC_NEW_RP);
	for (size_t i = PIM_HEADER_SIZE; i <= genuine.datagram.len; i++) {
		static struct writer writer;
		struct packet altered = genuine;
		uint64_t before = counter(LHR, BAD_SIGNATURE) + counter(LHR, MALFORMED);

		memcpy(writer.data, genuine.bytes, sizeof(genuine.bytes));
		writer.len = genuine.datagram.len;
		if (i < writer.len)
			writer.data[i] ^= 1;
		else
			altered.datagram.source = address(SIDE);
		pim_seal(&writer, &altered.datagram.source, &altered.datagram.destination);
		memcpy(altered.bytes, writer.data, writer.len);
		deliver(altered);
		assert_int_equal(counter(LHR, BAD_SIGNATURE) + counter(LHR, MALFORMED), before + 1);
	}

	configure(LHR, PLAIN "relocate key 0123456789abcdeF\n");
	run_for(HOLDTIME);
	assert_int_equal(module_rp(LHR), FAR);
	assert_int_equal(module_rp(TRANSIT), NEAR);
}

static void a_replay_is_refused_at_once_and_later_and_after_a_restart(void **state)
{
	struct packet old;

	move_to_near(SIGNED);
	for (int router = 0; router < ROUTERS; router++)
		assert_int_equal(counter(router, REPLAYED), 0);
	old = last_packet(TRANSIT, LHR, RELOC_NEW_RP);
	deliver(old);
	assert_int_equal(counter(LHR, REPLAYED), 1);

	old = last_packet(NEAR, TRANSIT, RELOC_NEW_RP);
	start(TRANSIT, SIGNED);
	deliver(old);
	assert_int_equal(counter(TRANSIT, REPLAYED), 1);

	/* SIDE has never had this one. */
	net.node[NEAR].is_dead = true;
	run_for(HOLDTIME);
	old.to = SIDE;
	deliver(old);
	assert_int_equal(counter(SIDE, REPLAYED), 1);
	assert_all_use(FAR);
}

/* NEAR has one address on two links to TRANSIT, which reads the later copy first. */
static void floods_on_parallel_links_are_not_replays(void **state)
{
	struct packet first, second;

	move_to_near(SIGNED);
	*vector_add(&net.node[NEAR].reloc.port.links) =
		(struct reloc_link){ LINK_TO(SIDE), nth_address(NEAR, 100 + TRANSIT) };
	net.node[SIDE].is_dead = true;
	net.loss = (struct loss){ TRANSIT, RELOC_NEW_RP, 1 };
	run_for(REFRESH);
	first = last_packet(NEAR, TRANSIT, RELOC_NEW_RP);
	second = last_packet(NEAR, SIDE, RELOC_NEW_RP);
	second.to = TRANSIT;
	second.ifindex = LINK_TO(ROUTERS);

	deliver(second);
	deliver(first);
	assert_int_equal(counter(TRANSIT, REPLAYED), 0);
	assert_int_equal(net.node[TRANSIT].expires, net.now + HOLDTIME);

	second.ifindex = first.ifindex;
	deliver(second);
	assert_int_equal(counter(TRANSIT, REPLAYED), 1);
}

/* As on a router whose clock is set only after the helper has started. */
static void a_step_of_the_clock_does_not_move_the_start(void **state)
{
	struct packet old;

	move_to_near(SIGNED);
	old = last_packet(NEAR, TRANSIT, RELOC_NEW_RP);
	net.clock_error = -3600 * SECOND;
	start(TRANSIT, SIGNED);
	net.clock_error = 0;
	deliver(old);
	assert_int_equal(counter(TRANSIT, REPLAYED), 1);

	net.clock_error = 3600 * SECOND;
	start(TRANSIT, SIGNED);
	net.clock_error = 0;
	run_for(HOLDTIME);
	assert_int_equal(counter(TRANSIT, REPLAYED), 0);
	assert_all_use(NEAR);
}

static void transport_pim_is_for_the_drafts_three_messages(void **state)
{
	move_to_near(PLAIN "relocate transport pim port 999\n");
	vector_for_each(packet, &net.packets) {
		bool is_drafts = type_of(packet) >= 9 && type_of(packet) <= 11;

		assert_int_equal(packet->protocol, is_drafts ? IPPROTO_PIM : IPPROTO_UDP);
		assert_int_equal(packet->datagram.port, is_drafts ? 0 : 999);
	}
	inject(LHR, FAR, true, RELOC_NEW_RP, FAR, FAR);
	assert_int_equal(counter(LHR, MALFORMED), 1);
	assert_all_use(NEAR);
}

/* FRR's pim_staterefresh_recv() reads an encoded group and then an encoded source. It gives up,
 * before it looks at any state, if the source's encoding type is not 0.
 */
static void new_rp_is_never_a_valid_state_refresh(void **state)
{
	size_t source = PIM_HEADER_SIZE + 4 + family_addr_len(net.family), checked = 0;

	move_to_near(SIGNED "relocate transport pim\n");
	vector_for_each(packet, &net.packets) {
		if (type_of(packet) != RELOC_NEW_RP)
			continue;
		assert_int_equal(packet->bytes[source + 1], 8 * family_addr_len(net.family));
		checked++;
	}
	assert_true(checked);
}

static void a_message_of_any_other_length_is_refused(void **state)
{
	static struct writer writer;

	move_to_near(PLAIN);
	stop_relocating(MID);
	join_toward_far(MID, SIDE);
	run_for(3 * SECOND);
	for (size_t n = 0, count = net.packets.count; n < count; n++) {
		struct packet packet = net.packets.items[n];
		size_t whole = packet.datagram.len;
		uint64_t before = counter(packet.to, MALFORMED);

		memcpy(writer.data, packet.bytes, sizeof(packet.bytes));
		for (writer.len = 0; writer.len <= whole + 1; writer.len++) {
			pim_seal(&writer, &packet.datagram.source, &packet.datagram.destination);
			memcpy(packet.bytes, writer.data, writer.len);
			packet.datagram.len = writer.len;
			if (writer.len != whole)
				deliver(packet);
		}
		assert_int_equal(counter(packet.to, MALFORMED), before + whole + 1);
	}
}

static void a_full_table_refuses_the_newcomer(void **state)
{
	struct reloc_message message = { RELOC_NEW_RP, address(FAR), the_group(), address(MID) };
	struct addr from = address(FAR), to = address(LHR);
	static struct writer writer;

	start(LHR, PLAIN);
	for (int i = RELOC_MAX_GROUPS; i >= 0; i--) {
		struct datagram datagram;

		message.group.bytes[2] = i >> 8;
		message.group.bytes[3] = i;
		reloc_encode(&writer, &message);
		datagram = pim_seal(&writer, &from, &to);
		reloc_receive(&net.node[LHR].reloc, IPPROTO_UDP, LINK_TO(FAR), &datagram, net.now);
		assert_true(!reloc_find(&net.node[LHR].reloc, &message.group) == !i);
	}
	assert_int_equal(counter(LHR, OVER_LIMIT), 1);
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		in_both_families(the_group_moves_when_the_timer_fires_and_stays),
		in_both_families(nothing_happens_without_a_rule),
		in_both_families(the_saving_must_be_above_the_threshold),
		in_both_families(sources_behind_one_router_count_once),
		in_both_families(a_silent_candidate_is_not_chosen),
		in_both_families(a_silent_first_hop_keeps_the_group_until_it_answers),
		in_both_families(a_lost_probe_is_sent_again),
		in_both_families(a_new_rp_lost_on_its_way_to_the_new_rp_is_sent_again),
		in_both_families(a_new_rp_lost_in_transit_is_sent_again),
		in_both_families(an_rp_that_never_hears_gets_nothing),
		in_both_families(a_lost_rp_confirm_repeats_i_am_rp),
		in_both_families(a_late_member_and_a_late_source_are_redirected),
		in_both_families(a_late_join_is_answered_by_the_first_router_that_knows),
		in_both_families(a_first_hop_that_hears_no_announcement_follows_all_the_same),
		in_both_families(the_group_returns_when_the_new_rp_dies),
		in_both_families(the_group_returns_when_the_new_rp_leaves_the_set),
		in_both_families(the_group_moves_on_and_then_back_to_the_hashed_rp),
		in_both_families(a_refresh_that_crosses_a_move_does_not_undo_it),
		in_both_families(a_group_with_no_source_goes_home_and_is_forgotten),
		in_both_families(a_restarted_rp_keeps_its_group_unless_its_rule_is_gone),
		in_both_families(a_group_with_receivers_everywhere_moves),
		in_both_families(a_plain_router_that_has_joined_holds_the_group),
		in_both_families(a_plain_router_that_joins_late_brings_the_group_back),
		in_both_families(a_plain_first_hop_that_starts_late_brings_the_group_back),
		in_both_families(a_plain_first_hop_that_starts_during_the_survey_holds_the_group),
		in_both_families(a_plain_router_on_the_way_to_the_new_rp_holds_the_group),
		in_both_families(a_plain_router_between_the_rps_holds_the_group),
		in_both_families(a_rule_for_other_groups_or_another_key_counts_as_none),
		in_both_families(a_router_that_may_have_missed_a_join_holds_the_group),
		in_both_families(a_router_with_no_room_for_a_join_holds_the_group),
		in_both_families(a_lost_check_is_sent_again),
		in_both_families(a_lost_objection_does_not_let_the_group_move),
		in_both_families(a_released_helper_follows_a_move_but_holds_what_it_joins),
		in_both_families(a_group_comes_back_from_a_released_rp),
		in_both_families(a_group_comes_back_to_a_released_rp),
		in_both_families(a_first_hop_with_no_daemon_changes_rp_after_the_others),
		in_both_families(a_first_hop_with_no_daemon_changes_rp_at_once_if_it_is_stopped),
		in_both_families(no_mix_of_routers_leaves_a_receiver_without_its_group),
		in_both_families(forgeries_are_refused_even_without_a_key),
		in_both_families(a_key_stops_what_is_unsigned_or_altered),
		in_both_families(a_replay_is_refused_at_once_and_later_and_after_a_restart),
		in_both_families(floods_on_parallel_links_are_not_replays),
		in_both_families(a_step_of_the_clock_does_not_move_the_start),
		in_both_families(transport_pim_is_for_the_drafts_three_messages),
		in_both_families(new_rp_is_never_a_valid_state_refresh),
		in_both_families(a_message_of_any_other_length_is_refused),
		in_both_families(a_full_table_refuses_the_newcomer),
	};

	return run_tests_named(argc, argv, tests);
}
