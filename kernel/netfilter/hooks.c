// SPDX-License-Identifier: GPL-2.0
/* Where the module joins the packet path. Netfilter runs hooks under RCU. */

#include <linux/if_arp.h>
#include <linux/netfilter_ipv4.h>
#include <net/ip.h>
#include <net/l3mdev.h>
#include <net/xfrm.h>

#include "core/link.h"
#include "dr/dr.h"
#include "dr/pmtu.h"
#include "fwd/policy.h"
#include "fwd/served.h"
#include "lib/compat.h"
#include "netfilter/bridge.h"
#include "netfilter/daemon.h"
#include "netfilter/data.h"
#include "netfilter/flow_cache.h"
#include "netfilter/hooks.h"
#include "rp/decap.h"
#include "rp/rp.h"
#include "rp/rp_sg.h"
#include "tree/handover.h"
#include "tunnel/tunnel.h"

/* So that what the operator's rules drop is never acted on. */
#define AFTER_RULES	(NF_IP_PRI_LAST - 1)
/* So that a copy which we stop is not counted, queued or charged to a limit. */
#define BEFORE_RULES	(NF_IP_PRI_FIRST + 1)

static __always_inline struct pimrp_table *table_of(struct pimrp_net *pn,
						    const struct net_device *dev)
{
	bool has_vrf = netif_is_l3_master(dev) || netif_is_l3_slave(dev);

	return pimrp_table_find(pn, unlikely(has_vrf) ? l3mdev_master_ifindex_rcu(dev) : 0);
}

/* Every packet of the namespace pays for this, and unicast for no more. */
static __always_inline bool is_multicast(const struct sk_buff *skb, u8 nfproto)
{
	if (nfproto == NFPROTO_IPV6)
		return ipv6_addr_is_multicast(&ipv6_hdr(skb)->daddr);
	return ipv4_is_multicast(ip_hdr(skb)->daddr);
}

static nf_hookfn hook_prerouting4, hook_prerouting6;

static bool is_last_in_prerouting(const struct nf_hook_state *state)
{
	const struct nf_hook_entries *entries;
	nf_hookfn *last;

	/* A packet that NFQUEUE has let go may come in process context. */
	if (state->hook != NF_INET_PRE_ROUTING || !in_softirq())
		return false;

	entries = pimrp_chain(state->net, state->pf, NF_INET_PRE_ROUTING);
	last = entries ? entries->hooks[entries->num_hook_entries - 1].hook : NULL;
	return last == hook_prerouting4 || last == hook_prerouting6;
}

static noinline unsigned int look_closer(struct pimrp_table *table, struct sk_buff *skb,
					 const struct nf_hook_state *state, u8 needless)
{
	struct pimrp_sighting sighting = {
		table, state->in, state, needless, is_last_in_prerouting(state)
	};

	return pimrp_data_seen(skb, &sighting);
}

static __always_inline unsigned int multicast_in(struct pimrp_net *pn, struct sk_buff *skb,
						 const struct nf_hook_state *state, u8 nfproto)
{
	struct pimrp_table *table = table_of(pn, state->in);
	struct pimrp_flow_facts facts;

	/* What comes out of a Register has been dealt with. */
	if (!table || state->okfn == pimrp_decap_resume ||
	    (!pimrp_link_may_have_roles(pn, state->in->ifindex) && !pimrp_table_may_follow(table) &&
	     !pimrp_handover_is_possible(table)) ||
	    state->in->type == ARPHRD_PIMREG || pimrp_bridge_is_early(skb))
		return NF_ACCEPT;

	if (unlikely(skb->pkt_type == PACKET_LOOPBACK)) {
		pimrp_data_looped(table, skb, state);
		return NF_ACCEPT;
	}

	facts = pimrp_flow_cache_get(pn, skb, nfproto, state->in->ifindex);
	if (facts.needless != PIMRP_NO_WORK)
		return look_closer(table, skb, state, facts.needless);

	if (facts.pruned) {
		if (!pimrp_dr_sg_is_pruned(READ_ONCE(facts.pruned->state)))
			return look_closer(table, skb, state, 0);
		atomic_long_inc(&facts.pruned->packets);
	}
	if (facts.stat)
		pimrp_count(table, facts.stat);
	return NF_ACCEPT;
}

