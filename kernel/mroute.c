// SPDX-License-Identifier: GPL-2.0
/*
 * Our copy of ipmr's interfaces and routes. ipmr exports no lookup, so we follow
 * it through the FIB notifier, as the drivers of offloading switches do.
 */

#include <linux/mroute.h>
#include <linux/mroute6.h>
#include <linux/rhashtable.h>
#include <net/fib_notifier.h>
#include <net/ip6_fib.h>

#include "table.h"

/* A daemon builds a route in steps: FRR first points it at the register
 * interface, then at the source, and then adds the outgoing links one by one.
 */
#define SETTLING_TIME	HZ
#define NO_THRESHOLD	255
#define RETRY_DELAY	(5 * HZ)

struct pimrp_vifs {
	struct list_head list;
	u32 table_id;
	bool ipv6;
	u32 register_mask;
	int ifindex[MAXVIFS];
};

struct mroute_key {
	struct pimrp_sg sg;
	u32 table_id;
};

/* Changed in place, as ipmr's own route is. */
struct mroute {
	struct rhash_head node;
	struct mroute_key key;
	unsigned long created;
	unsigned short parent;
	u32 outgoing;
	u8 thresholds[MAXVIFS];
	struct list_head list;
	struct rcu_head rcu;
};

static const struct rhashtable_params route_params = {
	.head_offset = offsetof(struct mroute, node),
	.key_offset = offsetof(struct mroute, key),
	.key_len = sizeof(struct mroute_key),
	.automatic_shrinking = true,
};

static struct pimrp_vifs *find_vifs(struct pimrp_mroutes *mroutes, bool ipv6, u32 table_id)
{
	struct pimrp_vifs *vifs;

	list_for_each_entry_rcu(vifs, &mroutes->vif_tables, list)
		if (vifs->ipv6 == ipv6 && vifs->table_id == table_id)
			return vifs;
	return NULL;
}

static int vif_event(struct pimrp_mroutes *mroutes, bool ipv6, bool added,
		     const struct vif_entry_notifier_info *info)
{
	struct pimrp_vifs *vifs = find_vifs(mroutes, ipv6, info->tb_id);
	u32 bit = BIT(info->vif_index);

	if (!vifs) {
		vifs = kzalloc(sizeof(*vifs), GFP_ATOMIC | __GFP_ACCOUNT);
		if (!vifs)
			return -ENOMEM;
		vifs->table_id = info->tb_id;
		vifs->ipv6 = ipv6;
		list_add_tail_rcu(&vifs->list, &mroutes->vif_tables);
	}

	WRITE_ONCE(vifs->ifindex[info->vif_index], added ? info->dev->ifindex : 0);
	if (added && info->vif_flags & (ipv6 ? MIFF_REGISTER : VIFF_REGISTER))
		WRITE_ONCE(vifs->register_mask, vifs->register_mask | bit);
	else
		WRITE_ONCE(vifs->register_mask, vifs->register_mask & ~bit);
	return 0;
}

static struct mroute_key key_of(bool ipv6, const struct mfc_entry_notifier_info *info)
{
	const struct mfc6_cache *mfc6 = container_of(info->mfc, struct mfc6_cache, _c);
	const struct mfc_cache *mfc4 = container_of(info->mfc, struct mfc_cache, _c);
	struct mroute_key key;

	memset(&key, 0, sizeof(key));
	key.table_id = info->tb_id;
	if (ipv6) {
		key.sg.source.ip6 = mfc6->mf6c_origin;
		key.sg.group.ip6 = mfc6->mf6c_mcastgrp;
	} else {
		key.sg.source.ip4 = mfc4->mfc_origin;
		key.sg.group.ip4 = mfc4->mfc_mcastgrp;
	}
	return key;
}

static void route_copy(struct mroute *route, const struct mr_mfc *mfc)
{
	u32 outgoing = 0;
	int vif;

	BUILD_BUG_ON(BITS_PER_TYPE(outgoing) < MAXVIFS);

	for (vif = 0; vif < MAXVIFS; vif++) {
		u8 threshold = READ_ONCE(mfc->mfc_un.res.ttls[vif]);

		WRITE_ONCE(route->thresholds[vif], threshold);
		if (threshold != NO_THRESHOLD)
			outgoing |= BIT(vif);
	}
	WRITE_ONCE(route->outgoing, outgoing);
	WRITE_ONCE(route->parent, min_t(unsigned short, mfc->mfc_parent, MAXVIFS - 1));
}

