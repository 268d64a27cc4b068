// SPDX-License-Identifier: GPL-2.0
/* Where the module joins the packet path. Netfilter runs hooks under RCU. */

#include <linux/if_arp.h>
#include <linux/netfilter_ipv4.h>
#include <net/ip.h>
#include <net/l3mdev.h>
#include <net/xfrm.h>

#include "core/link.h"
#include "dr/dr.h"
#include "dr/follow.h"
#include "dr/pmtu.h"
#include "fwd/policy.h"
#include "fwd/served.h"
#include "lib/compat.h"
#include "netfilter/bridge.h"
#include "netfilter/daemon.h"
#include "netfilter/hooks.h"
#include "rp/decap.h"
#include "rp/rp.h"
#include "rp/rp_sg.h"
#include "tree/flood.h"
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
static bool is_multicast(const struct sk_buff *skb, const struct nf_hook_state *state)
{
	if (state->pf == NFPROTO_IPV6)
		return ipv6_addr_is_multicast(&ipv6_hdr(skb)->daddr);
	return ipv4_is_multicast(ip_hdr(skb)->daddr);
}

/* Fills in @packet, and returns true, if it is routable multicast. */
static __always_inline bool is_data(struct pimrp_packet *packet, struct pimrp_table *table,
				    struct sk_buff *skb, const struct nf_hook_state *state,
				    struct net_device *dev)
{
	packet->skb = skb;
	packet->af = pimrp_af(state->pf == NFPROTO_IPV6);
	packet->table = table;
	packet->dev = dev;
	packet->way_out = NULL;
	packet->own = state->hook == NF_INET_LOCAL_OUT;
	return packet->af->parse_packet(packet) && !pimrp_group_is_link_scoped(&packet->sg.group);
}

static bool stopped_at_boundary(const struct pimrp_packet *packet, unsigned long roles)
{
	if (!(roles & PIMRP_LINK_AUTORP_BOUNDARY) || !pimrp_group_is_autorp(&packet->sg.group))
		return false;

	pimrp_count(packet->table, PIMRP_A_STAT_BOUNDARY_DROP);
	return true;
}

static nf_hookfn hook_prerouting;

static bool may_finish_prerouting(const struct nf_hook_state *state)
{
	const struct nf_hook_entries *entries;

	/* A packet that NFQUEUE has let go may come in process context. */
	if (state->hook != NF_INET_PRE_ROUTING || !in_softirq())
		return false;

	entries = pimrp_chain(state->net, state->pf, NF_INET_PRE_ROUTING);
	return entries && entries->hooks[entries->num_hook_entries - 1].hook == hook_prerouting;
}

/* The stack needs the packet too, if only for ipmr to count it. So we take it
 * on from here as netfilter would, and make the Register afterwards: by then our
 * clone usually has the data to itself, and nothing is copied.
 */
static unsigned int register_after_stack(const struct pimrp_packet *packet,
					 const struct pimrp_registration *registration,
					 const struct nf_hook_state *state)
{
	unsigned int verdict = NF_ACCEPT;

	if (may_finish_prerouting(state)) {
		state->okfn(state->net, state->sk, packet->skb);
		verdict = NF_STOLEN;
	}
	pimrp_register_send(registration, packet);
	return verdict;
}

/* A virtual machine says where the checksum that it left undone starts, and the
 * stack takes its word. Finishing one in the headers would warn, or overwrite them.
 */
static bool has_stray_checksum(const struct pimrp_packet *packet)
{
	return packet->skb->ip_summed == CHECKSUM_PARTIAL &&
	       skb_checksum_start_offset(packet->skb) < packet->af->header_len;
}

static bool is_first_hop(const struct pimrp_packet *packet, unsigned long roles)
{
	bool ipv6 = packet->af->nfproto == NFPROTO_IPV6;

	return roles & (ipv6 ? PIMRP_LINK_FIRST_HOP6 : PIMRP_LINK_FIRST_HOP4) ||
	       (packet->own && pimrp_dr_claims_own(packet));
}

