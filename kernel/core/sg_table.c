// SPDX-License-Identifier: GPL-2.0
/* A set of (S,G) states that packets create and that a timer ends. */

#include <linux/rhashtable.h>

#include "core/table.h"
#include "lib/compat.h"
#include "lib/hash.h"

static __always_inline u32 sg_hash(const void *sg, u32 len, u32 seed)
{
	return pimrp_hash(sg, sizeof(struct pimrp_sg), seed);
}

static __always_inline int sg_differs(struct rhashtable_compare_arg *arg, const void *object)
{
	const struct pimrp_sg_entry *entry = object;

	return !pimrp_sg_equal(arg->key, &entry->sg);
}

static const struct rhashtable_params by_sg_params = {
	.head_offset = offsetof(struct pimrp_sg_entry, node),
	.key_offset = offsetof(struct pimrp_sg_entry, sg),
	.key_len = sizeof(struct pimrp_sg),
	.hashfn = sg_hash,
	.obj_cmpfn = sg_differs,
	.automatic_shrinking = true,
};

int pimrp_sg_table_init(struct pimrp_sg_table *set)
{
	hash_init(set->by_group);
	spin_lock_init(&set->lock);
	return rhashtable_init(&set->by_sg, &by_sg_params);
}

/* No packet may be able to reach the table. */
void pimrp_sg_table_destroy(struct pimrp_sg_table *set, pimrp_sg_flush_t *flush)
{
	pimrp_sg_table_flush(set, flush, 0, 0);
	/* A timer runs in a softirq, which is an RCU reader. */
	if (set->last_serial)
		synchronize_net();
	rhashtable_destroy(&set->by_sg);
}

/* May sleep. */
void pimrp_sg_table_flush(struct pimrp_sg_table *set, pimrp_sg_flush_t *flush, int ifindex,
			  unsigned int addr_len)
{
	struct pimrp_sg_entry *entry;
	unsigned int bucket;

	for (bucket = 0; bucket < HASH_SIZE(set->by_group); bucket++) {
		rcu_read_lock();
		hlist_for_each_entry_rcu(entry, &set->by_group[bucket], group_node)
			if (!addr_len || addr_len == pimrp_group_addr_len(&entry->sg.group))
				flush(entry, ifindex);
		rcu_read_unlock();
		cond_resched();
	}
}

struct pimrp_sg_entry *__pimrp_sg_find(struct pimrp_sg_table *set, const struct pimrp_sg *sg)
{
	return rhashtable_lookup(&set->by_sg, sg, by_sg_params);
}

/* The chain that holds the entries of @group, among others. */
struct hlist_head *pimrp_sg_chain(struct pimrp_sg_table *set, const union pimrp_addr *group)
{
	u32 hash = pimrp_hash(group, sizeof(*group), 0);

	return &set->by_group[hash % HASH_SIZE(set->by_group)];
}

void pimrp_sg_entry_init(struct pimrp_sg_entry *entry, struct pimrp_table *table,
			 const struct pimrp_sg *sg, void (*timer)(struct timer_list *timer))
{
	entry->table = table;
	entry->sg = *sg;
	entry->last_seen = jiffies;
	spin_lock_init(&entry->lock);
	timer_setup(&entry->timer, timer, 0);
}

/* Packets on other CPUs use the entry from the moment that it is in. Returns
 * -EEXIST if one of them was first, and -ENOSPC at @limit.
 */
int pimrp_sg_insert(struct pimrp_sg_table *set, struct pimrp_sg_entry *entry, u32 limit)
{
	int err = -ENOSPC;

	lockdep_assert_held(&entry->lock);

	spin_lock(&set->lock);
	if (!pimrp_sg_is_full(set, limit))
		err = rhashtable_lookup_insert_fast(&set->by_sg, &entry->node, by_sg_params);
	if (!err) {
		entry->serial = ++set->last_serial;
		hlist_add_head_rcu(&entry->group_node, pimrp_sg_chain(set, &entry->sg.group));
		WRITE_ONCE(set->count, set->count + 1);
	}
	spin_unlock(&set->lock);

	if (err)
		return err;

	pimrp_net_changed(entry->table->pn);
	pimrp_sg_arm_timer(entry, false, 0);
	return 0;
}

/* The caller frees the entry by RCU. */
void pimrp_sg_kill(struct pimrp_sg_table *set, struct pimrp_sg_entry *entry)
{
	lockdep_assert_held(&entry->lock);

	WRITE_ONCE(entry->dead, true);
	timer_delete(&entry->timer);

	spin_lock(&set->lock);
	rhashtable_remove_fast(&set->by_sg, &entry->node, by_sg_params);
	hlist_del_rcu(&entry->group_node);
	WRITE_ONCE(set->count, set->count - 1);
	spin_unlock(&set->lock);
	pimrp_net_changed(entry->table->pn);
}

/* When the Keepalive Timer runs out. */
unsigned long pimrp_sg_expires(const struct pimrp_sg_entry *entry)
{
	return READ_ONCE(entry->last_seen) +
	       pimrp_option(pimrp_table_options(entry->table), KEEPALIVE) * HZ;
}

/* For the Keepalive Timer, or for @deadline if there is one and it is sooner. */
void pimrp_sg_arm_timer(struct pimrp_sg_entry *entry, bool has_deadline, unsigned long deadline)
{
	unsigned long expires = pimrp_sg_expires(entry);

	lockdep_assert_held(&entry->lock);

	if (!has_deadline || time_after(deadline, expires))
		deadline = expires;
	mod_timer(&entry->timer, jiffies + pimrp_delay_until(deadline));
}
