/* SPDX-License-Identifier: GPL-2.0 */
/* Registering a flow for as long as the PIM daemon would, and as it would. */
#ifndef _PIMRP_DR_FOLLOW_H
#define _PIMRP_DR_FOLLOW_H

#include "core/table.h"

enum pimrp_follow_verdict {
	PIMRP_NOT_FOLLOWED,
	PIMRP_FOLLOW_WATCH,
	PIMRP_FOLLOW_REGISTER,
	PIMRP_FOLLOW_REGISTER_ONLY,	/* and ipmr need not see it */
};

/* All under RCU. */
enum pimrp_follow_verdict pimrp_follow_data(const struct pimrp_packet *packet, u32 tag);
bool pimrp_follow_register(struct pimrp_table *table, const struct pimrp_sg *sg,
			   const struct pimrp_message *message);
void pimrp_follow_flush(struct pimrp_sg_entry *entry, int ifindex);

#endif /* _PIMRP_DR_FOLLOW_H */
