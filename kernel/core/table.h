/* SPDX-License-Identifier: GPL-2.0 */
/* The state of a namespace, and of each VRF in it. */
#ifndef _PIMRP_CORE_TABLE_H
#define _PIMRP_CORE_TABLE_H

#include <linux/jiffies.h>
#include <linux/mutex.h>
#include <linux/netfilter.h>
#include <linux/percpu.h>
#include <linux/workqueue.h>
#include <linux/xarray.h>
#include <net/netns/generic.h>

#include "core/churn.h"
#include "core/ruleset.h"
#include "core/sg_table.h"
#include "rpmap/map.h"
#include "rpmap/select.h"

struct pimrp_flow_cache;
struct pimrp_mroutes;
struct pimrp_path;
struct pimrp_reachability;

/**
 * struct pimrp_net - the state of a network namespace
 * @net: the namespace
 * @lock: held by whoever changes configuration here; nests inside RTNL
 * @tables: &struct pimrp_table by VRF; read under RCU
 * @default_table: the one for no VRF, once there is one; it lasts as long as @net
 * @links: the roles of links, as values, by ifindex; changes need RTNL too
 * @role_hints: see pimrp_link_hint(); of the links that have any role
 * @filter_hints: of those with a role that limits what ipmr sends
 * @first_hop_links: their number, in all VRFs
 * @last_served: a stamp of when a packet last got a &struct pimrp_served
 * @epoch: see pimrp_net_changed()
 * @flow_cache: per CPU, once there are @hooks
 * @memcg: see memcg.c; may be NULL
 * @expiry: removes mappings whose holdtime is over
 * @reachability_poll: looks up the RPs of the tables that ask for that
 * @mroutes: has its own locks
 * @churn: has its own lock
 * @hooks: for netfilter, four in each IP family and one for bridges
 * @hooked: they have been registered; it stays set as the namespace goes
 */
struct pimrp_net {
	struct net *net;
	struct mutex lock;	/* see above */
	struct xarray tables;
	struct pimrp_table *default_table;
	struct xarray links;
	unsigned long role_hints;
	unsigned long filter_hints;
	unsigned int first_hop_links;
	unsigned long last_served;
	atomic_t epoch;
	struct pimrp_flow_cache __percpu *flow_cache;
	struct mem_cgroup *memcg;
	struct delayed_work expiry;
	struct delayed_work reachability_poll;
	struct pimrp_mroutes *mroutes;
	struct pimrp_churn churn;
	struct nf_hook_ops hooks[4 + 4 * IS_ENABLED(CONFIG_IPV6) +
				 IS_ENABLED(CONFIG_BRIDGE_NETFILTER)];
	bool hooked;
};

/* How long packets of a followed flow wait for the PIM daemon. */
#define PIMRP_FOLLOW_WAIT (5 * HZ)

struct pimrp_stats {
	unsigned long count[PIMRP_A_STAT_MAX + 1];
};

/* See flood.c. */
struct pimrp_flooded {
	atomic64_t fingerprint;
	atomic64_t details;
};

/**
 * struct pimrp_table - the state of one VRF
 * @pn: its namespace, whose lock covers all from @generation to @map
 * @vrf: ifindex of the VRF device, or 0
 * @vrf_table_id: the number of its routing table, or 0
 * @generation: grows after each change that a flow's cached path depends on
 * @options: never NULL
 * @rulesets: by &enum pimrp_ruleset_kind
 * @reachability: NULL unless the option rp-reachability is on
 * @unreachable: the RPs that it has found no route to
 * @stats: per CPU
 * @map: the mappings
 * @flows: &struct pimrp_dr_sg, at the first hop; has its own locks
 * @followers: the first hop's state for the option follow; likewise
 * @sources: &struct pimrp_rp_sg, at the RP; likewise
 * @switchovers: &struct pimrp_switchover; likewise
 * @quotas: the number of @flows, as a value, by ifindex; under its own lock
 * @member_paths: the routes that anycast copies last took; changed by xchg()
 * @member_asked: when the member at each place in an anycast set last asked us to wait
 * @next_refusal: the state of the stop-rate limit
 * @next_wildcard: that of the limit on wildcard Register-Stops
 * @logged: a bit for each &enum pimrp_disagreement that has been
 * @held_bytes: of the packets that wait: see queue.c
 * @ways_out: routes to groups that flows share, by link: see way_out.c
 * @flooded: the packets that were flooded lately, by fingerprint; needs no lock
 */
struct pimrp_table {
	struct pimrp_net *pn;
	int vrf;
	u32 vrf_table_id;
	u32 generation;
	struct pimrp_options __rcu *options;
	struct pimrp_ruleset __rcu *rulesets[PIMRP_RULESET_KINDS];
	struct pimrp_reachability *reachability;
	struct pimrp_rp_set __rcu *unreachable;
	struct pimrp_stats __percpu *stats;
	struct pimrp_map map;
	struct pimrp_sg_table flows;
	struct pimrp_sg_table followers;
	struct pimrp_sg_table sources;
	struct pimrp_sg_table switchovers;
	struct xarray quotas;
	struct pimrp_path __rcu *member_paths[PIMRP_MAX_MEMBERS];
	unsigned long member_asked[PIMRP_MAX_MEMBERS];
	atomic64_t next_refusal;
	atomic64_t next_wildcard;
	unsigned long logged;
	atomic_t held_bytes;
	struct dst_entry __rcu *ways_out[32];
	struct pimrp_flooded flooded[1024];
};

