// SPDX-License-Identifier: GPL-2.0
/* The mappings of one table: transactions, limits and holdtimes. */

#include <linux/jiffies.h>
#include <linux/sched.h>
#include <linux/slab.h>

#include "lib/compat.h"
#include "rpmap/map.h"

/**
 * struct pimrp_change - an entry in the log of a transaction
 * @list: in &pimrp_txn.changes
 * @old: freed by a commit
 * @new: freed by an abort
 *
 * It is kept smaller than a node, so that it leaves no holes in the nodes' slabs.
 */
struct pimrp_change {
	struct list_head list;
	struct pimrp_mapping *old;
	struct pimrp_mapping *new;
};

static struct pimrp_mapping *expiry_entry(const struct rb_node *node)
{
	return rb_entry(node, struct pimrp_mapping, expiry_node);
}

static bool expires_before(struct rb_node *a, const struct rb_node *b)
{
	return time_before(expiry_entry(a)->expires, expiry_entry(b)->expires);
}

bool pimrp_map_next_expiry(const struct pimrp_map *map, unsigned long *when)
{
	const struct rb_node *first = rb_first_cached(&map->expiry);

	if (first)
		*when = expiry_entry(first)->expires;
	return first;
}

static void txn_count(struct pimrp_txn *txn, const struct pimrp_mapping *mapping, int delta)
{
	if (!mapping || mapping->origin == PIMRP_ORIGIN_DEFAULT)
		return;
	if (mapping->origin == PIMRP_ORIGIN_STATIC)
		txn->counts.configured += delta;
	else
		txn->counts.learned += delta;
}

static struct pimrp_change *txn_log(struct pimrp_txn *txn)
{
	struct pimrp_change *change = kzalloc(sizeof(*change), GFP_KERNEL_ACCOUNT);

	if (change)
		list_add_tail(&change->list, &txn->changes);
	cond_resched();
	return change;
}

/* Logs the removal in @change, or in an entry of its own if that is NULL. */
static int txn_remove(struct pimrp_txn *txn, struct pimrp_mapping *old,
		      struct pimrp_change *change)
{
	change = change ?: txn_log(txn);
	if (!change)
		return -ENOMEM;

	change->old = old;
	txn_count(txn, old, -1);
	return pimrp_draft_remove(&txn->draft, old);
}

static bool is_rival(const struct pimrp_mapping *a, const struct pimrp_mapping *b)
{
	return pimrp_mapping_key_origin(a) == pimrp_mapping_key_origin(b);
}

/* The RPs for the prefix and origin of @mapping. Those that it supersedes are
 * on their way out and leave room.
 */
static unsigned int txn_count_rps(const struct pimrp_txn *txn,
				  const struct pimrp_mapping *mapping, bool supersedes)
{
	const struct pimrp_node *node = pimrp_trie_node(txn->draft.root, &mapping->prefix);
	unsigned int i, count = 0;

	for (i = 0; node && i < node->count; i++)
		count += is_rival(node->mappings[i], mapping) &&
			 (!supersedes || node->mappings[i]->pending);
	return count;
}

static int txn_put(struct pimrp_txn *txn, struct pimrp_mapping *old,
		   const struct pimrp_mapping *mapping, bool supersedes)
{
	bool takes_room = !old || (supersedes && !old->pending);
	struct pimrp_change *change;
	struct pimrp_mapping *new;

	if (takes_room && txn_count_rps(txn, mapping, supersedes) >= txn->max_rps)
		return -E2BIG;

	change = txn_log(txn);
	new = change ? kmemdup(mapping, sizeof(*mapping), GFP_KERNEL_ACCOUNT) : NULL;
	if (!new)
		return -ENOMEM;

	new->expires = txn->now + (unsigned long)new->holdtime * HZ;
	new->pending = true;
	new->supersedes = supersedes;
	change->old = old;
	change->new = new;
	txn_count(txn, old, -1);
	txn_count(txn, new, 1);
	return pimrp_draft_put(&txn->draft, new);
}

void pimrp_txn_begin(struct pimrp_txn *txn, struct pimrp_map *map,
		     u32 max_mappings, u32 max_rps)
{
	txn->map = map;
	txn->counts = map->counts;
	txn->max_mappings = max_mappings;
	txn->max_rps = max_rps;
	txn->now = jiffies;
	INIT_LIST_HEAD(&txn->changes);
	pimrp_draft_begin(&txn->draft, pimrp_map_root(map));
}

