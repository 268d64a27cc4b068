/* SPDX-License-Identifier: GPL-2.0 */
/* Waiting for the PIM daemon to accept a source whose group it maps. */
#ifndef _PIMRP_RP_CONSENT_H
#define _PIMRP_RP_CONSENT_H

#include "rp/rp_sg.h"

/* How long a Register-Stop may come after the route, if the daemon refuses. */
#define PIMRP_CONSENT_TIME (HZ / 50)

void __pimrp_consent_review(struct pimrp_rp_sg *rp_sg, bool is_native);

/* Under RCU, with no lock held. @is_native says that the source tree is delivering. */
static inline void pimrp_consent_review(struct pimrp_rp_sg *rp_sg, bool is_native)
{
	if (unlikely(READ_ONCE(rp_sg->consent) == PIMRP_CONSENT_AWAITED))
		__pimrp_consent_review(rp_sg, is_native);
}

#endif /* _PIMRP_RP_CONSENT_H */
