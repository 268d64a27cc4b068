// SPDX-License-Identifier: GPL-2.0
/* The Bootstrap codec, and the grammar of the "bsr" lines. */

#include "bsr/config.h"
#include "bsr/wire.h"
#include "helper.h"

static const uint8_t bootstrap_bytes[] = {
	0x24, 0x80, 0, 0, 0x12, 0x34, 30, 64, 1, 0, 10, 0, 0, 9,
	1, 0, 0x81, 8, 239, 0, 0, 0, 2, 2, 0, 0,
	1, 0, 1, 1, 1, 1, 0, 150, 7, 0,
	1, 0, 2, 2, 2, 2, 1, 0, 8, 0,
	1, 0, 0, 16, 239, 1, 0, 0, 0, 0, 0, 0,
};

static const uint8_t advertisement_bytes[] = {
	0x28, 0, 0, 0, 2, 7, 0, 150, 1, 0, 1, 1, 1, 1,
	1, 0, 0x01, 8, 238, 0, 0, 0,
	1, 0, 0x81, 8, 239, 0, 0, 0,
};

static struct writer writer;

/* Decodes from a copy of the exact size, so that reading past it is caught. */
static int decode(const uint8_t *data, size_t len, int family, struct bsr_bootstrap *bootstrap)
{
	uint8_t *copy = memcpy(must(malloc(len)), data, len);
	struct datagram datagram = { .source.family = family };
	struct pim_message message = {
		&datagram, data[0] & PIM_TYPE_MASK, data[1],
		{ copy + PIM_HEADER_SIZE, len - PIM_HEADER_SIZE }
	};
	int err = message.type == PIM_BOOTSTRAP ?
		  bsr_decode_bootstrap(&message, bootstrap) :
		  bsr_decode_advertisement(&message, &bootstrap->ranges);

	free(copy);
	return err;
}

static bool is_valid(const uint8_t *data, size_t len, int family)
{
	struct bsr_bootstrap bootstrap;

	if (decode(data, len, family, &bootstrap))
		return false;
	vector_for_each(advert, &bootstrap.ranges) {
		assert_true(prefix_is_multicast(&advert->prefix));
		assert_true(advert->rp.family ? addr_is_routable(&advert->rp) : !advert->holdtime);
	}
	vector_free(&bootstrap.ranges);
	return true;
}

static void a_bootstrap_message_has_its_fields_in_place(void **state)
{
	struct bsr_bootstrap got;

	assert_int_equal(decode(bootstrap_bytes, sizeof(bootstrap_bytes), AF_INET, &got), 0);
	assert_string_equal(text_of(&got.ranges),
			    "239.0.0.0/8>1.1.1.1 239.0.0.0/8>2.2.2.2 239.1.0.0/16>none");
	assert_string_equal(prefix_str(&got.header.scope), "239.0.0.0/8");
	assert_true(got.no_forward && got.header.tag == 0x1234 && got.header.priority == 64 &&
		    got.header.hash_len == 30);
	assert_true(got.ranges.items[1].bidir && got.ranges.items[1].holdtime == 256 &&
		    got.ranges.items[1].priority == 8);

	assert_int_equal(bsr_encode_bootstrap(&got, 0, 1480, &writer), 3);
	assert_int_equal(writer.len, sizeof(bootstrap_bytes));
	assert_memory_equal(writer.data, bootstrap_bytes, writer.len);
	vector_free(&got.ranges);
}

static void an_advertisement_has_its_fields_in_place(void **state)
{
	struct bsr_bootstrap got;

	assert_false(decode(advertisement_bytes, sizeof(advertisement_bytes), AF_INET, &got));
	assert_string_equal(text_of(&got.ranges), "238.0.0.0/8>1.1.1.1 239.0.0.0/8>1.1.1.1");
	assert_int_equal(bsr_encode_advertisement(&got.ranges, 0, true, &writer), 2);
	assert_int_equal(writer.len, sizeof(advertisement_bytes));
	assert_memory_equal(writer.data, advertisement_bytes, writer.len);

	while (got.ranges.count < 300)
		vector_add(&got.ranges)->prefix = prefix_all_groups(AF_INET);
	assert_int_equal(bsr_encode_advertisement(&got.ranges, 0, false, &writer), 255);
	vector_free(&got.ranges);

	writer.data[4] = 0;
	assert_false(decode(writer.data, 14, AF_INET, &got));
	assert_string_equal(text_of(&got.ranges), "224.0.0.0/4>1.1.1.1");
	vector_free(&got.ranges);
}

