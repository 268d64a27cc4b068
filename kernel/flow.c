// SPDX-License-Identifier: GPL-2.0
/*
 * The per-(S,G) Register state machine of a DR: RFC 7761 section 4.4.1.
 *
 * Nobody tells a flow that its RP or its route has changed. It finds that its
 * path is out of date when it next has a packet, a timer or a Register-Stop to
 * act on, and takes the "RP changed" and "CouldRegister" events then.
 */

#include <linux/slab.h>

#include "compat.h"
#include "netlink.h"
#include "register.h"
#include "table.h"

static struct pimrp_path *flow_locked_path(const struct pimrp_flow *flow)
{
	return rcu_dereference_protected(flow->path, lockdep_is_held(&flow->lock));
}

/* When the Keepalive Timer runs out. */
unsigned long pimrp_flow_expires(const struct pimrp_flow *flow)
{
	return READ_ONCE(flow->last_seen) +
	       pimrp_option(pimrp_table_options(flow->table), KEEPALIVE) * HZ;
}

static void flow_arm_timer(struct pimrp_flow *flow)
{
	unsigned long deadline = pimrp_flow_expires(flow);

	if (pimrp_flow_is_pruned(flow->state) && time_before(flow->stop_expires, deadline))
		deadline = flow->stop_expires;
	mod_timer(&flow->timer, jiffies + pimrp_delay_until(deadline));
}

static void flow_enter(struct pimrp_flow *flow, enum pimrp_flow_state state)
{
	WRITE_ONCE(flow->state, state);
	pimrp_nl_flow_event(flow);
}

static void flow_enter_timed(struct pimrp_flow *flow, enum pimrp_flow_state state,
			     unsigned long stop_timer)
{
	WRITE_ONCE(flow->stop_expires, jiffies + stop_timer);
	flow_enter(flow, state);
	flow_arm_timer(flow);
}

static enum pimrp_flow_state initial_state(const struct pimrp_path *path)
{
	return pimrp_path_could_register(path) ? PIMRP_FLOW_JOIN : PIMRP_FLOW_NOINFO;
}

static struct pimrp_path *path_keep(const struct pimrp_path *resolved)
{
	struct pimrp_path *path = kmemdup(resolved, sizeof(*path), GFP_ATOMIC | __GFP_NOWARN);

	if (!path)
		dst_release(resolved->dst);
	return path;
}

/* Returns the current path, or NULL if there is no memory for it. */
static const struct pimrp_path *flow_refresh(struct pimrp_flow *flow)
{
	struct pimrp_path *old = flow_locked_path(flow), *new, resolved;

	if (pimrp_path_is_current(old, pimrp_table_generation(flow->table)))
		return old;

	pimrp_path_resolve(flow->table, &flow->sg, flow->at, &resolved);
	if (!resolved.dst && resolved.problem == old->problem &&
	    resolved.generation == old->generation)
		return old;

	new = path_keep(&resolved);
	if (!new)
		return NULL;
	rcu_assign_pointer(flow->path, new);

	if (!pimrp_addr_equal(&old->rp, &new->rp) || initial_state(old) != initial_state(new))
		flow_enter(flow, initial_state(new));
	pimrp_path_free(old);
	return new;
}

/* As flow_refresh(), but takes no lock unless something has changed. */
const struct pimrp_path *pimrp_flow_path(struct pimrp_flow *flow)
{
	const struct pimrp_path *path = rcu_dereference(flow->path);

	if (likely(pimrp_path_is_current(path, pimrp_table_generation(flow->table))))
		return path;

	spin_lock_bh(&flow->lock);
	path = flow->dead ? NULL : flow_refresh(flow);
	spin_unlock_bh(&flow->lock);
	return path;
}

/* A Register-Stop came from @rp. */
void pimrp_flow_stop(struct pimrp_flow *flow, const union pimrp_addr *rp)
{
	const struct pimrp_options *options = pimrp_table_options(flow->table);
	u32 suppress = pimrp_option(options, REGISTER_SUPPRESS) * HZ;
	u32 probe = pimrp_option(options, REGISTER_PROBE) * HZ;
	const struct pimrp_path *path;

	spin_lock_bh(&flow->lock);
	path = flow->dead ? NULL : flow_refresh(flow);
	if (path && pimrp_addr_equal(&path->rp, rp) &&
	    (flow->state == PIMRP_FLOW_JOIN || flow->state == PIMRP_FLOW_JOIN_PENDING))
		flow_enter_timed(flow, PIMRP_FLOW_PRUNE,
				 suppress / 2 + get_random_u32_below(suppress) - probe);
	spin_unlock_bh(&flow->lock);
}

