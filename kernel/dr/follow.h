/* SPDX-License-Identifier: GPL-2.0 */
/* Registering a flow for as long as the PIM daemon would, and as it would. */
#ifndef _PIMRP_DR_FOLLOW_H
#define _PIMRP_DR_FOLLOW_H

#include "dr/register.h"

/* All under RCU. */
bool pimrp_follow_data(const struct pimrp_packet *packet, struct pimrp_registration *registration);
bool pimrp_follow_register(struct pimrp_table *table, const struct pimrp_sg *sg,
			   const struct pimrp_message *message);
void pimrp_follow_flush(struct pimrp_sg_entry *entry, int ifindex);

#endif /* _PIMRP_DR_FOLLOW_H */