/* @dev is the link that a multicast packet has come in on, or that we send it on. */
static noinline unsigned int handle_data(struct pimrp_table *table, struct sk_buff *skb,
					 const struct nf_hook_state *state, struct net_device *dev)
{
	unsigned long roles = pimrp_link_roles(table->pn, dev->ifindex);
	enum pimrp_follow_verdict follow = PIMRP_NOT_FOLLOWED;
	struct pimrp_registration registration;
	struct pimrp_packet packet;
	enum pimrp_stat no_room;
	bool registers = false;

	if (!is_data(&packet, table, skb, state, dev))
		return NF_ACCEPT;
	if (stopped_at_boundary(&packet, roles))
		return NF_DROP;
	if (unlikely(has_stray_checksum(&packet))) {
		pimrp_count(table, PIMRP_A_STAT_DROP_OFFLOAD);
		return NF_ACCEPT;
	}

	if (roles & PIMRP_LINK_FLOOD && pimrp_flood_covers(&packet)) {
		/* The router's own packets go only where they are sent. */
		if (packet.own)
			pimrp_count(table, PIMRP_A_STAT_FLOOD_SKIP_OWN);
		else
			pimrp_flood(&packet);
		return NF_ACCEPT;
	}

	if (!packet.own && pimrp_table_may_follow(table))
		follow = pimrp_follow_data(&packet, pimrp_handover_tag(table, skb, state->pf));
	if (follow ? follow != PIMRP_FOLLOW_WATCH : is_first_hop(&packet, roles))
		registers = pimrp_dr_data(&packet, &registration);

	/* If we are the RP too, ipmr will forward this packet before its Register is back. */
	if (registers && registration.path->to_self)
		pimrp_rp_sg_get(table, &packet.sg, &no_room);
	if (!packet.own && pimrp_handover_is_possible(table, skb, state->pf))
		pimrp_handover(&packet);

	/* A bridge that has shown us its packet is not done with it. */
	if (registers && follow == PIMRP_FOLLOW_REGISTER_ONLY &&
	    state->hook == NF_INET_PRE_ROUTING) {
		consume_skb(skb);
		pimrp_register_send(&registration, &packet);
		return NF_STOLEN;
	}
	return registers ? register_after_stack(&packet, &registration, state) : NF_ACCEPT;
}

/* What the router sends gets to ipmr in this way. An RP has it in Registers too. */
static noinline void handle_loopback(struct pimrp_table *table, struct sk_buff *skb,
				     const struct nf_hook_state *state)
{
	struct pimrp_packet packet;

	if (READ_ONCE(table->sources.count) && is_data(&packet, table, skb, state, state->in) &&
	    !has_stray_checksum(&packet))
		pimrp_handover(&packet);
}

static unsigned int hook_prerouting(void *priv, struct sk_buff *skb,
				    const struct nf_hook_state *state)
{
	struct pimrp_table *table;

	/* What comes out of a Register has been dealt with. */
	if (!is_multicast(skb, state) || state->in->type == ARPHRD_PIMREG ||
	    state->okfn == pimrp_decap_resume || pimrp_bridge_is_early(skb))
		return NF_ACCEPT;

	table = table_of(priv, state->in);
	if (table && unlikely(skb->pkt_type == PACKET_LOOPBACK)) {
		handle_loopback(table, skb, state);
		return NF_ACCEPT;
	}
	if (!table || (!pimrp_link_may_have_roles(priv, state->in->ifindex) &&
		       !pimrp_table_may_follow(table) &&
		       !pimrp_handover_is_possible(table, skb, state->pf)))
		return NF_ACCEPT;
	return handle_data(table, skb, state, state->in);
}

