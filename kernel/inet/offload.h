/* SPDX-License-Identifier: GPL-2.0 */
/* Turning what the stack holds into packets as they would be on a wire. */
#ifndef _PIMRP_INET_OFFLOAD_H
#define _PIMRP_INET_OFFLOAD_H

#include "inet/af.h"

/* Whether pimrp_offload_finish() has nothing to do. */
static inline bool pimrp_is_as_on_wire(const struct sk_buff *skb, unsigned int size)
{
	return !skb_is_gso(skb) && skb->ip_summed != CHECKSUM_PARTIAL &&
	       (!size || skb->len <= size);
}

bool pimrp_offload_segment(struct sk_buff *skb, netdev_features_t features,
			   struct sk_buff_head *pieces);
enum pimrp_stat pimrp_offload_finish(const struct pimrp_af *af, struct sk_buff *skb,
				     unsigned int size, unsigned int headroom,
				     struct sk_buff_head *pieces);

#endif /* _PIMRP_INET_OFFLOAD_H */
