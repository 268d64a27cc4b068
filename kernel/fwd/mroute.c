// SPDX-License-Identifier: GPL-2.0
/*
 * Our copy of ipmr's interfaces and routes. ipmr exports no lookup, so we follow
 * it through the FIB notifier, as the drivers of offloading switches do.
 */

#include <linux/if_arp.h>
#include <linux/mroute.h>
#include <linux/mroute6.h>
#include <linux/rhashtable.h>
#include <net/fib_notifier.h>
#include <net/ip6_fib.h>

#include "core/table.h"
#include "fwd/mroute.h"
#include "lib/compat.h"
#include "lib/hash.h"
#include "lib/stamp.h"

#define NO_THRESHOLD	255
#define RETRY_DELAY	(5 * HZ)
/* The most (S,G) routes of one chain that are copied under the lock. */
#define MAX_FORMER	1024

static __always_inline u32 key_hash(const void *data, u32 len, u32 seed)
{
	const struct pimrp_mroute_key *key = data;

	return pimrp_hash(key, sizeof(*key), seed);
}

static __always_inline int key_differs(struct rhashtable_compare_arg *arg, const void *object)
{
	const struct pimrp_mroute *route = object;
	const struct pimrp_mroute_key *key = arg->key;

	return !pimrp_sg_equal(&key->sg, &route->key.sg) || key->table_id != route->key.table_id ||
	       key->is_former != route->key.is_former;
}

