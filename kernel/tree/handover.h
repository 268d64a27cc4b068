/* SPDX-License-Identifier: GPL-2.0 */
/* Serving a flow's old tree until its new one does. */
#ifndef _PIMRP_TREE_HANDOVER_H
#define _PIMRP_TREE_HANDOVER_H

#include "core/table.h"
#include "fwd/mroute.h"
#include "lib/stamp.h"

/* From a new (S,G) route until its Join has brought packets, at most. */
#define PIMRP_SWITCH_TIME (5 * HZ)

/* False spares a packet pimrp_handover(). An RP has to see that a source tree is up. */
static inline bool pimrp_handover_is_possible(const struct pimrp_table *table)
{
	const struct pimrp_mroutes *mroutes = table->pn->mroutes;

	return READ_ONCE(table->sources.count) || READ_ONCE(mroutes->watched) ||
	       READ_ONCE(table->switchovers.count) ||
	       pimrp_within(READ_ONCE(mroutes->last_added), PIMRP_SWITCH_TIME);
}

/* Under RCU. */
bool pimrp_handover(const struct pimrp_packet *packet);

#endif /* _PIMRP_TREE_HANDOVER_H */
