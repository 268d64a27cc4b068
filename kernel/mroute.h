/* SPDX-License-Identifier: GPL-2.0 */
/* Our copy of ipmr's interfaces and routes. */
#ifndef _PIMRP_MROUTE_H
#define _PIMRP_MROUTE_H

#include <linux/mutex.h>
#include <linux/notifier.h>
#include <linux/rhashtable-types.h>
#include <linux/workqueue.h>

#include "af.h"

/**
 * struct pimrp_mroutes - the copy, for one namespace; read under RCU
 * @follow_lock: covers @following; RTNL nests inside it
 * @following: @notifier is registered, and the copy is whole
 * @retry: for starting to follow
 * @net: the namespace
 * @notifier: for ipmr's and ip6mr's events
 * @lock: taken by whoever changes the rest
 * @vif_tables: one for each of ipmr's tables that has had an interface
 * @routes: by table and (S,G)
 * @all_routes: the same, for forgetting them
 */
struct pimrp_mroutes {
	struct mutex follow_lock;	/* see above */
	bool following;
	struct delayed_work retry;
	struct net *net;
	struct notifier_block notifier;
	spinlock_t lock;		/* see above */
	struct list_head vif_tables;
	struct rhashtable routes;
	struct list_head all_routes;
};

struct pimrp_vifs;

/**
 * struct pimrp_oil - where ipmr's routes lead for an (S,G)
 * @vifs: gives the links of the masks' bits; NULL if there is no route
 * @onward: the outgoing interfaces
 * @back: the way to the source, if the shared tree goes there too
 * @has_source_route: the daemon has made an (S,G) route
 * @takes_registers: that route comes in by the register interface
 * @is_settled: it is old enough for the daemon to have finished it
 */
struct pimrp_oil {
	const struct pimrp_vifs *vifs;
	u32 onward;
	u32 back;
	bool has_source_route;
	bool takes_registers;
	bool is_settled;
};

static inline bool pimrp_mroutes_are_known(const struct pimrp_mroutes *mroutes)
{
	/* Pairs with try_to_follow(). */
	return smp_load_acquire(&mroutes->following);
}

void pimrp_mroutes_init(struct pimrp_mroutes *mroutes, struct net *net);
void pimrp_mroutes_follow(struct pimrp_mroutes *mroutes);
void pimrp_mroutes_unfollow(struct pimrp_mroutes *mroutes);
void pimrp_mroutes_destroy(struct pimrp_mroutes *mroutes);

/* Under RCU. */
struct net_device *pimrp_register_dev(const struct pimrp_table *table, const struct pimrp_af *af);
struct pimrp_oil pimrp_oil(const struct pimrp_table *table, const struct pimrp_sg *sg, u8 ttl);
int pimrp_oil_ifindex(const struct pimrp_oil *oil, unsigned int vif);
u32 pimrp_oil_bit(const struct pimrp_oil *oil, int ifindex);

#endif /* _PIMRP_MROUTE_H */
