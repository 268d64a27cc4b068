/* SPDX-License-Identifier: GPL-2.0 */
/* Forwarding a multicast packet ourselves, and knowing it when it comes again. */
#ifndef _PIMRP_FORWARD_H
#define _PIMRP_FORWARD_H

#include "mroute.h"

bool pimrp_forward(const struct pimrp_packet *packet, struct sk_buff *skb, struct net_device *out);
unsigned int pimrp_forward_on(const struct pimrp_packet *packet, struct sk_buff *skb,
			      const struct pimrp_vifs *vifs, u32 mask);
u64 pimrp_packet_digest(const struct pimrp_packet *packet);

#endif /* _PIMRP_FORWARD_H */
