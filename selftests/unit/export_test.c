// SPDX-License-Identifier: GPL-2.0
/* Export plans, FRR's configuration, and the messages that show interest. */

#include "export/frr_list.h"
#include "helper.h"
#include "wire/interest.h"

#define BASE	0xef000000
#define GROUPS	256

/* A stand-in for the module: the longest prefix wins, and two RPs on it hash. */
static int select_naively(void *context, const struct addr *group, struct selection *result)
{
	const struct mappings *mappings = context;
	const struct mapping *best = NULL;

	*result = (struct selection){};
	vector_for_each(mapping, mappings) {
		bool ties = best && prefix_equal(&best->prefix, &mapping->prefix);

		if (!prefix_has(&mapping->prefix, group))
			continue;
		result->step = ties ? PIMRP_STEP_HASH : PIMRP_STEP_PREFIX;
		if (!ties || group->bytes[3] >> 2 & 1)
			best = mapping;
	}
	if (best) {
		result->mode = best->mode;
		result->rp = best->rp;
		result->prefix = best->prefix;
	}
	return 0;
}

static struct mappings random_mappings(uint64_t *seed)
{
	struct mappings mappings = {};

	for (int i = 0; i < 10; i++) {
		struct addr group = addr_from_ipv4(BASE + random_below(seed, GROUPS));
		struct prefix prefix = prefix_of(&group, 24 + random_below(seed, 9));
		struct mapping *mapping = vector_add(&mappings);

		*mapping = mapping_new(&prefix, PIMRP_ORIGIN_STATIC);
		mapping->rp = addr_from_ipv4(0x0a000001 + random_below(seed, 3));
		mapping->mode = random_below(seed, 4) ? PIMRP_MODE_SPARSE : PIMRP_MODE_BIDIR;
	}
	vector_sort(&mappings, mapping_cmp);
	return mappings;
}

static bool is_in(const struct prefixes *ranges, const struct addr *group)
{
	vector_for_each(range, ranges)
		if (prefix_has(range, group))
			return true;
	return false;
}

/* Returns whether the plan went over @limit. Every sixteenth group is in use. */
static bool check_plan(struct mappings *mappings, size_t limit)
{
	struct addr in_use[GROUPS / 16];
	struct export_request request = {
		AF_INET, mappings, in_use, ARRAY_SIZE(in_use), limit, select_naively, mappings
	};
	struct export_plan plan = {};
	bool over_limit;

	for (uint32_t i = 0; i < ARRAY_SIZE(in_use); i++)
		in_use[i] = addr_from_ipv4(BASE + 17 * i);
	assert_int_equal(export_plan_make(&plan, &request), 0);
	assert_true(plan.entries.count <= limit);

	for (uint32_t n = 0; n <= GROUPS; n++) {
		struct addr group = addr_from_ipv4(BASE + n);
		const struct export_entry *entry = export_entries_match(&plan.entries, &group);
		struct selection wanted;

		select_naively(mappings, &group, &wanted);
		if (entry)
			assert_true(wanted.mode == PIMRP_MODE_SPARSE &&
				    addr_equal(&entry->rp, &wanted.rp));
		else if (wanted.mode == PIMRP_MODE_SPARSE)
			assert_true(is_in(&plan.by_use, &group) && n % 17);
	}
	over_limit = plan.over_limit;
	export_plan_free(&plan);
	return over_limit;
}

static void a_longest_match_in_the_plan_agrees_with_selection(void **state)
{
	unsigned int over_limit = 0;

	for (uint64_t round = 1; round <= 400; round++) {
		uint64_t seed = round;
		struct mappings mappings = random_mappings(&seed);

		assert_false(check_plan(&mappings, GROUPS));
		over_limit += check_plan(&mappings, GROUPS / 16);
		vector_free(&mappings);
	}
	assert_true(over_limit > 10);
}

