// SPDX-License-Identifier: GPL-2.0
/* Candidate BSRs and candidate RPs, on a simulated LAN. */

#include "bsr_lan.h"

/* An election, and the first message that has the RPs. */
#define SETTLED (15 * SECOND)

static void assert_elected_after(const struct node *node, msec_t delay)
{
	run_for(delay - 1);
	assert_int_not_equal(global_zone(node)->state, BSR_ELECTED);
	run_for(1);
	assert_int_equal(global_zone(node)->state, BSR_ELECTED);
}

static void priority_and_then_the_address_decide(void **state)
{
	struct node *low = start("1.1.2.7", "bsr candidate 1.1.2.7");

	start("10.2.1.1", "bsr candidate 10.2.1.1");
	start("200.0.0.1", "bsr candidate 200.0.0.1 priority 63");
	run_for(SETTLED);
	for_each_node(node)
		assert_bsr(node, "10.2.1.1");

	reconfigure(low, "bsr candidate 1.1.2.7 priority 65");
	run_for(SETTLED);
	for_each_node(node)
		assert_bsr(node, "1.1.2.7");
}

static void check_takeover(const char *first, const char *second, int priority, msec_t delay)
{
	struct node *bsr, *backup;
	char line[80];

	snprintf(line, sizeof(line), "bsr candidate %s", first);
	bsr = start(first, line);
	run_for(SECOND);
	snprintf(line, sizeof(line), "bsr candidate %s priority %d", second, priority);
	backup = start(second, line);
	assert_elected_after(bsr, 4 * SECOND);
	bsr->alive = false;
	assert_elected_after(backup, 130 * SECOND + delay);
	stop_all(NULL);
}

/* The delays are worked out from the formula of RFC 5059 section 5. */
static void a_worse_candidate_waits_longer_to_take_over(void **state)
{
	check_takeover("10.0.1.0", "10.0.0.1", 64, 5500);
	check_takeover("10.0.1.0", "64.0.0.0", 61, 10500);
	check_takeover("2001:db8::1:0", "2001:db8::1", 64, 5250);
	check_takeover("2001:db8::1:0", "4000::", 57, 12500);
}

static void a_bsr_that_stops_hands_over_without_a_gap(void **state)
{
	struct node *bsr = start("10.0.0.1", "bsr candidate 10.0.0.1 priority 99\n"
				 "bsr candidate-rp 10.0.0.1");
	struct node *backup = start("10.0.0.2", "bsr candidate 10.0.0.2\n"
				    "bsr candidate-rp 10.0.0.2");
	struct node *rp = start("10.0.0.3", "bsr candidate-rp 10.0.0.3");

	run_for(SETTLED);
	assert_int_equal(rp->bsr.learned.set.count, 3);
	bsr_stop(&bsr->bsr, now);
	bsr->alive = false;
	assert_elected_after(backup, 5 * SECOND);
	for (int i = 0; i < 400; i++, run_for(SECOND))
		for_each_node(node)
			if (node->alive || !i)
				assert_rp_set(node, "224.0.0.0/4>10.0.0.2 224.0.0.0/4>10.0.0.3");
}

static void a_reload_that_removes_the_candidate_hands_over(void **state)
{
	struct node *bsr = start("10.0.0.1", "bsr candidate 10.0.0.1 priority 99");
	struct node *backup = start("10.0.0.2", "bsr candidate 10.0.0.2");

	run_for(SETTLED);
	reconfigure(bsr, "bsr listen");
	assert_elected_after(backup, 5 * SECOND);
	assert_bsr(bsr, "10.0.0.2");
}

static void a_candidate_that_nobody_would_hear_only_listens(void **state)
{
	struct node *mute = start_without_daemon("10.0.0.1", "bsr candidate 10.0.0.1 priority 99");
	struct node *other = start("10.0.0.2", "bsr candidate 10.0.0.2");
	struct node *stranger = start("10.0.0.3", "bsr candidate 10.9.9.9 priority 200");

	run_for(SETTLED);
	assert_bsr(mute, "10.0.0.2");
	assert_bsr(stranger, "10.0.0.2");
	hear_hello(mute, &mute->addr);
	assert_elected_after(mute, 5 * SECOND + 62);
	assert_bsr(other, "10.0.0.1");
}

