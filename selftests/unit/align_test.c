// SPDX-License-Identifier: GPL-2.0
/*
 * The alignment of a flow's ways, against a model of a network. The model knows each
 * packet's true number, and so what was lost and what went out twice.
 */

#include <stdio.h>

#include "switchover/align.h"
#include "unit.h"

#define SEEDS		300
#define MICROS		1000000UL
#define TWO_SECONDS	(2 * MICROS)
#define NEVER		UINT32_MAX
#define OLD		0
#define NEW		1

/**
 * struct path - a way through the network
 * @first: the first packet that it carries
 * @end: the first that it does not
 * @delay: in microseconds
 * @lost: it loses so many of the packets that another carries too, at random
 * @lost_first: and so many of the first of those, in a row
 * @one_in: it carries only one packet in so many, unless this is 0
 * @drops_one_in: it loses one packet in so many all along, unless this is 0
 * @swapped: it delays so many of them past the next few
 */
struct path {
	uint32_t first;
	uint32_t end;
	unsigned long delay;
	uint32_t lost;
	uint32_t lost_first;
	uint32_t one_in;
	uint32_t drops_one_in;
	uint32_t swapped;
};

/**
 * struct flow - what is tried
 * @packets: sent
 * @gap: between them, in microseconds
 * @content: gives packets that are the same in every byte the same value
 * @unseen: packets that the old path brought before the alignment began
 * @room: for packets that wait
 * @is_rp: the old path ends when it is told to, and so is trusted when there is no room
 * @paths: the first two, and any other whose end is not 0
 */
struct flow {
	uint32_t packets;
	unsigned long gap;
	uint32_t (*content)(uint32_t number);
	uint32_t unseen;
	uint32_t room;
	bool is_rp;
	struct path paths[3];
};

/* The first two count only packets that can be told apart, and @alike the surplus of the rest. */
struct outcome {
	uint32_t lost;
	uint32_t duplicated;
	uint32_t in_doubt;
	int alike;
	unsigned long longest_wait;
};

struct arrival {
	unsigned long time;
	uint32_t number;
	unsigned int slot;
	struct pimrp_marker marker;
};

struct router {
	struct flow flow;
	struct pimrp_align align;
	struct pimrp_way ways[3];
	struct arrival **waiting[3];
	uint32_t waiting_count[3];
	uint8_t *sent;
	bool *arrived;
	unsigned long now;
	struct outcome outcome;
};

static uint32_t all_different(uint32_t number)
{
	return number + 100;
}

static uint32_t all_alike(uint32_t number)
{
	return 0;
}

/* a X b X c */
static uint32_t every_other_alike(uint32_t number)
{
	return number % 2 ? 0 : all_different(number);
}

static uint32_t mostly_alike(uint32_t number)
{
	return number % 23 ? 0 : all_different(number);
}

/* Too far apart for the last few packets to show that they repeat. */
static uint32_t rarely_alike(uint32_t number)
{
	return number % 97 < 2 ? number % 97 : all_different(number);
}

static uint32_t carousel(uint32_t number)
{
	return 1000000 + number % 500;
}

static bool is_unique(const struct flow *flow, uint32_t number)
{
	return flow->content(number) == all_different(number);
}

static unsigned long ticks(const struct router *router)
{
	/* Time wraps during the test. */
	return router->now / (MICROS / HZ) - 2 * HZ;
}

static void deliver(struct router *router, const struct arrival *packet,
		    enum pimrp_verdict verdict)
{
	if (verdict == PIMRP_DUPLICATE)
		return;
	router->sent[packet->number]++;
	router->outcome.in_doubt += verdict == PIMRP_SEND_IN_DOUBT;
	router->outcome.longest_wait = max(router->outcome.longest_wait,
					   router->now - packet->time);
}

static void review(struct router *router, unsigned int slot, bool give_up)
{
	if (!router->align.ways[slot] || !router->ways[slot].wait_until ||
	    !pimrp_align_review(&router->align, slot, give_up, ticks(router)))
		return;

	for (uint32_t i = 0; i < router->waiting_count[slot]; i++) {
		struct arrival *packet = router->waiting[slot][i];

		deliver(router, packet,
			pimrp_align_waited(&router->align, slot, &packet->marker, ticks(router)));
	}
	router->waiting_count[slot] = 0;
}