static void check_list(struct mappings *mappings, bool fallback)
{
	struct export_request request = {
		AF_INET, mappings, NULL, 0, 4 * GROUPS, select_naively, mappings, true, fallback
	};
	struct addr autorp = addr_from_ipv4(GROUP_AUTORP_DISCOVERY);
	struct export_plan plan = {};

	assert_int_equal(export_plan_make(&plan, &request), 0);
	assert_true(is_in(&plan.list, &autorp) && !plan.list_is_cut);
	for (uint32_t n = 0; n <= GROUPS; n++) {
		struct addr group = addr_from_ipv4(BASE + n);
		struct selection wanted;

		select_naively(mappings, &group, &wanted);
		assert_int_equal(is_in(&plan.list, &group),
				 wanted.mode == PIMRP_MODE_DENSE ||
				 (fallback && wanted.mode == PIMRP_MODE_NONE));
	}

	request.limit = 1;
	assert_int_equal(export_plan_make(&plan, &request), 0);
	assert_true(plan.list_is_cut && plan.list.count == 1);
	request.sparse_dense = false;
	assert_int_equal(export_plan_make(&plan, &request), 0);
	assert_true(!plan.list_is_cut && !plan.list.count);
	export_plan_free(&plan);
}

static void the_list_has_the_dense_groups_and_no_others(void **state)
{
	for (uint64_t round = 1; round <= 200; round++) {
		uint64_t seed = round;
		struct mappings mappings = random_mappings(&seed);

		/* As in the module, no hash picks between a dense mapping and another. */
		vector_for_each(mapping, &mappings)
			if ((mapping->prefix.len + round) % 3 == 0)
				mapping->mode = PIMRP_MODE_DENSE;
		check_list(&mappings, round % 2);
		vector_free(&mappings);
	}
}

static const char *text_of_entries(const struct export_entries *entries)
{
	struct adverts adverts = {};
	const char *text;

	vector_for_each(entry, entries)
		*vector_add(&adverts) = (struct advert){ entry->prefix, entry->rp };
	text = text_of(&adverts);
	vector_free(&adverts);
	return text;
}

static struct frr_config frr_config_of(const char *text, const char *vrf)
{
	char *copy = must(strdup(text));
	struct frr_config config;

	frr_config_parse(&config, copy, AF_INET, vrf);
	free(copy);
	return config;
}

static void check_read(const char *text, const char *vrf, const char *wanted, bool bootstrap)
{
	struct frr_config config = frr_config_of(text, vrf);

	assert_string_equal(text_of_entries(&config.entries), wanted);
	assert_int_equal(config.takes_bootstrap, bootstrap);
	frr_config_free(&config);
}

static void reads_both_of_frrs_syntaxes(void **state)
{
	static const char old[] =
		"!\nvrf red\n ip pim rp 2.2.2.2 238.0.0.0/8\nexit-vrf\n!\n"
		"ip pim rp 1.1.1.1\nip pim rp keep-alive-timer 60\n"
		"interface eth0\n ip pim\n no ip pim bsm\nexit\n";
	static const char new[] =
		"router pim\n no autorp discovery\n rp 1.1.1.1 224.0.0.0/4\nexit\n!\n"
		"router pim vrf red\n rp 2.2.2.2 238.0.0.0/8\nexit\n"
		"interface eth0 vrf red\n ip pim\nexit\n";

	check_read(old, "", "224.0.0.0/4>1.1.1.1", false);
	check_read(old, "red", "238.0.0.0/8>2.2.2.2", false);
	check_read(new, "", "224.0.0.0/4>1.1.1.1", true);
	check_read(new, "red", "238.0.0.0/8>2.2.2.2", true);
}

static void an_interface_takes_bootstrap_in_any_mode(void **state)
{
	static const char *const modes[] = { "sm", "ssm", "dm", "sm-dm" };

	for (size_t i = 0; i < ARRAY_SIZE(modes); i++) {
		char text[80];

		snprintf(text, sizeof(text), "interface eth0\n ip pim %s\n", modes[i]);
		check_read(text, "", "", true);
		snprintf(text, sizeof(text), "interface eth0\n ip pim %s\n no ip pim bsm", modes[i]);
		check_read(text, "", "", false);
	}
}

