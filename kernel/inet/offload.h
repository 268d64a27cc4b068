/* SPDX-License-Identifier: GPL-2.0 */
/* Turning what the stack holds into packets as they would be on a wire. */
#ifndef _PIMRP_INET_OFFLOAD_H
#define _PIMRP_INET_OFFLOAD_H

#include <linux/netdevice.h>

#include "inet/af.h"

/* Whether @skb is one packet on a wire whose MTU is @size, or is not known if that is 0. */
static inline bool pimrp_is_one_on_wire(const struct sk_buff *skb, unsigned int size)
{
	return !skb_is_gso(skb) && (!size || skb->len <= size);
}

static inline int pimrp_offload_finish_checksum(struct sk_buff *skb)
{
	return skb->ip_summed == CHECKSUM_PARTIAL ? skb_csum_hwoffload_help(skb, 0) : 0;
}

bool pimrp_offload_segment(struct sk_buff *skb, netdev_features_t features,
			   struct sk_buff_head *pieces);
enum pimrp_stat pimrp_offload_finish(const struct pimrp_af *af, struct sk_buff *skb,
				     unsigned int size, unsigned int headroom,
				     struct sk_buff_head *pieces);

#endif /* _PIMRP_INET_OFFLOAD_H */