static noinline unsigned int multicast_in4(void *priv, struct sk_buff *skb,
					   const struct nf_hook_state *state)
{
	return multicast_in(priv, skb, state, NFPROTO_IPV4);
}

static noinline unsigned int multicast_in6(void *priv, struct sk_buff *skb,
					   const struct nf_hook_state *state)
{
	return multicast_in(priv, skb, state, NFPROTO_IPV6);
}

/* Each family has hooks of its own that do nothing else, so that unicast sets up no frame. */
static unsigned int hook_prerouting4(void *priv, struct sk_buff *skb,
				     const struct nf_hook_state *state)
{
	return is_multicast(skb, NFPROTO_IPV4) ? multicast_in4(priv, skb, state) : NF_ACCEPT;
}

static unsigned int hook_prerouting6(void *priv, struct sk_buff *skb,
				     const struct nf_hook_state *state)
{
	return is_multicast(skb, NFPROTO_IPV6) ? multicast_in6(priv, skb, state) : NF_ACCEPT;
}

#if IS_ENABLED(CONFIG_BRIDGE_NETFILTER)
static unsigned int hook_bridge_input(void *priv, struct sk_buff *skb,
				      const struct nf_hook_state *state)
{
	return pimrp_bridge_input(priv, skb, state, skb->protocol == htons(ETH_P_IPV6) ?
				  hook_prerouting6 : hook_prerouting4);
}
#endif

/* Returns whether a local socket has sent a PIM message that is not to leave. */
static noinline bool take_from_daemon(struct pimrp_net *pn, struct sk_buff *skb,
				      const struct nf_hook_state *state)
{
	const struct pimrp_af *af = pimrp_af(state->pf == NFPROTO_IPV6);
	struct pimrp_message message;
	struct pimrp_table *table;

	message.skb = skb;
	table = af->parse_message(&message) ? table_of(pn, state->out) : NULL;
	return table && pimrp_daemon_output(table, af, &message, state->out);
}

static unsigned int hook_output(void *priv, struct sk_buff *skb,
				const struct nf_hook_state *state)
{
	struct pimrp_sighting sighting = { .dev = state->out, .state = state };

	if (!state->out)
		return NF_ACCEPT;

	/* Our own messages have no socket. */
	if (skb->sk && take_from_daemon(priv, skb, state)) {
		/* NF_DROP would make the daemon's sendmsg() fail. */
		consume_skb(skb);
		return NF_STOLEN;
	}
	sighting.table = is_multicast(skb, state->pf) ? table_of(priv, state->out) : NULL;
	return sighting.table ? pimrp_data_seen(skb, &sighting) : NF_ACCEPT;
}

/* The link that ipmr chose. An IPsec tunnel may take the packet out by another. */
static struct net_device *chosen_link(const struct sk_buff *skb, const struct nf_hook_state *state)
{
#ifdef CONFIG_XFRM
	const struct dst_entry *dst = skb_dst(skb);

	if (unlikely(dst && dst_xfrm(dst)))
		return container_of(dst, struct xfrm_dst, u.dst)->route->dev;
#endif
	return state->out;
}

static noinline unsigned int multicast_out(struct pimrp_net *pn, struct sk_buff *skb,
					   const struct nf_hook_state *state)
{
	struct net_device *out = state->out ? chosen_link(skb, state) : NULL;
	struct pimrp_table *table = out ? table_of(pn, out) : NULL;

	if (table && (pimrp_link_may_filter(pn, out->ifindex) ||
		      (pimrp_served_is_recent(pn) && pimrp_is_from_ipmr(skb, state->pf))))
		return pimrp_data_forwarded(table, skb, state, out);
	return NF_ACCEPT;
}

