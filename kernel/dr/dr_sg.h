/* SPDX-License-Identifier: GPL-2.0 */
/* First-hop flows: one for each (S,G) of a directly connected source. */
#ifndef _PIMRP_DR_DR_SG_H
#define _PIMRP_DR_DR_SG_H

#include "core/table.h"
#include "fwd/bypass.h"
#include "fwd/way_out.h"
#include "tunnel/path.h"

/**
 * struct pimrp_dr_sg - the Register state machine of one (S,G)
 * @entry: in &pimrp_table.flows
 * @at: where the source is; only the daemon's addresses change, under the lock
 * @state: changed under the entry's lock, read without it
 * @hash: random; see &struct pimrp_envelope
 * @bypass: needs no lock
 * @way_out: toward the RP, for the firewall to see; likewise
 * @path: never NULL; replaced under the lock
 * @next_register: when the rate limit's budget is whole again, in nanoseconds
 * @packets: seen
 * @registers: sent
 * @stop_expires: the Register-Stop Timer, in Prune and Join-Pending; under the lock
 * @rp_changed: when the RP last changed, or 0; under the lock
 * @tree_lost: when ipmr last lost its source tree, or 0; likewise
 * @announced: when a Null-Register last stood in for a packet, or 0; needs no lock
 * @withheld: the counter for why the operator's policy kept the last packet out of
 *	a Register, or 0; needs no lock
 * @has_tree: ipmr has been seen to forward it, and still has the route; needs no lock
 * @is_stuck: our last Register could not be sent; needs no lock
 */
struct pimrp_dr_sg {
	struct pimrp_sg_entry entry;
	struct pimrp_attachment at;
	enum pimrp_flow_state state;
	u32 hash;
	struct pimrp_bypass bypass;
	struct pimrp_way_out way_out;
	struct pimrp_path __rcu *path;
	atomic64_t next_register;
	atomic_long_t packets;
	atomic_long_t registers;
	unsigned long stop_expires;
	unsigned long rp_changed;
	unsigned long tree_lost;
	unsigned long announced;
	enum pimrp_stat withheld;
	bool has_tree;
	bool is_stuck;
};

static inline bool pimrp_dr_sg_is_pruned(enum pimrp_flow_state state)
{
	return state == PIMRP_FLOW_PRUNE || state == PIMRP_FLOW_JOIN_PENDING;
}

static inline bool pimrp_dr_sg_is_followed(const struct pimrp_dr_sg *flow)
{
	return !pimrp_addr_is_zero(&flow->at.daemon_rp);
}

static inline struct pimrp_dr_sg *pimrp_dr_sg_of(const struct pimrp_sg_entry *entry)
{
	return entry ? container_of(entry, struct pimrp_dr_sg, entry) : NULL;
}

int pimrp_dr_sg_cache_init(void);
void pimrp_dr_sg_cache_exit(void);

/* All under RCU. */
static inline struct pimrp_dr_sg *pimrp_dr_sg_find(struct pimrp_table *table,
						   const struct pimrp_sg *sg)
{
	return pimrp_dr_sg_of(pimrp_sg_find(&table->flows, sg));
}

struct pimrp_dr_sg *pimrp_dr_sg_create(struct pimrp_table *table, const struct pimrp_sg *sg,
				       const struct pimrp_attachment *at, enum pimrp_stat *problem);
void pimrp_dr_sg_flush(struct pimrp_sg_entry *entry, int ifindex);
const struct pimrp_path *pimrp_dr_sg_path(struct pimrp_dr_sg *flow);
void pimrp_dr_sg_adopt(struct pimrp_dr_sg *flow, const union pimrp_addr *source,
		       const union pimrp_addr *rp);
bool pimrp_dr_sg_stays_pruned(struct pimrp_dr_sg *flow);
void pimrp_dr_sg_stop(struct pimrp_dr_sg *flow, const union pimrp_addr *rp);

#endif /* _PIMRP_DR_DR_SG_H */
