// SPDX-License-Identifier: GPL-2.0
/* The Auto-RP state machine, as routers on one simulated LAN with their own clock. */

#include "autorp/autorp.h"
#include "helper.h"
#include "os/log.h"

#define AGENT "autorp agent\n"

struct node {
	struct autorp autorp;
	struct config config;
	struct addr addr;
	bool alive;
	struct autorp_message last_sent;
	unsigned int sent;
	unsigned int module_changes;
};

static DECLARE_VECTOR(struct datagram, in_flight);
static struct node nodes[6];
static size_t node_count;
static msec_t now;

static int send_on_lan(void *context, const struct datagram *datagram)
{
	struct datagram *copy = vector_add(&in_flight);
	struct node *node = context;

	*copy = *datagram;
	copy->source = node->addr;
	copy->data = memcpy(must(malloc(datagram->len)), datagram->data, datagram->len);
	vector_free(&node->last_sent.adverts);
	assert_int_equal(autorp_decode(copy->data, copy->len, &node->last_sent), AUTORP_VALID);
	adverts_make_set(&node->last_sent.adverts);
	node->sent++;
	return 0;
}

static bool is_local(void *context, const struct addr *addr)
{
	return addr_equal(addr, &((struct node *)context)->addr);
}

static int apply(void *context, const struct mappings *changes)
{
	((struct node *)context)->module_changes++;
	return 0;
}

static bool deliver(void)
{
	bool any = in_flight.count;

	vector_for_each(datagram, &in_flight) {
		for (struct node *node = nodes; node < nodes + node_count; node++)
			if (node->alive && !addr_equal(&node->addr, &datagram->source))
				autorp_receive(&node->autorp, datagram, now);
		free((void *)datagram->data);
	}
	vector_free(&in_flight);
	return any;
}

/* Wakes the nodes only when they ask for it, or have had a message. */
static void run_for(msec_t duration)
{
	msec_t end = now + duration, next;

	for (;;) {
		next = NEVER;
		for (struct node *node = nodes; node < nodes + node_count; node++) {
			msec_t due = node->alive ? autorp_run(&node->autorp, now) : NEVER;

			assert_true(due > now);
			next = MIN(next, due);
		}
		if (deliver())
			continue;
		if (now == end)
			return;
		now = MIN(next, end);
	}
}

static void reconfigure(struct node *node, const char *text)
{
	struct config old = node->config;

	node->config = config_of(text);
	autorp_configure(&node->autorp, lines_of(&node->config, &autorp_service), now);
	config_free(&old);
	run_for(0);
}

static struct node *start(const char *addr, const char *config)
{
	struct node *node = &nodes[node_count++];

	*node = (struct node){ .addr = addr_of(addr), .alive = true };
	node->autorp.port = (struct autorp_port){ send_on_lan, is_local, node, 1472, node->addr };
	node->autorp.learned = (struct learned){ PIMRP_ORIGIN_AUTORP, "", apply, node, 100 };
	reconfigure(node, config);
	return node;
}

static int stop_all(void **state)
{
	while (node_count) {
		struct node *node = &nodes[--node_count];

		autorp_free(&node->autorp);
		config_free(&node->config);
		vector_free(&node->last_sent.adverts);
	}
	return 0;
}

#define assert_maps(node, text)	assert_string_equal(text_of(&(node)->autorp.learned.set), text)
#define assert_sent(node, text)	assert_string_equal(text_of(&(node)->last_sent.adverts), text)

static void show_counts_what_it_has_no_room_for(void **state)
{
	struct node *agent = start("9.9.9.9", AGENT);
	json_object *row = row_new();

	agent->autorp.learned.limit = 5000;
	for (uint32_t n = 0; n < 4100; n++)
		*vector_add(&agent->autorp.candidates) = (struct advert){
			{ addr_from_bytes(&(uint32_t){ htonl(0xef000000 + n) }, 4), 32 },
			addr_of("1.1.1.1"), .expires = NEVER,
		};
	run_for(SECOND);

	autorp_show(&agent->autorp, row, now);
	assert_int_equal(json_object_array_length(json_object_object_get(row, "candidates")), 4096);
	assert_int_equal(json_object_array_length(json_object_object_get(row, "mappings")), 4096);
	assert_int_equal(json_object_get_int(json_object_object_get(row, "candidates_omitted")), 4);
	assert_int_equal(json_object_get_int(json_object_object_get(row, "mappings_omitted")), 4);
	json_object_put(row);
}

