/* SPDX-License-Identifier: GPL-2.0 */
/* Where ipmr's routes lead. */
#ifndef _PIMRP_FWD_OLIST_H
#define _PIMRP_FWD_OLIST_H

#include "fwd/mroute.h"
#include "lib/stamp.h"

/* A daemon builds a route in steps: FRR first points it at the register
 * interface, then at the source, and then adds the outgoing links one by one.
 */
#define PIMRP_SETTLING_TIME HZ

/**
 * struct pimrp_olist - the outgoing interface list of an (S,G)
 * @vifs: gives the links of the masks' bits; NULL if there is no route
 * @source_route: the (S,G) route, or NULL
 * @shared_route: the (*,G) route, or NULL
 * @listed: the outgoing interfaces of @source_route
 * @inherited: those of @shared_route that it may yet get
 * @back: the way to the source, if the shared tree goes there too
 * @doubtful: at the RP, a link that may have receivers: see held.c
 */
struct pimrp_olist {
	const struct pimrp_vifs *vifs;
	struct pimrp_mroute *source_route;
	struct pimrp_mroute *shared_route;
	u32 listed;
	u32 inherited;
	u32 back;
	u32 doubtful;
};

/* Whether an (S,G) route, which may be NULL, comes in by the register interface. */
static inline bool pimrp_takes_registers(const struct pimrp_vifs *vifs,
					 const struct pimrp_mroute *route)
{
	return pimrp_mroute_incoming(route) & READ_ONCE(vifs->register_mask);
}

/* Whether it is old enough for the daemon to have finished it. */
static inline bool pimrp_is_settled(const struct pimrp_mroute *route)
{
	return route && !pimrp_within(route->created, PIMRP_SETTLING_TIME);
}

static inline u32 pimrp_olist_onward(const struct pimrp_olist *olist)
{
	return olist->listed | olist->inherited;
}

/* Whether ipmr would forward what an RP has sent, if multicast loopback brought it back. */
static inline bool pimrp_olist_may_loop(const struct pimrp_olist *olist)
{
	return olist->back || !olist->source_route;
}

/* Under RCU. */
struct pimrp_olist pimrp_olist(const struct pimrp_table *table, const struct pimrp_sg *sg, u8 ttl);
struct pimrp_olist pimrp_olist_at_rp(const struct pimrp_table *table, const struct pimrp_sg *sg,
				     u8 ttl);
struct pimrp_olist pimrp_olist_at_former_rp(const struct pimrp_table *table,
					    const struct pimrp_sg *sg, u8 ttl);
struct pimrp_mroute *pimrp_former_route(const struct pimrp_table *table, const struct pimrp_sg *sg);
u32 pimrp_olist_of_route(const struct pimrp_vifs *vifs, const struct pimrp_mroute *route, u8 ttl);

#endif /* _PIMRP_FWD_OLIST_H */
