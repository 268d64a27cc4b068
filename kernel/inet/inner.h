/* SPDX-License-Identifier: GPL-2.0 */
/* The IP header of the packet in a Register. */
#ifndef _PIMRP_INET_INNER_H
#define _PIMRP_INET_INNER_H

#include "inet/af.h"

/* Copies bytes out of a packet that may be short or non-linear. */
static __always_inline bool pimrp_read(const struct sk_buff *skb, unsigned int offset, void *to,
				       unsigned int len)
{
	if (unlikely(offset + len > skb_headlen(skb)))
		return offset + len <= skb->len && !skb_copy_bits(skb, offset, to, len);

	memcpy(to, skb->data + offset, len);
	return true;
}

bool pimrp_ipv4_parse_inner(const struct sk_buff *skb, unsigned int offset, bool is_null,
			    struct pimrp_inner *inner);
bool pimrp_ipv6_parse_inner(const struct sk_buff *skb, unsigned int offset, bool is_null,
			    struct pimrp_inner *inner);

#endif /* _PIMRP_INET_INNER_H */