static void a_candidate_announces_each_interval(void **state)
{
	struct node *rp = start("1.1.1.1", "autorp announce rp 1.1.1.1 interval 10");

	run_for(35 * SECOND);
	assert_int_equal(rp->sent, 4);
	assert_sent(rp, "224.0.0.0/4>1.1.1.1");
	assert_int_equal(rp->last_sent.holdtime, 31);
	assert_int_equal(rp->last_sent.adverts.items[0].pim_version, 2);
}

static void the_three_conflict_rules(void **state)
{
	struct node *agent = start("9.9.9.9", AGENT);

	start("10.2.1.1", "autorp announce rp 10.2.1.1 group 239.0.0.0/8 group 239.1.0.0/16");
	start("1.1.2.7", "autorp announce rp 1.1.2.7 group 239.0.0.0/8 group 239.2.0.0/16");
	run_for(SECOND);
	assert_sent(agent, "239.0.0.0/8>10.2.1.1 239.2.0.0/16>1.1.2.7");
	assert_maps(agent, "239.0.0.0/8>10.2.1.1 239.2.0.0/16>1.1.2.7");
}

static void a_covered_prefix_stays_if_another_rp_lies_between(void **state)
{
	struct node *agent = start("9.9.9.9", AGENT);

	start("1.1.1.1", "autorp announce rp 1.1.1.1 group 224.2.0.0/16 group 224.2.2.0/24");
	assert_sent(agent, "224.2.0.0/16>1.1.1.1");
	start("2.2.2.2", "autorp announce rp 2.2.2.2 group 224.2.0.0/20");
	run_for(SECOND);
	assert_sent(agent, "224.2.0.0/16>1.1.1.1 224.2.0.0/20>2.2.2.2 224.2.2.0/24>1.1.1.1");
}

static void a_negative_prefix_beats_a_higher_rp(void **state)
{
	struct node *agent = start("9.9.9.9", AGENT);

	start("2.2.2.2", "autorp announce rp 2.2.2.2 group 239.0.0.0/8");
	start("1.1.1.1", "autorp announce rp 1.1.1.1 deny 239.0.0.0/8");
	run_for(SECOND);
	assert_sent(agent, "239.0.0.0/8!1.1.1.1");
}

static void failover_is_immediate_also_for_a_covered_prefix(void **state)
{
	struct node *listener = start("5.5.5.5", "autorp listen"), *primary;

	start("9.9.9.9", AGENT);
	start("1.1.1.1", "autorp announce rp 1.1.1.1 group 239.0.0.0/8 group 239.1.0.0/16");
	primary = start("2.2.2.2", "autorp announce rp 2.2.2.2 group 239.1.0.0/16 holdtime 100");
	primary->alive = false;

	run_for(100 * SECOND - 1);
	assert_maps(listener, "239.0.0.0/8>1.1.1.1 239.1.0.0/16>2.2.2.2");
	run_for(1);
	assert_maps(listener, "239.0.0.0/8>1.1.1.1 239.1.0.0/16>1.1.1.1");
	run_for(181 * SECOND);
	assert_maps(listener, "239.0.0.0/8>1.1.1.1");
}

static void changes_go_at_once_but_not_faster_than_one_a_second(void **state)
{
	struct node *agent = start("9.9.9.9", AGENT), *rp = start("1.1.1.1", "");
	char config[64];

	for (int i = 0; i < 30; i++) {
		snprintf(config, sizeof(config), "autorp announce rp 1.1.1.%d", i + 1);
		reconfigure(rp, config);
		assert_int_equal(agent->sent, 1 + i / 10);
		run_for(SECOND / 10);
	}
	assert_sent(agent, "224.0.0.0/4>1.1.1.30");
}

static void the_lower_agent_is_silent_and_takes_over_without_a_gap(void **state)
{
	struct node *listener = start("5.5.5.5", "autorp listen");
	struct node *low = start("1.1.2.7", AGENT), *high = start("10.2.1.1", AGENT);

	start("3.3.3.3", "autorp announce rp 3.3.3.3");
	low->sent = 0;
	run_for(600 * SECOND);
	assert_int_equal(low->sent, 0);

	high->alive = false;
	for (int second = 0; second < 400; second++) {
		run_for(SECOND);
		assert_maps(listener, "224.0.0.0/4>3.3.3.3");
	}
	assert_true(low->sent > 0 &&
		    addr_equal(&listener->autorp.learned.set.items->from, &low->addr));

	high->alive = true;
	run_for(61 * SECOND);
	low->sent = 0;
	run_for(600 * SECOND);
	assert_int_equal(low->sent, 0);
}

