// SPDX-License-Identifier: GPL-2.0
/* Where ipmr's routes lead. Under RCU. */

#include "oil.h"
#include "table.h"

/* The real links that @route, which may be NULL, gives a packet with @ttl. FRR
 * lists the incoming interface of a (*,G) route among the outgoing ones.
 */
u32 pimrp_oil_of_route(const struct pimrp_vifs *vifs, const struct pimrp_mroute *route, u8 ttl)
{
	u32 outgoing, left;

	if (!route)
		return 0;

	outgoing = READ_ONCE(route->outgoing) &
		   ~(pimrp_mroute_incoming(route) | READ_ONCE(vifs->register_mask));
	for (left = outgoing; left; left &= left - 1)
		if (ttl <= READ_ONCE(route->thresholds[__ffs(left)]))
			outgoing &= ~BIT(__ffs(left));
	return outgoing;
}

/* inherited_olist(S,G,rpt) of RFC 7761, for a packet with @ttl, as far as the
 * routes show it: the (S,G) route once that has settled, and until then the
 * (*,G) route as well.
 */
struct pimrp_oil pimrp_oil(const struct pimrp_table *table, const struct pimrp_sg *sg, u8 ttl)
{
	const struct pimrp_vifs *vifs = pimrp_vifs_of(table, pimrp_group_is_ipv6(&sg->group));
	struct pimrp_mroutes *mroutes = &table->pn->mroutes;
	struct pimrp_oil oil = {};
	u32 shared;

	if (!vifs)
		return oil;

	oil.source_route = pimrp_mroute_find(mroutes, vifs, sg, PIMRP_MROUTE_SOURCE);
	oil.shared_route = pimrp_mroute_find(mroutes, vifs, sg, PIMRP_MROUTE_SHARED);
	if (!oil.source_route && !oil.shared_route)
		return oil;

	oil.vifs = vifs;
	shared = pimrp_oil_of_route(vifs, oil.shared_route, ttl);
	oil.listed = pimrp_oil_of_route(vifs, oil.source_route, ttl);
	oil.back = shared & pimrp_mroute_incoming(oil.source_route);
	if (!pimrp_is_settled(oil.source_route))
		oil.inherited = shared & ~oil.back;
	return oil;
}
