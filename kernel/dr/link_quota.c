// SPDX-License-Identifier: GPL-2.0
/*
 * Each first-hop link's share of the flow table, so that a host which sprays
 * groups cannot lock the other links out. The last eighth of the table is a
 * reserve, which only a link with few flows may draw on.
 */

#include "core/table.h"
#include "dr/link_quota.h"

#define RESERVE_DIVISOR 8

void pimrp_quota_init(struct pimrp_table *table)
{
	xa_init(&table->quotas);
}

/* Some link has filled the rest of the table, so the reserve is split among the others. */
static bool may_add(const struct pimrp_table *table, unsigned long held)
{
	u32 limit = pimrp_max_flows(table);
	unsigned int links = READ_ONCE(table->pn->first_hop_links);
	u32 reserve = limit / RESERVE_DIVISOR;

	if (links <= 1 || READ_ONCE(table->flows.count) < limit - reserve)
		return true;
	return held < max(reserve / (links - 1), 1U);
}

static int store(struct xarray *quotas, int ifindex, unsigned long held)
{
	return xa_err(__xa_store(quotas, ifindex, held ? xa_mk_value(held) : NULL,
				 GFP_ATOMIC | __GFP_NOWARN));
}

/* Counts a new flow on a link. Returns -ENOSPC if the table is full, or the link
 * has had its share.
 */
int pimrp_quota_take(struct pimrp_table *table, int ifindex)
{
	unsigned long held;
	int err = -ENOSPC;

	if (pimrp_sg_is_full(&table->flows, pimrp_max_flows(table)))
		return err;

	xa_lock_bh(&table->quotas);
	held = xa_to_value(xa_load(&table->quotas, ifindex));
	if (may_add(table, held))
		err = store(&table->quotas, ifindex, held + 1);
	xa_unlock_bh(&table->quotas);
	return err;
}

/* The entry exists, so this allocates nothing. */
void pimrp_quota_return(struct pimrp_table *table, int ifindex)
{
	xa_lock_bh(&table->quotas);
	store(&table->quotas, ifindex, xa_to_value(xa_load(&table->quotas, ifindex)) - 1);
	xa_unlock_bh(&table->quotas);
}
