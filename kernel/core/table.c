// SPDX-License-Identifier: GPL-2.0
/* The state of a namespace, and of each VRF in it. */

#include <linux/net.h>

#include "core/notify.h"
#include "core/table.h"
#include "core/trace.h"

unsigned int pimrp_net_id __read_mostly;
const struct pimrp_listener *pimrp_notify __ro_after_init;

/* Under RCU. */
void pimrp_table_select(const struct pimrp_table *table, const union pimrp_addr *group,
			struct pimrp_selection *result)
{
	struct pimrp_query query = pimrp_table_query(table, group);

	pimrp_select(&query, result);
	trace_pimrp_select(table->vrf, group, result);
}

/* Counts a Register for @group that is addressed to @rp, and logs the first of its kind. */
void pimrp_table_disagree(struct pimrp_table *table, enum pimrp_disagreement kind,
			  const union pimrp_addr *group, const union pimrp_addr *rp)
{
	static const struct {
		enum pimrp_stat stat;
		const char *who;
		const char *ours;
	} kinds[] = {
		[PIMRP_DAEMON_HAS_OTHER_RP] = {
			PIMRP_A_STAT_DAEMON_RP_DIFFERS, "the PIM daemon", "another RP" },
		[PIMRP_DAEMON_HAS_AN_RP] = {
			PIMRP_A_STAT_DAEMON_MODE_DIFFERS, "the PIM daemon", "no sparse mode" },
		[PIMRP_DR_HAS_OTHER_RP] = {
			PIMRP_A_STAT_RP_SKIP_NOT_OURS, "a DR", "another RP or none" },
	};

	pimrp_count(table, kinds[kind].stat);
	if (test_bit(kind, &table->logged) || test_and_set_bit(kind, &table->logged))
		return;

	if (pimrp_group_is_ipv6(group))
		net_info_ratelimited("pimrp: %s registers %pI6c with %pI6c, but our table has %s\n",
				     kinds[kind].who, &group->ip6, &rp->ip6, kinds[kind].ours);
	else
		net_info_ratelimited("pimrp: %s registers %pI4 with %pI4, but our table has %s\n",
				     kinds[kind].who, &group->ip4, &rp->ip4, kinds[kind].ours);
}
