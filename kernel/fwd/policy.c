// SPDX-License-Identifier: GPL-2.0
/*
 * What the operator's firewall and IPsec policy would do to a packet. Under RCU.
 *
 * A Register is unicast from the router, so no rule about multicast sees what it
 * carries. Hence a rehearsal: a copy takes the way that ipmr would send the packet,
 * up to the device. It is never queued and confirms no connection, so the packet
 * itself meets NFQUEUE, conntrack and NAT as if we had not looked.
 */

#include <linux/netfilter_ipv4.h>

#include "core/table.h"
#include "fwd/conntrack.h"
#include "fwd/forward.h"
#include "fwd/mrule.h"
#include "fwd/policy.h"

/**
 * struct rehearsal - a copy on its way
 * @packet: the original
 * @skb: the copy, or NULL once a hook has taken it
 * @out: the link that it is for
 */
struct rehearsal {
	const struct pimrp_packet *packet;
	struct sk_buff *skb;
	struct net_device *out;
};

/* For a hook that finishes a packet by itself. */
static int discard(struct net *net, struct sock *sk, struct sk_buff *skb)
{
	kfree_skb(skb);
	return 0;
}

/* Whether the hook at @index is the kernel's own, and has @priority. An nftables chain or
 * a BPF program can take any priority, but has private data. Conntrack and AppArmor have none.
 * That is asked first, as older kernels free the ops of NAT's hooks with no grace period.
 */
static bool is_builtin(const struct nf_hook_entries *chain, unsigned int index, int priority)
{
	return !chain->hooks[index].priv &&
	       READ_ONCE(nf_hook_entries_get_hook_ops(chain)[index])->priority == priority;
}

static bool confirms(const struct nf_hook_entries *chain, unsigned int index)
{
	return is_builtin(chain, index, NF_IP_PRI_CONNTRACK_CONFIRM);
}

/* AppArmor has a hook there in every namespace, which judges only what programs send. */
static bool has_postrouting_rules(const struct net *net, const struct pimrp_packet *packet)
{
	const struct nf_hook_entries *chain;
	unsigned int i;

	chain = pimrp_chain(net, packet->af->nfproto, NF_INET_POST_ROUTING);
	for (i = 0; chain && i < chain->num_hook_entries; i++)
		if (!(is_builtin(chain, i, NF_IP_PRI_SELINUX_FIRST) && !packet->own) &&
		    !confirms(chain, i))
			return true;
	return false;
}

/* False if there is nothing to rehearse. */
bool pimrp_policy_exists(const struct pimrp_packet *packet)
{
	const struct pimrp_net *pn = packet->table->pn;

	return !pimrp_chain_is_ours(pn, packet->af->nfproto, NF_INET_FORWARD) ||
	       has_postrouting_rules(pn->net, packet) || pimrp_has_ipsec_policy(pn->net) ||
	       pimrp_mrules_may_block(pn->net, packet->af->nfproto);
}

/* Shows the copy to the hooks at one point, as from the link @in. */
static enum pimrp_stat walk(struct rehearsal *rehearsal, enum nf_inet_hooks hook,
			    struct net_device *in)
{
	const struct nf_hook_entries *chain;
	struct nf_hook_state state;
	unsigned int i;

	nf_hook_state_init(&state, hook, rehearsal->packet->af->nfproto, in, rehearsal->out,
			   rehearsal->skb->sk, dev_net(rehearsal->out), discard);
	chain = pimrp_chain(state.net, state.pf, hook);
	for (i = 0; chain && i < chain->num_hook_entries; i++) {
		if (hook == NF_INET_POST_ROUTING && confirms(chain, i))
			continue;

		switch (nf_hook_entry_hookfn(&chain->hooks[i], rehearsal->skb, &state) &
			NF_VERDICT_MASK) {
		case NF_ACCEPT:
			break;
		case NF_QUEUE:
			return PIMRP_A_STAT_SKIP_NFQUEUE;
		case NF_STOLEN:
			rehearsal->skb = NULL;
			fallthrough;
		default:
			return PIMRP_A_STAT_SKIP_FIREWALL;
		}
	}
	return 0;
}

/* The router's own packets leave by their link with no forwarding, and have a socket. */
static bool is_forwarded(const struct rehearsal *rehearsal)
{
	return rehearsal->out != rehearsal->packet->dev;
}