static void omitted_prefixes_age_out_unless_the_holdtime_is_zero(void **state)
{
	struct node *listener = start("5.5.5.5", "autorp listen");
	struct node *agent = start("9.9.9.9", AGENT "autorp announce rp 1.1.1.1 group 225.0.0.0/8");

	reconfigure(agent, "autorp agent holdtime 0\nautorp announce rp 1.1.1.1 group 226.0.0.0/8");
	run_for(180 * SECOND);
	assert_maps(listener, "225.0.0.0/8>1.1.1.1 226.0.0.0/8>1.1.1.1");
	agent->alive = false;
	run_for(100000 * SECOND);
	assert_maps(listener, "226.0.0.0/8>1.1.1.1");
}

static void filters_apply_to_what_comes_and_to_what_is_held(void **state)
{
	struct node *agent = start("9.9.9.9", AGENT), *listener = start("5.5.5.5", "autorp listen");

	start("1.1.1.1", "autorp announce rp 1.1.1.1 group 238.0.0.0/8 group 239.1.0.0/16");
	start("10.9.0.1", "autorp announce rp 10.9.0.1 group 238.0.0.0/8 group 239.1.0.0/16");
	reconfigure(agent, AGENT "autorp filter deny rp 10.9.0.0/16 group 239.0.0.0/8");
	run_for(200 * SECOND);
	assert_maps(listener, "238.0.0.0/8>10.9.0.1 239.1.0.0/16>1.1.1.1");
	assert_int_equal(agent->autorp.counters[AUTORP_FILTERED], 3);

	reconfigure(listener,
		    "autorp listen\nfilter permit autorp group 239.0.0.0/8\nfilter deny autorp");
	assert_maps(listener, "239.1.0.0/16>1.1.1.1");
	run_for(60 * SECOND);
	assert_maps(listener, "239.1.0.0/16>1.1.1.1");
}

static void an_untrusted_agent_neither_maps_nor_silences(void **state)
{
	struct node *listener = start("5.5.5.5", "autorp listen");
	struct node *agent =
		start("9.9.9.9", AGENT "autorp announce rp 9.9.9.9\nautorp trust 9.9.0.0/16");

	start("66.6.6.6", AGENT "autorp announce rp 66.6.6.6 group 239.0.0.0/8\n"
			  "autorp filter deny rp 9.9.9.9");
	assert_maps(listener, "224.0.0.0/4>9.9.9.9 239.0.0.0/8>66.6.6.6");
	assert_false(agent->autorp.suppressed);

	reconfigure(listener, "autorp listen\nautorp trust 9.9.9.9");
	assert_maps(listener, "224.0.0.0/4>9.9.9.9");
	run_for(60 * SECOND);
	assert_int_equal(listener->autorp.counters[AUTORP_REFUSED_UNTRUSTED], 1);
}

static void at_the_limit_what_exists_is_still_refreshed(void **state)
{
	struct node *listener = start("5.5.5.5", "autorp listen");

	listener->autorp.learned.limit = 1;
	start("9.9.9.9", AGENT "autorp announce rp 1.1.1.1 group 226.0.0.0/8");
	assert_int_equal(listener->module_changes, 1);
	start("2.2.2.2", "autorp announce rp 2.2.2.2 group 225.0.0.0/8");
	run_for(600 * SECOND);
	assert_maps(listener, "226.0.0.0/8>1.1.1.1");
	assert_int_equal(listener->autorp.counters[AUTORP_OVER_LIMIT], 10);
}

#define TEST(name) cmocka_unit_test_teardown(name, stop_all)

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		TEST(a_candidate_announces_each_interval),
		TEST(the_three_conflict_rules),
		TEST(a_covered_prefix_stays_if_another_rp_lies_between),
		TEST(a_negative_prefix_beats_a_higher_rp),
		TEST(failover_is_immediate_also_for_a_covered_prefix),
		TEST(changes_go_at_once_but_not_faster_than_one_a_second),
		TEST(the_lower_agent_is_silent_and_takes_over_without_a_gap),
		TEST(omitted_prefixes_age_out_unless_the_holdtime_is_zero),
		TEST(filters_apply_to_what_comes_and_to_what_is_held),
		TEST(an_untrusted_agent_neither_maps_nor_silences),
		TEST(at_the_limit_what_exists_is_still_refreshed),
		TEST(show_counts_what_it_has_no_room_for),
	};

	log_threshold = LOG_ERR;
	return run_tests_named(argc, argv, tests);
}
