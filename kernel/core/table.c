// SPDX-License-Identifier: GPL-2.0
/* The state of a namespace, and of each VRF in it. */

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
