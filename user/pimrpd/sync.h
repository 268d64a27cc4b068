/* SPDX-License-Identifier: GPL-2.0 */
/* Making the module's configuration match the file's. */
#ifndef PIMRPD_SYNC_H
#define PIMRPD_SYNC_H

#include "router.h"

int sync_table(struct nl *module, int vrf, const struct vrf_config *old,
	       const struct vrf_config *config);
void sync_links(struct router *router);

#endif /* PIMRPD_SYNC_H */
