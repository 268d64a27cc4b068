// SPDX-License-Identifier: GPL-2.0
/* The life of a namespace and of its tables: it builds and tears down all that is below. */

#include <linux/netdevice.h>
#include <linux/slab.h>
#include <net/l3mdev.h>

#include "control/commit.h"
#include "control/netns.h"
#include "control/reachability.h"
#include "core/memcg.h"
#include "dr/dr_sg.h"
#include "dr/follow.h"
#include "dr/link_quota.h"
#include "netfilter/hooks.h"
#include "rp/rp_sg.h"
#include "switchover/switchover.h"

/* What net_generic() holds. The copy of ipmr's routes is in a layer above &struct pimrp_net. */
struct net_storage {
	struct pimrp_net pn;
	struct pimrp_mroutes mroutes;
};

/* Answers for every VRF that has no table, so that reading allocates nothing. */
static struct pimrp_table *blank_table;
static struct pimrp_net blank_net = { .lock = __MUTEX_INITIALIZER(blank_net.lock) };

static struct pimrp_table *table_alloc(struct pimrp_net *pn, int vrf)
{
	struct pimrp_options *options;
	struct pimrp_table *table;

	table = kvzalloc(sizeof(*table), GFP_KERNEL_ACCOUNT);
	if (!table)
		return NULL;

	options = kmemdup(&pimrp_default_options, sizeof(*options), GFP_KERNEL_ACCOUNT);
	table->stats = alloc_percpu_gfp(struct pimrp_stats, GFP_KERNEL_ACCOUNT);
	if (!options || !table->stats || pimrp_map_init(&table->map, &pn->lock))
		goto err_free;
	if (pimrp_sg_table_init(&table->flows))
		goto err_map;
	if (pimrp_sg_table_init(&table->sources))
		goto err_flows;
	if (pimrp_sg_table_init(&table->switchovers))
		goto err_sources;
	if (pimrp_sg_table_init(&table->followers))
		goto err_switchovers;

	pimrp_quota_init(table);
	table->pn = pn;
	table->vrf = vrf;
	table->vrf_table_id = l3mdev_fib_table_by_index(pn->net, vrf);
	table->generation = 1;
	RCU_INIT_POINTER(table->options, options);
	return table;

err_switchovers:
	pimrp_sg_table_destroy(&table->switchovers, pimrp_switchover_flush);
err_sources:
	pimrp_sg_table_destroy(&table->sources, pimrp_rp_sg_flush);
err_flows:
	pimrp_sg_table_destroy(&table->flows, pimrp_dr_sg_flush);
err_map:
	pimrp_map_destroy(&table->map);
err_free:
	free_percpu(table->stats);
	kfree(options);
	kvfree(table);
	return NULL;
}

static void release_routes(struct pimrp_table *table)
{
	pimrp_anycast_free_paths(table);
	pimrp_way_out_release_shared(table);
}

/* No packet or request may be able to reach @table. */
static void table_free(struct pimrp_table *table)
{
	int kind;

	pimrp_sg_table_destroy(&table->followers, pimrp_follow_flush);
	pimrp_sg_table_destroy(&table->flows, pimrp_dr_sg_flush);
	pimrp_sg_table_destroy(&table->sources, pimrp_rp_sg_flush);
	pimrp_sg_table_destroy(&table->switchovers, pimrp_switchover_flush);
	xa_destroy(&table->quotas);
	release_routes(table);
	for (kind = 0; kind < PIMRP_RULESET_KINDS; kind++)
		kfree(rcu_dereference_protected(table->rulesets[kind], true));
	kvfree(table->reachability);
	kfree(rcu_dereference_protected(table->unreachable, true));
	pimrp_map_destroy(&table->map);
	free_percpu(table->stats);
	kfree(rcu_dereference_protected(table->options, true));
	kvfree(table);
}

/* Finds the table of a VRF that the caller knows to exist, or makes it. */
struct pimrp_table *pimrp_table_get(struct pimrp_net *pn, int vrf)
{
	struct pimrp_table *table = pimrp_table_find(pn, vrf);
	int err;

	lockdep_assert_held(&pn->lock);
	if (table)
		return table;

	pimrp_memcg_adopt_current(pn);
	err = pimrp_hooks_register(pn);
	if (err)
		return ERR_PTR(err);

	table = table_alloc(pn, vrf);
	if (!table)
		return ERR_PTR(-ENOMEM);

	err = xa_insert(&pn->tables, vrf, table, GFP_KERNEL_ACCOUNT);
	if (err) {
		table_free(table);
		return ERR_PTR(err);
	}
	if (!vrf)
		smp_store_release(&pn->default_table, table); /* for pimrp_table_find() */
	return table;
}

/* Under RCU. */
struct pimrp_table *pimrp_table_for_reading(struct pimrp_net *pn, int vrf)
{
	return pimrp_table_find(pn, vrf) ?: blank_table;
}