static int route_add(struct pimrp_mroutes *mroutes, const struct mroute_key *key,
		     const struct mr_mfc *mfc)
{
	struct mroute *route = kzalloc(sizeof(*route), GFP_ATOMIC | __GFP_ACCOUNT);
	int err;

	if (!route)
		return -ENOMEM;

	route->key = *key;
	route->created = jiffies;
	route_copy(route, mfc);
	err = rhashtable_insert_fast(&mroutes->routes, &route->node, route_params);
	if (err)
		kfree(route);
	else
		list_add(&route->list, &mroutes->all_routes);
	return err;
}

static void route_delete(struct pimrp_mroutes *mroutes, struct mroute *route)
{
	rhashtable_remove_fast(&mroutes->routes, &route->node, route_params);
	list_del(&route->list);
	kfree_rcu(route, rcu);
}

static int route_event(struct pimrp_mroutes *mroutes, bool ipv6, bool deleted,
		       const struct mfc_entry_notifier_info *info)
{
	struct mroute_key key = key_of(ipv6, info);
	struct mroute *route = rhashtable_lookup(&mroutes->routes, &key, route_params);

	if (!route)
		return deleted ? 0 : route_add(mroutes, &key, info->mfc);
	if (deleted)
		route_delete(mroutes, route);
	else
		route_copy(route, info->mfc);
	return 0;
}

/* In an atomic notifier chain, and so under RCU. */
static int fib_event(struct notifier_block *block, unsigned long event, void *data)
{
	struct pimrp_mroutes *mroutes = container_of(block, struct pimrp_mroutes, notifier);
	const struct fib_notifier_info *info = data;
	bool ipv6 = info->family == RTNL_FAMILY_IP6MR;
	int err = 0;

	if (!ipv6 && info->family != RTNL_FAMILY_IPMR)
		return NOTIFY_DONE;

	spin_lock(&mroutes->lock);
	if (event == FIB_EVENT_VIF_ADD || event == FIB_EVENT_VIF_DEL)
		err = vif_event(mroutes, ipv6, event == FIB_EVENT_VIF_ADD, data);
	else if (event == FIB_EVENT_ENTRY_ADD || event == FIB_EVENT_ENTRY_REPLACE ||
		 event == FIB_EVENT_ENTRY_DEL)
		err = route_event(mroutes, ipv6, event == FIB_EVENT_ENTRY_DEL, data);
	spin_unlock(&mroutes->lock);

	/* An error would keep the event from the drivers after us. */
	if (err)
		net_warn_ratelimited("pimrp: no memory to follow a multicast route\n");
	return NOTIFY_DONE;
}

/* Also for when ipmr changed during its first dump, which then starts again. */
static void forget_all(struct notifier_block *block)
{
	struct pimrp_mroutes *mroutes = container_of(block, struct pimrp_mroutes, notifier);
	struct mroute *route, *next_route;
	struct pimrp_vifs *vifs, *next_vifs;

	list_for_each_entry_safe(route, next_route, &mroutes->all_routes, list) {
		route_delete(mroutes, route);
		cond_resched();
	}
	list_for_each_entry_safe(vifs, next_vifs, &mroutes->vif_tables, list)
		kfree(vifs);
	INIT_LIST_HEAD(&mroutes->vif_tables);
}

static int start_following(struct pimrp_mroutes *mroutes)
{
	int err = rhashtable_init(&mroutes->routes, &route_params);

	if (err)
		return err;

	err = register_fib_notifier(mroutes->net, &mroutes->notifier, forget_all, NULL);
	if (err) {
		forget_all(&mroutes->notifier);
		rhashtable_destroy(&mroutes->routes);
	}
	return err;
}

/* Registering dumps the unicast routes too, and fails if any keep changing
 * meanwhile. Until it works, Registers are left to the daemon.
 */
static void try_to_follow(struct work_struct *work)
{
	struct pimrp_mroutes *mroutes = container_of(work, struct pimrp_mroutes, retry.work);
	int err = 0;

	mutex_lock(&mroutes->follow_lock);
	if (!mroutes->following)
		err = start_following(mroutes);
	/* Pairs with pimrp_mroutes_are_known(). */
	smp_store_release(&mroutes->following, !err);
	mutex_unlock(&mroutes->follow_lock);

	if (err) {
		net_warn_ratelimited("pimrp: cannot follow the multicast routes yet (%d)\n", err);
		queue_delayed_work(system_long_wq, &mroutes->retry, RETRY_DELAY);
	}
}

void pimrp_mroutes_init(struct pimrp_mroutes *mroutes, struct net *net)
{
	mroutes->net = net;
	mroutes->notifier.notifier_call = fib_event;
	mutex_init(&mroutes->follow_lock);
	spin_lock_init(&mroutes->lock);
	INIT_LIST_HEAD(&mroutes->vif_tables);
	INIT_LIST_HEAD(&mroutes->all_routes);
	INIT_DELAYED_WORK(&mroutes->retry, try_to_follow);
}