#if IS_ENABLED(CONFIG_BRIDGE_NETFILTER)
static unsigned int hook_bridge_input(void *priv, struct sk_buff *skb,
				      const struct nf_hook_state *state)
{
	return pimrp_bridge_input(priv, skb, state, hook_prerouting);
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
	struct pimrp_table *table;

	if (!state->out)
		return NF_ACCEPT;

	/* Our own messages have no socket. */
	if (skb->sk && take_from_daemon(priv, skb, state)) {
		/* NF_DROP would make the daemon's sendmsg() fail. */
		consume_skb(skb);
		return NF_STOLEN;
	}
	table = is_multicast(skb, state) ? table_of(priv, state->out) : NULL;
	return table ? handle_data(table, skb, state, state->out) : NF_ACCEPT;
}

/* What we forward gets this mark only after the forward chain. */
static bool is_from_ipmr(const struct sk_buff *skb, const struct nf_hook_state *state)
{
	if (state->pf == NFPROTO_IPV6)
		return IP6CB(skb)->flags & IP6SKB_FORWARDED;
	return IPCB(skb)->flags & IPSKB_FORWARDED;
}

static bool is_served(const struct pimrp_packet *packet)
{
	u32 links = pimrp_served_links(packet);

	return links && links & pimrp_vif_bit(pimrp_vifs_of(packet->table,
							    packet->af->nfproto == NFPROTO_IPV6),
					      packet->dev->ifindex);
}

/* Keeps ipmr from crossing a boundary, and from repeating what we have sent. */
static noinline unsigned int check_forwarded(struct pimrp_table *table, struct sk_buff *skb,
					     const struct nf_hook_state *state,
					     struct net_device *out)
{
	struct pimrp_packet packet;
	enum pimrp_stat duplicate;
	unsigned long roles;

	if (!is_data(&packet, table, skb, state, out))
		return NF_ACCEPT;

	roles = pimrp_link_roles(table->pn, out->ifindex);
	if (stopped_at_boundary(&packet, roles))
		return NF_DROP;
	if (!is_from_ipmr(skb, state))
		return NF_ACCEPT;

	if (is_served(&packet))
		duplicate = PIMRP_A_STAT_HANDOVER_DROP_DUPLICATE;
	else if (roles & PIMRP_LINK_FLOOD && pimrp_flood_has_sent(&packet))
		duplicate = PIMRP_A_STAT_FLOOD_DROP_DUPLICATE;
	else
		return NF_ACCEPT;

	pimrp_count(packet.table, duplicate);
	return NF_DROP;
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

static unsigned int hook_forward(void *priv, struct sk_buff *skb,
				 const struct nf_hook_state *state)
{
	struct pimrp_table *table;
	struct net_device *out;

	if (!is_multicast(skb, state) || !state->out)
		return NF_ACCEPT;

	out = chosen_link(skb, state);
	table = table_of(priv, out);
	if (table && (pimrp_link_may_filter(priv, out->ifindex) ||
		      (pimrp_served_is_recent(table) && is_from_ipmr(skb, state))))
		return check_forwarded(table, skb, state, out);
	return NF_ACCEPT;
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
	HOOK(NFPROTO_IPV4, NF_INET_PRE_ROUTING, hook_prerouting, AFTER_RULES),
	HOOK(NFPROTO_IPV4, NF_INET_LOCAL_IN, hook_input, AFTER_RULES),
	HOOK(NFPROTO_IPV4, NF_INET_FORWARD, hook_forward, BEFORE_RULES),
	HOOK(NFPROTO_IPV4, NF_INET_LOCAL_OUT, hook_output, AFTER_RULES),
#if IS_ENABLED(CONFIG_IPV6)
	HOOK(NFPROTO_IPV6, NF_INET_PRE_ROUTING, hook_prerouting, AFTER_RULES),
	HOOK(NFPROTO_IPV6, NF_INET_LOCAL_IN, hook_input, AFTER_RULES),
	HOOK(NFPROTO_IPV6, NF_INET_FORWARD, hook_forward, BEFORE_RULES),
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
