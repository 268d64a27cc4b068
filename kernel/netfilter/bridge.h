/* SPDX-License-Identifier: GPL-2.0 */
/*
 * br_netfilter runs IP's prerouting hooks as a frame enters a bridge, and skips them
 * when the packet reaches the router. At the first of those times the bridge has yet
 * to pick its VLAN, and may still drop it. So we wait until the bridge hands it up.
 */
#ifndef _PIMRP_NETFILTER_BRIDGE_H
#define _PIMRP_NETFILTER_BRIDGE_H

#include <linux/netfilter_bridge.h>

/* Whether it is br_netfilter that runs the prerouting hooks on @skb. */
static inline bool pimrp_bridge_is_early(const struct sk_buff *skb)
{
#if IS_ENABLED(CONFIG_BRIDGE_NETFILTER)
	return nf_bridge_info_exists(skb) && nf_bridge_info_get(skb)->in_prerouting;
#else
	return false;
#endif
}

unsigned int pimrp_bridge_input(void *priv, struct sk_buff *skb, const struct nf_hook_state *state,
				nf_hookfn *prerouting);

#endif /* _PIMRP_NETFILTER_BRIDGE_H */
