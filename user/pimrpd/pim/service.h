/* SPDX-License-Identifier: GPL-2.0 */
/* What the PIM service offers to the others. */
#ifndef PIMRPD_PIM_SERVICE_H
#define PIMRPD_PIM_SERVICE_H

#include "core/router.h"
#include "pim/neighbours.h"

typedef void pim_handler_t(void *context, int ifindex, const struct datagram *datagram);
typedef void pim_neighbour_handler_t(void *context, const struct neighbour *neighbour, bool is_new);

/* Its place in services[], where the others rest on it. */
#define PIM_SERVICE 0

extern const struct service pim_service;

void pim_subscribe(struct router *router, enum pim_type type, pim_handler_t *handler,
		   void *context);
int pim_keep_registers_out(int fd, int family);
int pim_send(struct router *router, int ifindex, const struct datagram *datagram);
const struct neighbours *pim_neighbours(const struct router *router);
void pim_watch_neighbours(struct router *router, pim_neighbour_handler_t *handler, void *context);

#endif /* PIMRPD_PIM_SERVICE_H */
