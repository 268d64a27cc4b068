/* SPDX-License-Identifier: GPL-2.0 */
/* Asking the module for a group's mode and RP. */
#ifndef PIMRP_CLIENT_SELECTION_H
#define PIMRP_CLIENT_SELECTION_H

#include "client/family.h"

/* The fields are those of PIMRP_A_SELECTION_*; what is absent is zero. */
struct selection {
	struct addr rp;
	struct prefix prefix;
	uint8_t mode;
	uint8_t origin;
	uint8_t step;
};

int selection_get(struct nl *nl, uint32_t vrf, const struct addr *group, struct selection *result);

#endif /* PIMRP_CLIENT_SELECTION_H */