static void pass_time(struct router *router)
{
	struct path *old = &router->flow.paths[OLD];

	for (unsigned int slot = 0; slot < ARRAY_SIZE(router->ways); slot++) {
		review(router, slot, false);
		pimrp_align_retire(&router->align, slot, ticks(router));
	}

	/* A Register-Stop that takes no time is the hardest case. */
	if (router->flow.is_rp && router->align.ways[NEW] &&
	    pimrp_align_is_done(&router->align, ticks(router)))
		old->end = min(old->end, router->now / router->flow.gap + 1);
}

static void make_room(struct router *router, unsigned int slot)
{
	if (router->flow.is_rp) {
		pimrp_align_discard(&router->align, slot);
		router->waiting_count[slot] = 0;
	} else {
		review(router, slot, true);
	}
}

static void receive(struct router *router, struct arrival *packet)
{
	uint64_t hash = (router->flow.content(packet->number) + 1) * 0x9e3779b97f4a7c15ULL;
	unsigned int slot = packet->slot;
	enum pimrp_verdict verdict;

	router->arrived[packet->number] = true;
	if (slot == OLD && packet->number < router->flow.unseen) {
		router->sent[packet->number]++;
		return;
	}
	if (!router->align.ways[slot]) {
		memset(&router->ways[slot], 0, sizeof(router->ways[slot]));
		pimrp_align_add(&router->align, slot, &router->ways[slot],
				slot == OLD && router->flow.unseen, ticks(router));
	}

	packet->marker = (struct pimrp_marker){ .print = { hash, hash >> 32 }, .ttl = 9 };
	verdict = pimrp_align_packet(&router->align, slot, &packet->marker, ticks(router));
	if (verdict != PIMRP_WAIT) {
		deliver(router, packet, verdict);
		return;
	}

	router->waiting[slot][router->waiting_count[slot]++] = packet;
	if (router->waiting_count[slot] > router->flow.room)
		make_room(router, slot);
}

static int by_time(const void *a, const void *b)
{
	const struct arrival *x = a, *y = b;

	if (x->time != y->time)
		return x->time < y->time ? -1 : 1;
	return x->slot != y->slot ? (int)y->slot - (int)x->slot : (int)x->number - (int)y->number;
}

static size_t plan_path(const struct flow *flow, unsigned int slot, uint64_t *seed,
			struct arrival *arrivals)
{
	const struct path *path = &flow->paths[slot];
	uint32_t end = min(path->end, flow->packets), shared = flow->paths[NEW].first;
	uint32_t span = min(end - shared, 200U);
	size_t count = 0, kept = 0;

	for (uint32_t number = path->first; number < end; number++)
		arrivals[count++] = (struct arrival){ number * flow->gap + path->delay, number, slot };

	for (uint32_t i = 0; i < path->swapped; i++)
		arrivals[shared - path->first + random_below(seed, span)].time +=
			flow->gap * (1 + random_below(seed, 3)) + 1;
	for (uint32_t i = 0; i < path->lost; i++)
		arrivals[shared - path->first + random_below(seed, span)].number = NEVER;
	for (uint32_t i = 0; i < path->lost_first; i++)
		arrivals[shared - path->first + i].number = NEVER;

	for (size_t i = 0; i < count; i++)
		if (arrivals[i].number != NEVER && !(path->one_in && i % path->one_in) &&
		    !(path->drops_one_in && i % path->drops_one_in == 5))
			arrivals[kept++] = arrivals[i];
	return kept;
}

static void tally(struct router *router)
{
	for (uint32_t number = 0; number < router->flow.packets; number++) {
		int surplus = router->sent[number] - router->arrived[number];

		if (!is_unique(&router->flow, number))
			router->outcome.alike += surplus;
		else if (surplus < 0)
			router->outcome.lost++;
		else
			router->outcome.duplicated += surplus;
	}
}

static struct outcome run(const struct flow *flow, uint64_t seed)
{
	struct arrival *arrivals = calloc(3 * flow->packets, sizeof(*arrivals));
	struct router router = {
		.flow = *flow,
		.sent = calloc(flow->packets, sizeof(*router.sent)),
		.arrived = calloc(flow->packets, sizeof(*router.arrived)),
	};
	size_t count = 0;