static __always_inline unsigned int forward(struct pimrp_net *pn, struct sk_buff *skb,
					    const struct nf_hook_state *state, u8 nfproto)
{
	if (is_multicast(skb, nfproto) &&
	    (READ_ONCE(pn->filter_hints) || pimrp_served_is_recent(pn)))
		return multicast_out(pn, skb, state);
	return NF_ACCEPT;
}

static unsigned int hook_forward4(void *priv, struct sk_buff *skb,
				  const struct nf_hook_state *state)
{
	return forward(priv, skb, state, NFPROTO_IPV4);
}

static __maybe_unused unsigned int hook_forward6(void *priv, struct sk_buff *skb,
						 const struct nf_hook_state *state)
{
	return forward(priv, skb, state, NFPROTO_IPV6);
}

/* It may come in on any link, as the RP's route to us need not mirror ours. */
static enum pimrp_stat act_on_register_stop(struct pimrp_table *table, const struct pimrp_af *af,
					    const struct pimrp_message *message,
					    struct pimrp_sg *sg)
{
	struct pimrp_selection selection;

	if (!pimrp_pim_parse_register_stop(af, message, sg))
		return PIMRP_A_STAT_STOPS_MALFORMED;
	if (!pimrp_pim_checksum_ok(af, message))
		return PIMRP_A_STAT_STOPS_BAD_CHECKSUM;

	pimrp_table_select(table, &sg->group, &selection);
	if (pimrp_table_follows(table, &selection))
		return PIMRP_A_STAT_STOPS_FOLLOWED;
	if (selection.mode != PIMRP_MODE_SPARSE)
		return PIMRP_A_STAT_STOPS_WRONG_RP;
	if (!pimrp_addr_equal(&selection.rp, &message->source))
		return pimrp_rp_member_stop(table, sg, &selection.rp, &message->source) ?
		       PIMRP_A_STAT_ANYCAST_STOPS_RECEIVED : PIMRP_A_STAT_STOPS_WRONG_RP;
	return pimrp_dr_stop(table, sg, &selection.rp);
}

/* The answer to our Registers is kept from the daemon. It may have another RP than
 * ours, and FRR takes a Register-Stop from anybody.
 */
static unsigned int receive_register_stop(struct pimrp_table *table, const struct pimrp_af *af,
					  const struct pimrp_message *message)
{
	const struct pimrp_dr_sg *flow = NULL;
	enum pimrp_stat outcome;
	struct pimrp_sg sg;

	outcome = act_on_register_stop(table, af, message, &sg);
	pimrp_count(table, outcome);
	if (outcome == PIMRP_A_STAT_STOPS_RECEIVED)
		flow = pimrp_dr_sg_find(table, &sg);
	if (!flow || READ_ONCE(flow->is_stuck))
		return NF_ACCEPT;

	consume_skb(message->skb);
	return NF_STOLEN;
}

/* A PIM daemon still gets every message but the Registers that we serve, and their answers. */
static unsigned int hook_input(void *priv, struct sk_buff *skb,
			       const struct nf_hook_state *state)
{
	const struct pimrp_af *af = pimrp_af(state->pf == NFPROTO_IPV6);
	struct pimrp_table *table = table_of(priv, state->in);
	struct pimrp_message message;
	unsigned int verdict;
	int type;

	if (!table)
		return NF_ACCEPT;

	/* No Register may get past the accept rules in pieces. */
	if (af->reassemble) {
		verdict = af->reassemble(skb, pimrp_table_ruleset(table, PIMRP_RULESET_ACCEPT));
		if (verdict == NF_DROP)
			pimrp_count(table, PIMRP_A_STAT_RP_DROP_FILTERED);
		if (verdict != NF_ACCEPT)
			return verdict;
	}

	message.skb = skb;
	if (!af->parse_message(&message))
		return NF_ACCEPT;

	/* What IPsec's policy forbids, the stack drops after this hook. */
	if (!xfrm_policy_check(NULL, XFRM_POLICY_IN, skb, state->pf)) {
		if (message.protocol == IPPROTO_PIM)
			pimrp_count(table, PIMRP_A_STAT_INPUT_DROP_IPSEC);
		return NF_ACCEPT;
	}

	type = pimrp_pim_type(&message);
	if (type == PIM_TYPE_REGISTER)
		return pimrp_rp_register(table, af, &message);

	if (type == PIM_TYPE_REGISTER_STOP && message.ttl != PIMRP_DAEMON_TTL)
		return receive_register_stop(table, af, &message);
	if (message.protocol == IPPROTO_ICMPV6)
		pimrp_pmtu_learn(table, &message);
	return NF_ACCEPT;
}

