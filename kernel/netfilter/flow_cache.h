/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What each CPU remembers of the flows that it has lately seen come in. Nearly all of a
 * router's multicast needs nothing from us, and finding that out takes several lookups.
 *
 * An entry is void once anything in the namespace has changed: see pimrp_net_changed().
 * Unicast routes and the passing of time count as no change, so it also lasts only a
 * moment. The packet that renews it keeps the flow's timers running. Under RCU.
 */
#ifndef _PIMRP_NETFILTER_FLOW_CACHE_H
#define _PIMRP_NETFILTER_FLOW_CACHE_H

#include <linux/hash.h>
#include <linux/ip.h>
#include <net/ipv6.h>

#include "core/table.h"
#include "lib/compat.h"

#define PIMRP_FLOW_CACHE_BITS	8
#define PIMRP_FLOW_CACHE_TIME	(HZ / 10)

/* What the packets of a flow can do without. */
enum pimrp_needless {
	PIMRP_NO_FOLLOWER	= BIT(0),
	PIMRP_NO_HANDOVER	= BIT(1),
	PIMRP_NO_REGISTER	= BIT(2),
	PIMRP_NO_WORK		= PIMRP_NO_FOLLOWER | PIMRP_NO_HANDOVER | PIMRP_NO_REGISTER,
};

/**
 * struct pimrp_flow_facts - what a packet has found out
 * @pruned: the first hop's state, if that is why there is no Register
 * @needless: of &enum pimrp_needless
 * @stat: the counter for why there is no Register, or 0
 */
struct pimrp_flow_facts {
	struct pimrp_dr_sg *pruned;
	u8 needless;
	u8 stat;
};

struct pimrp_cached_flow {
	struct pimrp_sg sg;
	int ifindex;
	u32 epoch;
	u32 since;
	u8 nfproto;
	u8 ttl;
	struct pimrp_flow_facts facts;
};

struct pimrp_flow_cache {
	struct pimrp_cached_flow flows[1 << PIMRP_FLOW_CACHE_BITS];
} ____cacheline_aligned;

/* Flows that share a slot only take longer. The caller is in a softirq. */
static __always_inline struct pimrp_cached_flow *
pimrp_flow_cache_slot(const struct pimrp_net *pn, u32 source, u32 group, int ifindex)
{
	u32 slot = hash_32(__hash_32(source + ifindex) ^ group, PIMRP_FLOW_CACHE_BITS);

	return &this_cpu_ptr(pn->flow_cache)->flows[slot];
}

static __always_inline const struct pimrp_cached_flow *
pimrp_flow_cache_match(const struct pimrp_net *pn, const struct sk_buff *skb, u8 nfproto,
		       int ifindex)
{
	const struct ipv6hdr *ip6 = ipv6_hdr(skb);
	const struct iphdr *ip4 = ip_hdr(skb);
	const struct pimrp_cached_flow *flow;

	if (nfproto == NFPROTO_IPV6) {
		flow = pimrp_flow_cache_slot(pn, ntohl(ip6->saddr.s6_addr32[3]),
					     ntohl(ip6->daddr.s6_addr32[3]), ifindex);
		return ipv6_addr_equal(&flow->sg.source.ip6, &ip6->saddr) &&
		       ipv6_addr_equal(&flow->sg.group.ip6, &ip6->daddr) &&
		       flow->ttl == ip6->hop_limit ? flow : NULL;
	}

	flow = pimrp_flow_cache_slot(pn, ntohl(ip4->saddr), ntohl(ip4->daddr), ifindex);
	return flow->sg.source.ip4 == ip4->saddr && flow->sg.group.ip4 == ip4->daddr &&
	       flow->ttl == ip4->ttl ? flow : NULL;
}

/* Returns what is known of the flow of @skb, which has come in on the link @ifindex. A packet
 * that NFQUEUE has let go is in process context, and so has no CPU to itself.
 */
static __always_inline struct pimrp_flow_facts
pimrp_flow_cache_get(const struct pimrp_net *pn, const struct sk_buff *skb, u8 nfproto, int ifindex)
{
	const struct pimrp_cached_flow *flow;
	struct pimrp_flow_facts facts = {};

	if (unlikely(!in_softirq()))
		return facts;

	preempt_disable_nested();
	flow = pimrp_flow_cache_match(pn, skb, nfproto, ifindex);
	if (flow && flow->ifindex == ifindex && flow->nfproto == nfproto &&
	    flow->epoch == pimrp_net_epoch(pn) &&
	    (u32)jiffies - flow->since < PIMRP_FLOW_CACHE_TIME)
		facts = flow->facts;
	preempt_enable_nested();
	return facts;
}

/* @epoch was read before any of @facts was looked up. */
static inline void pimrp_flow_cache_set(const struct pimrp_packet *packet, u32 epoch,
					struct pimrp_flow_facts facts)
{
	unsigned int last = packet->af->addr_len / sizeof(__be32) - 1;
	const struct pimrp_sg *sg = &packet->sg;
	struct pimrp_cached_flow *flow;

	BUILD_BUG_ON(PIMRP_A_STAT_MAX > U8_MAX);
	if (!in_softirq())
		return;

	preempt_disable_nested();
	flow = pimrp_flow_cache_slot(packet->table->pn, ntohl(sg->source.word[last]),
				     ntohl(sg->group.word[last]), packet->dev->ifindex);
	*flow = (struct pimrp_cached_flow){
		*sg, packet->dev->ifindex, epoch, jiffies, packet->af->nfproto, packet->ttl, facts
	};
	preempt_enable_nested();
}

#endif /* _PIMRP_NETFILTER_FLOW_CACHE_H */