void pimrp_table_remove(struct pimrp_net *pn, int vrf)
{
	struct pimrp_table *table = xa_erase(&pn->tables, vrf);

	lockdep_assert_held(&pn->lock);
	if (table) {
		synchronize_net();
		table_free(table);
	}
}

static int __net_init pimrp_net_init(struct net *net)
{
	struct pimrp_net *pn = pimrp_net(net);

	pn->net = net;
	pn->mroutes = &container_of(pn, struct net_storage, pn)->mroutes;
	mutex_init(&pn->lock);
	xa_init_flags(&pn->tables, XA_FLAGS_ACCOUNT);
	xa_init_flags(&pn->links, XA_FLAGS_ACCOUNT);
	INIT_DELAYED_WORK(&pn->expiry, pimrp_expire_mappings);
	INIT_DELAYED_WORK(&pn->reachability_poll, pimrp_reachability_poll);
	spin_lock_init(&pn->churn.lock);
	pimrp_mroutes_init(pn->mroutes, net);
	return 0;
}

/* A grace period follows, so no hook is running by pimrp_net_stop(). */
static void __net_exit pimrp_net_pre_exit(struct net *net)
{
	cancel_delayed_work_sync(&pimrp_net(net)->reachability_poll);
	pimrp_hooks_unregister(pimrp_net(net));
	pimrp_mroutes_unfollow(pimrp_net(net)->mroutes);
}

/* Ends all state that packets have made. Its timers send packets that have waited, which
 * could be left in NFQUEUE. And on older kernels an IPv6 dst whose link has gone refers to
 * the loopback device, so this must come before the devices are unregistered.
 */
static void __net_exit pimrp_net_stop(struct net *net)
{
	struct pimrp_net *pn = pimrp_net(net);
	struct pimrp_table *table;
	unsigned long vrf;

	if (!pn->hooked)
		return;

	mutex_lock(&pn->lock);
	xa_for_each(&pn->tables, vrf, table) {
		pimrp_sg_table_flush(&table->followers, pimrp_follow_flush, 0, 0);
		pimrp_sg_table_flush(&table->sources, pimrp_rp_sg_flush, 0, 0);
	}
	/* A source's timer that is still running may start a switch-over. */
	synchronize_net();
	xa_for_each(&pn->tables, vrf, table) {
		pimrp_sg_table_flush(&table->flows, pimrp_dr_sg_flush, 0, 0);
		pimrp_sg_table_flush(&table->switchovers, pimrp_switchover_flush, 0, 0);
	}
	synchronize_net();
	xa_for_each(&pn->tables, vrf, table)
		release_routes(table);
	mutex_unlock(&pn->lock);
}

/* The links are gone by now, by way of the netdevice notifier. */
static void __net_exit pimrp_net_exit(struct net *net)
{
	struct pimrp_net *pn = pimrp_net(net);
	struct pimrp_table *table;
	unsigned long vrf;

	pimrp_hooks_drain(pn);
	cancel_delayed_work_sync(&pn->expiry);
	xa_for_each(&pn->tables, vrf, table)
		table_free(table);
	pimrp_mroutes_destroy(pn->mroutes);
	xa_destroy(&pn->tables);
	xa_destroy(&pn->links);
	free_percpu(pn->flow_cache);
	pimrp_memcg_exit(pn);
	mutex_destroy(&pn->lock);
}

/* Paths let go of their dst in an RCU callback, and no dst may outlive the
 * routing of its namespace, which is torn down after us. At unloading, this also
 * waits for the callbacks that are in the module's text.
 */
static void __net_exit pimrp_net_exit_batch(struct list_head *exiting)
{
	bool configured = false;
	struct net *net;

	list_for_each_entry(net, exiting, exit_list)
		configured |= pimrp_net(net)->hooked;
	if (configured)
		rcu_barrier();
}

static struct pernet_operations pimrp_net_ops = {
	.init = pimrp_net_init,
	.exit = pimrp_net_exit,
	.exit_batch = pimrp_net_exit_batch,
	.id = &pimrp_net_id,
	.size = sizeof(struct net_storage),
};

static struct pernet_operations pimrp_traffic_ops = {
	.pre_exit = pimrp_net_pre_exit,
	.exit = pimrp_net_stop,
};

int pimrp_netns_init(void)
{
	int err;

	mutex_lock(&blank_net.lock);
	blank_table = table_alloc(&blank_net, 0);
	mutex_unlock(&blank_net.lock);
	if (!blank_table)
		return -ENOMEM;

	err = register_pernet_subsys(&pimrp_net_ops);
	if (err)
		goto err_blank;

	err = register_pernet_device(&pimrp_traffic_ops);
	if (err)
		goto err_subsys;
	return 0;

err_subsys:
	unregister_pernet_subsys(&pimrp_net_ops);
err_blank:
	table_free(blank_table);
	return err;
}

void pimrp_netns_exit(void)
{
	unregister_pernet_device(&pimrp_traffic_ops);
	unregister_pernet_subsys(&pimrp_net_ops);
	table_free(blank_table);
}
