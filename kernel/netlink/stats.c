// SPDX-License-Identifier: GPL-2.0
/* Netlink: counters. */

#include "fwd/mroute.h"
#include "netlink/family.h"

static u64 stat_value(const struct pimrp_table *table, enum pimrp_stat stat)
{
	const struct pimrp_map_counts *counts = &table->map.counts;
	u64 sum = 0;
	int cpu;

	if (stat == PIMRP_A_STAT_MAPPINGS)
		return READ_ONCE(counts->configured) + READ_ONCE(counts->learned);
	if (stat == PIMRP_A_STAT_FLOWS)
		return READ_ONCE(table->flows.count);
	if (stat == PIMRP_A_STAT_RP_SOURCES)
		return READ_ONCE(table->sources.count);
	if (stat == PIMRP_A_STAT_SWITCHOVERS)
		return READ_ONCE(table->switchovers.count);
	if (stat == PIMRP_A_STAT_ROUTES_UNKNOWN)
		return READ_ONCE(table->pn->hooked) &&
		       !pimrp_mroutes_are_known(table->pn->mroutes);

	for_each_possible_cpu(cpu)
		sum += READ_ONCE(per_cpu_ptr(table->stats, cpu)->count[stat]);
	return sum;
}

static int fill_stats(struct sk_buff *skb, const struct pimrp_table *table,
		      struct genl_info *info)
{
	struct nlattr *nest = nla_nest_start(skb, PIMRP_A_STATS);
	enum pimrp_stat stat;

	if (!nest)
		return -EMSGSIZE;
	for (stat = PIMRP_A_STAT_PAD + 1; stat <= PIMRP_A_STAT_MAX; stat++)
		if (nla_put_u64_64bit(skb, stat, stat_value(table, stat), PIMRP_A_STAT_PAD))
			return -EMSGSIZE;
	nla_nest_end(skb, nest);
	return 0;
}

int pimrp_nl_stats_get(struct sk_buff *skb, struct genl_info *info)
{
	return pimrp_nl_reply(info, PIMRP_CMD_STATS_GET, fill_stats);
}
