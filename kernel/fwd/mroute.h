/* SPDX-License-Identifier: GPL-2.0 */
/* Our copy of ipmr's interfaces and routes. */
#ifndef _PIMRP_FWD_MROUTE_H
#define _PIMRP_FWD_MROUTE_H

#include <linux/hashtable.h>
#include <linux/mroute_base.h>
#include <linux/mutex.h>
#include <linux/notifier.h>
#include <linux/rhashtable-types.h>
#include <linux/workqueue.h>

#include "inet/af.h"
#include "lib/stamp.h"

/**
 * struct pimrp_mroutes - the copy, for one namespace; read under RCU
 * @following: @notifier is registered, and the copy has been made
 * @missed: there was no memory for a change, so @retry is to make the copy again
 * @closed: the namespace or the module is going
 * @generation: grows after each change
 * @watched: the number of routes that are so marked
 * @last_added: stamp of the newest (S,G) route
 * @rules_changed: stamp of the last event about "ip mrule"
 * @vif_tables: one for each of ipmr's tables that has had an interface
 * @former_routes: oldest first
 * @routes: by key, the former ones included
 * @lock: taken by whoever changes those, or @by_group
 * @by_group: the present routes
 * @follow_lock: covers @following and @closed; RTNL nests inside it
 * @retry: for making the copy
 * @reaper: frees former routes
 * @net: the namespace
 * @notifier: for ipmr's and ip6mr's events
 */
struct pimrp_mroutes {
	bool following;
	bool missed;
	bool closed;
	u32 generation;
	unsigned int watched;
	unsigned long last_added;
	unsigned long rules_changed;
	struct list_head vif_tables;
	struct list_head former_routes;
	struct rhashtable routes;
	spinlock_t lock;		/* see above */
	DECLARE_HASHTABLE(by_group, 6);
	struct mutex follow_lock;	/* see above */
	struct delayed_work retry;
	struct delayed_work reaper;
	struct net *net;
	struct notifier_block notifier;
};

/* The interfaces of one of ipmr's tables. In masks, each has the bit of its index. */
struct pimrp_vifs {
	struct list_head list;
	u32 table_id;
	bool ipv6;
	u32 register_mask;
	int ifindex[MAXVIFS];
};

enum pimrp_mroute_kind {
	PIMRP_MROUTE_SOURCE,
	PIMRP_MROUTE_SHARED,
	PIMRP_MROUTE_FORMER_SOURCE,
	PIMRP_MROUTE_FORMER_SHARED,
};

struct pimrp_mroute_key {
	struct pimrp_sg sg;
	u32 table_id;
	u32 is_former;
};

/**
 * struct pimrp_mroute - a route; changed in place, as ipmr's own is
 * @node: in &pimrp_mroutes.routes
 * @key: the source is zero in a (*,G) route
 * @mfc: a reference to ipmr's own, which a switch's driver marks later and with no
 *	event; NULL in a former route
 * @created: a stamp, or 0 for a route that ipmr had before we followed it
 * @lifetime: of a former route, in jiffies
 * @incoming: a mask with one bit, or none once that link has gone
 * @outgoing: a mask
 * @contested: links on which another router sends the flow; set by packets
 * @is_watched: a former route, or a (*,G) one that shows the daemon its packets
 * @thresholds: the TTL that a packet must exceed, for each of @outgoing
 * @group_node: in &pimrp_mroutes.by_group, for a present route
 * @former_node: in &pimrp_mroutes.former_routes, for a former one
 * @rcu: for freeing
 */
struct pimrp_mroute {
	struct rhash_head node;
	struct pimrp_mroute_key key;
	struct mr_mfc *mfc;
	unsigned long created;
	u32 lifetime;
	u32 incoming;
	u32 outgoing;
	atomic_t contested;
	bool is_watched;
	u8 thresholds[MAXVIFS];
	union {
		struct hlist_node group_node;
		struct list_head former_node;
	};
	struct rcu_head rcu;
};

static inline bool pimrp_mroutes_are_known(const struct pimrp_mroutes *mroutes)
{
	/* Pairs with follow(). */
	return smp_load_acquire(&mroutes->following);
}

/* Whether what the copy lacks, ipmr lacks too. A rule's event comes before the rule. */
static inline bool pimrp_mroutes_are_exact(const struct pimrp_mroutes *mroutes)
{
	return pimrp_mroutes_are_known(mroutes) && !READ_ONCE(mroutes->missed) &&
	       !pimrp_within(READ_ONCE(mroutes->rules_changed), HZ);
}

static inline u32 pimrp_mroutes_generation(const struct pimrp_mroutes *mroutes)
{
	/* Pairs with routes_changed(): the routes read next are at least this new. */
	return smp_load_acquire(&mroutes->generation);
}

static inline u32 pimrp_mroute_incoming(const struct pimrp_mroute *route)
{
	return route ? READ_ONCE(route->incoming) : 0;
}

/* Whether a switch forwards the packets of @route, which may be NULL, past the CPU. */
static inline bool pimrp_mroute_is_offloaded(const struct pimrp_mroute *route)
{
	const struct mr_mfc *mfc = route ? READ_ONCE(route->mfc) : NULL;

	return mfc && READ_ONCE(mfc->mfc_flags) & MFC_OFFLOAD;
}

typedef bool pimrp_group_test_t(const union pimrp_addr *group, const void *context);

void pimrp_mroutes_init(struct pimrp_mroutes *mroutes, struct net *net);
void pimrp_mroutes_follow(struct pimrp_mroutes *mroutes);
void pimrp_mroutes_unfollow(struct pimrp_mroutes *mroutes);
void pimrp_mroutes_destroy(struct pimrp_mroutes *mroutes);
void pimrp_mroutes_keep_former(const struct pimrp_table *table, const union pimrp_addr *group);
void pimrp_mroutes_keep_former_if(const struct pimrp_table *table, pimrp_group_test_t *moves,
				  const void *context);
u32 pimrp_mroute_table_id(const struct pimrp_table *table, bool ipv6);

/* Under RCU. */
const struct pimrp_vifs *pimrp_vifs_of(const struct pimrp_table *table, bool ipv6);
bool pimrp_mroute_is_in_use(const struct pimrp_mroute *route, unsigned long span);
u32 pimrp_vif_bit(const struct pimrp_vifs *vifs, int ifindex);
struct net_device *pimrp_register_dev(const struct pimrp_table *table, const struct pimrp_af *af);
bool pimrp_daemon_is_elsewhere(const struct pimrp_table *table, const struct pimrp_af *af);
struct pimrp_mroute *pimrp_mroute_find(struct pimrp_mroutes *mroutes,
				       const struct pimrp_vifs *vifs, const struct pimrp_sg *sg,
				       enum pimrp_mroute_kind kind);

#endif /* _PIMRP_FWD_MROUTE_H */
