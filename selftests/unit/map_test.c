// SPDX-License-Identifier: GPL-2.0
/* The module's trie, transactions and selection against a naive model. */

#include "model.h"
#include "rpmap/map.h"
#include "unit.h"

#define SEEDS		12
#define ROUNDS		400
#define MAX_OPS		8
#define RPS		6
#define NO_LIMIT	100000
/* Above this the test flushes, which keeps the model within its array. */
#define FULL		300

struct world {
	uint64_t seed;
	struct mutex lock;
	struct pimrp_map map;
	struct model model;
	unsigned int decided_by[PIMRP_STEP_REACHABLE + 1];
};

static uint32_t roll(struct world *world, uint32_t limit)
{
	return random_below(&world->seed, limit);
}

/* A few bits off one of a few groups, so that prefixes nest and collide. */
static union pimrp_addr random_group(struct world *world)
{
	static const union pimrp_addr bases[] = {
		{ .byte = { 239, 1, 1, 1 } },
		{ .byte = { 224, 0, 1, 40 } },
		{ .byte = { 0xff, 0x0e, [7] = 0x55, [15] = 1 } },
	};
	union pimrp_addr group = bases[roll(world, ARRAY_SIZE(bases))];
	unsigned int first = pimrp_group_is_ipv6(&group) ? 16 : 5;

	for (unsigned int flips = roll(world, 3); flips; flips--) {
		unsigned int bit = first + roll(world, 8 * pimrp_group_addr_len(&group) - first);

		group.byte[bit / 8] ^= 0x80 >> bit % 8;
	}
	return group;
}

static struct pimrp_mapping random_mapping(struct world *world)
{
	struct pimrp_mapping m = { .prefix.addr = random_group(world) };
	unsigned int bits = 8 * pimrp_group_addr_len(&m.prefix.addr);

	m.prefix.len = roll(world, 2) ? bits - roll(world, bits - 7) : 8 << roll(world, 3);
	pimrp_addr_mask(&m.prefix.addr, m.prefix.len);
	m.holdtime = roll(world, 2) ? 1 + roll(world, 40) : 0;
	m.origin = PIMRP_ORIGIN_STATIC;
	if (!roll(world, 60)) {
		m.mode = roll(world, 2) ? PIMRP_MODE_SSM : PIMRP_MODE_DENSE;
		return m;
	}

	m.rp.byte[0] = 1 + roll(world, 2);
	m.rp.byte[bits / 8 - 1] = 1 + roll(world, 3);
	if (!roll(world, 12)) {
		m.prefix = (struct pimrp_prefix){ random_group(world) };
		m.prefix.len = 8 * pimrp_group_addr_len(&m.prefix.addr);
		m.origin = PIMRP_ORIGIN_RELOCATED;
		m.mode = PIMRP_MODE_SPARSE;
		return m;
	}

	m.origin += roll(world, 4);
	m.mode = roll(world, 6) ? PIMRP_MODE_SPARSE : PIMRP_MODE_BIDIR;
	m.priority = roll(world, 2);
	m.hash_len = bits - roll(world, bits + 1);
	m.override = m.origin == PIMRP_ORIGIN_STATIC && !roll(world, 25);
	m.negative = m.origin == PIMRP_ORIGIN_AUTORP && !roll(world, 4);
	return m;
}

static void assert_same(const struct pimrp_mapping *got, const struct pimrp_mapping *wanted)
{
	assert_true(!got == !wanted);
	if (got && wanted)
		assert_memory_equal(&got->prefix, &wanted->prefix,
				    offsetof(struct pimrp_mapping, managed) + sizeof(bool) -
				    offsetof(struct pimrp_mapping, prefix));
}

static void assert_holds(const struct pimrp_node *root, const struct model *model)
{
	const struct pimrp_mapping *mapping;
	unsigned int count = 0;

	pimrp_trie_for_each(mapping, root) {
		assert_true(count < model->count);
		assert_same(mapping, &model->entry[count++]);
	}
	assert_int_equal(count, model->count);
}

/* A dump resumes from a key that may no longer be there. */
static void check_resume(struct world *world)
{
	const struct model *model = &world->model;
	struct pimrp_mapping key = random_mapping(world);
	unsigned int next = 0;

	while (next < model->count && model_order(&model->entry[next], &key) <= 0)
		next++;
	assert_same(pimrp_trie_next(world->map.root, &key),
		    next < model->count ? &model->entry[next] : NULL);
}

