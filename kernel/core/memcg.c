// SPDX-License-Identifier: GPL-2.0
/*
 * Who pays for the flows that packets make. In a namespace that a user namespace
 * owns, it is the control group that first configured it. Elsewhere nobody does:
 * the limit of the helper's service must not cost a router its flows.
 */

#include <linux/memcontrol.h>
#include <linux/sched/mm.h>
#include <linux/slab.h>

#include "core/memcg.h"
#include "core/table.h"
#include "lib/compat.h"

/* The first call decides, and is made before any packet can reach @pn. */
void pimrp_memcg_adopt_current(struct pimrp_net *pn)
{
	lockdep_assert_held(&pn->lock);

	if (PIMRP_CAN_CHARGE && !pn->memcg && pn->net->user_ns != &init_user_ns)
		pn->memcg = get_mem_cgroup_from_mm(current->mm);
}

void pimrp_memcg_exit(struct pimrp_net *pn)
{
	mem_cgroup_put(pn->memcg);
}

/* GFP_ATOMIC takes a control group past its limit, and GFP_NOWAIT fails there. */
static gfp_t flags_for(const struct pimrp_net *pn, bool past_limit)
{
	if (!pn->memcg)
		return GFP_ATOMIC | __GFP_NOWARN;
	return (past_limit ? GFP_ATOMIC : GFP_NOWAIT) | __GFP_ACCOUNT | __GFP_NOWARN;
}

/* @past_limit is for what an existing flow needs to go on, and has only one of. */
void *pimrp_memcg_alloc(const struct pimrp_net *pn, size_t size, bool past_limit)
{
	struct mem_cgroup *previous = set_active_memcg(pn->memcg);
	void *object = kzalloc(size, flags_for(pn, past_limit));

	set_active_memcg(previous);
	return object;
}

void *pimrp_memcg_cache_alloc(const struct pimrp_net *pn, struct kmem_cache *cache)
{
	struct mem_cgroup *previous = set_active_memcg(pn->memcg);
	void *object = kmem_cache_zalloc(cache, flags_for(pn, false));

	set_active_memcg(previous);
	return object;
}
