// SPDX-License-Identifier: GPL-2.0
/* The state of a namespace, and of each VRF in it. */

#include <linux/netdevice.h>
#include <linux/slab.h>
#include <net/l3mdev.h>

#include "charge.h"
#include "flow.h"
#include "hooks.h"
#include "netlink.h"
#include "share.h"
#include "source.h"
#include "trace.h"

unsigned int pimrp_net_id __read_mostly;

/* Answers for every VRF that has no table, so that reading allocates nothing. */
static struct pimrp_table *blank_table;
static struct pimrp_net blank_net = { .lock = __MUTEX_INITIALIZER(blank_net.lock) };

struct commit_context {
	struct pimrp_table *table;
	bool expiring;
	bool changed;
};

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

	pimrp_shares_init(table);
	table->pn = pn;
	table->vrf = vrf;
	table->vrf_table_id = l3mdev_fib_table_by_index(pn->net, vrf);
	table->generation = 1;
	RCU_INIT_POINTER(table->options, options);
	return table;

err_flows:
	pimrp_sg_table_destroy(&table->flows, pimrp_flow_flush);
err_map:
	pimrp_map_destroy(&table->map);
err_free:
	free_percpu(table->stats);
	kfree(options);
	kvfree(table);
	return NULL;
}

/* No packet or request may be able to reach @table. */
static void table_free(struct pimrp_table *table)
{
	int kind;

	pimrp_sg_table_destroy(&table->flows, pimrp_flow_flush);
	pimrp_sg_table_destroy(&table->sources, pimrp_source_flush);
	xa_destroy(&table->shares);
	pimrp_anycast_free_paths(table);
	for (kind = 0; kind < PIMRP_RECORD_KINDS; kind++)
		kfree(rcu_dereference_protected(table->records[kind], true));
	pimrp_map_destroy(&table->map);
	kvfree(table->twins);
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

	pimrp_charge_current(pn);
	err = pimrp_hooks_register(pn);
	if (err)
		return ERR_PTR(err);

	table = table_alloc(pn, vrf);
	if (!table)
		return ERR_PTR(-ENOMEM);

	table->twins = pimrp_twins_alloc();
	err = table->twins ? xa_insert(&pn->tables, vrf, table, GFP_KERNEL_ACCOUNT) : -ENOMEM;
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

/* Under RCU. */
void pimrp_table_select(const struct pimrp_table *table, const union pimrp_addr *group,
			struct pimrp_selection *result)
{
	struct pimrp_query query = pimrp_table_query(table, group);

	pimrp_select(&query, result);
	trace_pimrp_select(table->vrf, group, result);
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

/* Each flow notices with its next packet, so this costs the same for any number. */
static void table_changed(struct pimrp_table *table)
{
	/* Pairs with pimrp_table_generation(). A dump's sequence cannot be 0. */
	smp_store_release(&table->generation, table->generation + 1 ?: 1);
}

int pimrp_table_set_options(struct pimrp_table *table, const struct pimrp_options *options)
{
	struct pimrp_options *old = pimrp_table_options(table), *new;

	new = kmemdup(options, sizeof(*options), GFP_KERNEL_ACCOUNT);
	if (!new)
		return -ENOMEM;

	rcu_assign_pointer(table->options, new);
	if (!pimrp_options_equal(old, new)) {
		table_changed(table);
		pimrp_nl_option_event(table);
	}
	kfree_rcu(old, rcu);
	return 0;
}

int pimrp_table_set_records(struct pimrp_table *table, enum pimrp_record_kind kind,
			    const struct pimrp_records *draft)
{
	struct pimrp_records *old = pimrp_table_records(table, kind);
	struct pimrp_records *new = pimrp_records_trim(draft);

	if (IS_ERR(new))
		return PTR_ERR(new);

	if (new)
		new->generation = table->generation;
	rcu_assign_pointer(table->records[kind], new);
	table_changed(table);
	if (old)
		kfree_rcu(old, rcu);
	return 0;
}

static void schedule_expiry(struct pimrp_net *pn)
{
	unsigned long vrf, when, delay = MAX_JIFFY_OFFSET;
	struct pimrp_table *table;

	xa_for_each(&pn->tables, vrf, table)
		if (pimrp_map_next_expiry(&table->map, &when))
			delay = min(delay, pimrp_delay_until(when));

	if (delay != MAX_JIFFY_OFFSET)
		mod_delayed_work(system_long_wq, &pn->expiry, delay);
}

static void mapping_changed(void *arg, const struct pimrp_mapping *old,
			    const struct pimrp_mapping *new)
{
	const struct pimrp_mapping *mapping = new ?: old;
	struct commit_context *context = arg;

	if (mapping->origin == PIMRP_ORIGIN_RELOCATED)
		pimrp_mroutes_keep_former(context->table, &mapping->prefix.addr);
	if (!context->changed)
		table_changed(context->table);
	context->changed = true;

	if (context->expiring)
		pimrp_count(context->table, PIMRP_A_STAT_MAPPINGS_EXPIRED);
	pimrp_nl_map_event(context->table, old, new, context->expiring);
}

static int commit_or_abort(struct commit_context *context, struct pimrp_txn *txn, int err)
{
	if (!err)
		return pimrp_txn_commit(txn, mapping_changed, context);
	pimrp_txn_abort(txn);
	return err;
}

void pimrp_table_begin(struct pimrp_table *table, struct pimrp_txn *txn)
{
	const struct pimrp_options *options = pimrp_table_options(table);

	pimrp_txn_begin(txn, &table->map, pimrp_option(options, MAX_MAPPINGS),
			pimrp_option(options, MAX_RPS));
}

/* Commits @txn, unless @err says that one of its operations failed. */
int pimrp_table_finish(struct pimrp_table *table, struct pimrp_txn *txn, int err)
{
	struct commit_context context = { .table = table };

	err = commit_or_abort(&context, txn, err);
	if (!err)
		schedule_expiry(table->pn);
	else if (err == -ENOSPC)
		pimrp_count(table, PIMRP_A_STAT_MAPPING_LIMIT);
	else if (err == -E2BIG)
		pimrp_count(table, PIMRP_A_STAT_RP_LIMIT);
	return err;
}

static void expire_mappings(struct work_struct *work)
{
	struct pimrp_net *pn = container_of(work, struct pimrp_net, expiry.work);
	struct pimrp_table *table;
	bool out_of_memory = false;
	unsigned long vrf;

	mutex_lock(&pn->lock);
	xa_for_each(&pn->tables, vrf, table) {
		struct commit_context context = { .table = table, .expiring = true };
		struct pimrp_txn txn;

		pimrp_table_begin(table, &txn);
		if (commit_or_abort(&context, &txn, pimrp_txn_expire(&txn)))
			out_of_memory = true;
	}

	if (out_of_memory)
		mod_delayed_work(system_long_wq, &pn->expiry, HZ);
	else
		schedule_expiry(pn);
	mutex_unlock(&pn->lock);
}

static int __net_init pimrp_net_init(struct net *net)
{
	struct pimrp_net *pn = pimrp_net(net);

	pn->net = net;
	mutex_init(&pn->lock);
	xa_init_flags(&pn->tables, XA_FLAGS_ACCOUNT);
	xa_init_flags(&pn->links, XA_FLAGS_ACCOUNT);
	INIT_DELAYED_WORK(&pn->expiry, expire_mappings);
	spin_lock_init(&pn->churn.lock);
	pimrp_mroutes_init(&pn->mroutes, net);
	return 0;
}

/* A grace period follows, so no hook is running by pimrp_net_exit(). */
static void __net_exit pimrp_net_pre_exit(struct net *net)
{
	pimrp_hooks_unregister(pimrp_net(net));
	pimrp_mroutes_unfollow(&pimrp_net(net)->mroutes);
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
	pimrp_mroutes_destroy(&pn->mroutes);
	xa_destroy(&pn->tables);
	xa_destroy(&pn->links);
	pimrp_charge_exit(pn);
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
	.pre_exit = pimrp_net_pre_exit,
	.exit = pimrp_net_exit,
	.exit_batch = pimrp_net_exit_batch,
	.id = &pimrp_net_id,
	.size = sizeof(struct pimrp_net),
};

int pimrp_tables_init(void)
{
	int err;

	mutex_lock(&blank_net.lock);
	blank_table = table_alloc(&blank_net, 0);
	mutex_unlock(&blank_net.lock);
	if (!blank_table)
		return -ENOMEM;

	err = register_pernet_subsys(&pimrp_net_ops);
	if (err)
		table_free(blank_table);
	return err;
}

void pimrp_tables_exit(void)
{
	unregister_pernet_subsys(&pimrp_net_ops);
	table_free(blank_table);
}