static void a_message_that_is_cut_or_wrong_is_refused(void **state)
{
	static const uint8_t faults[][2] = {
		{ 6, 33 }, { 8, 2 }, { 9, 1 }, { 10, 224 }, { 14, 2 }, { 17, 33 }, { 17, 3 },
		{ 18, 10 }, { 22, 1 }, { 26, 3 }, { 28, 127 }, { 38, 0 }, { 55, 1 },
	};
	uint8_t bytes[sizeof(bootstrap_bytes)];

	for (size_t len = PIM_HEADER_SIZE; len < sizeof(bootstrap_bytes); len++)
		assert_int_equal(is_valid(bootstrap_bytes, len, AF_INET), len == 14 || len == 46);
	for (size_t len = PIM_HEADER_SIZE; len < sizeof(advertisement_bytes); len++)
		assert_false(is_valid(advertisement_bytes, len, AF_INET));
	assert_false(is_valid(bootstrap_bytes, sizeof(bootstrap_bytes), AF_INET6));

	for (size_t i = 0; i < ARRAY_SIZE(faults); i++) {
		memcpy(bytes, bootstrap_bytes, sizeof(bytes));
		bytes[faults[i][0]] = faults[i][1];
		assert_false(is_valid(bytes, sizeof(bytes), AF_INET));
	}
}

static void an_ipv6_zone_needs_sixteen_bits(void **state)
{
	struct bsr_bootstrap sent = { { { addr_of("ff05::"), 16 }, addr_of("2001:db8::1") } };

	bsr_encode_bootstrap(&sent, 0, BSR_MIN_PAYLOAD, &writer);
	assert_true(is_valid(writer.data, writer.len, AF_INET6));
	sent.header.scope.len = 15;
	bsr_encode_bootstrap(&sent, 0, BSR_MIN_PAYLOAD, &writer);
	assert_false(is_valid(writer.data, writer.len, AF_INET6));
}

static struct bsr_bootstrap random_message(uint64_t *seed, bool ipv6)
{
	struct prefix zone = { addr_of(ipv6 ? "ff05::" : "239.1.0.0"), 16 };
	struct bsr_bootstrap message = { { zone, addr_of(ipv6 ? "2001:db8::1" : "10.0.0.1") } };

	if (random_below(seed, 2))
		message.header.scope = bsr_scope_global(zone.addr.family);
	for (int range = 0; range < 10; range++) {
		for (int rps = random_below(seed, 2) ? random_below(seed, 30) : 0; rps; rps--) {
			struct advert *advert = vector_add(&message.ranges);

			*advert = (struct advert){ zone, message.header.addr, .holdtime = 1 };
			advert->prefix.len += range;
			advert->rp.bytes[3] = rps;
		}
	}
	adverts_make_set(&message.ranges);
	return message;
}

static void check_fragments(const struct bsr_bootstrap *sent, size_t max_len, uint64_t *seed)
{
	int family = sent->header.addr.family;
	struct adverts all = {};
	size_t next = 0;

	do {
		struct bsr_bootstrap got;

		next = bsr_encode_bootstrap(sent, next, max_len, &writer);
		assert_in_range(writer.len, 0, max_len);
		assert_false(decode(writer.data, writer.len, family, &got));
		assert_true(prefix_equal(&got.header.scope, &sent->header.scope));
		vector_for_each(advert, &got.ranges) {
			size_t total = adverts_of_prefix(&sent->ranges, &advert->prefix).count;

			if (advert->rp_count)
				assert_true(advert->rp_count == total &&
					    BSR_MIN_PAYLOAD + 22 * (total - 1) > max_len);
			if (advert->holdtime)
				*vector_add(&all) = *advert;
			else
				assert_int_equal(total, 0);
		}
		vector_free(&got.ranges);

		/* Damage must be refused, or give something that is safe to use. */
		writer.data[1 + random_below(seed, writer.len - 1)] = random_below(seed, 256);
		is_valid(writer.data, writer.len, family);
	} while (next < sent->ranges.count);

	assert_true(adverts_equivalent(&all, &sent->ranges));
	vector_free(&all);
}

