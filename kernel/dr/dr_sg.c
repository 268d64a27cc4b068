// SPDX-License-Identifier: GPL-2.0
/*
 * The per-(S,G) Register state machine of a DR: RFC 7761 section 4.4.1.
 *
 * Nobody tells a flow that its RP or its route has changed. It finds that its
 * path is out of date when it next has a packet, a timer or a Register-Stop to
 * act on, and takes the "RP changed" and "CouldRegister" events then.
 */

#include <linux/slab.h>

#include "core/memcg.h"
#include "core/notify.h"
#include "core/trace.h"
#include "dr/dr_sg.h"
#include "dr/link_quota.h"
#include "dr/register.h"
#include "fwd/olist.h"
#include "lib/compat.h"
#include "lib/stamp.h"

/* See stop_timer(). */
#define NEW_RP_SKEW (HZ / 2)
#define NEW_RP_GRACE (2 * HZ)
/* An RP stops Registers until the source tree has been quiet for a second. */
#define LOST_TREE_GRACE (2 * HZ)

static struct kmem_cache *flow_slab __read_mostly;

/* Aligned, so that no two flows share a cache line. */
int pimrp_dr_sg_cache_init(void)
{
	flow_slab = KMEM_CACHE(pimrp_dr_sg, SLAB_HWCACHE_ALIGN);
	return flow_slab ? 0 : -ENOMEM;
}

/* After pimrp_netns_exit(), which waits for flow_free_rcu(). */
void pimrp_dr_sg_cache_exit(void)
{
	kmem_cache_destroy(flow_slab);
}

static void flow_free_rcu(struct rcu_head *head)
{
	struct pimrp_dr_sg *flow = container_of(head, struct pimrp_dr_sg, entry.rcu);

	pimrp_way_out_release(&flow->way_out);
	kmem_cache_free(flow_slab, flow);
}

static struct pimrp_path *flow_locked_path(const struct pimrp_dr_sg *flow)
{
	return rcu_dereference_protected(flow->path, lockdep_is_held(&flow->entry.lock));
}

static void flow_arm_timer(struct pimrp_dr_sg *flow)
{
	pimrp_sg_arm_timer(&flow->entry, pimrp_dr_sg_is_pruned(flow->state), flow->stop_expires);
}

static void flow_announce(const struct pimrp_dr_sg *flow)
{
	trace_pimrp_first_hop_state(flow->entry.table->vrf, &flow->entry,
				    &flow_locked_path(flow)->rp, flow->state);
	pimrp_notify->flow(&flow->entry);
}

static void flow_enter(struct pimrp_dr_sg *flow, enum pimrp_flow_state state)
{
	WRITE_ONCE(flow->state, state);
	flow_announce(flow);
}

