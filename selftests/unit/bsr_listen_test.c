// SPDX-License-Identifier: GPL-2.0
/* The Bootstrap listener, fed by routers of which only the messages exist. */

#include "bsr_lan.h"

#define LISTEN "bsr listen\n"

/* @ranges is as text_of() gives it; an RP of "-" makes the RP count 0. */
struct message {
	const char *ranges;
	const char *bsr;
	const char *zone;
	const char *to;
	uint8_t priority;
	uint8_t hash_len;
	uint16_t tag;
	uint16_t holdtime;
	bool no_forward;
	/* To send only the fragment that starts at this advert, less one. */
	size_t only;
};

static struct prefix prefix_from(char *text)
{
	struct addr addr = addr_of(strsep(&text, "/"));

	return prefix_of(&addr, strtoul(text, NULL, 10));
}

static struct bsr_bootstrap build(const struct message *message)
{
	char *copy = must(strdup(message->ranges ?: "")), *rest = copy, *word;
	struct addr addr = addr_of(message->bsr ?: "10.0.0.9");
	static uint16_t tag = 1000;
	struct bsr_bootstrap bootstrap = {
		{ bsr_scope_global(addr.family), addr, message->priority, message->hash_len,
		  message->tag ?: tag++ }, message->no_forward
	};

	while ((word = strsep(&rest, " ")) && *word) {
		struct advert *advert = vector_add(&bootstrap.ranges);

		advert->prefix = prefix_from(strsep(&word, ">"));
		if (!streq(word, "-")) {
			advert->rp = addr_of(word);
			advert->holdtime = message->holdtime ?: 150;
		}
	}
	adverts_make_set(&bootstrap.ranges);
	free(copy);
	if (message->zone)
		bootstrap.header.scope = prefix_from(strdupa(message->zone));
	return bootstrap;
}

static void send_message(const struct message *message)
{
	struct bsr_bootstrap bootstrap = build(message);
	const struct addr *from = &bootstrap.header.addr;
	struct addr to = message->to ? addr_of(message->to) : pim_all_routers(from->family);
	size_t next = message->only ? message->only - 1 : 0;
	static struct writer writer;
	struct datagram datagram;

	for_each_node(node)
		hear_hello(node, from);
	do {
		next = bsr_encode_bootstrap(&bootstrap, next, BSR_MIN_PAYLOAD, &writer);
		datagram = pim_seal(&writer, from, &to);
		send_on_lan(NULL, LAN, &datagram);
	} while (!message->only && next < bootstrap.ranges.count);
	vector_free(&bootstrap.ranges);
	run_for(0);
}

#define say(...) send_message(&(struct message){ __VA_ARGS__ })

/* A fragment of the least size holds seven. */
#define NINE_RPS "239.0.0.0/8>1.0.0.1 239.0.0.0/8>1.0.0.2 239.0.0.0/8>1.0.0.3 " \
		 "239.0.0.0/8>1.0.0.4 239.0.0.0/8>1.0.0.5 239.0.0.0/8>1.0.0.6 " \
		 "239.0.0.0/8>1.0.0.7 239.0.0.0/8>1.0.0.8 239.0.0.0/8>1.0.0.9"

static void only_a_preferred_bsr_is_heeded_until_the_timeout(void **state)
{
	struct node *node = start("10.0.0.1", LISTEN);

	say(.bsr = "1.1.2.7", .priority = 5);
	say(.bsr = "10.2.1.1", .priority = 5);
	say("239.0.0.0/8>1.1.1.1", "1.1.2.7", .priority = 5);
	say("239.0.0.0/8>1.1.1.1", "200.0.0.1", .priority = 4);
	assert_bsr(node, "10.2.1.1");
	assert_count(node, REFUSED_NOT_PREFERRED, 2);
	assert_rp_set(node, "");

	say(.bsr = "10.2.1.1", .priority = 3);
	say(.bsr = "200.0.0.1", .priority = 4);
	run_for(130 * SECOND - 1);
	say(.bsr = "1.1.2.7");
	assert_bsr(node, "200.0.0.1");
	run_for(1);
	say(.bsr = "1.1.2.7");
	assert_bsr(node, "1.1.2.7");
}

static void a_message_replaces_the_ranges_that_it_names_in_one_change(void **state)
{
	struct node *node = start("10.0.0.1", LISTEN);

	say("237.0.0.0/8>1.1.1.1 238.0.0.0/8>1.1.1.1 239.0.0.0/8>1.1.1.1", .holdtime = 20);
	say("238.0.0.0/8>- 239.0.0.0/8>2.2.2.2", .hash_len = 24);
	say();
	assert_rp_set(node, "237.0.0.0/8>1.1.1.1 239.0.0.0/8>2.2.2.2");
	assert_int_equal(node->module_changes, 2);
	assert_int_equal(node->bsr.learned.set.items[0].hash_len, 24);
	run_for(20 * SECOND);
	assert_rp_set(node, "239.0.0.0/8>2.2.2.2");
}