/**
 * pimrp_txn_apply() - add one operation to a transaction
 * @txn: must be aborted after an error
 * @op: what to do
 * @mapping: copied
 *
 * Return: 0, -EEXIST, -ENOENT, -ENOMEM, or -E2BIG for one RP too many.
 */
int pimrp_txn_apply(struct pimrp_txn *txn, enum pimrp_map_op op,
		    const struct pimrp_mapping *mapping)
{
	struct pimrp_mapping *old = pimrp_trie_find(txn->draft.root, mapping);

	if (op == PIMRP_MAP_OP_DEL || op == PIMRP_MAP_OP_WITHDRAW) {
		/* Deleting an SSM range must not take a dense one instead. */
		if (old && (!pimrp_mapping_is_range(old) || old->mode == mapping->mode))
			return txn_remove(txn, old, NULL);
		return op == PIMRP_MAP_OP_DEL ? -ENOENT : 0;
	}

	if (old && op == PIMRP_MAP_OP_ADD)
		return -EEXIST;
	return txn_put(txn, old, mapping, op == PIMRP_MAP_OP_SUPERSEDE);
}

/* Removes the mappings of one family (@addr_len) and origin; 0 is any. This and
 * pimrp_txn_expire() read the published map, so each is a whole transaction.
 */
int pimrp_txn_flush(struct pimrp_txn *txn, unsigned int addr_len, enum pimrp_origin origin)
{
	struct pimrp_mapping *mapping;
	int err;

	pimrp_trie_for_each(mapping, pimrp_map_root(txn->map)) {
		cond_resched();
		if (addr_len && addr_len != pimrp_group_addr_len(&mapping->prefix.addr))
			continue;
		if (origin ? mapping->origin != origin : mapping->origin == PIMRP_ORIGIN_DEFAULT)
			continue;
		err = txn_remove(txn, mapping, NULL);
		if (err)
			return err;
	}
	return 0;
}

int pimrp_txn_expire(struct pimrp_txn *txn)
{
	struct rb_node *node;
	int err;

	for (node = rb_first_cached(&txn->map->expiry); node; node = rb_next(node)) {
		if (time_before(txn->now, expiry_entry(node)->expires))
			break;
		err = txn_remove(txn, expiry_entry(node), NULL);
		if (err)
			return err;
	}
	return 0;
}

static struct pimrp_mapping *txn_find_superseded(const struct pimrp_txn *txn,
						 const struct pimrp_mapping *by)
{
	const struct pimrp_node *node = pimrp_trie_node(txn->draft.root, &by->prefix);
	unsigned int i;

	for (i = 0; node && i < node->count; i++)
		if (is_rival(node->mappings[i], by) && !node->mappings[i]->pending)
			return node->mappings[i];
	return NULL;
}

/* Runs last, when it is known which RPs the transaction names. A new RP is
 * logged together with the one that it drives out: that is one change.
 */
static int txn_remove_superseded(struct pimrp_txn *txn)
{
	struct pimrp_change *change;
	struct pimrp_mapping *old;
	int err;

	list_for_each_entry(change, &txn->changes, list) {
		cond_resched();
		if (!change->new || !change->new->supersedes)
			continue;
		while ((old = txn_find_superseded(txn, change->new))) {
			err = txn_remove(txn, old, change->old ? NULL : change);
			if (err)
				return err;
		}
	}
	return 0;
}

/* Learned mappings need room in the whole table, and configured ones only among
 * themselves, so that no advertisement can lock the operator out. A table that
 * is over a lowered limit still takes refreshes.
 */
static bool txn_exceeds_limit(const struct pimrp_txn *txn)
{
	const struct pimrp_map_counts *was = &txn->map->counts, *is = &txn->counts;

	if (is->configured > was->configured && is->configured > txn->max_mappings)
		return true;
	return is->learned > was->learned && is->learned + is->configured > txn->max_mappings;
}

static bool is_refresh(const struct pimrp_mapping *old, const struct pimrp_mapping *new)
{
	return old && new && pimrp_addr_equal(&old->rp, &new->rp) &&
	       old->origin == new->origin && old->mode == new->mode &&
	       old->priority == new->priority && old->hash_len == new->hash_len &&
	       old->override == new->override && old->negative == new->negative;
}

static bool txn_only_refreshes(const struct pimrp_txn *txn)
{
	const struct pimrp_change *change;

	list_for_each_entry(change, &txn->changes, list)
		if (!is_refresh(change->old, change->new))
			return false;
	return true;
}