static const struct rhashtable_params route_params = {
	.head_offset = offsetof(struct pimrp_mroute, node),
	.key_offset = offsetof(struct pimrp_mroute, key),
	.key_len = sizeof(struct pimrp_mroute_key),
	.hashfn = key_hash,
	.obj_cmpfn = key_differs,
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

/* The daemon will give the bit to the next link that it adds. */
static void forget_former_link(struct pimrp_mroutes *mroutes, u32 table_id, bool ipv6, u32 bit)
{
	struct pimrp_mroute *route;

	list_for_each_entry(route, &mroutes->former_routes, former_node) {
		if (route->key.table_id != table_id ||
		    pimrp_group_is_ipv6(&route->key.sg.group) != ipv6)
			continue;
		WRITE_ONCE(route->incoming, route->incoming & ~bit);
		WRITE_ONCE(route->outgoing, route->outgoing & ~bit);
	}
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

	if (!added)
		forget_former_link(mroutes, info->tb_id, ipv6, bit);
	WRITE_ONCE(vifs->ifindex[info->vif_index], added ? info->dev->ifindex : 0);
	if (added && info->vif_flags & (ipv6 ? MIFF_REGISTER : VIFF_REGISTER))
		WRITE_ONCE(vifs->register_mask, vifs->register_mask | bit);
	else
		WRITE_ONCE(vifs->register_mask, vifs->register_mask & ~bit);
	return 0;
}

static struct pimrp_mroute_key key_of(bool ipv6, const struct mfc_entry_notifier_info *info)
{
	const struct mfc6_cache *mfc6 = container_of(info->mfc, struct mfc6_cache, _c);
	const struct mfc_cache *mfc4 = container_of(info->mfc, struct mfc_cache, _c);
	struct pimrp_mroute_key key;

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

static struct hlist_head *chain_of(struct pimrp_mroutes *mroutes, const union pimrp_addr *group)
{
	u32 hash = pimrp_hash(group, sizeof(*group), 0);

	return &mroutes->by_group[hash % HASH_SIZE(mroutes->by_group)];
}

static void routes_changed(struct pimrp_mroutes *mroutes)
{
	/* Pairs with pimrp_mroutes_generation(). */
	smp_store_release(&mroutes->generation, mroutes->generation + 1);
	pimrp_net_changed(pimrp_net(mroutes->net));
}

static void route_watch(struct pimrp_mroutes *mroutes, struct pimrp_mroute *route, bool on)
{
	WRITE_ONCE(mroutes->watched, mroutes->watched + on - route->is_watched);
	WRITE_ONCE(route->is_watched, on);
}

/* ipmr frees its routes by RCU, so readers need no reference. The first dump may
 * bring one that is already going.
 */
static void route_hold(struct pimrp_mroute *route, struct mr_mfc *mfc)
{
	struct mr_mfc *old = route->mfc;

	if (mfc && !refcount_inc_not_zero(&mfc->mfc_un.res.refcount))
		mfc = NULL;
	WRITE_ONCE(route->mfc, mfc);
	if (old)
		mr_cache_put(old);
}

static void route_copy(struct pimrp_mroute *route, const struct mr_mfc *mfc)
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
	WRITE_ONCE(route->incoming, BIT(min_t(unsigned short, mfc->mfc_parent, MAXVIFS - 1)));
}

/* Publishes a copy of @model as a new route. Returns it, or NULL. */
static struct pimrp_mroute *route_add(struct pimrp_mroutes *mroutes,
				      const struct pimrp_mroute *model)
{
	struct pimrp_mroute *route;

	route = kmemdup(model, sizeof(*route), GFP_ATOMIC | __GFP_ACCOUNT);
	if (!route)
		return NULL;

	/* What the first dump brings is of unknown age. */
	route->created = pimrp_mroutes_are_known(mroutes) ? pimrp_stamp() : 0;
	route->mfc = NULL;
	route->is_watched = false;
	atomic_set(&route->contested, 0);
	if (rhashtable_insert_fast(&mroutes->routes, &route->node, route_params)) {
		kfree(route);
		return NULL;
	}

	if (route->key.is_former)
		list_add_tail(&route->former_node, &mroutes->former_routes);
	else
		hlist_add_head(&route->group_node, chain_of(mroutes, &route->key.sg.group));
	return route;
}

static void route_delete(struct pimrp_mroutes *mroutes, struct pimrp_mroute *route)
{
	route_watch(mroutes, route, false);
	route_hold(route, NULL);
	rhashtable_remove_fast(&mroutes->routes, &route->node, route_params);
	if (route->key.is_former)
		list_del(&route->former_node);
	else
		hlist_del(&route->group_node);
	kfree_rcu(route, rcu);
}

static int route_event(struct pimrp_mroutes *mroutes, bool ipv6, bool deleted,
		       const struct mfc_entry_notifier_info *info)
{
	const struct pimrp_vifs *vifs = find_vifs(mroutes, ipv6, info->tb_id);
	struct pimrp_mroute model = { .key = key_of(ipv6, info) }, *route;
	bool is_shared = pimrp_addr_is_zero(&model.key.sg.source);

	route = rhashtable_lookup(&mroutes->routes, &model.key, route_params);
	if (deleted) {
		if (route)
			route_delete(mroutes, route);
		return 0;
	}

	route_copy(route ?: &model, info->mfc);
	if (!route && !is_shared && pimrp_mroutes_are_known(mroutes))
		pimrp_touch(&mroutes->last_added);
	route = route ?: route_add(mroutes, &model);
	if (!route)
		return -ENOMEM;

	route_hold(route, info->mfc);
	route_watch(mroutes, route, is_shared && vifs &&
		    route->outgoing & ~route->incoming & vifs->register_mask);
	return 0;
}

static void keep_former(struct pimrp_mroutes *mroutes, const struct pimrp_mroute *present,
			u32 seconds)
{
	struct pimrp_mroute model = *present, *route;

	model.key.is_former = true;
	model.lifetime = seconds * HZ;
	route = rhashtable_lookup(&mroutes->routes, &model.key, route_params);
	if (route)
		route_delete(mroutes, route);

	/* With no memory, the move only loses what it would without us. */
	route = route_add(mroutes, &model);
	if (route)
		route_watch(mroutes, route, true);
}

static void keep_chain(const struct pimrp_table *table, const struct hlist_head *chain,
		       pimrp_group_test_t *moves, const void *context)
{
	u32 seconds = pimrp_option(pimrp_table_options(table), HANDOVER_TIME);
	struct pimrp_mroutes *mroutes = table->pn->mroutes;
	const struct pimrp_mroute *route;
	unsigned int sources = 0;

	rcu_read_lock();
	if (pimrp_mroutes_are_known(mroutes)) {
		spin_lock(&mroutes->lock);
		hlist_for_each_entry(route, chain, group_node) {
			const struct pimrp_sg *sg = &route->key.sg;
			bool ipv6 = pimrp_group_is_ipv6(&sg->group);

			if (route->key.table_id == pimrp_mroute_table_id(table, ipv6) &&
			    moves(&sg->group, context) &&
			    (pimrp_addr_is_zero(&sg->source) || sources++ < MAX_FORMER))
				keep_former(mroutes, route, seconds);
		}
		routes_changed(mroutes);
		spin_unlock(&mroutes->lock);
		queue_delayed_work(system_long_wq, &mroutes->reaper, HZ);
	}
	rcu_read_unlock();
}

static bool is_group(const union pimrp_addr *group, const void *wanted)
{
	return pimrp_addr_equal(group, wanted);
}

/* Keeps a copy of the routes that @group has now, for the handover time. */
void pimrp_mroutes_keep_former(const struct pimrp_table *table, const union pimrp_addr *group)
{
	keep_chain(table, chain_of(table->pn->mroutes, group), is_group, group);
}

/* The same for each group that @moves, which is called under RCU. May sleep. */
void pimrp_mroutes_keep_former_if(const struct pimrp_table *table, pimrp_group_test_t *moves,
				  const void *context)
{
	struct pimrp_mroutes *mroutes = table->pn->mroutes;
	unsigned int bucket;

	for (bucket = 0; bucket < HASH_SIZE(mroutes->by_group); bucket++) {
		keep_chain(table, &mroutes->by_group[bucket], moves, context);
		cond_resched();
	}
}

/* A route stays a second past its time, for the packets that are under way. */
static void reap_former(struct work_struct *work)
{
	struct pimrp_mroutes *mroutes = container_of(work, struct pimrp_mroutes, reaper.work);
	struct pimrp_mroute *route;

	spin_lock(&mroutes->lock);
	while ((route = list_first_entry_or_null(&mroutes->former_routes, struct pimrp_mroute,
						 former_node))) {
		if (pimrp_within(route->created, route->lifetime + HZ)) {
			queue_delayed_work(system_long_wq, &mroutes->reaper, HZ);
			break;
		}
		route_delete(mroutes, route);
		cond_resched_lock(&mroutes->lock);
	}
	spin_unlock(&mroutes->lock);
}

/* In an atomic notifier chain, and so under RCU. */
static int fib_event(struct notifier_block *block, unsigned long event, void *data)
{
	struct pimrp_mroutes *mroutes = container_of(block, struct pimrp_mroutes, notifier);
	const struct fib_notifier_info *info = data;
	bool ipv6 = info->family == RTNL_FAMILY_IP6MR;
	int err = 0;

	if ((info->family == AF_INET || info->family == AF_INET6) &&
	    pimrp_mroutes_are_known(mroutes))
		pimrp_churn_event(&pimrp_net(mroutes->net)->churn, event, info);
	if (!ipv6 && info->family != RTNL_FAMILY_IPMR)
		return NOTIFY_DONE;

	spin_lock(&mroutes->lock);
	if (event == FIB_EVENT_VIF_ADD || event == FIB_EVENT_VIF_DEL)
		err = vif_event(mroutes, ipv6, event == FIB_EVENT_VIF_ADD, data);
	else if (event == FIB_EVENT_ENTRY_ADD || event == FIB_EVENT_ENTRY_REPLACE ||
		 event == FIB_EVENT_ENTRY_DEL)
		err = route_event(mroutes, ipv6, event == FIB_EVENT_ENTRY_DEL, data);
	else if (pimrp_mroutes_are_known(mroutes))
		pimrp_touch(&mroutes->rules_changed);
	if (err)
		WRITE_ONCE(mroutes->missed, true);
	routes_changed(mroutes);
	spin_unlock(&mroutes->lock);

	/* An error would keep the event from the drivers after us. */
	if (err) {
		net_warn_ratelimited("pimrp: no memory to follow a multicast route\n");
		queue_delayed_work(system_long_wq, &mroutes->retry, RETRY_DELAY);
	}
	return NOTIFY_DONE;
}

/* Also for when ipmr changed during its first dump, which then starts again. */
static void forget_all(struct notifier_block *block)
{
	struct pimrp_mroutes *mroutes = container_of(block, struct pimrp_mroutes, notifier);
	struct pimrp_mroute *route, *next_route;
	struct pimrp_vifs *vifs, *next_vifs;
	struct hlist_node *next_node;
	unsigned int bucket;

	hash_for_each_safe(mroutes->by_group, bucket, next_node, route, group_node) {
		route_delete(mroutes, route);
		cond_resched();
	}
	list_for_each_entry_safe(route, next_route, &mroutes->former_routes, former_node) {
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

/* With the notifier unregistered, and no reader left. */
static void drop_copy(struct pimrp_mroutes *mroutes)
{
	cancel_delayed_work_sync(&mroutes->reaper);
	forget_all(&mroutes->notifier);
	rhashtable_destroy(&mroutes->routes);
}

/* The notifier cannot be asked for one route, only for all of them again. */
static void stop_following(struct pimrp_mroutes *mroutes)
{
	WRITE_ONCE(mroutes->following, false);
	unregister_fib_notifier(mroutes->net, &mroutes->notifier);
	synchronize_net();
	drop_copy(mroutes);
}

/* Registering dumps the unicast routes too, and fails if any keep changing
 * meanwhile. Until it works, Registers are left to the daemon.
 */
static int follow(struct pimrp_mroutes *mroutes)
{
	int err;

	if (mroutes->following && !READ_ONCE(mroutes->missed))
		return 0;
	if (mroutes->following)
		stop_following(mroutes);

	WRITE_ONCE(mroutes->missed, false);
	err = start_following(mroutes);
	/* Pairs with pimrp_mroutes_are_known(). */
	smp_store_release(&mroutes->following, !err);
	spin_lock(&mroutes->lock);
	routes_changed(mroutes);
	spin_unlock(&mroutes->lock);
	return err;
}

static void try_to_follow(struct work_struct *work)
{
	struct pimrp_mroutes *mroutes = container_of(work, struct pimrp_mroutes, retry.work);
	int err;

	mutex_lock(&mroutes->follow_lock);
	err = mroutes->closed ? 0 : follow(mroutes);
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
	INIT_LIST_HEAD(&mroutes->former_routes);
	hash_init(mroutes->by_group);
	INIT_DELAYED_WORK(&mroutes->reaper, reap_former);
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
	mutex_lock(&mroutes->follow_lock);
	mroutes->closed = true;
	if (mroutes->following)
		unregister_fib_notifier(mroutes->net, &mroutes->notifier);
	mutex_unlock(&mroutes->follow_lock);
	cancel_delayed_work_sync(&mroutes->retry);
}

/* After pimrp_mroutes_unfollow(), and with no reader and no table left. */
void pimrp_mroutes_destroy(struct pimrp_mroutes *mroutes)
{
	if (mroutes->following)
		drop_copy(mroutes);
	mutex_destroy(&mroutes->follow_lock);
}

/* A daemon gives a VRF's multicast table the number of its unicast one. */
u32 pimrp_mroute_table_id(const struct pimrp_table *table, bool ipv6)
{
	return table->vrf_table_id ?: ipv6 ? RT6_TABLE_DFLT : RT_TABLE_DEFAULT;
}

const struct pimrp_vifs *pimrp_vifs_of(const struct pimrp_table *table, bool ipv6)
{
	if (!pimrp_mroutes_are_known(table->pn->mroutes))
		return NULL;
	return find_vifs(table->pn->mroutes, ipv6, pimrp_mroute_table_id(table, ipv6));
}

/* Only a PIM daemon makes one, so NULL also means that none is running. */
struct net_device *pimrp_register_dev(const struct pimrp_table *table, const struct pimrp_af *af)
{
	const struct pimrp_vifs *vifs = pimrp_vifs_of(table, af->nfproto == NFPROTO_IPV6);
	u32 mask = vifs ? READ_ONCE(vifs->register_mask) : 0;

	return mask ? dev_get_by_index_rcu(table->pn->net, READ_ONCE(vifs->ifindex[__ffs(mask)])) :
		      NULL;
}

static bool has_link_in(const struct pimrp_vifs *vifs, const struct pimrp_table *table)
{
	const struct net_device *dev;
	unsigned int vif;

	for (vif = 0; vif < MAXVIFS; vif++) {
		dev = dev_get_by_index_rcu(table->pn->net, READ_ONCE(vifs->ifindex[vif]));
		if (dev && dev->type != ARPHRD_PIMREG &&
		    l3mdev_master_ifindex_rcu(dev) == table->vrf)
			return true;
	}
	return false;
}

/* Whether a PIM daemon routes on the links of @table, but in another of ipmr's tables. */
bool pimrp_daemon_is_elsewhere(const struct pimrp_table *table, const struct pimrp_af *af)
{
	bool ipv6 = af->nfproto == NFPROTO_IPV6;
	const struct pimrp_vifs *vifs;

	if (pimrp_register_dev(table, af))
		return false;

	list_for_each_entry_rcu(vifs, &table->pn->mroutes->vif_tables, list)
		if (vifs->ipv6 == ipv6 && READ_ONCE(vifs->register_mask) &&
		    has_link_in(vifs, table))
			return true;
	return false;
}

/* Whether ipmr has had packets for @route, which may be NULL, within @span, and some on
 * its incoming link.
 */
bool pimrp_mroute_is_in_use(const struct pimrp_mroute *route, unsigned long span)
{
	const struct mr_mfc *mfc = route ? READ_ONCE(route->mfc) : NULL;

	return mfc && pimrp_within(READ_ONCE(mfc->mfc_un.res.lastuse), span) &&
	       pimrp_mfc_counter(mfc, pkt) != pimrp_mfc_counter(mfc, wrong_if);
}

/* The bit of a link in the masks, or 0. @vifs may be NULL. */
u32 pimrp_vif_bit(const struct pimrp_vifs *vifs, int ifindex)
{
	unsigned int vif;

	for (vif = 0; vifs && ifindex && vif < MAXVIFS; vif++)
		if (READ_ONCE(vifs->ifindex[vif]) == ifindex)
			return BIT(vif);
	return 0;
}

struct pimrp_mroute *pimrp_mroute_find(struct pimrp_mroutes *mroutes,
				       const struct pimrp_vifs *vifs, const struct pimrp_sg *sg,
				       enum pimrp_mroute_kind kind)
{
	struct pimrp_mroute_key key = {
		.sg.group = sg->group,
		.table_id = vifs->table_id,
		.is_former = kind >= PIMRP_MROUTE_FORMER_SOURCE,
	};

	if (kind == PIMRP_MROUTE_SOURCE || kind == PIMRP_MROUTE_FORMER_SOURCE)
		key.sg.source = sg->source;
	return rhashtable_lookup(&mroutes->routes, &key, route_params);
}