extern unsigned int pimrp_net_id;

static inline struct pimrp_net *pimrp_net(const struct net *net)
{
	return net_generic(net, pimrp_net_id);
}

/* Voids the flow cache. It follows each change of configuration, of ipmr's routes and of the
 * sets of flows, and comes before anything that the change has removed is freed by RCU.
 */
static inline void pimrp_net_changed(struct pimrp_net *pn)
{
	atomic_fetch_inc_release(&pn->epoch);
}

/* What is read next is at least this new. */
static inline u32 pimrp_net_epoch(const struct pimrp_net *pn)
{
	return atomic_read_acquire(&pn->epoch);
}

/* Under RCU or the namespace's lock. */
static inline struct pimrp_table *pimrp_table_find(struct pimrp_net *pn, int vrf)
{
	/* Pairs with pimrp_table_get(). */
	return vrf ? xa_load(&pn->tables, vrf) : smp_load_acquire(&pn->default_table);
}

static inline struct pimrp_options *pimrp_table_options(const struct pimrp_table *table)
{
	return rcu_dereference_check(table->options, lockdep_is_held(&table->pn->lock));
}

static inline struct pimrp_ruleset *pimrp_table_ruleset(const struct pimrp_table *table,
							enum pimrp_ruleset_kind kind)
{
	return rcu_dereference_check(table->rulesets[kind], lockdep_is_held(&table->pn->lock));
}

static inline struct pimrp_rp_set *pimrp_table_unreachable(const struct pimrp_table *table)
{
	return rcu_dereference_check(table->unreachable, lockdep_is_held(&table->pn->lock));
}

/* Each flow notices with its next packet, so this costs the same for any number. */
static inline void pimrp_table_changed(struct pimrp_table *table)
{
	/* Pairs with pimrp_table_generation(). A dump's sequence cannot be 0. */
	smp_store_release(&table->generation, table->generation + 1 ?: 1);
	pimrp_net_changed(table->pn);
}

static inline u32 pimrp_table_generation(const struct pimrp_table *table)
{
	/* Pairs with pimrp_table_changed(): what is read next is at least this new. */
	return smp_load_acquire(&table->generation);
}

/* Under RCU. */
static inline struct pimrp_query pimrp_table_query(const struct pimrp_table *table,
						   const union pimrp_addr *group)
{
	return (struct pimrp_query){
		.root = rcu_dereference(table->map.root),
		.options = pimrp_table_options(table),
		.group = group,
		.unreachable = pimrp_table_unreachable(table),
	};
}

static inline u32 pimrp_max_flows(const struct pimrp_table *table)
{
	return pimrp_option(pimrp_table_options(table), MAX_FLOWS);
}

static inline void pimrp_count(const struct pimrp_table *table, enum pimrp_stat stat)
{
	this_cpu_inc(table->stats->count[stat]);
}

static inline void pimrp_count_many(const struct pimrp_table *table, enum pimrp_stat stat,
				    unsigned int count)
{
	this_cpu_add(table->stats->count[stat], count);
}

/* The timer wheel may fire an eighth of the delay late, which is 16 s of a
 * three-minute holdtime. So wake early, and arm again for what is left.
 */
static inline unsigned long pimrp_delay_until(unsigned long deadline)
{
	long left = deadline - jiffies;

	return left > 0 ? left - left / 8 : 0;
}

static inline u32 pimrp_seconds_until(unsigned long deadline)
{
	long left = deadline - jiffies;

	return left > 0 ? DIV_ROUND_UP(left, HZ) : 0;
}

static inline bool pimrp_table_may_follow(const struct pimrp_table *table)
{
	return pimrp_option(pimrp_table_options(table), FOLLOW);
}

/* Whether the PIM daemon decides for a group. What we know without being told does not count. */
static inline bool pimrp_table_follows(const struct pimrp_table *table,
				       const struct pimrp_selection *selection)
{
	return pimrp_table_may_follow(table) &&
	       (selection->step == PIMRP_STEP_NO_MAPPING ||
		selection->step == PIMRP_STEP_EMBEDDED ||
		(selection->winner && selection->origin == PIMRP_ORIGIN_DEFAULT));
}

/* How the PIM daemon or a DR can show that it maps a group otherwise. */
enum pimrp_disagreement {
	PIMRP_DAEMON_HAS_OTHER_RP,
	PIMRP_DAEMON_HAS_AN_RP,
	PIMRP_DR_HAS_OTHER_RP,
};

void pimrp_table_disagree(struct pimrp_table *table, enum pimrp_disagreement kind,
			  const union pimrp_addr *group, const union pimrp_addr *rp);
void pimrp_table_select(const struct pimrp_table *table, const union pimrp_addr *group,
			struct pimrp_selection *result);

#endif /* _PIMRP_CORE_TABLE_H */
