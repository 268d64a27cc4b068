/* SPDX-License-Identifier: GPL-2.0 */
/* What an RP does with a Register. */
#ifndef _PIMRP_RP_RP_H
#define _PIMRP_RP_RP_H

#include "inet/af.h"

unsigned int pimrp_rp_register(struct pimrp_table *table, const struct pimrp_af *af,
			       const struct pimrp_message *message);
bool pimrp_rp_member_stop(struct pimrp_table *table, const struct pimrp_sg *sg,
			  const union pimrp_addr *rp, const union pimrp_addr *sender);

#endif /* _PIMRP_RP_RP_H */