/* For a namespace that is being configured. Takes RTNL, so no lock may be held. */
void pimrp_mroutes_follow(struct pimrp_mroutes *mroutes)
{
	if (!delayed_work_pending(&mroutes->retry))
		try_to_follow(&mroutes->retry.work);
}

void pimrp_mroutes_unfollow(struct pimrp_mroutes *mroutes)
{
	cancel_delayed_work_sync(&mroutes->retry);
	if (mroutes->following)
		unregister_fib_notifier(mroutes->net, &mroutes->notifier);
}

/* After pimrp_mroutes_unfollow(), and with no reader left. */
void pimrp_mroutes_destroy(struct pimrp_mroutes *mroutes)
{
	if (mroutes->following) {
		forget_all(&mroutes->notifier);
		rhashtable_destroy(&mroutes->routes);
	}
	mutex_destroy(&mroutes->follow_lock);
}

/* A daemon gives a VRF's multicast table the number of its unicast one. */
static const struct pimrp_vifs *vifs_of(const struct pimrp_table *table, bool ipv6)
{
	u32 table_id = table->vrf_table_id ?: ipv6 ? RT6_TABLE_DFLT : RT_TABLE_DEFAULT;

	if (!pimrp_mroutes_are_known(&table->pn->mroutes))
		return NULL;
	return find_vifs(&table->pn->mroutes, ipv6, table_id);
}

/* Only a PIM daemon makes one, so NULL also means that none is running. */
struct net_device *pimrp_register_dev(const struct pimrp_table *table, const struct pimrp_af *af)
{
	const struct pimrp_vifs *vifs = vifs_of(table, af->nfproto == NFPROTO_IPV6);
	u32 mask = vifs ? READ_ONCE(vifs->register_mask) : 0;

	return mask ? dev_get_by_index_rcu(table->pn->net, READ_ONCE(vifs->ifindex[__ffs(mask)])) :
		      NULL;
}

static u32 route_parent(const struct mroute *route)
{
	return BIT(READ_ONCE(route->parent));
}

/* FRR lists the incoming interface of a (*,G) route among the outgoing ones. */
static u32 route_outgoing(const struct mroute *route, u8 ttl)
{
	unsigned long outgoing = route ? READ_ONCE(route->outgoing) & ~route_parent(route) : 0;
	unsigned int vif;

	for_each_set_bit(vif, &outgoing, MAXVIFS)
		if (ttl <= READ_ONCE(route->thresholds[vif]))
			__clear_bit(vif, &outgoing);
	return outgoing;
}

/* inherited_olist(S,G,rpt) of RFC 7761, for a packet with @ttl, as far as the
 * routes show it: the (S,G) route once that has settled, and until then the
 * (*,G) route as well.
 */
struct pimrp_oil pimrp_oil(const struct pimrp_table *table, const struct pimrp_sg *sg, u8 ttl)
{
	const struct pimrp_vifs *vifs = vifs_of(table, pimrp_group_is_ipv6(&sg->group));
	struct rhashtable *routes = &table->pn->mroutes.routes;
	const struct mroute *source_route, *shared_route;
	struct pimrp_oil oil = {};
	struct mroute_key key;
	u32 shared, registers;

	if (!vifs)
		return oil;

	key = (struct mroute_key){ *sg, vifs->table_id };
	source_route = rhashtable_lookup(routes, &key, route_params);
	memset(&key.sg.source, 0, sizeof(key.sg.source));
	shared_route = rhashtable_lookup(routes, &key, route_params);
	if (!source_route && !shared_route)
		return oil;

	registers = READ_ONCE(vifs->register_mask);
	shared = route_outgoing(shared_route, ttl) & ~registers;
	oil.vifs = vifs;
	if (source_route) {
		oil.has_source_route = true;
		oil.takes_registers = route_parent(source_route) & registers;
		oil.is_settled = !time_in_range(jiffies, source_route->created,
						source_route->created + SETTLING_TIME);
		oil.onward = route_outgoing(source_route, ttl) & ~registers;
		oil.back = shared & route_parent(source_route);
	}
	if (!oil.is_settled)
		oil.onward |= shared & ~oil.back;
	return oil;
}

int pimrp_oil_ifindex(const struct pimrp_oil *oil, unsigned int vif)
{
	return READ_ONCE(oil->vifs->ifindex[vif]);
}

/* The bit of a link in the masks, or 0. */
u32 pimrp_oil_bit(const struct pimrp_oil *oil, int ifindex)
{
	unsigned int vif;

	for (vif = 0; oil->vifs && ifindex && vif < MAXVIFS; vif++)
		if (pimrp_oil_ifindex(oil, vif) == ifindex)
			return BIT(vif);
	return 0;
}
