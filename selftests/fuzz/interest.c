// SPDX-License-Identifier: GPL-2.0
/* The messages that show a group to be wanted: Join/Prune, Register, and IGMP and MLD reports. */

#include "input.h"
#include "util/util.h"
#include "wire/interest.h"

static struct writer writer;

/* What we would replay must say what the original did. */
static void check_replay(const struct shared_tree_entry *join, const struct addr *sender)
{
	struct datagram datagram = join_encode(&writer, join, sender);
	struct shared_tree_entries again = {};
	struct pim_message message;

	assert(!pim_decode(&datagram, &message) && !join_prune_decode(&message, &again));
	assert(again.count == 1 && again.items->is_join && again.items->holdtime == join->holdtime);
	assert(addr_equal(&again.items->upstream, &join->upstream) &&
	       addr_equal(&again.items->group, &join->group) &&
	       addr_equal(&again.items->rp, &join->rp));
	vector_free(&again);
}

static void run_join_prune(const uint8_t *data, size_t len)
{
	struct arrivals arrivals = { { data, len }, .is_pim = true };

	while (arrivals_next(&arrivals)) {
		struct shared_tree_entries entries = {};
		struct pim_message message;

		if (pim_decode(&arrivals.datagram, &message) ||
		    join_prune_decode(&message, &entries))
			assert(!entries.count);
		vector_for_each(entry, &entries) {
			assert(addr_is_multicast(&entry->group));
			check_replay(entry, &arrivals.datagram.source);
		}
		vector_free(&entries);
	}
}

static void run_report(const uint8_t *data, size_t len)
{
	struct arrivals arrivals = { { data, len } };

	while (arrivals_next(&arrivals)) {
		struct groups groups = report_decode(&arrivals.datagram);

		assert(groups.count <= arrivals.datagram.len / 8);
		vector_for_each(group, &groups)
			assert(addr_is_multicast(group) &&
			       group->family == arrivals.datagram.source.family);
		vector_free(&groups);
	}
}

/* What we would replay must name the same source and group. */
static void run_register(const uint8_t *data, size_t len)
{
	struct arrivals arrivals = { { data, len }, .is_pim = true };

	while (arrivals_next(&arrivals)) {
		struct datagram replay = arrivals.datagram;
		size_t header = replay.source.family == AF_INET ? 20 : 40;
		struct registration registration, again;

		if (!register_decode(&arrivals.datagram, &registration))
			continue;
		null_register_encode(&writer, &registration);
		replay.data = writer.data + header;
		replay.len = writer.len - header;
		assert(register_decode(&replay, &again));
		assert(!memcmp(&again, &registration, sizeof(again)));
	}
}

static void seed_registers(void)
{
	for (int family = AF_INET; family; family = family == AF_INET ? AF_INET6 : 0) {
		size_t header = family == AF_INET ? 20 : 40;
		struct registration registration = {
			host_addr(family, 9), some_groups(family, 1).addr, host_addr(family, 1),
			host_addr(family, OUR_HOST)
		};

		null_register_encode(&writer, &registration);
		writer.len -= header;
		memmove(writer.data, writer.data + header, writer.len);
		seed_arrival(&writer, family, 1, 0);
		seed_end();
	}
}

static void seed_joins(void)
{
	for (int family = AF_INET; family; family = family == AF_INET ? AF_INET6 : 0) {
		struct shared_tree_entry join = {
			host_addr(family, OUR_HOST), some_groups(family, 1).addr,
			host_addr(family, 9), 210
		};
		struct addr sender = host_addr(family, 1);

		join_encode(&writer, &join, &sender);
		seed_arrival(&writer, family, 1, 0);
		seed_end();
	}
}

/* The helper sends no report, so these are made of the parts that it has. */
static void seed_reports(void)
{
	for (int family = AF_INET; family; family = family == AF_INET ? AF_INET6 : 0) {
		struct addr group = some_groups(family, 1).addr, source = host_addr(family, 9);

		/* IGMPv2 or MLDv1 */
		writer.len = 0;
		write_number(&writer, (family == AF_INET ? 0x16U : 131U) << 24, 4);
		write_number(&writer, 0, family == AF_INET ? 0 : 4);
		write_addr(&writer, &group);
		seed_arrival(&writer, family, 1, 0);
		seed_end();

		/* IGMPv3 or MLDv2: four types of record, each with one source. */
		writer.len = 0;
		write_number(&writer, (family == AF_INET ? 0x22U : 143U) << 24, 4);
		write_number(&writer, 4, 4);
		for (uint32_t type = 1; type <= 4; type++) {
			write_number(&writer, type << 24 | 1, 4);
			write_addr(&writer, &group);
			write_addr(&writer, &source);
		}
		seed_arrival(&writer, family, 1, 0);
		seed_end();
	}
}

FUZZER(join_prune, run_join_prune, seed_joins)
FUZZER(register_heard, run_register, seed_registers)
FUZZER(report, run_report, seed_reports)