static void the_last_message_is_refreshed_once_when_the_bsr_times_out(void **state)
{
	struct node *node = start("10.0.0.1", LISTEN);

	say("237.0.0.0/8>1.1.1.1");
	say("238.0.0.0/8>1.1.1.1", .tag = 1, .holdtime = 100);
	say("239.0.0.0/8>1.1.1.1", .tag = 1);
	run_for(130 * SECOND);
	assert_rp_set(node, "237.0.0.0/8>1.1.1.1 239.0.0.0/8>1.1.1.1");
	run_for(150 * SECOND - 1);
	assert_rp_set(node, "239.0.0.0/8>1.1.1.1");
	run_for(1);
	assert_rp_set(node, "");
}

static void a_range_changes_only_when_all_its_fragments_are_in(void **state)
{
	struct node *node = start("10.0.0.1", LISTEN);

	say("239.0.0.0/8>2.2.2.2");
	say(NINE_RPS, .tag = 1, .only = 1);
	say(NINE_RPS, .tag = 1, .only = 1);
	say(NINE_RPS, .tag = 2, .only = 8);
	assert_rp_set(node, "239.0.0.0/8>2.2.2.2");
	say(NINE_RPS, .tag = 2, .only = 1);
	assert_rp_set(node, NINE_RPS);
}

static void a_stored_message_is_taken_once_and_only_at_the_start(void **state)
{
	struct node *node = start("10.0.0.1", LISTEN);

	say(NINE_RPS, .no_forward = true);
	say("239.0.0.0/8>2.2.2.2", .no_forward = true);
	say("239.0.0.0/8>2.2.2.2", .to = "10.0.0.1");
	assert_rp_set(node, NINE_RPS);

	reconfigure(node, LISTEN "bsr unicast off");
	say(.zone = "238.1.0.0/16", .to = "10.0.0.1");
	run_for(60 * SECOND + 1);
	say(.zone = "238.2.0.0/16", .no_forward = true);
	assert_count(node, REFUSED_UNEXPECTED, 4);
	assert_count(node, BOOTSTRAPS_FORWARDED, 0);
}

static void the_dr_primes_a_newcomer_after_the_daemons_hello(void **state)
{
	struct node *low = start("10.0.0.1", LISTEN), *dr = start("10.0.0.20", LISTEN), *late;

	say();
	run_for(10 * SECOND);
	say(NINE_RPS);
	late = start("10.0.0.30", LISTEN);
	run_for(SECOND);
	assert_rp_set(late, "");
	bsr_hello_sent(&dr->bsr, LAN, AF_INET, now);
	run_for(SECOND / 10);
	assert_rp_set(late, NINE_RPS);
	assert_bsr(late, "10.0.0.9");
	run_for(10 * SECOND);
	assert_count(low, BOOTSTRAPS_SENT, 0);
}

static void a_stream_of_newcomers_draws_one_rp_set_a_second(void **state)
{
	struct node *dr = start("10.0.0.250", LISTEN);
	struct addr newcomer = addr_of("10.0.0.100");

	say();
	run_for(10 * SECOND);
	say(NINE_RPS);
	dr->bsr.counters[BSR_BOOTSTRAPS_SENT] = 0;
	for (int i = 0; i < 100; i++, newcomer.bytes[3]++) {
		hear_hello(dr, &newcomer);
		run_for(SECOND / 50);
	}
	run_for(10 * SECOND);
	assert_count(dr, BOOTSTRAPS_SENT, 3);
}

static void a_fragment_is_forwarded_once_and_only_beside_a_daemon(void **state)
{
	struct node *node = start("10.0.0.1", LISTEN);
	struct node *mute = start_without_daemon("10.0.0.2", LISTEN);

	say(NINE_RPS, .tag = 1);
	say(NINE_RPS, .tag = 1);
	assert_count(node, BOOTSTRAPS_FORWARDED, 2);
	run_for(SECOND);
	say(NINE_RPS, .tag = 1);
	assert_count(node, BOOTSTRAPS_FORWARDED, 4);
	assert_count(mute, BOOTSTRAPS_FORWARDED, 0);
	assert_rp_set(mute, NINE_RPS);
}

