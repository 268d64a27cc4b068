/* SPDX-License-Identifier: GPL-2.0 */
/* Serving a flow's old tree until its new one does. */
#ifndef _PIMRP_TREE_HANDOVER_H
#define _PIMRP_TREE_HANDOVER_H

#include <linux/hash.h>
#include <linux/ip.h>
#include <net/ipv6.h>

#include "core/table.h"
#include "fwd/mroute.h"
#include "lib/stamp.h"

/* From a new (S,G) route until its Join has brought packets, at most. */
#define PIMRP_SWITCH_TIME (5 * HZ)

/* Stands for a packet's flow, as long as no route changes. An unlucky flow that
 * shares it with a steady one only goes without a handover.
 */
static __always_inline u32 pimrp_handover_tag(const struct pimrp_table *table,
					      const struct sk_buff *skb, u8 nfproto)
{
	/* Pairs with routes_changed(): the routes read next are at least this new. */
	u32 tag = __hash_32(smp_load_acquire(&table->pn->mroutes->generation));

	if (nfproto == NFPROTO_IPV6)
		return __hash_32(__hash_32(tag + ipv6_addr_hash(&ipv6_hdr(skb)->saddr)) +
				 ipv6_addr_hash(&ipv6_hdr(skb)->daddr));
	return __hash_32(__hash_32(tag + ntohl(ip_hdr(skb)->saddr)) + ntohl(ip_hdr(skb)->daddr));
}

static __always_inline u32 *pimrp_handover_steady(struct pimrp_table *table, u32 tag)
{
	return &table->steady[tag >> (32 - PIMRP_STEADY_BITS)];
}

/* False spares a packet pimrp_handover(). An RP has to see that a source tree is up. */
static __always_inline bool pimrp_handover_is_possible(struct pimrp_table *table,
						       const struct sk_buff *skb, u8 nfproto)
{
	const struct pimrp_mroutes *mroutes = table->pn->mroutes;
	u32 tag;

	if (READ_ONCE(table->sources.count))
		return true;
	if (!READ_ONCE(mroutes->watched) && !READ_ONCE(table->switchovers.count) &&
	    !pimrp_within(READ_ONCE(mroutes->last_added), PIMRP_SWITCH_TIME))
		return false;

	tag = pimrp_handover_tag(table, skb, nfproto);
	return READ_ONCE(*pimrp_handover_steady(table, tag)) != tag;
}

/* Under RCU. */
void pimrp_handover(const struct pimrp_packet *packet);

#endif /* _PIMRP_TREE_HANDOVER_H */