static void fragments_fit_and_add_up_to_the_message(void **state)
{
	uint64_t seed = 1;

	for (int i = 0; i < 2000; i++) {
		struct bsr_bootstrap message = random_message(&seed, i % 2);

		check_fragments(&message, BSR_MIN_PAYLOAD + random_below(&seed, 700), &seed);
		vector_free(&message.ranges);
	}
}

static void the_defaults_are_the_rfcs(void **state)
{
	struct config config = config_of("bsr candidate 10.0.0.1\nbsr candidate 2001:db8::1\n"
					 "bsr candidate-rp 2001:db8::1\n"
					 "bsr candidate-rp 10.0.0.1 interval 21844");
	const struct bsr_config *bsr = lines_of(&config, &bsr_service);
	const struct bsr_candidate_rp *rps = bsr->candidate_rps.items;
	const struct bsr_candidate *candidates = bsr->candidates.items;

	assert_true(bsr->listen && candidates[0].priority == 64 && candidates[0].interval == 60);
	assert_true(candidates[0].hash_len == 30 && candidates[1].hash_len == 126);
	assert_true(rps[0].priority == 192 && rps[0].holdtime == 150 && rps[1].holdtime == 54610);
	assert_string_equal(text_of(&rps[0].ranges), "ff00::/8>2001:db8::1");
	config_free(&config);
}

static void an_error_names_the_word_at_fault(void **state)
{
	static const char *const cases[][2] = {
		{ "bsr listen now", "\"now\"" },
		{ "bsr candidate 224.0.0.1", "\"224.0.0.1\"" },
		{ "bsr candidate 10.0.0.1 hashlen 33", "\"33\"" },
		{ "bsr candidate 10.0.0.1 priority 1 priority 2", "\"priority\"" },
		{ "bsr candidate 10.0.0.1\nbsr candidate 10.0.0.2", "\"candidate\"" },
		{ "bsr candidate 2001:db8::1 zone ff15::/16", "\"ff15::/16\"" },
		{ "bsr timeout 60\nbsr candidate 10.0.0.1", "\"60\"" },
		{ "bsr candidate-rp 10.0.0.1 group ff0e::/16", "\"ff0e::/16\"" },
		{ "bsr candidate-rp 10.0.0.1 bidir", "\"bidir\"" },
		{ "bsr candidate-rp 10.0.0.1 holdtime 60", "\"60\"" },
		{ "bsr boundary eth0 239.0.0.0/8", "\"239.0.0.0/8\"" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		FILE *stream = must(fmemopen((void *)cases[i][0], strlen(cases[i][0]), "r"));
		struct textfile file;
		struct config config;

		textfile_from_stream(&file, "test", stream, TEXTFILE_MAX_SIZE);
		if (!config_read(&config, &file) || !strstr(error_text(), cases[i][1]))
			fail_msg("%s: %s", cases[i][0], error_text());
		config_free(&config);
	}
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_bootstrap_message_has_its_fields_in_place),
		cmocka_unit_test(an_advertisement_has_its_fields_in_place),
		cmocka_unit_test(a_message_that_is_cut_or_wrong_is_refused),
		cmocka_unit_test(an_ipv6_zone_needs_sixteen_bits),
		cmocka_unit_test(fragments_fit_and_add_up_to_the_message),
		cmocka_unit_test(the_defaults_are_the_rfcs),
		cmocka_unit_test(an_error_names_the_word_at_fault),
	};

	return run_tests_named(argc, argv, tests);
}
