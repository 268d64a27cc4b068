/* SPDX-License-Identifier: GPL-2.0 */
/* The mappings of one table: transactions, limits and holdtimes. */
#ifndef _PIMRP_RPMAP_MAP_H
#define _PIMRP_RPMAP_MAP_H

#include <linux/mutex.h>
#include <linux/seqlock.h>

#include "rpmap/trie.h"

struct pimrp_map_counts {
	u32 configured;
	u32 learned;
};

/**
 * struct pimrp_map - a set of mappings
 * @root: the published trie
 * @version: moves together with @root, unless that only refreshes holdtimes
 * @lock: the writers' lock, which covers everything here
 * @expiry: the mappings that have a holdtime, soonest first
 * @counts: what counts toward the limit; the default ranges do not
 */
struct pimrp_map {
	struct pimrp_node __rcu *root;
	seqlock_t version;
	struct mutex *lock;	/* see above */
	struct rb_root_cached expiry;
	struct pimrp_map_counts counts;
};

/**
 * struct pimrp_txn - changes to a map that apply together or not at all
 * @map: its lock is held from begin to commit or abort
 * @draft: the trie with the changes so far
 * @changes: the log of them
 * @counts: as they will be
 * @max_mappings: limit for the table
 * @max_rps: limit for one prefix and origin
 * @now: the start of every holdtime, so that one message expires as one
 */
struct pimrp_txn {
	struct pimrp_map *map;
	struct pimrp_draft draft;
	struct list_head changes;
	struct pimrp_map_counts counts;
	u32 max_mappings;
	u32 max_rps;
	unsigned long now;
};

/* Told of each mapping that was added (no @old), removed (no @new) or changed. */
typedef void pimrp_map_observer_t(void *ctx, const struct pimrp_mapping *old,
				  const struct pimrp_mapping *new);

/* For the writer. */
static inline struct pimrp_node *pimrp_map_root(const struct pimrp_map *map)
{
	return rcu_dereference_protected(map->root, lockdep_is_held(map->lock));
}

int pimrp_map_init(struct pimrp_map *map, struct mutex *lock);
void pimrp_map_destroy(struct pimrp_map *map);
bool pimrp_map_is_default(const struct pimrp_prefix *prefix);
bool pimrp_map_next_expiry(const struct pimrp_map *map, unsigned long *when);

void pimrp_txn_begin(struct pimrp_txn *txn, struct pimrp_map *map,
		     u32 max_mappings, u32 max_rps);
int pimrp_txn_apply(struct pimrp_txn *txn, enum pimrp_map_op op,
		    const struct pimrp_mapping *mapping);
int pimrp_txn_flush(struct pimrp_txn *txn, unsigned int addr_len, enum pimrp_origin origin);
int pimrp_txn_expire(struct pimrp_txn *txn);
int pimrp_txn_commit(struct pimrp_txn *txn, pimrp_map_observer_t *observer, void *ctx);
void pimrp_txn_abort(struct pimrp_txn *txn);

#endif /* _PIMRP_RPMAP_MAP_H */