/* Some of the RPs that random_mapping() gives the family of @group. */
static void lose_routes(struct world *world, const union pimrp_addr *group,
			struct pimrp_rp_set *set)
{
	for (unsigned int i = 0; i < RPS; i++) {
		struct pimrp_rp_addr rp = { .ipv6 = pimrp_group_is_ipv6(group) };

		rp.addr.byte[0] = 1 + i % 2;
		rp.addr.byte[pimrp_group_addr_len(group) - 1] = 1 + i / 2;
		if (roll(world, 2))
			set->rps[set->count++] = rp;
	}
}

static void check_selection(struct world *world)
{
	struct pimrp_options options = pimrp_default_options;
	union pimrp_addr group = random_group(world);
	union {
		struct pimrp_rp_set set;
		char room[sizeof(struct pimrp_rp_set) + RPS * sizeof(struct pimrp_rp_addr)];
	} lost = { .room = {} };
	struct pimrp_query query = { world->map.root, &options, &group, &lost.set };
	const struct pimrp_mapping *candidate = NULL;
	struct pimrp_selection got;
	struct model_answer wanted;

	if (pimrp_group_is_link_scoped(&group))
		return;
	pimrp_option(&options, SELECTION) = roll(world, 2);
	pimrp_option(&options, NEGATIVE) = !roll(world, 4);
	pimrp_option(&options, RP_REACHABILITY) = !roll(world, 3);
	if (pimrp_option(&options, RP_REACHABILITY))
		lose_routes(world, &group, &lost.set);
	pimrp_select(&query, &got);
	model_select(&world->model, &options, &lost.set, &group, &wanted);

	assert_same(got.winner, wanted.winner);
	assert_int_equal(got.step, wanted.step);
	assert_int_equal(got.mode, !wanted.winner	   ? PIMRP_MODE_NONE :
				   wanted.winner->negative ? PIMRP_MODE_DENSE :
							     wanted.winner->mode);
	world->decided_by[got.step]++;

	for (unsigned int i = 0; i < world->model.count; i++) {
		if (!model_contains(&world->model.entry[i].prefix, &group))
			continue;
		candidate = pimrp_trie_next_match(query.root, &group, candidate);
		assert_same(candidate, &world->model.entry[i]);
		assert_int_equal(pimrp_select_lost_at(&query, &got, candidate), wanted.lost_at[i]);
	}
	assert_null(pimrp_trie_next_match(query.root, &group, candidate));
}

/* Each of these makes one change to both @txn and @next. */
static int change_some(struct world *world, struct pimrp_txn *txn, struct model *next)
{
	struct pimrp_mapping superseding[MAX_OPS];
	unsigned int count = 0;

	for (unsigned int ops = 1 + roll(world, MAX_OPS); ops; ops--) {
		enum pimrp_map_op op = roll(world, PIMRP_MAP_OP_WITHDRAW + 1);
		bool existing = next->count && roll(world, 10) < (op == PIMRP_MAP_OP_DEL ? 9 : 1);
		struct pimrp_mapping mapping = random_mapping(world);
		int err;

		if (existing)
			mapping = next->entry[roll(world, next->count)];
		err = pimrp_txn_apply(txn, op, &mapping);
		if (err != -ENOMEM)
			assert_int_equal(err, model_apply(next, op, &mapping));
		if (err)
			return err;
		if (op == PIMRP_MAP_OP_SUPERSEDE)
			superseding[count++] = mapping;
	}
	while (count)
		model_supersede(next, &superseding[--count]);
	return 0;
}

static int expire_some(struct world *world, struct pimrp_txn *txn, struct model *next)
{
	for (unsigned int i = next->count; i--;)
		if (next->entry[i].holdtime && (long)(jiffies - next->entry[i].expires) >= 0)
			model_remove(next, i);
	return pimrp_txn_expire(txn);
}

static int flush_some(struct world *world, struct pimrp_txn *txn, struct model *next)
{
	unsigned int addr_len = roll(world, 2) ? 0 : 4 << 2 * roll(world, 2);
	enum pimrp_origin origin = next->count > FULL ? 0 : roll(world, PIMRP_ORIGIN_DEFAULT + 1);

	for (unsigned int i = next->count; i--;) {
		const struct pimrp_mapping *m = &next->entry[i];

		if ((!addr_len || (addr_len == 16) == (m->prefix.addr.byte[0] == 0xff)) &&
		    (origin ? m->origin == origin : m->origin != PIMRP_ORIGIN_DEFAULT))
			model_remove(next, i);
	}
	return pimrp_txn_flush(txn, addr_len, origin);
}

