/* SPDX-License-Identifier: GPL-2.0 */
/* What the PIM service offers to the others. */
#ifndef PIMRPD_PIM_SERVICE_H
#define PIMRPD_PIM_SERVICE_H

#include "core/router.h"
#include "pim/neighbours.h"

typedef void pim_handler_t(void *context, int ifindex, const struct datagram *datagram);

void pim_subscribe(struct router *router, enum pim_type type, pim_handler_t *handler,
		   void *context);
int pim_send(struct router *router, int ifindex, const struct datagram *datagram);
const struct neighbours *pim_neighbours(const struct router *router);
struct roles pim_elect(struct router *router, const struct router_link *link, struct roles have);

#endif /* PIMRPD_PIM_SERVICE_H */