	for (unsigned int slot = 0; slot < ARRAY_SIZE(router.ways); slot++) {
		router.waiting[slot] = calloc(flow->packets, sizeof(struct arrival *));
		count += plan_path(flow, slot, &seed, arrivals + count);
	}
	qsort(arrivals, count, sizeof(*arrivals), by_time);

	for (size_t i = 0; i <= count; i++) {
		unsigned long next = i < count ? arrivals[i].time : router.now + 4 * MICROS;

		for (; router.now + MICROS / 10 < next; router.now += MICROS / 10)
			pass_time(&router);
		router.now = next;
		if (i < count && arrivals[i].number < router.flow.paths[arrivals[i].slot].end)
			receive(&router, &arrivals[i]);
		pass_time(&router);
	}

	tally(&router);
	for (unsigned int slot = 0; slot < ARRAY_SIZE(router.ways); slot++)
		free(router.waiting[slot]);
	free(router.arrived);
	free(router.sent);
	free(arrivals);
	return router.outcome;
}

/* As likely to be small as large. */
static uint32_t up_to(uint64_t *seed, uint32_t limit)
{
	uint32_t scale = 1U << random_below(seed, fls(limit | 1) + 1);

	return random_below(seed, min(limit, scale) + 1);
}

/* The new path's first packet comes after the old one's, as that is what asked for it. */
static struct flow random_flow(uint64_t *seed, uint32_t max_lead)
{
	struct flow flow = { .content = all_different, .room = NEVER };
	uint32_t lead = up_to(seed, max_lead), first = 1 + up_to(seed, 3000);
	unsigned int slow = random_below(seed, 2);

	flow.gap = 2 + up_to(seed, TWO_SECONDS / (lead + 1) - 2);
	flow.paths[slow].delay = lead * flow.gap + random_below(seed, flow.gap);
	flow.paths[NEW].first = first + (slow == OLD ? lead + 1 : 0);
	flow.packets = flow.paths[NEW].first + 1 + up_to(seed, 3 * lead + 300);
	flow.paths[NEW].end = NEVER;
	flow.is_rp = random_below(seed, 2);
	flow.paths[OLD].end = flow.is_rp ? NEVER : flow.paths[NEW].first + up_to(seed, 3 * lead + 300);
	return flow;
}

static uint32_t lead_of(const struct flow *flow)
{
	return (flow->paths[OLD].delay + flow->paths[NEW].delay) / flow->gap + 1;
}

/* So that neither a few lost packets nor a late one make a path look as if it had ended. */
static struct flow random_busy_flow(uint64_t *seed, uint32_t max_lead)
{
	struct flow flow;

	do
		flow = random_flow(seed, max_lead);
	while (flow.gap > MICROS / 50);
	flow.packets += 300;
	return flow;
}

static struct outcome expect_errors(const struct flow *flow, uint64_t seed, uint32_t most)
{
	struct outcome outcome = run(flow, seed);

	if (outcome.lost + outcome.duplicated > most)
		fail_msg("%u lost and %u duplicated of %u; gap %lu, delays %lu and %lu, new from %u, old until %u",
			 outcome.lost, outcome.duplicated, flow->packets, flow->gap,
			 flow->paths[OLD].delay, flow->paths[NEW].delay, flow->paths[NEW].first,
			 flow->paths[OLD].end);
	assert_true(outcome.longest_wait <= (PIMRP_MAX_LEAD + HZ / 5) * (MICROS / HZ));
	return outcome;
}

static void exactly_once_at_any_lead_and_length(void **state)
{
	for (uint64_t n = 0, seed = 1; n < SEEDS; n++) {
		struct flow flow = random_flow(&seed, n % 10 ? 2000 : 50000);

		expect_errors(&flow, seed, 0);
	}
}

static void exactly_once_at_50000_with_little_room_at_an_rp(void **state)
{
	for (unsigned int slow = OLD; slow <= NEW; slow++) {
		struct flow flow = {
			.packets = 250000, .gap = 40, .content = all_different, .room = 100,
			.is_rp = true, .paths = { { .end = NEVER }, { 90000, NEVER } },
		};

		flow.paths[slow].delay = TWO_SECONDS;
		assert_int_equal(expect_errors(&flow, 0, 0).in_doubt, 0);
	}
}