#define HOOK(family, point, function, when) \
	{ .pf = family, .hooknum = point, .hook = function, .priority = when }

static const struct nf_hook_ops hooks[] = {
	HOOK(NFPROTO_IPV4, NF_INET_PRE_ROUTING, hook_prerouting4, AFTER_RULES),
	HOOK(NFPROTO_IPV4, NF_INET_LOCAL_IN, hook_input, AFTER_RULES),
	HOOK(NFPROTO_IPV4, NF_INET_FORWARD, hook_forward4, BEFORE_RULES),
	HOOK(NFPROTO_IPV4, NF_INET_LOCAL_OUT, hook_output, AFTER_RULES),
#if IS_ENABLED(CONFIG_IPV6)
	HOOK(NFPROTO_IPV6, NF_INET_PRE_ROUTING, hook_prerouting6, AFTER_RULES),
	HOOK(NFPROTO_IPV6, NF_INET_LOCAL_IN, hook_input, AFTER_RULES),
	HOOK(NFPROTO_IPV6, NF_INET_FORWARD, hook_forward6, BEFORE_RULES),
	HOOK(NFPROTO_IPV6, NF_INET_LOCAL_OUT, hook_output, AFTER_RULES),
#endif
#if IS_ENABLED(CONFIG_BRIDGE_NETFILTER)
	HOOK(NFPROTO_BRIDGE, NF_BR_LOCAL_IN, hook_bridge_input, NF_BR_PRI_LAST),
#endif
};

/* Not before a namespace is configured, so that the others pay nothing. */
int pimrp_hooks_register(struct pimrp_net *pn)
{
	unsigned int i;
	int err;

	lockdep_assert_held(&pn->lock);
	if (pn->hooked)
		return 0;

	if (!pn->flow_cache)
		pn->flow_cache = alloc_percpu_gfp(struct pimrp_flow_cache, GFP_KERNEL_ACCOUNT);
	if (!pn->flow_cache)
		return -ENOMEM;

	BUILD_BUG_ON(sizeof(pn->hooks) != sizeof(hooks));
	for (i = 0; i < ARRAY_SIZE(hooks); i++) {
		pn->hooks[i] = hooks[i];
		pn->hooks[i].priv = pn;
	}

	err = nf_register_net_hooks(pn->net, pn->hooks, ARRAY_SIZE(hooks));
	WRITE_ONCE(pn->hooked, !err);
	return err;
}

void pimrp_hooks_unregister(struct pimrp_net *pn)
{
	if (pn->hooked)
		nf_unregister_net_hooks(pn->net, pn->hooks, ARRAY_SIZE(hooks));
}

/* A packet that waits in NFQUEUE may point at a function of ours. Unregistering
 * empties the queues, but a hook that was still running may have added one since.
 * One that is released meanwhile can be queued a second time, in forward.
 */
void pimrp_hooks_drain(struct pimrp_net *pn)
{
	int pass;

	for (pass = 0; pn->hooked && pass < 2; pass++) {
		nf_queue_nf_hook_drop(pn->net);
		synchronize_net();
	}
}