static void txn_publish(struct pimrp_txn *txn)
{
	struct pimrp_map *map = txn->map;

	if (txn_only_refreshes(txn)) {
		rcu_assign_pointer(map->root, txn->draft.root);
	} else {
		write_seqlock(&map->version);
		rcu_assign_pointer(map->root, txn->draft.root);
		write_sequnlock(&map->version);
	}
	pimrp_draft_settle(&txn->draft);
}

static void map_settle_change(struct pimrp_map *map, struct pimrp_change *change)
{
	struct pimrp_mapping *old = change->old, *new = change->new;

	if (new) {
		new->pending = false;
		if (new->holdtime)
			rb_add_cached(&new->expiry_node, &map->expiry, expires_before);
	}
	if (old) {
		if (old->holdtime)
			rb_erase_cached(&old->expiry_node, &map->expiry);
		kfree_rcu(old, rcu);
	}
}

/**
 * pimrp_txn_commit() - publish a transaction, or abort it if that cannot be
 * @txn: finished either way
 * @observer: called for each change once all are visible; may be NULL
 * @ctx: for @observer
 *
 * Return: 0, -ENOMEM, or -ENOSPC if the table is full.
 */
int pimrp_txn_commit(struct pimrp_txn *txn, pimrp_map_observer_t *observer, void *ctx)
{
	struct pimrp_map *map = txn->map;
	struct pimrp_change *change, *next;
	int err;

	err = txn_remove_superseded(txn);
	if (!err && txn_exceeds_limit(txn))
		err = -ENOSPC;
	if (err) {
		pimrp_txn_abort(txn);
		return err;
	}

	txn_publish(txn);
	WRITE_ONCE(map->counts.configured, txn->counts.configured);
	WRITE_ONCE(map->counts.learned, txn->counts.learned);

	list_for_each_entry_safe(change, next, &txn->changes, list) {
		if (observer && !is_refresh(change->old, change->new))
			observer(ctx, change->old, change->new);
		map_settle_change(map, change);
		kfree(change);
		cond_resched();
	}
	return 0;
}

void pimrp_txn_abort(struct pimrp_txn *txn)
{
	struct pimrp_change *change, *next;

	pimrp_draft_discard(&txn->draft);
	list_for_each_entry_safe(change, next, &txn->changes, list) {
		kfree(change->new);
		kfree(change);
		cond_resched();
	}
}

/* The SSM ranges of RFC 4607: ff3x::/32 for each scope x, and 232.0.0.0/8. */
#define DEFAULT_RANGES 17

static struct pimrp_prefix default_range(unsigned int index)
{
	if (index < 16)
		return (struct pimrp_prefix){ { .word[0] = htonl(0xff300000 | index << 16) }, 32 };
	return (struct pimrp_prefix){ { .ip4 = htonl(0xe8000000) }, 8 };
}

bool pimrp_map_is_default(const struct pimrp_prefix *prefix)
{
	unsigned int i;

	for (i = 0; i < DEFAULT_RANGES; i++) {
		struct pimrp_prefix range = default_range(i);

		if (pimrp_prefix_equal(prefix, &range))
			return true;
	}
	return false;
}

/* Makes a map that holds the default ranges. The caller holds @lock. */
int pimrp_map_init(struct pimrp_map *map, struct mutex *lock)
{
	struct pimrp_mapping range = {
		.origin = PIMRP_ORIGIN_DEFAULT,
		.mode = PIMRP_MODE_SSM,
		.priority = PIMRP_DEFAULT_PRIORITY,
	};
	struct pimrp_txn txn;
	unsigned int i;
	int err = 0;

	*map = (struct pimrp_map){ .lock = lock, .expiry = RB_ROOT_CACHED };
	seqlock_init(&map->version);

	pimrp_txn_begin(&txn, map, 0, 1);
	for (i = 0; i < DEFAULT_RANGES && !err; i++) {
		range.prefix = default_range(i);
		range.hash_len = pimrp_default_hash_len(&range.prefix.addr);
		err = pimrp_txn_apply(&txn, PIMRP_MAP_OP_ADD, &range);
	}
	if (!err)
		return pimrp_txn_commit(&txn, NULL, NULL);

	pimrp_txn_abort(&txn);
	return err;
}

/* No reader or writer may be left. */
void pimrp_map_destroy(struct pimrp_map *map)
{
	pimrp_trie_destroy(rcu_dereference_protected(map->root, true));
}
