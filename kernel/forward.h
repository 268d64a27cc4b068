/* SPDX-License-Identifier: GPL-2.0 */
/* Forwarding a multicast packet ourselves, and knowing it when it comes again. */
#ifndef _PIMRP_FORWARD_H
#define _PIMRP_FORWARD_H

#include "af.h"

bool pimrp_forward(const struct pimrp_packet *packet, struct sk_buff *skb, struct net_device *out);
u64 pimrp_packet_digest(const struct pimrp_packet *packet);

#endif /* _PIMRP_FORWARD_H */
