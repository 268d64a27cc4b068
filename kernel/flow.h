/* SPDX-License-Identifier: GPL-2.0 */
/* First-hop flows: one for each (S,G) of a directly connected source. */
#ifndef _PIMRP_FLOW_H
#define _PIMRP_FLOW_H

#include <linux/hashtable.h>
#include <linux/rhashtable-types.h>
#include <linux/timer.h>

#include "path.h"

/**
 * struct pimrp_flow - the Register state machine of one (S,G)
 * @node: in &pimrp_flows.by_sg
 * @sg: the key
 * @at: where the source is
 * @state: changed under @lock, read without it
 * @path: never NULL; replaced under @lock
 * @last_seen: jiffies of the last packet; the Keepalive Timer runs from it
 * @next_register: when the rate limit's budget is whole again, in nanoseconds
 * @packets: seen
 * @registers: sent
 * @lock: covers @state, @path, @stop_expires, @dead and the arming of @timer
 * @dead: it has left the table, and @timer must not be armed again
 * @stop_expires: the Register-Stop Timer, in Prune and Join-Pending
 * @timer: for that and for the Keepalive Timer
 * @table: its owner
 * @serial: later flows have higher ones, which gives dumps their place
 * @group_node: in &pimrp_flows.by_group
 * @rcu: for freeing
 */
struct pimrp_flow {
	struct rhash_head node;
	struct pimrp_sg sg;
	struct pimrp_attachment at;
	enum pimrp_flow_state state;
	struct pimrp_path __rcu *path;
	unsigned long last_seen;
	atomic64_t next_register;
	atomic_long_t packets;
	atomic_long_t registers;
	spinlock_t lock;	/* see above */
	bool dead;
	unsigned long stop_expires;
	struct timer_list timer;
	struct pimrp_table *table;
	u64 serial;
	struct hlist_node group_node;
	struct rcu_head rcu;
};

/**
 * struct pimrp_flows - the flows of a table, read under RCU
 * @by_sg: for packets
 * @by_group: for wildcard Register-Stops and for walks; newest first
 * @group_seed: keys the hash of @by_group
 * @lock: covers insertion and removal; nests inside a flow's lock
 * @count: number of flows
 * @last_serial: of the newest flow
 */
struct pimrp_flows {
	struct rhashtable by_sg;
	DECLARE_HASHTABLE(by_group, 8);
	u32 group_seed;
	spinlock_t lock;	/* see above */
	u32 count;
	u64 last_serial;
};

static inline bool pimrp_flow_is_pruned(enum pimrp_flow_state state)
{
	return state == PIMRP_FLOW_PRUNE || state == PIMRP_FLOW_JOIN_PENDING;
}

/* flow_table.c */
int pimrp_flows_init(struct pimrp_flows *flows);
void pimrp_flows_destroy(struct pimrp_table *table);
void pimrp_flows_flush(struct pimrp_table *table, int ifindex, unsigned int addr_len);
struct pimrp_flow *pimrp_flows_find(struct pimrp_flows *flows, const struct pimrp_sg *sg);
struct hlist_head *pimrp_flows_of_group(struct pimrp_flows *flows, const union pimrp_addr *group);
int pimrp_flows_insert(struct pimrp_flows *flows, struct pimrp_flow *flow, u32 limit);
void pimrp_flows_remove(struct pimrp_flows *flows, struct pimrp_flow *flow);

/* flow.c; all under RCU */
struct pimrp_flow *pimrp_flow_create(struct pimrp_table *table, const struct pimrp_sg *sg,
				     struct pimrp_attachment at, enum pimrp_stat *problem);
void pimrp_flow_delete(struct pimrp_flow *flow);
const struct pimrp_path *pimrp_flow_path(struct pimrp_flow *flow);
void pimrp_flow_stop(struct pimrp_flow *flow, const union pimrp_addr *rp);
unsigned long pimrp_flow_expires(const struct pimrp_flow *flow);

#endif /* _PIMRP_FLOW_H */
