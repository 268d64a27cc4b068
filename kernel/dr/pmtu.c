// SPDX-License-Identifier: GPL-2.0
/* Path MTU discovery for the IPv6 Register tunnel: RFC 7761 section 4.4.1. */

#include <linux/icmpv6.h>
#include <linux/netfilter_ipv6.h>
#include <net/ip6_route.h>
#include <net/ipv6.h>

#include "dr/dr_sg.h"
#include "dr/pmtu.h"
#include "inet/pim.h"
#include "lib/compat.h"

/* Tells the source if @skb is more than the tunnel's @mtu. The packet is
 * registered all the same, in fragments, since nobody will send it again.
 */
void pimrp_pmtu_check(const struct pimrp_table *table, struct sk_buff *skb, unsigned int mtu)
{
	struct inet6_skb_parm control = { .iif = skb->dev->ifindex };

	mtu = max_t(unsigned int, mtu, IPV6_MIN_MTU);
	if (likely(skb->len <= mtu))
		return;

	__icmpv6_send(skb, ICMPV6_PKT_TOOBIG, 0, mtu, &control);
	pimrp_count(table, PIMRP_A_STAT_PACKET_TOO_BIG_SENT);
}

/* Whether the packet quoted at @offset is a Register, or the first fragment of
 * one, that a flow of ours would send.
 */
static bool quotes_our_register(struct pimrp_table *table, const struct sk_buff *skb, int offset)
{
	struct ipv6hdr outer, inner;
	const struct pimrp_path *path;
	struct pimrp_dr_sg *flow;
	struct pimrp_sg sg;
	__be16 fragment;

	if (skb_copy_bits(skb, offset, &outer, sizeof(outer)))
		return false;
	offset = ipv6_skip_exthdr(skb, offset + sizeof(outer), &outer.nexthdr, &fragment);
	if (offset < 0 || outer.nexthdr != IPPROTO_PIM || fragment & htons(IP6_OFFSET) ||
	    skb_copy_bits(skb, offset + sizeof(struct pimreghdr), &inner, sizeof(inner)))
		return false;

	sg.source.ip6 = inner.saddr;
	sg.group.ip6 = inner.daddr;
	flow = pimrp_dr_sg_find(table, &sg);
	if (!flow)
		return false;

	path = rcu_dereference(flow->path);
	return ipv6_addr_equal(&path->rp.ip6, &outer.daddr) &&
	       ipv6_addr_equal(&path->source.ip6, &outer.saddr);
}

/* The stack acts on Packet Too Big only for a protocol that has a socket or an
 * error handler, and our Registers have neither.
 */
void pimrp_pmtu_learn(struct pimrp_table *table, const struct pimrp_message *message)
{
	unsigned int quote = message->offset + sizeof(struct icmp6hdr);
	struct net *net = table->pn->net;
	struct sk_buff *skb = message->skb;
	struct icmp6hdr icmp;

	if (skb_copy_bits(skb, message->offset, &icmp, sizeof(icmp)) ||
	    icmp.icmp6_type != ICMPV6_PKT_TOOBIG || !quotes_our_register(table, skb, quote))
		return;
	if (nf_ip6_checksum(skb, NF_INET_LOCAL_IN, message->offset, IPPROTO_ICMPV6) ||
	    !pskb_may_pull(skb, quote + sizeof(struct ipv6hdr)))
		return;

	/* ip6_update_pmtu() takes the addresses from the header at skb->data. */
	__skb_pull(skb, quote);
	ip6_update_pmtu(skb, net, icmp.icmp6_mtu, table->vrf, 0, sock_net_uid(net, NULL));
	__skb_push(skb, quote);
}