/* In the VRF red, with one range wanted. @wanted has the sequence numbers of the lines. */
static void check_list_changes(const char *text, const char *range, int len, const char *wanted)
{
	struct prefix prefix = { addr_of(range), len };
	char *copy = must(strdup(text)), got[80] = "";
	FILE *out = fmemopen(got, sizeof(got), "w");
	struct frr_list_changes changes;
	struct frr_config config;

	frr_config_parse(&config, copy, prefix.addr.family, "red");
	changes = frr_list_changes(&config, prefix.addr.family, &(struct export_entries){},
				   &(struct prefixes){ &prefix, 1 });
	vector_for_each(line, &changes.add)
		fprintf(out, "+%u ", line->sequence);
	vector_for_each(line, &changes.delete)
		fprintf(out, "-%u ", line->sequence);
	fprintf(out, "%s%s%s", changes.attach ? "attach" : "", changes.detach ? "detach " : "",
		changes.is_overruled ? "overruled" : "");
	fclose(out);
	assert_string_equal(got, wanted);
	frr_list_changes_free(&changes);
	frr_config_free(&config);
	free(copy);
}

#define LINK4	"interface eth0\n ip pim sm-dm\nexit\n"
#define LINK6	"interface eth0\n ipv6 pim sm-dm\nexit\n"
#define LINE4	"ip prefix-list pimrp-dm-red seq 1 permit 239.0.0.0/8"
#define RED4	"\nrouter pim vrf red\n dm prefix-list "
#define RED6	"\nrouter pim6 vrf red\n "

static void the_list_changes_only_where_it_differs(void **state)
{
	check_list_changes("interface eth0\n ip pim\n", "239.0.0.0", 8, "");
	check_list_changes(LINK4, "239.0.0.0", 8, "+1 attach");
	check_list_changes(LINK4 LINE4 RED4 "pimrp-dm-red", "239.0.0.0", 8, "");
	check_list_changes(LINK4 LINE4 RED4 "pimrp-dm-red", "238.0.0.0", 8, "+2 -1 ");
	check_list_changes(LINK4 LINE4 " le 9" RED4 "pimrp-dm-red", "239.0.0.0", 8, "+2 -1 ");
	check_list_changes(LINE4 RED4 "pimrp-dm-red", "239.0.0.0", 8, "-1 ");
	check_list_changes(RED6 "ssm prefix-list pimrp-ssm-red", "ff05::", 16, "detach ");
}

static void the_list_spares_the_operators_lines(void **state)
{
	check_list_changes(LINK4 LINE4 RED4 "theirs", "239.0.0.0", 8, "-1 overruled");
	check_list_changes(LINK4 "ip prefix-list pimrp-dm seq 1 deny any\n"
			   "router pim\n dm prefix-list theirs\n"
			   "router pim vrf red\n ssm prefix-list theirs\n rp 1.1.1.1 239.0.0.0/8",
			   "239.0.0.0", 8, "+1 attach");
	check_list_changes(LINK6 RED6 "rp 2001:db8::1 ff0e::/16", "ff05::", 16, "+1 attach");
	check_list_changes(LINK6 RED6 "rp 2001:db8::1 ff05::/32", "ff05::", 16, "overruled");
	check_list_changes(LINK6 RED6 "rp 2001:db8::1 prefix-list L", "ff05::", 16, "overruled");
}