static int change_at_random(struct world *world, struct pimrp_txn *txn, struct model *next)
{
	if (next->count > FULL || !roll(world, 80))
		return flush_some(world, txn, next);
	return roll(world, 8) ? change_some(world, txn, next) : expire_some(world, txn, next);
}

static void run_transaction(struct world *world)
{
	const struct pimrp_node *snapshot = world->map.root;
	static struct model next;
	struct pimrp_txn txn;
	int err;

	jiffies += (unsigned long)roll(world, 3) * HZ / 2;
	next = world->model;
	shim_fail_countdown = roll(world, 4) ? 0 : 1 + roll(world, 40);

	pimrp_txn_begin(&txn, &world->map, NO_LIMIT, NO_LIMIT);
	err = change_at_random(world, &txn, &next);
	assert_holds(world->map.root, &world->model);
	if (err)
		pimrp_txn_abort(&txn);
	else
		err = pimrp_txn_commit(&txn, NULL, NULL);

	/* A reader that began before the commit still sees the old table whole. */
	assert_holds(snapshot, &world->model);
	shim_grace_period();
	shim_fail_countdown = 0;

	for (unsigned int i = 0; i < next.count; i++)
		next.entry[i].pending = false;
	if (!err)
		world->model = next;
	assert_holds(world->map.root, &world->model);
}

static void start_world(struct world *world, uint64_t seed)
{
	const struct pimrp_mapping *mapping;

	/* The clock wraps during the run. */
	jiffies = -50UL * HZ;
	world->seed = seed;
	world->model.count = 0;
	assert_int_equal(pimrp_map_init(&world->map, &world->lock), 0);
	pimrp_trie_for_each(mapping, world->map.root)
		world->model.entry[world->model.count++] = *mapping;
	assert_int_equal(world->model.count, 17);
}

static void agrees_with_the_model(void **state)
{
	static struct world world;

	for (uint64_t seed = 1; seed <= SEEDS; seed++) {
		start_world(&world, seed);
		for (int round = 0; round < ROUNDS; round++) {
			run_transaction(&world);
			for (int i = 0; i < 10; i++) {
				check_resume(&world);
				check_selection(&world);
			}
		}
		pimrp_map_destroy(&world.map);
		shim_grace_period();
	}

	for (int step = PIMRP_STEP_RANGE; step <= PIMRP_STEP_REACHABLE; step++)
		assert_true(world.decided_by[step] >= 10);
}

static void init_survives_each_failed_allocation(void **state)
{
	struct pimrp_map map;
	struct mutex lock;
	unsigned int nth = 0;
	int err;

	do {
		shim_fail_countdown = ++nth;
		err = pimrp_map_init(&map, &lock);
		assert_int_equal(err, shim_fail_countdown ? 0 : -ENOMEM);
	} while (err);

	assert_true(nth > 17);
	shim_fail_countdown = 0;
	pimrp_map_destroy(&map);
}

/* The digest in the example of RFC 7761 section 4.7.2 is that of an IPv4 address too. */
static void ipv6_hashes_as_its_digest(void **state)
{
	const union pimrp_addr group6 = { .byte = { 0xff, 0x0e, [12] = 0x10, 0x0f, 1, 7 } };
	const union pimrp_addr group4 = { .byte = { 239, 1, 1, 4 } };
	const struct pimrp_mapping rp6 = {
		.rp.byte = { 0x3f, 0xfe, 0x0b, 0x00, 0x0c, 0x18, 0, 1, [15] = 0x10 },
		.hash_len = 126,
	};
	const struct pimrp_mapping rp4 = { .rp.byte = { 0x33, 0xe6, 0x0b, 0x11 }, .hash_len = 30 };

	assert_int_equal(pimrp_select_hash(&group6, &rp6), pimrp_select_hash(&group4, &rp4));
}

int main(int argc, char **argv)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(agrees_with_the_model),
		cmocka_unit_test(init_survives_each_failed_allocation),
		cmocka_unit_test(ipv6_hashes_as_its_digest),
	};

	return run_tests_named(argc, argv, tests);
}
