/* SPDX-License-Identifier: GPL-2.0 */
/* Making the module's configuration match the file's. */
#ifndef PIMRPD_CORE_SYNC_H
#define PIMRPD_CORE_SYNC_H

#include "core/router.h"

int sync_table(struct router *router, const struct config *old, const struct config *new);
void sync_links(struct router *router);

#endif /* PIMRPD_CORE_SYNC_H */
