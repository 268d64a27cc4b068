/* SPDX-License-Identifier: GPL-2.0 */
/* A set of (S,G) states that packets create and that a timer ends. */
#ifndef _PIMRP_CORE_SG_TABLE_H
#define _PIMRP_CORE_SG_TABLE_H

#include <linux/hashtable.h>
#include <linux/rhashtable-types.h>
#include <linux/timer.h>

#include "inet/af.h"

/**
 * struct pimrp_sg_entry - the first member of each such state
 * @node: in &pimrp_sg_table.by_sg
 * @sg: the key
 * @table: its owner
 * @last_seen: jiffies of the last packet; the Keepalive Timer runs from it
 * @lock: covers @dead, the arming of @timer, and what the state says that it does
 * @dead: it has left the table, and @timer must not be armed again
 * @timer: for the Keepalive Timer and the state's own
 * @serial: later entries have higher ones, which gives dumps their place
 * @group_node: in &pimrp_sg_table.by_group
 * @rcu: for freeing
 */
struct pimrp_sg_entry {
	struct rhash_head node;
	struct pimrp_sg sg;
	struct pimrp_table *table;
	unsigned long last_seen;
	spinlock_t lock;	/* see above */
	bool dead;
	struct timer_list timer;
	u64 serial;
	struct hlist_node group_node;
	struct rcu_head rcu;
};

/**
 * struct pimrp_sg_table - the set, read under RCU
 * @by_sg: for packets
 * @by_group: for wildcard Register-Stops and for walks; newest first
 * @lock: covers insertion and removal; nests inside an entry's lock
 * @count: number of entries
 * @last_serial: of the newest entry
 */
struct pimrp_sg_table {
	struct rhashtable by_sg;
	DECLARE_HASHTABLE(by_group, 8);
	spinlock_t lock;	/* see above */
	u32 count;
	u64 last_serial;
};

/* @ifindex and @addr_len narrow a flush to one link and family; 0 is any. */
typedef void pimrp_sg_flush_t(struct pimrp_sg_entry *entry, int ifindex);

int pimrp_sg_table_init(struct pimrp_sg_table *set);
void pimrp_sg_table_destroy(struct pimrp_sg_table *set, pimrp_sg_flush_t *flush);
void pimrp_sg_table_flush(struct pimrp_sg_table *set, pimrp_sg_flush_t *flush, int ifindex,
			  unsigned int addr_len);

/* Under RCU. */
struct pimrp_sg_entry *__pimrp_sg_find(struct pimrp_sg_table *set, const struct pimrp_sg *sg);
struct hlist_head *pimrp_sg_chain(struct pimrp_sg_table *set, const union pimrp_addr *group);
void pimrp_sg_entry_init(struct pimrp_sg_entry *entry, struct pimrp_table *table,
			 const struct pimrp_sg *sg, void (*timer)(struct timer_list *timer));
int pimrp_sg_insert(struct pimrp_sg_table *set, struct pimrp_sg_entry *entry, u32 limit);
void pimrp_sg_kill(struct pimrp_sg_table *set, struct pimrp_sg_entry *entry);
unsigned long pimrp_sg_expires(const struct pimrp_sg_entry *entry);
void pimrp_sg_arm_timer(struct pimrp_sg_entry *entry, bool has_deadline, unsigned long deadline);

/* Without the lock this is a hint, which spares a flood its allocations. */
static inline bool pimrp_sg_is_full(const struct pimrp_sg_table *set, u32 limit)
{
	return READ_ONCE(set->count) >= limit;
}

/* Most routers are not both first hop and RP, so one of their tables is empty. */
static inline struct pimrp_sg_entry *pimrp_sg_find(struct pimrp_sg_table *set,
						   const struct pimrp_sg *sg)
{
	return READ_ONCE(set->count) ? __pimrp_sg_find(set, sg) : NULL;
}

#endif /* _PIMRP_CORE_SG_TABLE_H */
