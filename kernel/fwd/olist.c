// SPDX-License-Identifier: GPL-2.0
/* Where ipmr's routes lead. Under RCU. */

#include <linux/netdevice.h>

#include "core/table.h"
#include "fwd/olist.h"

/* The real links that @route, which may be NULL, gives a packet with @ttl. FRR
 * lists the incoming interface of a (*,G) route among the outgoing ones.
 */
u32 pimrp_olist_of_route(const struct pimrp_vifs *vifs, const struct pimrp_mroute *route, u8 ttl)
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

/* At the RP, a (*,G) route comes in on the link that has the RP's address. Returns
 * that link if the route, which may be NULL, also goes out on it and it is a real one.
 */
static u32 link_of_rp_address(const struct pimrp_table *table, const struct pimrp_vifs *vifs,
			      const struct pimrp_mroute *route, u8 ttl)
{
	u32 link = pimrp_mroute_incoming(route) & ~READ_ONCE(vifs->register_mask);
	const struct net_device *dev;

	if (!link || ttl <= READ_ONCE(route->thresholds[__ffs(link)]))
		return 0;

	dev = dev_get_by_index_rcu(table->pn->net, READ_ONCE(vifs->ifindex[__ffs(link)]));
	return dev && !(dev->flags & IFF_LOOPBACK) && !netif_is_l3_master(dev) ? link : 0;
}

static __always_inline struct pimrp_olist find_olist(const struct pimrp_table *table,
						     const struct pimrp_sg *sg, u8 ttl, bool at_rp)
{
	const struct pimrp_vifs *vifs = pimrp_vifs_of(table, pimrp_group_is_ipv6(&sg->group));
	struct pimrp_mroutes *mroutes = table->pn->mroutes;
	struct pimrp_olist olist = {};
	bool is_settled;
	u32 shared;

	if (!vifs)
		return olist;

	olist.source_route = pimrp_mroute_find(mroutes, vifs, sg, PIMRP_MROUTE_SOURCE);
	olist.shared_route = pimrp_mroute_find(mroutes, vifs, sg, PIMRP_MROUTE_SHARED);
	if (!olist.source_route && !olist.shared_route)
		return olist;

	olist.vifs = vifs;
	shared = pimrp_olist_of_route(vifs, olist.shared_route, ttl);
	olist.listed = pimrp_olist_of_route(vifs, olist.source_route, ttl);
	is_settled = pimrp_is_settled(olist.source_route);

	/* FRR always lists that link. Only the lack of any other shows that it has receivers. */
	if (at_rp && !shared)
		shared = link_of_rp_address(table, vifs, olist.shared_route, ttl);
	else if (at_rp && !is_settled)
		olist.doubtful = link_of_rp_address(table, vifs, olist.shared_route, ttl) &
				 ~olist.listed;

	olist.back = shared & pimrp_mroute_incoming(olist.source_route);
	if (!is_settled)
		olist.inherited = shared & ~olist.back;
	return olist;
}

/* inherited_olist(S,G,rpt) of RFC 7761, for a packet with @ttl, as far as the
 * routes show it: the (S,G) route once that has settled, and until then the
 * (*,G) route as well.
 */
struct pimrp_olist pimrp_olist(const struct pimrp_table *table, const struct pimrp_sg *sg, u8 ttl)
{
	return find_olist(table, sg, ttl, false);
}

/* The same for a packet out of a Register, which has come in on no link. */
struct pimrp_olist pimrp_olist_at_rp(const struct pimrp_table *table, const struct pimrp_sg *sg,
				     u8 ttl)
{
	return find_olist(table, sg, ttl, true);
}

/* The route that a flow had when its group was relocated, until the handover time is over. */
struct pimrp_mroute *pimrp_former_route(const struct pimrp_table *table, const struct pimrp_sg *sg)
{
	struct pimrp_mroutes *mroutes = table->pn->mroutes;
	const struct pimrp_vifs *vifs;
	enum pimrp_mroute_kind kind;
	struct pimrp_mroute *route;

	vifs = pimrp_vifs_of(table, pimrp_group_is_ipv6(&sg->group));
	if (!vifs || list_empty(&mroutes->former_routes))
		return NULL;

	for (kind = PIMRP_MROUTE_FORMER_SOURCE; kind <= PIMRP_MROUTE_FORMER_SHARED; kind++) {
		route = pimrp_mroute_find(mroutes, vifs, sg, kind);
		if (route && pimrp_within(route->created, route->lifetime))
			return route;
	}
	return NULL;
}

/* For a packet out of a Register, by that route. The result names no route, and has no
 * @vifs if there is none.
 */
struct pimrp_olist pimrp_olist_at_former_rp(const struct pimrp_table *table,
					    const struct pimrp_sg *sg, u8 ttl)
{
	const struct pimrp_vifs *vifs = pimrp_vifs_of(table, pimrp_group_is_ipv6(&sg->group));
	const struct pimrp_mroute *route = pimrp_former_route(table, sg), *shared;
	struct pimrp_olist olist = {};

	if (!vifs || !route)
		return olist;

	shared = pimrp_mroute_find(table->pn->mroutes, vifs, sg, PIMRP_MROUTE_FORMER_SHARED);
	olist.vifs = vifs;
	olist.listed = pimrp_olist_of_route(vifs, route, ttl);
	olist.back = pimrp_olist_of_route(vifs, shared, ttl) & pimrp_mroute_incoming(route);
	return olist;
}
