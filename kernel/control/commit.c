// SPDX-License-Identifier: GPL-2.0
/* Changing a table's options, rules and mappings. Under the namespace's lock. */

#include <linux/slab.h>

#include "control/commit.h"
#include "control/reachability.h"
#include "core/notify.h"
#include "fwd/mroute.h"

struct commit_context {
	struct pimrp_table *table;
	bool expiring;
	bool changed;
};

int pimrp_table_set_options(struct pimrp_table *table, const struct pimrp_options *options)
{
	struct pimrp_options *old = pimrp_table_options(table), *new;

	new = kmemdup(options, sizeof(*options), GFP_KERNEL_ACCOUNT);
	if (!new || (pimrp_option(new, RP_REACHABILITY) && pimrp_reachability_start(table))) {
		kfree(new);
		return -ENOMEM;
	}

	rcu_assign_pointer(table->options, new);
	if (!pimrp_option(new, RP_REACHABILITY))
		pimrp_reachability_stop(table);
	pimrp_reachability_review_new(table);
	if (!pimrp_options_equal(old, new)) {
		pimrp_table_changed(table);
		pimrp_notify->options(table);
	}
	kfree_rcu(old, rcu);
	return 0;
}

/* Reports each of @rules that is not among @others. */
static void announce_lacking(const struct pimrp_table *table, enum pimrp_ruleset_kind kind,
			     const struct pimrp_ruleset *rules, const struct pimrp_ruleset *others,
			     bool deleted)
{
	const struct pimrp_rule *rule;

	pimrp_ruleset_for_each(rule, rules) {
		if (!pimrp_ruleset_has(others, rule))
			pimrp_notify->rule(table, kind, rule, deleted);
		cond_resched();
	}
}

int pimrp_table_set_ruleset(struct pimrp_table *table, enum pimrp_ruleset_kind kind,
			    const struct pimrp_ruleset *draft)
{
	struct pimrp_ruleset *old = pimrp_table_ruleset(table, kind);
	struct pimrp_ruleset *new = pimrp_ruleset_trim(draft);

	if (IS_ERR(new))
		return PTR_ERR(new);

	if (new)
		new->generation = table->generation;
	rcu_assign_pointer(table->rulesets[kind], new);
	pimrp_table_changed(table);
	announce_lacking(table, kind, old, new, true);
	announce_lacking(table, kind, new, old, false);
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
		pimrp_table_changed(context->table);
	context->changed = true;
	pimrp_reachability_count(context->table, new, 1);
	pimrp_reachability_count(context->table, old, -1);

	if (context->expiring)
		pimrp_count(context->table, PIMRP_A_STAT_MAPPINGS_EXPIRED);
	pimrp_notify->mapping(context->table, old, new, context->expiring);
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
	pimrp_reachability_review_new(table);
	if (!err)
		schedule_expiry(table->pn);
	else if (err == -ENOSPC)
		pimrp_count(table, PIMRP_A_STAT_MAPPING_LIMIT);
	else if (err == -E2BIG)
		pimrp_count(table, PIMRP_A_STAT_RP_LIMIT);
	return err;
}

void pimrp_expire_mappings(struct work_struct *work)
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
