/* SPDX-License-Identifier: GPL-2.0 */
/* What becomes of a multicast packet in each hook. */
#ifndef _PIMRP_NETFILTER_DATA_H
#define _PIMRP_NETFILTER_DATA_H

#include <linux/ipv6.h>
#include <net/ip.h>

#include "core/table.h"

/**
 * struct pimrp_sighting - a packet that has come in, or that the router sends
 * @table: of the VRF of @dev
 * @dev: its link
 * @state: netfilter's
 * @needless: what the flow cache says that it can do without
 * @is_last: no hook follows ours, and the stack is next
 */
struct pimrp_sighting {
	struct pimrp_table *table;
	struct net_device *dev;
	const struct nf_hook_state *state;
	u8 needless;
	bool is_last;
};

/* What we forward gets this mark only after the forward chain. */
static inline bool pimrp_is_from_ipmr(const struct sk_buff *skb, u8 nfproto)
{
	if (nfproto == NFPROTO_IPV6)
		return IP6CB(skb)->flags & IP6SKB_FORWARDED;
	return IPCB(skb)->flags & IPSKB_FORWARDED;
}

/* All under RCU. Those that return anything return netfilter's verdict. */
unsigned int pimrp_data_seen(struct sk_buff *skb, const struct pimrp_sighting *sighting);
void pimrp_data_looped(struct pimrp_table *table, struct sk_buff *skb,
		       const struct nf_hook_state *state);
unsigned int pimrp_data_forwarded(struct pimrp_table *table, struct sk_buff *skb,
				  const struct nf_hook_state *state, struct net_device *out);

#endif /* _PIMRP_NETFILTER_DATA_H */
