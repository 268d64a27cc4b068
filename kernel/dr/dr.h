/* SPDX-License-Identifier: GPL-2.0 */
/* What a first-hop router does with a packet. */
#ifndef _PIMRP_DR_DR_H
#define _PIMRP_DR_DR_H

#include "dr/register.h"

bool pimrp_dr_claims_own(const struct pimrp_packet *packet);
void pimrp_dr_data(const struct pimrp_packet *packet, struct pimrp_registration *registration);
bool pimrp_dr_stays_idle(const struct pimrp_registration *registration);
enum pimrp_stat pimrp_dr_stop(struct pimrp_table *table, const struct pimrp_sg *sg,
			      const union pimrp_addr *rp);

#endif /* _PIMRP_DR_DR_H */
