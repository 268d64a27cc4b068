/* SPDX-License-Identifier: GPL-2.0 */
/* The Register tunnel. */
#ifndef _PIMRP_REGISTER_H
#define _PIMRP_REGISTER_H

#include "flow.h"

/* A flow that has a packet to register, and its path at that time. */
struct pimrp_registration {
	struct pimrp_flow *flow;
	const struct pimrp_path *path;
};

void pimrp_register_send(const struct pimrp_registration *registration,
			 const struct pimrp_packet *packet);
void pimrp_register_send_null(struct pimrp_flow *flow, const struct pimrp_path *path);

#endif /* _PIMRP_REGISTER_H */
