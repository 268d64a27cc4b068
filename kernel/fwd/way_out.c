// SPDX-License-Identifier: GPL-2.0
/* The route to a flow's group on one link, kept for its next packet. */

#include <net/inet_ecn.h>

#include "core/table.h"
#include "fwd/way_out.h"

static void replace(struct dst_entry __rcu **slot, struct dst_entry *dst)
{
	dst_release(unrcu_pointer(xchg(slot, RCU_INITIALIZER(dst))));
}

/* IPv4 makes a new dst for each lookup of a group, and nearly all of a link's are alike.
 * So flows share one. Swaps the caller's reference to @dst for one to what it returns.
 */
static struct dst_entry *share(const struct pimrp_packet *packet, struct dst_entry *dst)
{
	struct pimrp_table *table = packet->table;
	struct dst_entry __rcu **slot;
	struct dst_entry *shared;

	/* A link that keeps the dst would have each packet write its reference count. */
	if (!packet->af->routes_are_alike || !(dst->dev->priv_flags & IFF_XMIT_DST_RELEASE))
		return dst;

	slot = &table->ways_out[dst->dev->ifindex % ARRAY_SIZE(table->ways_out)];
	shared = rcu_dereference(*slot);
	if (shared && dst_check(shared, 0) && packet->af->routes_are_alike(shared, dst) &&
	    dst_hold_safe(shared)) {
		dst_release(dst);
		return shared;
	}

	replace(slot, dst_clone(dst));
	return dst;
}

static noinline struct dst_entry *look_up(struct pimrp_way_out *way,
					  const struct pimrp_packet *packet, int ifindex,
					  u8 dsfield)
{
	struct net_device *out = dev_get_by_index_rcu(packet->table->pn->net, ifindex);
	struct dst_entry *dst;
	u32 cookie;

	dst = out ? packet->af->route_multicast(out, &packet->sg.group, dsfield, &cookie) : NULL;
	if (!dst)
		return NULL;
	/* An IPsec policy has only just been added. */
	if (dst_xfrm(dst) || dst->dev != out) {
		dst_release(dst);
		return NULL;
	}

	dst = share(packet, dst);
	replace(&way->dst, dst);
	WRITE_ONCE(way->cookie, cookie);
	WRITE_ONCE(way->dsfield, dsfield);
	return dst;
}

/* A join changes no route, so dst_check() misses it. */
static bool skips_member(const struct pimrp_packet *packet, const struct dst_entry *dst)
{
	return packet->af->route_skips_member &&
	       packet->af->route_skips_member(dst, &packet->sg.group);
}

/* Returns the route for @packet on the link @ifindex, or NULL if the caller has to look it
 * up, as it must wherever an IPsec policy could apply.
 */
struct dst_entry *pimrp_way_out(struct pimrp_way_out *way, const struct pimrp_packet *packet,
				int ifindex)
{
	u8 dsfield = packet->af->dsfield(packet->skb) & ~INET_ECN_MASK;
	struct dst_entry *dst = rcu_dereference(way->dst);

	if (pimrp_has_ipsec_policy(packet->table->pn->net))
		return NULL;
	if (likely(dst && dst->dev->ifindex == ifindex && READ_ONCE(way->dsfield) == dsfield &&
		   dst_check(dst, READ_ONCE(way->cookie)) && !skips_member(packet, dst)))
		return dst;
	return look_up(way, packet, ifindex, dsfield);
}

void pimrp_way_out_release(struct pimrp_way_out *way)
{
	replace(&way->dst, NULL);
}

void pimrp_way_out_release_shared(struct pimrp_table *table)
{
	unsigned int i;

	for (i = 0; i < ARRAY_SIZE(table->ways_out); i++)
		replace(&table->ways_out[i], NULL);
}