static void an_rp_needs_no_room(void **state)
{
	for (uint64_t n = 0, seed = 2; n < SEEDS; n++) {
		struct flow flow = random_flow(&seed, 2000);

		flow.is_rp = true;
		flow.paths[OLD].end = NEVER;
		flow.room = up_to(&seed, 100);
		expect_errors(&flow, seed, 0);
	}
}

static void a_last_hop_without_room_loses_nothing_and_counts_its_doubt(void **state)
{
	uint32_t duplicated = 0;

	for (uint64_t n = 0, seed = 3; n < SEEDS; n++) {
		struct flow flow = random_flow(&seed, 2000);
		struct outcome outcome;

		flow.is_rp = false;
		flow.room = up_to(&seed, 100);
		outcome = run(&flow, seed);
		assert_int_equal(outcome.lost, 0);
		assert_in_range(outcome.duplicated, 0, outcome.in_doubt);
		duplicated += outcome.duplicated;
	}
	assert_true(duplicated);
}

static void a_flow_that_was_running_unseen(void **state)
{
	for (uint64_t n = 0, seed = 4; n < SEEDS; n++) {
		struct flow flow = random_flow(&seed, 2000);
		const struct path *new = &flow.paths[NEW];
		uint32_t brought = (new->first * flow.gap + new->delay - flow.paths[OLD].delay) /
				   flow.gap;

		/* The alignment begins just before the new path does, and both go on. */
		flow.unseen = brought - 1;
		flow.packets = brought + 3 * lead_of(&flow) + 50;
		flow.paths[OLD].end = NEVER;
		expect_errors(&flow, seed, 0);
	}
}

static void errors_are_no_more_than_the_packets_out_of_place(void **state)
{
	for (uint64_t n = 0, seed = 5; n < 4 * SEEDS; n++) {
		struct flow flow = random_busy_flow(&seed, 2000);
		uint32_t out_of_place = 0;

		flow.paths[OLD].end = flow.is_rp ? NEVER : flow.paths[OLD].end + 300;
		for (unsigned int slot = OLD; slot <= NEW; slot++) {
			struct path *path = &flow.paths[slot];

			path->lost = up_to(&seed, 10);
			path->lost_first = up_to(&seed, 10);
			path->swapped = up_to(&seed, 10);
			out_of_place += path->lost + path->lost_first + path->swapped;
		}
		expect_errors(&flow, seed, out_of_place);
	}
}

static void at_a_short_lead_each_path_makes_up_for_the_other(void **state)
{
	for (uint64_t n = 0, seed = 6; n < SEEDS; n++) {
		struct flow flow = random_busy_flow(&seed, 2);

		flow.is_rp = false;
		flow.paths[OLD].end = NEVER;
		for (unsigned int slot = OLD; slot <= NEW; slot++) {
			flow.paths[slot].lost = 10;
			flow.paths[slot].swapped = 5;
		}
		expect_errors(&flow, seed, 0);
	}
}

static void identical_packets_cost_no_other(void **state)
{
	uint32_t (*const contents[])(uint32_t) = { every_other_alike, mostly_alike, rarely_alike };

	for (uint64_t n = 0, seed = 7; n < 3 * SEEDS; n++) {
		struct flow flow = random_flow(&seed, 2000);

		flow.content = contents[n % ARRAY_SIZE(contents)];
		expect_errors(&flow, seed, 0);
	}
}

static void a_stream_that_is_all_alike_is_off_by_the_lead_at_most(void **state)
{
	for (uint64_t n = 0, seed = 8; n < SEEDS; n++) {
		struct flow flow = random_flow(&seed, 2000);
		struct outcome outcome;

		flow.content = all_alike;
		outcome = run(&flow, seed);
		assert_in_range(abs(outcome.alike), 0, lead_of(&flow));
	}
}

static void a_carousel_that_changes_trees_in_its_first_round(void **state)
{
	for (uint32_t first = 20; first < 450; first += 43) {
		struct flow flow = {
			.packets = 2000, .gap = 1000, .content = carousel, .room = NEVER,
			.is_rp = true, .paths = { { 0, NEVER, 5500 }, { first, NEVER } },
		};

		assert_int_equal(run(&flow, 0).alike, 0);
	}
}

