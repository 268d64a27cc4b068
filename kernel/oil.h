/* SPDX-License-Identifier: GPL-2.0 */
/* Where ipmr's routes lead. */
#ifndef _PIMRP_OIL_H
#define _PIMRP_OIL_H

#include "mroute.h"

/* A daemon builds a route in steps: FRR first points it at the register
 * interface, then at the source, and then adds the outgoing links one by one.
 */
#define PIMRP_SETTLING_TIME HZ

/**
 * struct pimrp_oil - the outgoing interface list of an (S,G)
 * @vifs: gives the links of the masks' bits; NULL if there is no route
 * @source_route: the (S,G) route, or NULL
 * @shared_route: the (*,G) route, or NULL
 * @listed: the outgoing interfaces of @source_route
 * @inherited: those of @shared_route that it may yet get
 * @back: the way to the source, if the shared tree goes there too
 * @takes_registers: @source_route comes in by the register interface
 * @is_settled: it is old enough for the daemon to have finished it
 */
struct pimrp_oil {
	const struct pimrp_vifs *vifs;
	struct pimrp_mroute *source_route;
	struct pimrp_mroute *shared_route;
	u32 listed;
	u32 inherited;
	u32 back;
	bool takes_registers;
	bool is_settled;
};

static inline u32 pimrp_oil_onward(const struct pimrp_oil *oil)
{
	return oil->listed | oil->inherited;
}

/* Under RCU. */
struct pimrp_oil pimrp_oil(const struct pimrp_table *table, const struct pimrp_sg *sg, u8 ttl);
u32 pimrp_oil_of_route(const struct pimrp_vifs *vifs, const struct pimrp_mroute *route, u8 ttl);

#endif /* _PIMRP_OIL_H */
