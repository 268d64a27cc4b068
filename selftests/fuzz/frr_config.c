// SPDX-License-Identifier: GPL-2.0
/* FRR's running configuration, and the changes that the export works out from it. */

#include "export/frr_list.h"
#include "input.h"

/* Nothing is deleted that is not ours, and nothing is added that is not wanted. */
static void check_changes(const struct frr_config *config, int family)
{
	struct export_entry old = { some_groups(family, 1), host_addr(family, 1) };
	struct export_entry new = { some_groups(family, 2), host_addr(family, 2) };
	struct export_entries ours = { &old, 1 }, wanted = { &new, 1 };
	struct frr_changes changes = frr_changes(config, &ours, &wanted);

	for (int i = 0; i < FRR_BATCHES; i++)
		vector_for_each(entry, &changes.batch[i])
			assert(export_entry_cmp(entry, i == FRR_DELETE ? &old : &new) == 0);
	frr_changes_free(&changes);
}

/* The operator's list is never replaced, and none of our lines is overwritten. */
static void check_list_changes(const struct frr_config *config, int family)
{
	struct prefix range = some_groups(family, 1);
	struct frr_list_changes changes = frr_list_changes(config, family,
							   &(struct export_entries){},
							   &(struct prefixes){ &range, 1 });

	assert(config->list_use != FRR_USES_OTHER_LIST || !(changes.attach || changes.detach));
	vector_for_each(added, &changes.add) {
		assert(prefix_equal(&added->permits, &range));
		vector_for_each(line, &config->list)
			assert(line->sequence != added->sequence);
	}
	frr_list_changes_free(&changes);
}

static void run(const uint8_t *data, size_t len)
{
	for (int i = 0; i < 4; i++) {
		char *text = must(strndup((const char *)data, len));
		int family = i % 2 ? AF_INET6 : AF_INET;
		struct frr_config config;

		frr_config_parse(&config, text, family, i / 2 ? "red" : "");
		vector_for_each(entry, &config.entries)
			assert(entry->rp.family == family && entry->prefix.addr.family == family);
		check_changes(&config, family);
		check_list_changes(&config, family);
		frr_config_free(&config);
		free(text);
	}
}

static void make_seeds(void)
{
	seed_text("ip pim rp 10.0.0.1 239.1.0.0/16\nip pim rp 10.0.0.2 prefix-list L\n!\n"
		  "vrf red\n ip pim rp 10.0.0.3\nexit-vrf\n"
		  "interface eth0\n ip pim\n no ip pim bsm\nexit\n");
	seed_text("ip prefix-list pimrp-dm seq 1 permit 239.2.0.0/16\n"
		  "ipv6 prefix-list pimrp-ssm-red seq 2 deny any\n"
		  "interface eth0\n ip pim sm-dm\n ipv6 pim dm\nexit\n"
		  "router pim\n dm prefix-list pimrp-dm\nexit\n"
		  "router pim6 vrf red\n ssm prefix-list L\nexit\n");
	seed_text("router pim6\r\n rp 2001:db8::1 ff05:100::/24\r\nexit\r\n"
		  "router pim6 vrf red\r\n rp 2001:db8::3 ff05:200::/24\r\nexit\r\n"
		  "interface eth0 vrf red\r\n ipv6 pim\r\n");
}

FUZZER(frr_config, run, make_seeds)
