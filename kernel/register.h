/* SPDX-License-Identifier: GPL-2.0 */
/* The Register tunnel. */
#ifndef _PIMRP_REGISTER_H
#define _PIMRP_REGISTER_H

#include "flow.h"

enum pimrp_stat pimrp_register_send(struct pimrp_flow *flow, const struct pimrp_path *path,
				    const struct pimrp_packet *packet);
void pimrp_register_send_null(struct pimrp_flow *flow, const struct pimrp_path *path);

#endif /* _PIMRP_REGISTER_H */