static enum pimrp_stat rehearse_forward(struct rehearsal *rehearsal)
{
	if (!is_forwarded(rehearsal))
		return 0;
	return walk(rehearsal, NF_INET_FORWARD, pimrp_routed_dev(rehearsal->packet));
}

static enum pimrp_stat rehearse_postrouting(struct rehearsal *rehearsal)
{
	const struct pimrp_packet *packet = rehearsal->packet;
	struct sk_buff *skb = rehearsal->skb;
	struct net_device *in = NULL;
	enum pimrp_stat problem;

	if (!has_postrouting_rules(dev_net(rehearsal->out), packet))
		return 0;
	if (pimrp_conntrack_use_stand_in(skb))
		return PIMRP_A_STAT_DROP_NO_MEMORY;

	/* Here ipmr's packets come from no link, and ip6mr's from the one that they are for. */
	if (is_forwarded(rehearsal) && packet->af->nfproto == NFPROTO_IPV6)
		in = rehearsal->out;
	if (!is_forwarded(rehearsal) && packet->skb->sk)
		skb_set_owner_w(skb, packet->skb->sk);
	skb->dev = rehearsal->out;

	problem = walk(rehearsal, NF_INET_POST_ROUTING, in);
	if (problem)
		return problem;

	skb_orphan(skb);
	return pimrp_conntrack_translates_source(skb) ? PIMRP_A_STAT_SKIP_NAT : 0;
}

/* A policy that has no keys yet gives a dst that queues, or leads nowhere. */
static bool goes_in_the_clear(const struct dst_entry *dst, const struct net_device *out)
{
	return !dst_xfrm(dst) && !(dst->flags & DST_XFRM_QUEUE) && dst->dev == out;
}

static enum pimrp_stat rehearse_route(struct rehearsal *rehearsal)
{
	const struct pimrp_packet *packet = rehearsal->packet;
	int err;

	if (packet->own && !goes_in_the_clear(skb_dst(packet->skb), packet->dev))
		return PIMRP_A_STAT_SKIP_IPSEC;

	err = pimrp_forward_prepare(packet, rehearsal->skb, rehearsal->out);
	if (err == -ENOMEM)
		return PIMRP_A_STAT_DROP_NO_MEMORY;
	if (err == -EPERM)
		return PIMRP_A_STAT_SKIP_FIREWALL;
	if (!err && goes_in_the_clear(skb_dst(rehearsal->skb), rehearsal->out))
		return 0;
	return pimrp_has_ipsec_policy(dev_net(rehearsal->out)) ? PIMRP_A_STAT_SKIP_IPSEC :
								 PIMRP_A_STAT_DROP_NO_ROUTE;
}

/* Rules can rewrite addresses with no conntrack too. */
static enum pimrp_stat check_addresses(const struct rehearsal *rehearsal)
{
	struct pimrp_packet copy = { .skb = rehearsal->skb };

	if (rehearsal->packet->af->parse_packet(&copy) &&
	    pimrp_sg_equal(&copy.sg, &rehearsal->packet->sg))
		return 0;
	return PIMRP_A_STAT_SKIP_NAT;
}

/* Returns 0 if @packet, which has yet to go on, would leave by @out in the clear and
 * with its addresses. Then @copy has its TTL, DSCP and mark as they would be. Otherwise
 * returns the counter for why not. The caller gets @copy either way, though it may then be
 * NULL. If it starts as the packet's own skb, no other is made.
 */
enum pimrp_stat pimrp_policy_rehearse(const struct pimrp_packet *packet, struct net_device *out,
				      struct sk_buff **copy)
{
	struct rehearsal rehearsal = { .packet = packet, .out = out };
	u32 mark = pimrp_conntrack_mark(packet->skb);
	enum pimrp_stat problem;

	/* Besides, masquerading ends a connection that it sees on another link than before. */
	if (pimrp_conntrack_translates_source(packet->skb))
		return PIMRP_A_STAT_SKIP_NAT;

	rehearsal.skb = *copy ?: skb_clone(packet->skb, GFP_ATOMIC);
	if (!rehearsal.skb)
		return PIMRP_A_STAT_DROP_NO_MEMORY;

	problem = rehearse_route(&rehearsal) ?: rehearse_forward(&rehearsal) ?:
		  rehearse_postrouting(&rehearsal) ?: check_addresses(&rehearsal);
	if (!*copy)
		pimrp_conntrack_restore_mark(packet->skb, mark);
	*copy = rehearsal.skb;
	return problem;
}