static void changes_spare_the_operators_entries(void **state)
{
	struct frr_config running = frr_config_of("rp 1.1.1.1 225.0.0.0/8\nrp 1.1.1.1 226.0.0.0/8\n"
						  "rp 7.7.7.7 227.0.0.0/8\nrp 7.7.7.7 230.0.0.0/8\n"
						  "rp 8.8.8.8 prefix-list theirs\n", "");
	struct frr_config ours =
		frr_config_of("rp 1.1.1.1 225.0.0.0/8\nrp 1.1.1.1 226.0.0.0/8", "");
	struct frr_config wanted = frr_config_of("rp 2.2.2.2 226.0.0.0/8\nrp 2.2.2.2 227.0.0.0/8\n"
						 "rp 2.2.2.2 228.0.0.0/8\nrp 8.8.8.8 229.0.0.0/8",
						 "");
	struct frr_changes changes = frr_changes(&running, &ours.entries, &wanted.entries);

	assert_string_equal(text_of_entries(&changes.batch[FRR_ADD_FIRST]), "228.0.0.0/8>2.2.2.2");
	assert_string_equal(text_of_entries(&changes.batch[FRR_DELETE]),
			    "225.0.0.0/8>1.1.1.1 226.0.0.0/8>1.1.1.1");
	assert_string_equal(text_of_entries(&changes.batch[FRR_ADD_LAST]), "226.0.0.0/8>2.2.2.2");
	assert_string_equal(text_of_entries(&changes.clashes),
			    "227.0.0.0/8>7.7.7.7 229.0.0.0/8>8.8.8.8");
	frr_changes_free(&changes);
	frr_config_free(&running);
	frr_config_free(&ours);
	frr_config_free(&wanted);
}

static void a_join_decodes_whole_or_not_at_all(void **state)
{
	const struct shared_tree_entry join = {
		addr_of("fe80::1"), addr_of("ff0e::1"), addr_of("2001:db8::1"), 210, true
	};
	const struct addr sender = addr_of("fe80::2");
	struct shared_tree_entries entries = {};
	static struct writer writer;
	struct datagram datagram = join_encode(&writer, &join, &sender);
	struct pim_message message;

	assert_int_equal(pim_decode(&datagram, &message), 0);
	assert_int_equal(join_prune_decode(&message, &entries), 0);
	assert_true(entries.count == 1 && entries.items->is_join && entries.items->holdtime == 210);
	assert_memory_equal(entries.items, &join, 3 * sizeof(struct addr));
	vector_free(&entries);

	while (message.body.left--) {
		assert_int_equal(join_prune_decode(&message, &entries), -1);
		assert_int_equal(entries.count, 0);
	}
}

static void only_reports_for_any_source_count(void **state)
{
	static const uint8_t report[] = {
		0x22, 0, 0, 0, 0, 0, 0, 3,
		1, 1, 0, 1, 239, 0, 0, 1, 10, 0, 0, 1, 0, 0, 0, 0,
		4, 0, 0, 0, 10, 0, 0, 2,
		2, 0, 0, 0, 239, 0, 0, 3,
	};

	for (size_t len = 0; len <= sizeof(report); len++) {
		struct datagram datagram = { addr_of("10.0.0.9"), .data = report, .len = len };
		struct groups groups = report_decode(&datagram);

		assert_int_equal(groups.count, len == sizeof(report));
		vector_for_each(group, &groups)
			assert_string_equal(addr_str(group), "239.0.0.3");
		vector_free(&groups);
	}
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_longest_match_in_the_plan_agrees_with_selection),
		cmocka_unit_test(the_list_has_the_dense_groups_and_no_others),
		cmocka_unit_test(reads_both_of_frrs_syntaxes),
		cmocka_unit_test(an_interface_takes_bootstrap_in_any_mode),
		cmocka_unit_test(the_list_changes_only_where_it_differs),
		cmocka_unit_test(the_list_spares_the_operators_lines),
		cmocka_unit_test(changes_spare_the_operators_entries),
		cmocka_unit_test(a_join_decodes_whole_or_not_at_all),
		cmocka_unit_test(only_reports_for_any_source_count),
	};

	return run_tests_named(argc, argv, tests);
}
