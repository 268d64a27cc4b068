// SPDX-License-Identifier: GPL-2.0
/*
 * Until the RP joins, ipmr's route at the first hop leads nowhere. A packet that is to be
 * registered can then go in its Register with no copy, and ipmr need see only a few.
 */

#include "core/table.h"
#include "fwd/bypass.h"
#include "fwd/forward.h"
#include "fwd/mrule.h"
#include "fwd/olist.h"

/* FRR keeps a flow whose count has risen within 30 seconds. */
#define KEEPALIVE_GAP	(5 * HZ)
/* A daemon that we follow shows its RP in the Register that it makes of each packet. */
#define FOLLOWED_GAP	(HZ / 10)

static bool is_unrouted(const struct pimrp_packet *packet, bool is_followed)
{
	bool ipv6 = packet->af->nfproto == NFPROTO_IPV6;
	const struct pimrp_table *table = packet->table;
	const struct pimrp_vifs *vifs = pimrp_vifs_of(table, ipv6);
	u32 link = pimrp_vif_bit(vifs, packet->dev->ifindex);
	const struct pimrp_mroute *route;

	if (!pimrp_mroutes_are_exact(table->pn->mroutes) ||
	    !pimrp_mrules_lead_to(pimrp_routed_dev(packet), packet->af->nfproto,
				  pimrp_mroute_table_id(table, ipv6)))
		return false;
	if (!link)
		return true;

	route = pimrp_mroute_find(table->pn->mroutes, vifs, &packet->sg, PIMRP_MROUTE_SOURCE);
	return pimrp_is_settled(route) && pimrp_mroute_incoming(route) == link &&
	       !(READ_ONCE(route->outgoing) & ~(is_followed ? READ_ONCE(vifs->register_mask) : 0));
}

/* Returns whether the stack can do without @packet. If not, the caller must pass it on. */
bool pimrp_bypass_allows(struct pimrp_bypass *bypass, const struct pimrp_packet *packet,
			 bool is_followed)
{
	u32 routes = pimrp_mroutes_generation(packet->table->pn->mroutes);
	u32 gap = is_followed ? FOLLOWED_GAP : KEEPALIVE_GAP, now = jiffies;
	u64 shown = atomic64_read(&bypass->shown);

	if (likely(shown && upper_32_bits(shown) == routes && now - lower_32_bits(shown) < gap))
		return !packet->af->is_for_router(packet);

	atomic64_set(&bypass->shown,
		     is_unrouted(packet, is_followed) ? (u64)routes << 32 | now : 0);
	return false;
}