static void flow_kill(struct pimrp_flow *flow)
{
	WRITE_ONCE(flow->dead, true);
	timer_delete(&flow->timer);
	pimrp_flows_remove(&flow->table->flows, flow);
	flow_enter(flow, PIMRP_FLOW_NOINFO);
	pimrp_path_free(flow_locked_path(flow));
	kfree_rcu(flow, rcu);
}

void pimrp_flow_delete(struct pimrp_flow *flow)
{
	spin_lock_bh(&flow->lock);
	if (!flow->dead)
		flow_kill(flow);
	spin_unlock_bh(&flow->lock);
}

/* Returns the path on which a Null-Register is due, if one is. */
static const struct pimrp_path *flow_run_timers(struct pimrp_flow *flow)
{
	const struct pimrp_options *options = pimrp_table_options(flow->table);
	const struct pimrp_path *path;

	if (time_after_eq(jiffies, pimrp_flow_expires(flow))) {
		pimrp_count(flow->table, PIMRP_A_STAT_FLOWS_EXPIRED);
		flow_kill(flow);
		return NULL;
	}

	path = flow_refresh(flow);
	if (pimrp_flow_is_pruned(flow->state) && time_after_eq(jiffies, flow->stop_expires)) {
		if (flow->state == PIMRP_FLOW_PRUNE) {
			flow_enter_timed(flow, PIMRP_FLOW_JOIN_PENDING,
					 pimrp_option(options, REGISTER_PROBE) * HZ);
			return path;
		}
		flow_enter(flow, PIMRP_FLOW_JOIN);
	}
	flow_arm_timer(flow);
	return NULL;
}

static void flow_timer(struct timer_list *timer)
{
	struct pimrp_flow *flow = container_of(timer, struct pimrp_flow, timer);
	const struct pimrp_path *probe;

	rcu_read_lock();
	spin_lock(&flow->lock);
	probe = flow->dead ? NULL : flow_run_timers(flow);
	spin_unlock(&flow->lock);

	if (probe)
		pimrp_register_send_null(flow, probe);
	rcu_read_unlock();
}

static int flow_start(struct pimrp_flow *flow, enum pimrp_flow_state state, u32 limit)
{
	int err;

	/* Packets on other CPUs use the flow from the moment that it is in. */
	flow->state = state;
	flow->last_seen = jiffies;
	spin_lock_init(&flow->lock);
	timer_setup(&flow->timer, flow_timer, 0);

	spin_lock_bh(&flow->lock);
	err = pimrp_flows_insert(&flow->table->flows, flow, limit);
	if (!err) {
		pimrp_count(flow->table, PIMRP_A_STAT_FLOWS_CREATED);
		flow_arm_timer(flow);
		pimrp_nl_flow_event(flow);
	}
	spin_unlock_bh(&flow->lock);
	return err;
}

/* Makes the flow for a first packet, if its group is sparse and its source is
 * ours to register. Otherwise returns NULL, and says why in @problem.
 */
struct pimrp_flow *pimrp_flow_create(struct pimrp_table *table, const struct pimrp_sg *sg,
				     struct pimrp_attachment at, enum pimrp_stat *problem)
{
	u32 limit = pimrp_option(pimrp_table_options(table), MAX_FLOWS);
	struct pimrp_path resolved, *path;
	struct pimrp_flow *flow;
	int err = -ENOMEM;

	pimrp_path_resolve(table, sg, at, &resolved);
	*problem = resolved.problem;
	if (!pimrp_path_could_register(&resolved) && *problem != PIMRP_A_STAT_SKIP_LOCAL_RP)
		return NULL;

	path = path_keep(&resolved);
	flow = kzalloc(sizeof(*flow), GFP_ATOMIC | __GFP_NOWARN);
	if (path && flow) {
		flow->table = table;
		flow->sg = *sg;
		flow->at = at;
		RCU_INIT_POINTER(flow->path, path);
		err = flow_start(flow, initial_state(path), limit);
		if (!err)
			return flow;
	}

	if (path)
		dst_release(path->dst);
	kfree(path);
	kfree(flow);
	*problem = err == -ENOSPC ? PIMRP_A_STAT_DROP_FLOW_LIMIT : PIMRP_A_STAT_DROP_NO_MEMORY;
	return err == -EEXIST ? pimrp_flows_find(&table->flows, sg) : NULL;
}