static void a_new_bsr_gets_three_advertisements_and_then_one_each_interval(void **state)
{
	struct node *rp = start("10.0.0.2", "bsr candidate-rp 10.0.0.2");
	struct node *bsr;

	run_for(30 * SECOND);
	assert_count(rp, ADVERTISEMENTS_SENT, 0);
	bsr = start("10.0.0.1", "bsr candidate 10.0.0.1");
	run_for(SETTLED - 1);
	assert_count(rp, ADVERTISEMENTS_SENT, 3);
	assert_rp_set(rp, "");
	run_for(1);
	assert_rp_set(rp, "224.0.0.0/4>10.0.0.2");
	run_for(600 * SECOND);
	assert_count(bsr, ADVERTISEMENTS_RECEIVED, 13);
}

static void a_range_goes_when_its_rp_withdraws_it_or_falls_silent(void **state)
{
	struct node *bsr = start("10.0.0.1", "bsr candidate 10.0.0.1");
	struct node *listener = start("10.0.0.3", "bsr listen");
	struct node *rp = start("10.0.0.2", "bsr candidate-rp 10.0.0.2 group 238.0.0.0/8\n"
				"bsr candidate-rp 10.0.0.2 group 239.0.0.0/8 interval 4");

	run_for(2 * SETTLED);
	assert_int_equal(listener->bsr.learned.set.items[0].holdtime, 150);

	/* The listener misses the first withdrawal, and gets the next. */
	listener->alive = false;
	reconfigure(rp, "bsr candidate-rp 10.0.0.2 group 239.0.0.0/8 interval 4");
	assert_rp_set(rp, "239.0.0.0/8>10.0.0.2");
	assert_string_equal(text_of(&global_zone(rp)->ranges),
			    "238.0.0.0/8>10.0.0.2 239.0.0.0/8>10.0.0.2");
	listener->alive = true;
	run_for(60 * SECOND);
	assert_string_equal(text_of(&global_zone(rp)->ranges),
			    "238.0.0.0/8>none 239.0.0.0/8>10.0.0.2");
	assert_rp_set(listener, "239.0.0.0/8>10.0.0.2");

	rp->alive = false;
	run_for(10 * SECOND);
	assert_rp_set(listener, "");
	run_for(130 * SECOND);
	assert_int_equal(global_zone(bsr)->offers.count, 0);
}

static struct node *restart(struct node *node, const char *config)
{
	struct node *again = start_without_daemon(addr_str(&node->addr), config);

	node->alive = false;
	adverts_append(&again->bsr.learned.set, &node->bsr.learned.set);
	for_each_node(other)
		hear_hello(again, &other->addr);
	return again;
}

static void a_restarted_bsr_carries_on_with_the_set_in_the_module(void **state)
{
	const char *config = "bsr candidate 10.0.0.1\nbsr candidate-rp 10.0.0.1";
	struct node *bsr = start("10.0.0.1", config);
	struct node *rp = start("10.0.0.2", "bsr candidate-rp 10.0.0.2");

	run_for(SETTLED);
	rp->alive = false;
	bsr = restart(bsr, config);
	assert_elected_after(bsr, 5 * SECOND);
	run_for(SETTLED);
	assert_rp_set(bsr, "224.0.0.0/4>10.0.0.1 224.0.0.0/4>10.0.0.2");
}

static void a_restarted_backup_waits_to_hear_the_bsr(void **state)
{
	const char *config = "bsr candidate 10.0.0.1 priority 1";
	struct node *backup = start("10.0.0.1", config);

	start("10.0.0.2", "bsr candidate 10.0.0.2\nbsr candidate-rp 10.0.0.2");
	run_for(SETTLED);
	backup = restart(backup, config);
	run_for(60 * SECOND);
	assert_bsr(backup, "10.0.0.2");
	assert_count(backup, BOOTSTRAPS_SENT, 0);

	backup = restart(backup, "bsr candidate 10.0.0.1 priority 99");
	assert_elected_after(backup, (60 + 5) * SECOND);
}

