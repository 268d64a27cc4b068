/* SPDX-License-Identifier: GPL-2.0 */
/* Keeping from the stack the packets that it would only count and drop. */
#ifndef _PIMRP_FWD_BYPASS_H
#define _PIMRP_FWD_BYPASS_H

#include "inet/af.h"

/* The state for one flow. If ipmr had no use for the last packet that it got, @shown has the
 * generation of its routes in the high half and the jiffies in the low. Otherwise it is 0.
 */
struct pimrp_bypass {
	atomic64_t shown;
};

/* Under RCU. */
bool pimrp_bypass_allows(struct pimrp_bypass *bypass, const struct pimrp_packet *packet,
			 bool is_followed);

#endif /* _PIMRP_FWD_BYPASS_H */