static void an_old_path_with_few_of_the_packets_costs_the_new_one_none(void **state)
{
	for (uint32_t one_in = 20; one_in <= 1000; one_in *= 7) {
		struct flow flow = {
			.packets = 60000, .gap = 100, .content = all_different, .room = NEVER,
			.unseen = 5000, .is_rp = true,
			.paths = { { 0, NEVER, 50, .one_in = one_in }, { 10000, NEVER } },
		};

		assert_int_equal(expect_errors(&flow, 0, 16).lost, 0);
	}
}

static void steady_loss_on_the_path_ahead_does_not_add_up(void **state)
{
	struct flow flow = {
		.packets = 5000, .gap = 1000, .content = all_different, .room = NEVER,
		.paths = { { 0, 4000, .drops_one_in = 20 }, { 100, NEVER, 50000 } },
	};

	assert_int_equal(expect_errors(&flow, 0, 4000 / 20).duplicated, 0);
}

static void five_identical_packets_start_a_flow(void **state)
{
	for (uint32_t first = 1; first < 5; first++) {
		for (unsigned long gap = 10; gap <= MICROS; gap *= 10) {
			struct flow flow = {
				.packets = 5, .gap = gap, .content = all_alike, .room = NEVER,
				.is_rp = true, .paths = { { 0, NEVER, 5 }, { first, NEVER } },
			};

			assert_int_equal(run(&flow, 0).alike, 0);
		}
	}
}

static void two_first_hops_and_a_source_tree(void **state)
{
	for (uint64_t n = 0, seed = 9; n < SEEDS; n++) {
		struct flow flow = random_flow(&seed, 2000);

		/* The second first hop hears of the first, or never does. */
		flow.paths[2].delay = flow.paths[OLD].delay + flow.gap * up_to(&seed, 30);
		flow.paths[2].end = 1 + up_to(&seed, 2 * flow.packets);
		flow.paths[2].end = min(flow.paths[2].end, flow.paths[OLD].end);
		if (flow.paths[2].delay <= TWO_SECONDS)
			expect_errors(&flow, seed, 0);
	}
}

static void a_packet_that_comes_again_with_less_ttl_has_looped(void **state)
{
	struct pimrp_marker packet = { .print = { 1, 1 } };
	struct pimrp_align align = {};
	struct pimrp_way way = {};

	pimrp_align_add(&align, 0, &way, false, 0);
	packet.ttl = 9;
	assert_int_equal(pimrp_align_packet(&align, 0, &packet, 0), PIMRP_SEND);
	packet.ttl = 7;
	assert_int_equal(pimrp_align_packet(&align, 0, &packet, 0), PIMRP_LOOPED);
	assert_int_equal(pimrp_align_packet(&align, 0, &packet, 0), PIMRP_SEND);
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(exactly_once_at_any_lead_and_length),
		cmocka_unit_test(exactly_once_at_50000_with_little_room_at_an_rp),
		cmocka_unit_test(an_rp_needs_no_room),
		cmocka_unit_test(a_last_hop_without_room_loses_nothing_and_counts_its_doubt),
		cmocka_unit_test(a_flow_that_was_running_unseen),
		cmocka_unit_test(errors_are_no_more_than_the_packets_out_of_place),
		cmocka_unit_test(at_a_short_lead_each_path_makes_up_for_the_other),
		cmocka_unit_test(identical_packets_cost_no_other),
		cmocka_unit_test(a_stream_that_is_all_alike_is_off_by_the_lead_at_most),
		cmocka_unit_test(a_carousel_that_changes_trees_in_its_first_round),
		cmocka_unit_test(an_old_path_with_few_of_the_packets_costs_the_new_one_none),
		cmocka_unit_test(steady_loss_on_the_path_ahead_does_not_add_up),
		cmocka_unit_test(five_identical_packets_start_a_flow),
		cmocka_unit_test(two_first_hops_and_a_source_tree),
		cmocka_unit_test(a_packet_that_comes_again_with_less_ttl_has_looped),
	};

	return run_tests_named(argc, argv, tests);
}