static void the_bsr_prefers_bidir_and_heeds_its_filter(void **state)
{
	struct node *bsr = start("10.0.0.1", "bsr candidate 10.0.0.1\nbsr candidate-rp 10.0.0.1");
	struct node *rp = start("10.0.0.2", "bsr candidate-rp 10.0.0.2 group 224.0.0.0/4 bidir");

	run_for(SETTLED);
	assert_rp_set(rp, "224.0.0.0/4>10.0.0.2");
	assert_true(rp->bsr.learned.set.items[0].bidir);
	reconfigure(bsr, "bsr candidate 10.0.0.1\nbsr candidate-rp 10.0.0.1\n"
		    "bsr filter deny rp 10.0.0.2");
	for (int i = 0; i < 10; i++) {
		run_for(10 * SECOND);
		assert_rp_set(rp, "224.0.0.0/4>10.0.0.1");
	}
}

static void a_range_takes_255_rps_and_no_more(void **state)
{
	struct node *listener = start("10.0.0.2", "bsr listen"), *bsr;
	char config[10000] = "bsr candidate 10.0.0.1\n";

	for (int i = 0; i < 256; i++)
		sprintf(strchr(config, '\0'), "bsr candidate-rp 10.1.%d.1\n", i);
	bsr = start("10.0.0.1", config);
	run_for(SETTLED);
	assert_int_equal(listener->bsr.learned.set.count, 255);
	assert_count(bsr, OVER_LIMIT, 3);
}

static void each_zone_is_offered_its_part_of_a_range(void **state)
{
	struct node *global = start("10.0.0.1", "bsr candidate 10.0.0.1");
	struct node *scoped = start("10.0.0.2", "bsr candidate 10.0.0.2 zone 239.1.0.0/16");
	struct node *rp = start("10.0.0.3",
				"bsr candidate-rp 10.0.0.3 group 239.0.0.0/8 group 239.1.1.0/24");

	run_for(2 * SETTLED);
	assert_string_equal(text_of(&global_zone(global)->offers), "239.0.0.0/8>10.0.0.3");
	assert_rp_set(scoped, "239.0.0.0/8>10.0.0.3 239.1.0.0/16>10.0.0.3 239.1.1.0/24>10.0.0.3");

	reconfigure(rp, "bsr candidate-rp 10.0.0.3 group 239.0.0.0/8");
	run_for(140 * SECOND);
	reconfigure(rp, "bsr listen");
	run_for(10 * SECOND);
	assert_rp_set(global, "");
}

static void an_ipv6_zone_has_a_range_for_each_value_of_the_flags(void **state)
{
	struct node *rp = start("2001:db8::2", "bsr candidate-rp 2001:db8::2 group ff00::/11");

	start("2001:db8::1", "bsr candidate 2001:db8::1 zone ff05::/16");
	run_for(SETTLED);
	assert_rp_set(rp, "ff05::/16>2001:db8::2 ff15::/16>2001:db8::2");
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		lan_test(priority_and_then_the_address_decide),
		lan_test(a_worse_candidate_waits_longer_to_take_over),
		lan_test(a_bsr_that_stops_hands_over_without_a_gap),
		lan_test(a_reload_that_removes_the_candidate_hands_over),
		lan_test(a_candidate_that_nobody_would_hear_only_listens),
		lan_test(a_new_bsr_gets_three_advertisements_and_then_one_each_interval),
		lan_test(a_range_goes_when_its_rp_withdraws_it_or_falls_silent),
		lan_test(a_restarted_bsr_carries_on_with_the_set_in_the_module),
		lan_test(a_restarted_backup_waits_to_hear_the_bsr),
		lan_test(the_bsr_prefers_bidir_and_heeds_its_filter),
		lan_test(a_range_takes_255_rps_and_no_more),
		lan_test(each_zone_is_offered_its_part_of_a_range),
		lan_test(an_ipv6_zone_has_a_range_for_each_value_of_the_flags),
	};

	log_threshold = LOG_ERR;
	return run_tests_named(argc, argv, tests);
}