static void a_zone_has_its_own_bsr_and_its_own_ranges(void **state)
{
	struct node *node = start("10.0.0.1", LISTEN);

	say("224.0.0.0/4>1.1.1.1", .priority = 9, .hash_len = 30);
	say("239.1.1.0/24>2.2.2.2 239.2.0.0/16>2.2.2.2", "10.0.0.8", "239.1.0.0/16", .hash_len = 8);
	say("224.0.0.0/4>1.1.1.1 239.1.1.0/24>1.1.1.1", .priority = 9, .hash_len = 30);
	assert_rp_set(node, "224.0.0.0/4>1.1.1.1 239.1.1.0/24>2.2.2.2");
	assert_count(node, OUT_OF_ZONE, 2);
	assert_int_equal(node->bsr.learned.set.items[1].hash_len, 8);

	run_for((130 + 1300) * SECOND - 1);
	assert_int_equal(node->bsr.zones.count, 3);
	run_for(1);
	assert_int_equal(node->bsr.zones.count, 2);
}

static void a_boundary_stops_its_zone_and_smaller_ones(void **state)
{
	struct node *node = start("2001:db8::1", LISTEN "bsr boundary lan zone ff05::/16\n"
				  "bsr boundary lan zone 239.0.0.0/12\n"
				  "bsr boundary other zone 239.0.0.0/8");

	say(.bsr = "2001:db8::9", .zone = "ff04::/16");
	say(.bsr = "2001:db8::9", .zone = "ff05::/16");
	say(.zone = "239.1.0.0/16");
	assert_count(node, REFUSED_BORDER, 3);
	say(.bsr = "2001:db8::9", .zone = "ff08::/16");
	say(.zone = "239.0.0.0/8");
	say("239.1.0.0/16>1.1.1.1");
	assert_count(node, BOOTSTRAPS_ACCEPTED, 3);
}

static void a_filtered_rp_still_replaces_the_old_one(void **state)
{
	struct node *node = start("10.0.0.1", LISTEN "filter deny bsr rp 6.0.0.0/8");

	say("238.0.0.0/8>1.1.1.1 239.0.0.0/8>1.1.1.1");
	say("238.0.0.0/8>6.6.6.6 239.0.0.0/8>2.2.2.2 239.0.0.0/8>6.6.6.6");
	assert_rp_set(node, "239.0.0.0/8>2.2.2.2");
	assert_count(node, FILTERED, 2);
}

static void what_the_network_can_make_us_hold_is_bounded(void **state)
{
	struct node *node = start("10.0.0.1", LISTEN);
	char zone[PREFIX_STRLEN], range[2 * PREFIX_STRLEN];
	size_t held = 0;

	node->bsr.learned.limit = 2;
	say("225.0.0.0/8>1.1.1.1");
	for (int i = 0; i < 100; i++) {
		snprintf(zone, sizeof(zone), "238.%d.0.0/16", i);
		snprintf(range, sizeof(range), "%s>3.3.3.3", zone);
		say(range, .zone = zone);
	}
	say(NINE_RPS, .only = 1);
	say("225.0.0.0/8>2.2.2.2 226.0.0.0/8>2.2.2.2");

	assert_rp_set(node, "225.0.0.0/8>2.2.2.2 238.0.0.0/16>3.3.3.3");
	assert_int_equal(node->bsr.zones.count, 2 + BSR_MAX_ZONES);
	vector_for_each(each, &node->bsr.zones)
		held += each->ranges.count + each->partial.count;
	assert_in_range(held, 1, 4);
	assert_true(node->bsr.counters[BSR_OVER_LIMIT] >= 100);
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		lan_test(only_a_preferred_bsr_is_heeded_until_the_timeout),
		lan_test(a_message_replaces_the_ranges_that_it_names_in_one_change),
		lan_test(the_last_message_is_refreshed_once_when_the_bsr_times_out),
		lan_test(a_range_changes_only_when_all_its_fragments_are_in),
		lan_test(a_stored_message_is_taken_once_and_only_at_the_start),
		lan_test(the_dr_primes_a_newcomer_after_the_daemons_hello),
		lan_test(a_stream_of_newcomers_draws_one_rp_set_a_second),
		lan_test(a_fragment_is_forwarded_once_and_only_beside_a_daemon),
		lan_test(a_zone_has_its_own_bsr_and_its_own_ranges),
		lan_test(a_boundary_stops_its_zone_and_smaller_ones),
		lan_test(a_filtered_rp_still_replaces_the_old_one),
		lan_test(what_the_network_can_make_us_hold_is_bounded),
	};

	log_threshold = LOG_ERR;
	return run_tests_named(argc, argv, tests);
}
