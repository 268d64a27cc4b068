/* SPDX-License-Identifier: GPL-2.0 */
/* Serving a flow's old tree until its new one does. */
#ifndef _PIMRP_TREE_HANDOVER_H
#define _PIMRP_TREE_HANDOVER_H

#include <linux/hash.h>
#include <linux/ip.h>
#include <net/ipv6.h>

#include "core/table.h"
#include "fwd/dedup.h"
#include "fwd/mroute.h"
#include "lib/stamp.h"

/* From a new (S,G) route until its Join has brought packets, at most. */
#define PIMRP_SWITCH_TIME (3 * HZ)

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

/* False spares a packet the lookups of pimrp_handover(). */
static __always_inline bool pimrp_handover_is_possible(const struct pimrp_table *table,
						       const struct sk_buff *skb, u8 nfproto)
{
	const struct pimrp_mroutes *mroutes = table->pn->mroutes;
	u32 tag;

	if (!READ_ONCE(mroutes->watched) &&
	    !pimrp_within(READ_ONCE(mroutes->last_added), PIMRP_SWITCH_TIME))
		return false;

	tag = pimrp_handover_tag(table, skb, nfproto);
	return READ_ONCE(table->steady[tag >> (32 - PIMRP_STEADY_BITS)]) != tag;
}

/* Likewise for pimrp_handover_covers(). */
static inline bool pimrp_handover_is_recent(const struct pimrp_table *table)
{
	return pimrp_within(READ_ONCE(table->last_handover), PIMRP_DEDUP_TIME);
}

/* Under RCU. */
void pimrp_handover(const struct pimrp_packet *packet);
bool pimrp_handover_covers(const struct pimrp_packet *packet);

#endif /* _PIMRP_TREE_HANDOVER_H */
