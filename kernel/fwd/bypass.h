/* SPDX-License-Identifier: GPL-2.0 */
/* Keeping from the stack the packets that it would only count and drop. */
#ifndef _PIMRP_FWD_BYPASS_H
#define _PIMRP_FWD_BYPASS_H

#include "inet/af.h"

/**
 * struct pimrp_bypass - the state for one flow; needs no lock
 * @shown: a stamp of when ipmr last got a packet, or 0 if it has a use for each
 * @routes: the generation of ipmr's routes at that time
 */
struct pimrp_bypass {
	unsigned long shown;
	u32 routes;
};

/* Under RCU. */
bool pimrp_bypass_allows(struct pimrp_bypass *bypass, const struct pimrp_packet *packet,
			 bool is_followed);

#endif /* _PIMRP_FWD_BYPASS_H */
