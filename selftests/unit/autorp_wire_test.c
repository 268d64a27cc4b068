// SPDX-License-Identifier: GPL-2.0
/* The Auto-RP codec, and the agent's conflict rules. */

#include "autorp/resolve.h"
#include "autorp/wire.h"
#include "helper.h"

/* A mapping of 239.0.0.0/8 to 1.2.3.4 with a holdtime of 181. */
static const uint8_t sample[] = {
	0x12, 1, 0, 181, 0, 0, 0, 0,
	1, 2, 3, 4, 2, 1,
	0, 8, 239, 0, 0, 0,
};

enum { AT_RP_COUNT = 1, AT_RP = 8, AT_VERSION = 12, AT_COUNT, AT_FLAGS, AT_MASK, AT_GROUP };

static struct writer writer;

/* Decodes the sample with one byte changed, and followed by zeros. */
static enum autorp_fault decode_with(size_t at, uint8_t value, struct advert *first)
{
	uint8_t data[sizeof(sample) + 5] = {};
	struct autorp_message message;
	enum autorp_fault fault;

	memcpy(data, sample, sizeof(sample));
	data[at] = value;
	fault = autorp_decode(data, sizeof(data), &message);
	assert_int_equal(message.adverts.count, fault ? 0 : 1);
	*first = message.adverts.count ? message.adverts.items[0] : (struct advert){};
	vector_free(&message.adverts);
	return fault;
}

static void flags_and_versions(void **state)
{
	struct advert advert;

	for (unsigned int byte = 0; byte <= UINT8_MAX; byte++) {
		assert_int_equal(decode_with(AT_FLAGS, byte, &advert), AUTORP_VALID);
		assert_int_equal(advert.negative, byte & 1);
		assert_int_equal(advert.bidir, byte >> 1 & 1);
		assert_int_equal(decode_with(AT_VERSION, byte, &advert), AUTORP_VALID);
		assert_int_equal(advert.pim_version, byte & 3);
	}
	assert_int_equal(decode_with(AT_GROUP + 3, 1, &advert), AUTORP_VALID);
	assert_string_equal(prefix_str(&advert.prefix), "239.0.0.0/8");
}

static void faults_refuse_the_whole_message(void **state)
{
	static const uint8_t malformed[][2] = {
		{ 0, 0x22 }, { 0, 0x13 }, { AT_RP_COUNT, 2 }, { AT_COUNT, 2 }, { AT_MASK, 33 },
		{ AT_MASK, 3 }, { AT_GROUP, 10 }, { AT_GROUP, 240 },
	};
	static const uint8_t bad_rps[] = { 0, 127, 224, 255 };
	struct autorp_message message;
	struct advert advert;

	for (size_t i = 0; i < ARRAY_SIZE(malformed); i++)
		assert_int_equal(decode_with(malformed[i][0], malformed[i][1], &advert),
				 AUTORP_MALFORMED);
	for (size_t i = 0; i < ARRAY_SIZE(bad_rps); i++)
		assert_int_equal(decode_with(AT_RP, bad_rps[i], &advert), AUTORP_BAD_RP);
	for (size_t len = 0; len < sizeof(sample); len++)
		assert_int_equal(autorp_decode(sample, len, &message), AUTORP_MALFORMED);
}

static void encodes_what_it_decoded(void **state)
{
	struct autorp_message message;

	assert_int_equal(autorp_decode(sample, sizeof(sample), &message), AUTORP_VALID);
	assert_int_equal(autorp_encode(&message, 0, AUTORP_MIN_PAYLOAD, &writer), 1);
	assert_int_equal(writer.len, sizeof(sample));
	assert_memory_equal(writer.data, sample, sizeof(sample));
	vector_free(&message.adverts);
}

static void check_split(unsigned int rps, unsigned int prefixes, size_t max_len)
{
	struct autorp_message message = { AUTORP_MAPPING }, part;
	struct adverts arrived = {};

	for (unsigned int i = 0; i < rps * prefixes; i++)
		*vector_add(&message.adverts) =
			(struct advert){ { addr_from_ipv4(0xef000000 + i), 32 },
					 addr_from_ipv4(0x0a000001 + i / prefixes) };

	for (size_t next = 0; next < message.adverts.count;) {
		next = autorp_encode(&message, next, max_len, &writer);
		assert_true(writer.len <= max_len);
		assert_int_equal(autorp_decode(writer.data, writer.len, &part), AUTORP_VALID);
		vector_for_each(advert, &part.adverts)
			*vector_add(&arrived) = *advert;
		vector_free(&part.adverts);
	}
	assert_true(adverts_equivalent(&arrived, &message.adverts));
	vector_free(&arrived);
	vector_free(&message.adverts);
}

static void large_messages_arrive_whole(void **state)
{
	static const size_t sizes[] = { AUTORP_MIN_PAYLOAD, 1472, 8972, 65507 };

	for (size_t i = 0; i < ARRAY_SIZE(sizes); i++) {
		check_split(1, 12000, sizes[i]);
		check_split(600, 1, sizes[i]);
		check_split(3, 256, sizes[i]);
	}
}

static const struct advert *longest_match(const struct adverts *set, uint32_t group)
{
	struct addr addr = addr_from_ipv4(group);
	const struct advert *best = NULL;

	vector_for_each(advert, set)
		if (prefix_has(&advert->prefix, &addr) &&
		    (!best || advert->prefix.len > best->prefix.len))
			best = advert;
	return best;
}

static void dropping_duplicates_changes_no_lookup(void **state)
{
	size_t dropped = 0;

	for (uint64_t round = 1; round <= 300; round++) {
		struct adverts candidates = {}, winners, kept;
		uint64_t seed = round;

		for (int i = 0; i < 12; i++) {
			struct addr group = addr_from_ipv4(0xef000000 + random_below(&seed, 64));
			struct advert *advert = vector_add(&candidates);

			advert->prefix = prefix_of(&group, 26 + random_below(&seed, 7));
			advert->rp = addr_from_ipv4(0x0a000001 + random_below(&seed, 2));
			advert->negative = !random_below(&seed, 6);
			advert->bidir = !random_below(&seed, 6);
		}
		adverts_make_set(&candidates);
		winners = autorp_winners(&candidates);
		kept = autorp_without_duplicates(&winners, &(struct adverts){});
		dropped += winners.count - kept.count;

		for (uint32_t group = 0xef000000; group < 0xef000040; group++) {
			const struct advert *a = longest_match(&winners, group);
			const struct advert *b = longest_match(&kept, group);

			assert_true(a && b ? advert_equivalent(a, b) : a == b);
		}
		vector_free(&candidates);
		vector_free(&winners);
		vector_free(&kept);
	}
	assert_true(dropped > 100);
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(flags_and_versions),
		cmocka_unit_test(faults_refuse_the_whole_message),
		cmocka_unit_test(encodes_what_it_decoded),
		cmocka_unit_test(large_messages_arrive_whole),
		cmocka_unit_test(dropping_duplicates_changes_no_lookup),
	};

	return run_tests_named(argc, argv, tests);
}
