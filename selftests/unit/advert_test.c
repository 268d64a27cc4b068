// SPDX-License-Identifier: GPL-2.0
/* Sets of adverts, and the copy of what a protocol has given the module. */

#include <errno.h>

#include "helper.h"
#include "learn/learned.h"
#include "os/log.h"

#define NOW 1000

static int module_error, requests;

static struct advert advert_of(uint8_t group, uint8_t rp, msec_t expires)
{
	return (struct advert){
		.prefix = { addr_from_bytes((uint8_t[]){ 239, 0, 0, group }, 4), 32 },
		.rp = addr_from_bytes((uint8_t[]){ 10, 0, 0, rp }, 4),
		.expires = expires,
	};
}

static struct adverts random_set(uint64_t *seed, uint32_t most, msec_t expires)
{
	struct adverts set = {};

	for (uint32_t left = random_below(seed, most + 1); left; left--) {
		uint8_t group = random_below(seed, 6);

		*vector_add(&set) = advert_of(group, random_below(seed, 3), expires);
	}
	adverts_make_set(&set);
	return set;
}

static void an_update_in_place_gives_what_a_merge_does(void **state)
{
	uint64_t seed = 1;

	for (int round = 0; round < 5000; round++) {
		struct adverts set = random_set(&seed, 20, 1), news = random_set(&seed, 4, 2);
		enum merge_rule rule = round % 2 ? MERGE_EACH_RP : MERGE_EACH_PREFIX;
		struct adverts merged = adverts_merged(&set, &news, rule);

		assert_int_equal(adverts_count_merged(&set, &news, rule), merged.count);
		adverts_update(&set, &news, rule);
		assert_true(adverts_equivalent(&set, &merged));
		for (size_t i = 0; i < set.count; i++)
			assert_int_equal(set.items[i].expires, merged.items[i].expires);
		vector_free(&set);
		vector_free(&news);
		vector_free(&merged);
	}
}

static int apply(void *context, const struct mappings *changes)
{
	requests++;
	errno = module_error;
	return module_error ? -1 : 0;
}

/* It holds groups 0 and 1. */
static struct learned learned_of(size_t limit, int error)
{
	struct learned learned = { PIMRP_ORIGIN_AUTORP, "", apply, .limit = limit };

	*vector_add(&learned.set) = advert_of(0, 1, 2 * NOW);
	*vector_add(&learned.set) = advert_of(1, 1, 2 * NOW);
	module_error = error;
	requests = 0;
	return learned;
}

static bool hear_groups_1_and_2(struct learned *learned, msec_t first_expires)
{
	struct advert heard[] = { advert_of(1, 2, first_expires), advert_of(2, 2, NEVER) };

	return learned_update(learned, &(struct adverts){ heard, ARRAY_SIZE(heard) }, NOW);
}

static void a_full_set_is_refreshed_and_not_copied(void **state)
{
	struct learned learned = learned_of(2, 0);
	const struct advert *before = learned.set.items;

	assert_false(hear_groups_1_and_2(&learned, NEVER));
	assert_string_equal(text_of(&learned.set), "239.0.0.0/32>10.0.0.1 239.0.0.1/32>10.0.0.2");
	assert_ptr_equal(learned.set.items, before);
	vector_free(&learned.set);
}

static void a_withdrawal_makes_room_within_its_message(void **state)
{
	struct learned learned = learned_of(2, 0);

	assert_true(hear_groups_1_and_2(&learned, NOW));
	assert_string_equal(text_of(&learned.set), "239.0.0.0/32>10.0.0.1 239.0.0.2/32>10.0.0.2");
	vector_free(&learned.set);
}

static void a_kernel_without_memory_is_not_taken_for_a_limit(void **state)
{
	struct learned learned = learned_of(9, ENOMEM);

	assert_true(hear_groups_1_and_2(&learned, NEVER));
	assert_int_equal(requests, 1);
	module_error = ENOSPC;
	assert_false(hear_groups_1_and_2(&learned, NEVER));
	assert_string_equal(text_of(&learned.set), "239.0.0.0/32>10.0.0.1 239.0.0.1/32>10.0.0.1");
	vector_free(&learned.set);
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(an_update_in_place_gives_what_a_merge_does),
		cmocka_unit_test(a_full_set_is_refreshed_and_not_copied),
		cmocka_unit_test(a_withdrawal_makes_room_within_its_message),
		cmocka_unit_test(a_kernel_without_memory_is_not_taken_for_a_limit),
	};

	log_threshold = LOG_CRIT;
	return run_tests_named(argc, argv, tests);
}