static void flow_enter_timed(struct pimrp_dr_sg *flow, enum pimrp_flow_state state,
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

/* Returns the new path, or NULL if there is no memory for it. */
static const struct pimrp_path *flow_resolve(struct pimrp_dr_sg *flow)
{
	struct pimrp_path *old = flow_locked_path(flow), *new, resolved;

	pimrp_path_resolve(flow->entry.table, &flow->entry.sg, &flow->at, &resolved);
	if (!resolved.dst && resolved.problem == old->problem &&
	    pimrp_addr_equal(&resolved.rp, &old->rp) && resolved.generation == old->generation)
		return old;

	new = pimrp_path_keep(flow->entry.table, &resolved);
	if (!new)
		return NULL;
	rcu_assign_pointer(flow->path, new);

	if (!pimrp_addr_equal(&old->rp, &new->rp))
		flow->rp_changed = pimrp_stamp();
	if (!pimrp_addr_equal(&old->rp, &new->rp) || initial_state(old) != initial_state(new))
		flow_enter(flow, initial_state(new));
	pimrp_path_free(old);
	return new;
}

/* Returns the current path, or NULL if there is no memory for it. */
static const struct pimrp_path *flow_refresh(struct pimrp_dr_sg *flow)
{
	const struct pimrp_path *path = flow_locked_path(flow);

	if (pimrp_path_is_current(path, pimrp_table_generation(flow->entry.table)))
		return path;
	return flow_resolve(flow);
}

/* As flow_refresh(), but takes no lock unless something has changed. */
const struct pimrp_path *pimrp_dr_sg_path(struct pimrp_dr_sg *flow)
{
	const struct pimrp_path *path = rcu_dereference(flow->path);

	if (likely(pimrp_path_is_current(path, pimrp_table_generation(flow->entry.table))))
		return path;

	spin_lock_bh(&flow->entry.lock);
	path = flow->entry.dead ? NULL : flow_refresh(flow);
	spin_unlock_bh(&flow->entry.lock);
	return path;
}

/* The PIM daemon has registered the flow from @source, which its settings may have chosen.
 * @rp is zero unless we follow it.
 */
void pimrp_dr_sg_adopt(struct pimrp_dr_sg *flow, const union pimrp_addr *source,
		       const union pimrp_addr *rp)
{
	spin_lock_bh(&flow->entry.lock);
	if (!flow->entry.dead && !(pimrp_addr_equal(&flow->at.daemon_source, source) &&
				   pimrp_addr_equal(&flow->at.daemon_rp, rp))) {
		flow->at.daemon_source = *source;
		flow->at.daemon_rp = *rp;
		flow_resolve(flow);
	}
	spin_unlock_bh(&flow->entry.lock);
}

/* A new RP that has not heard of the change yet stops us, and section 4.4.2
 * accepts a minute of silence for that. We ask it again shortly instead, and first
 * after about the time by which two routers' news of one lost route can differ.
 */
static unsigned long stop_timer(const struct pimrp_dr_sg *flow)
{
	const struct pimrp_options *options = pimrp_table_options(flow->entry.table);
	u32 suppress = pimrp_option(options, REGISTER_SUPPRESS) * HZ;

	if (pimrp_within(flow->rp_changed, NEW_RP_SKEW))
		return NEW_RP_SKEW;
	if (pimrp_within(flow->rp_changed, NEW_RP_GRACE))
		return NEW_RP_GRACE;
	return suppress / 2 + get_random_u32_below(suppress) -
	       pimrp_option(options, REGISTER_PROBE) * HZ;
}

/* A Register-Stop came from @rp. */
void pimrp_dr_sg_stop(struct pimrp_dr_sg *flow, const union pimrp_addr *rp)
{
	const struct pimrp_path *path;

	spin_lock_bh(&flow->entry.lock);
	path = flow->entry.dead ? NULL : flow_refresh(flow);
	if (path && pimrp_addr_equal(&path->rp, rp) &&
	    !pimrp_within(flow->tree_lost, LOST_TREE_GRACE) &&
	    (flow->state == PIMRP_FLOW_JOIN || flow->state == PIMRP_FLOW_JOIN_PENDING)) {
		WRITE_ONCE(flow->withheld, 0);
		flow_enter_timed(flow, PIMRP_FLOW_PRUNE, stop_timer(flow));
	}
	spin_unlock_bh(&flow->entry.lock);
}

/* For a packet of a pruned flow. When the PIM daemon dies, ipmr's routes go with it. The RP
 * would go on stopping us, as it has had the source tree, so we resume unasked.
 */
bool pimrp_dr_sg_stays_pruned(struct pimrp_dr_sg *flow)
{
	struct pimrp_table *table = flow->entry.table;
	struct pimrp_olist olist = pimrp_olist(table, &flow->entry.sg, U8_MAX);

	if (olist.listed && !READ_ONCE(flow->has_tree))
		WRITE_ONCE(flow->has_tree, true);
	if (olist.source_route || !READ_ONCE(flow->has_tree) ||
	    !pimrp_mroutes_are_known(table->pn->mroutes))
		return true;

	spin_lock_bh(&flow->entry.lock);
	WRITE_ONCE(flow->has_tree, false);
	if (!flow->entry.dead && pimrp_dr_sg_is_pruned(flow->state)) {
		pimrp_count(table, PIMRP_A_STAT_FLOWS_RESUMED);
		flow->tree_lost = pimrp_stamp();
		flow_enter(flow, PIMRP_FLOW_JOIN);
	}
	spin_unlock_bh(&flow->entry.lock);
	return false;
}

static void flow_kill(struct pimrp_dr_sg *flow)
{
	pimrp_sg_kill(&flow->entry.table->flows, &flow->entry);
	pimrp_quota_return(flow->entry.table, flow->at.ifindex);
	flow_enter(flow, PIMRP_FLOW_NOINFO);
	pimrp_path_free(flow_locked_path(flow));
	call_rcu(&flow->entry.rcu, flow_free_rcu);
}

/* Deletes the flow if it is on the link @ifindex, or if that is 0. */
void pimrp_dr_sg_flush(struct pimrp_sg_entry *entry, int ifindex)
{
	struct pimrp_dr_sg *flow = pimrp_dr_sg_of(entry);

	spin_lock_bh(&entry->lock);
	if (!entry->dead && (!ifindex || ifindex == flow->at.ifindex))
		flow_kill(flow);
	spin_unlock_bh(&entry->lock);
}

/* Returns the path on which a Null-Register is due, if one is. */
static const struct pimrp_path *flow_run_timers(struct pimrp_dr_sg *flow)
{
	const struct pimrp_options *options = pimrp_table_options(flow->entry.table);
	const struct pimrp_path *path;

	if (time_after_eq(jiffies, pimrp_sg_expires(&flow->entry))) {
		pimrp_count(flow->entry.table, PIMRP_A_STAT_FLOWS_EXPIRED);
		flow_kill(flow);
		return NULL;
	}

	path = flow_refresh(flow);
	if (pimrp_dr_sg_is_pruned(flow->state) && time_after_eq(jiffies, flow->stop_expires)) {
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
	struct pimrp_dr_sg *flow = container_of(timer, struct pimrp_dr_sg, entry.timer);
	const struct pimrp_path *probe;

	rcu_read_lock();
	spin_lock(&flow->entry.lock);
	probe = flow->entry.dead ? NULL : flow_run_timers(flow);
	spin_unlock(&flow->entry.lock);

	if (probe)
		pimrp_register_send_null(flow, probe);
	rcu_read_unlock();
}

static int flow_insert(struct pimrp_dr_sg *flow)
{
	struct pimrp_table *table = flow->entry.table;
	int err;

	spin_lock_bh(&flow->entry.lock);
	err = pimrp_sg_insert(&table->flows, &flow->entry, pimrp_max_flows(table));
	if (!err) {
		pimrp_count(table, PIMRP_A_STAT_FLOWS_CREATED);
		flow_announce(flow);
	}
	spin_unlock_bh(&flow->entry.lock);
	return err;
}

/* Consumes the reference to the dst of @resolved. */
static struct pimrp_dr_sg *flow_add(struct pimrp_table *table, const struct pimrp_sg *sg,
				    const struct pimrp_attachment *at,
				   const struct pimrp_path *resolved)
{
	struct pimrp_dr_sg *flow;
	struct pimrp_path *path;
	int err;

	err = pimrp_quota_take(table, at->ifindex);
	if (err) {
		dst_release(resolved->dst);
		return ERR_PTR(err);
	}

	err = -ENOMEM;
	path = pimrp_path_keep(table, resolved);
	if (!path)
		goto err_share;
	flow = pimrp_memcg_cache_alloc(table->pn, flow_slab);
	if (!flow)
		goto err_path;

	pimrp_sg_entry_init(&flow->entry, table, sg, flow_timer);
	flow->at = *at;
	flow->hash = get_random_u32();
	flow->state = initial_state(path);
	RCU_INIT_POINTER(flow->path, path);
	err = flow_insert(flow);
	if (!err)
		return flow;

	kmem_cache_free(flow_slab, flow);
err_path:
	dst_release(path->dst);
	kfree(path);
err_share:
	pimrp_quota_return(table, at->ifindex);
	return ERR_PTR(err);
}

/* Makes the flow for a first packet, if its group is sparse and its source is
 * ours to register. Otherwise returns NULL, and says why in @problem.
 */
struct pimrp_dr_sg *pimrp_dr_sg_create(struct pimrp_table *table, const struct pimrp_sg *sg,
				       const struct pimrp_attachment *at, enum pimrp_stat *problem)
{
	struct pimrp_path resolved;
	struct pimrp_dr_sg *flow;

	pimrp_path_resolve(table, sg, at, &resolved);
	*problem = resolved.problem;
	if (!pimrp_path_could_register(&resolved))
		return NULL;

	flow = flow_add(table, sg, at, &resolved);
	if (!IS_ERR(flow))
		return flow;

	*problem = PTR_ERR(flow) == -ENOSPC ? PIMRP_A_STAT_DROP_FLOW_LIMIT :
					      PIMRP_A_STAT_DROP_NO_MEMORY;
	return PTR_ERR(flow) == -EEXIST ? pimrp_dr_sg_find(table, sg) : NULL;
}
