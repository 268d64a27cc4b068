// SPDX-License-Identifier: GPL-2.0
/* The set of flows in a table. */

#include <linux/jhash.h>
#include <linux/random.h>
#include <linux/rhashtable.h>

#include "table.h"

static const struct rhashtable_params by_sg_params = {
	.head_offset = offsetof(struct pimrp_flow, node),
	.key_offset = offsetof(struct pimrp_flow, sg),
	.key_len = sizeof(struct pimrp_sg),
	.automatic_shrinking = true,
};

int pimrp_flows_init(struct pimrp_flows *flows)
{
	hash_init(flows->by_group);
	flows->group_seed = get_random_u32();
	spin_lock_init(&flows->lock);
	return rhashtable_init(&flows->by_sg, &by_sg_params);
}

/* No packet may be able to reach @table. */
void pimrp_flows_destroy(struct pimrp_table *table)
{
	pimrp_flows_flush(table, 0, 0);
	/* A timer runs in a softirq, which is an RCU reader. */
	if (table->flows.last_serial)
		synchronize_net();
	rhashtable_destroy(&table->flows.by_sg);
}

/* Deletes the flows of one link and family (@addr_len); 0 is any. May sleep. */
void pimrp_flows_flush(struct pimrp_table *table, int ifindex, unsigned int addr_len)
{
	struct pimrp_flow *flow;
	unsigned int bucket;

	for (bucket = 0; bucket < HASH_SIZE(table->flows.by_group); bucket++) {
		rcu_read_lock();
		hlist_for_each_entry_rcu(flow, &table->flows.by_group[bucket], group_node)
			if ((!ifindex || ifindex == flow->at.ifindex) &&
			    (!addr_len || addr_len == pimrp_group_addr_len(&flow->sg.group)))
				pimrp_flow_delete(flow);
		rcu_read_unlock();
		cond_resched();
	}
}

struct pimrp_flow *pimrp_flows_find(struct pimrp_flows *flows, const struct pimrp_sg *sg)
{
	return rhashtable_lookup(&flows->by_sg, sg, by_sg_params);
}

/* The chain that holds the flows of @group, among others. */
struct hlist_head *pimrp_flows_of_group(struct pimrp_flows *flows, const union pimrp_addr *group)
{
	u32 hash = jhash(group, sizeof(*group), flows->group_seed);

	return &flows->by_group[hash % HASH_SIZE(flows->by_group)];
}

/* Returns -EEXIST if another CPU was first, and -ENOSPC at the limit. */
int pimrp_flows_insert(struct pimrp_flows *flows, struct pimrp_flow *flow, u32 limit)
{
	int err = -ENOSPC;

	lockdep_assert_held(&flow->lock);

	spin_lock(&flows->lock);
	if (flows->count < limit)
		err = rhashtable_lookup_insert_fast(&flows->by_sg, &flow->node, by_sg_params);
	if (!err) {
		flow->serial = ++flows->last_serial;
		hlist_add_head_rcu(&flow->group_node, pimrp_flows_of_group(flows, &flow->sg.group));
		WRITE_ONCE(flows->count, flows->count + 1);
	}
	spin_unlock(&flows->lock);
	return err;
}

void pimrp_flows_remove(struct pimrp_flows *flows, struct pimrp_flow *flow)
{
	lockdep_assert_held(&flow->lock);

	spin_lock(&flows->lock);
	rhashtable_remove_fast(&flows->by_sg, &flow->node, by_sg_params);
	hlist_del_rcu(&flow->group_node);
	WRITE_ONCE(flows->count, flows->count - 1);
	spin_unlock(&flows->lock);
}
