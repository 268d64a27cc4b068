/* SPDX-License-Identifier: GPL-2.0 */
/* Forwarding a multicast packet ourselves. */
#ifndef _PIMRP_FWD_FORWARD_H
#define _PIMRP_FWD_FORWARD_H

#include <linux/if_arp.h>
#include <net/l3mdev.h>

#include "fwd/mroute.h"

/* The link that a packet is from once the stack routes it: in a VRF, the VRF's device.
 * The register interface keeps its name, which is what the option register-iif is for.
 */
static inline struct net_device *pimrp_routed_dev(const struct pimrp_packet *packet)
{
	if (likely(!netif_is_l3_slave(packet->dev)) || packet->dev->type == ARPHRD_PIMREG)
		return packet->dev;
	return l3mdev_master_dev_rcu(packet->dev) ?: packet->dev;
}

/**
 * enum pimrp_fate - what became of a packet that we forwarded
 * @PIMRP_SENT: it went out, or waits in NFQUEUE
 * @PIMRP_DROPPED: by the firewall or the link, or for lack of memory
 * @PIMRP_UNQUEUED: NFQUEUE would not take it because it is a clone, and may take the original
 */
enum pimrp_fate {
	PIMRP_SENT,
	PIMRP_DROPPED,
	PIMRP_UNQUEUED,
};

/* Masks of links. On any other that was tried, the packet was dropped. */
struct pimrp_fates {
	u32 sent;
	u32 unqueued;
};

int pimrp_forward_prepare(const struct pimrp_packet *packet, struct sk_buff *skb,
			  struct net_device *out);
enum pimrp_fate pimrp_forward(const struct pimrp_packet *packet, struct sk_buff *skb,
			      struct net_device *out);
struct pimrp_fates pimrp_forward_on(const struct pimrp_packet *packet, struct sk_buff *skb,
				    const struct pimrp_vifs *vifs, u32 mask);

#endif /* _PIMRP_FWD_FORWARD_H */
