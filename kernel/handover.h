/* SPDX-License-Identifier: GPL-2.0 */
/* Serving a flow's old tree until its new one does. */
#ifndef _PIMRP_HANDOVER_H
#define _PIMRP_HANDOVER_H

#include "stamp.h"
#include "table.h"

/* From a new (S,G) route until its Join has brought packets, at most. */
#define PIMRP_SWITCH_TIME (3 * HZ)

/* False spares a packet the lookups of pimrp_handover(). */
static inline bool pimrp_handover_is_possible(const struct pimrp_mroutes *mroutes)
{
	return READ_ONCE(mroutes->watched) ||
	       pimrp_within(READ_ONCE(mroutes->last_added), PIMRP_SWITCH_TIME);
}

/* Under RCU. */
void pimrp_handover(const struct pimrp_packet *packet);
bool pimrp_handover_covers(const struct pimrp_packet *packet);

#endif /* _PIMRP_HANDOVER_H */
