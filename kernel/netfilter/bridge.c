// SPDX-License-Identifier: GPL-2.0
/* Packets that br_netfilter keeps from the prerouting hooks: see bridge.h. Under RCU. */

#include <linux/if_vlan.h>
#include <linux/ipv6.h>
#include <net/ip.h>
#include <net/ipv6.h>

#include "core/link.h"
#include "fwd/served.h"
#include "lib/compat.h"
#include "netfilter/bridge.h"

static bool is_ip_multicast(struct sk_buff *skb)
{
	if (skb->protocol == htons(ETH_P_IP))
		return pskb_network_may_pull(skb, sizeof(struct iphdr)) &&
		       ipv4_is_multicast(ip_hdr(skb)->daddr);
	return IS_ENABLED(CONFIG_IPV6) && skb->protocol == htons(ETH_P_IPV6) &&
	       pskb_network_may_pull(skb, sizeof(struct ipv6hdr)) &&
	       ipv6_addr_is_multicast(&ipv6_hdr(skb)->daddr);
}

/* The device on which IP will get a frame that a bridge hands up, or NULL. */
static struct net_device *routed_link(const struct sk_buff *skb)
{
	if (!skb_vlan_tag_present(skb) || !skb_vlan_tag_get_id(skb))
		return skb->dev;
	return __vlan_find_dev_deep_rcu(skb->dev, skb->vlan_proto, skb_vlan_tag_get_id(skb));
}

static bool has_ingress_filter(const struct net_device *dev)
{
#ifdef CONFIG_NETFILTER_INGRESS
	if (rcu_access_pointer(dev->nf_hooks_ingress))
		return true;
#endif
#ifdef CONFIG_NET_CLS_ACT
	if (pimrp_tc_ingress(dev))
		return true;
#endif
	return false;
}

static void count_left(struct pimrp_net *pn, const struct net_device *link)
{
	struct pimrp_table *table = pimrp_table_find(pn, 0);

	if (table && (pimrp_link_roles(pn, link->ifindex) || pimrp_table_may_follow(table)))
		pimrp_count(table, PIMRP_A_STAT_SKIP_INGRESS);
}

/* The control block is the bridge's, and IP needs its own. */
static unsigned int call_as_ip(void *priv, struct sk_buff *skb, const struct nf_hook_state *state,
			       nf_hookfn *prerouting)
{
	u16 frag_max_size = nf_bridge_info_get(skb)->frag_max_size;
	char saved[PIMRP_SERVED_OFFSET];
	unsigned int verdict;

	memcpy(saved, skb->cb, sizeof(saved));
	memset(skb->cb, 0, sizeof(saved));
	if (state->pf == NFPROTO_IPV6)
		IP6CB(skb)->frag_max_size = frag_max_size;
	else
		IPCB(skb)->frag_max_size = frag_max_size;

	verdict = prerouting(priv, skb, state);
	memcpy(skb->cb, saved, sizeof(saved));
	return verdict;
}

/* For the bridge's input hook. If IP's prerouting hooks will not run for @skb, calls
 * @prerouting with the family and link that they would have had. It is told that
 * this is the input hook, and so leaves @skb to us.
 */
unsigned int pimrp_bridge_input(void *priv, struct sk_buff *skb, const struct nf_hook_state *state,
				nf_hookfn *prerouting)
{
	struct nf_hook_state arrival;
	struct net_device *link;

	if (!nf_bridge_info_exists(skb) || skb->pkt_type == PACKET_OTHERHOST ||
	    !is_ip_multicast(skb))
		return NF_ACCEPT;

	/* They do run in a VRF, and a bridge above this one is yet to have its turn. They
	 * are skipped only once for a frame, so a macvlan, which gets it second, has them.
	 */
	link = routed_link(skb);
	if (!link || !(link->flags & IFF_UP) || netif_is_l3_slave(link) ||
	    netif_is_bridge_port(link))
		return NF_ACCEPT;

	/* Those filters have yet to see the frame, and we get no turn after them. */
	if (has_ingress_filter(skb->dev) || has_ingress_filter(link)) {
		count_left(priv, link);
		return NF_ACCEPT;
	}

	arrival = *state;
	arrival.pf = skb->protocol == htons(ETH_P_IP) ? NFPROTO_IPV4 : NFPROTO_IPV6;
	arrival.hook = NF_INET_LOCAL_IN;
	arrival.in = link;
	return call_as_ip(priv, skb, &arrival, prerouting);
}
