// SPDX-License-Identifier: GPL-2.0
/* Where the module joins the packet path. Netfilter runs hooks under RCU. */

#include <linux/netfilter_ipv4.h>
#include <net/l3mdev.h>

#include "firsthop.h"
#include "hooks.h"
#include "link.h"
#include "netlink.h"
#include "pim.h"
#include "pmtu.h"

/* After the operator's rules, so that what they drop is never acted on. */
#define HOOK_PRIORITY (NF_IP_PRI_LAST - 1)

static struct pimrp_table *table_of(const struct nf_hook_state *state,
				    const struct net_device *dev)
{
	return pimrp_table_find(pimrp_net(state->net), l3mdev_master_ifindex_rcu(dev));
}

/* Fills in @packet if it is routable multicast on a link of ours, and returns
 * the roles of that link.
 */
static unsigned long classify(struct pimrp_packet *packet, struct sk_buff *skb,
			      const struct nf_hook_state *state, struct net_device *dev)
{
	unsigned long roles;

	packet->skb = skb;
	packet->af = pimrp_af(state->pf == NFPROTO_IPV6);
	if (!packet->af->parse_packet(packet) || pimrp_group_is_link_scoped(&packet->sg.group))
		return 0;

	roles = dev ? pimrp_link_roles(pimrp_net(state->net), dev->ifindex) : 0;
	if (!roles)
		return 0;

	packet->dev = dev;
	packet->own = state->hook == NF_INET_LOCAL_OUT;
	packet->table = table_of(state, dev);
	return packet->table ? roles : 0;
}

static bool stopped_at_boundary(const struct pimrp_packet *packet, unsigned long roles)
{
	if (!(roles & PIMRP_LINK_AUTORP_BOUNDARY) || !pimrp_group_is_autorp(&packet->sg.group))
		return false;

	pimrp_count(packet->table, PIMRP_A_STAT_BOUNDARY_DROP);
	return true;
}

static unsigned int handle_data(struct sk_buff *skb, const struct nf_hook_state *state,
				struct net_device *dev)
{
	struct pimrp_packet packet;
	unsigned long roles;

	roles = classify(&packet, skb, state, dev);
	if (stopped_at_boundary(&packet, roles))
		return NF_DROP;

	if (roles & PIMRP_LINK_FLOOD && pimrp_flood_covers(&packet)) {
		/* The router's own packets go only where they are sent. */
		if (!packet.own)
			pimrp_flood(&packet);
	} else if (roles & (state->pf == NFPROTO_IPV6 ? PIMRP_LINK_FIRST_HOP6 :
							PIMRP_LINK_FIRST_HOP4)) {
		pimrp_firsthop_data(&packet);
	}
	return NF_ACCEPT;
}

static unsigned int hook_prerouting(void *priv, struct sk_buff *skb,
				    const struct nf_hook_state *state)
{
	/* A looped copy of what we sent or forwarded has been dealt with. */
	if (skb->pkt_type == PACKET_LOOPBACK)
		return NF_ACCEPT;
	return handle_data(skb, state, state->in);
}

static unsigned int hook_output(void *priv, struct sk_buff *skb,
				const struct nf_hook_state *state)
{
	const struct pimrp_af *af = pimrp_af(state->pf == NFPROTO_IPV6);
	struct pimrp_message message;
	struct pimrp_table *table;

	message.skb = skb;
	if (state->out && af->parse_message(&message) && pimrp_pim_type(&message) == PIM_TYPE_HELLO) {
		table = table_of(state, state->out);
		if (table)
			pimrp_nl_message_event(table, PIMRP_CMD_HELLO_NTF, af, &message,
					       state->out->ifindex);
	}
	return handle_data(skb, state, state->out);
}

/* Keeps ipmr from crossing a boundary, and from repeating what was flooded. */
static unsigned int hook_forward(void *priv, struct sk_buff *skb,
				 const struct nf_hook_state *state)
{
	struct pimrp_packet packet;
	unsigned long roles;

	roles = classify(&packet, skb, state, state->out);
	if (stopped_at_boundary(&packet, roles))
		return NF_DROP;

	if (roles & PIMRP_LINK_FLOOD && packet.af->is_forwarded(skb) &&
	    pimrp_flood_has_sent(&packet)) {
		pimrp_count(packet.table, PIMRP_A_STAT_FLOOD_DROP_DUPLICATE);
		return NF_DROP;
	}
	return NF_ACCEPT;
}

/* We only listen here. A PIM daemon still gets every message. */
static unsigned int hook_input(void *priv, struct sk_buff *skb,
			       const struct nf_hook_state *state)
{
	const struct pimrp_af *af = pimrp_af(state->pf == NFPROTO_IPV6);
	struct pimrp_message message;
	struct pimrp_table *table;

	message.skb = skb;
	if (!af->parse_message(&message))
		return NF_ACCEPT;

	table = table_of(state, state->in);
	if (!table)
		return NF_ACCEPT;

	if (message.protocol == IPPROTO_ICMPV6)
		pimrp_pmtu_learn(table, &message);
	else if (pimrp_pim_type(&message) == PIM_TYPE_REGISTER_STOP)
		pimrp_firsthop_register_stop(table, af, &message);
	return NF_ACCEPT;
}

#define HOOK(family, point, function) \
	{ .pf = family, .hooknum = point, .hook = function, .priority = HOOK_PRIORITY }

static const struct nf_hook_ops hooks[] = {
	HOOK(NFPROTO_IPV4, NF_INET_PRE_ROUTING, hook_prerouting),
	HOOK(NFPROTO_IPV4, NF_INET_LOCAL_IN, hook_input),
	HOOK(NFPROTO_IPV4, NF_INET_FORWARD, hook_forward),
	HOOK(NFPROTO_IPV4, NF_INET_LOCAL_OUT, hook_output),
#if IS_ENABLED(CONFIG_IPV6)
	HOOK(NFPROTO_IPV6, NF_INET_PRE_ROUTING, hook_prerouting),
	HOOK(NFPROTO_IPV6, NF_INET_LOCAL_IN, hook_input),
	HOOK(NFPROTO_IPV6, NF_INET_FORWARD, hook_forward),
	HOOK(NFPROTO_IPV6, NF_INET_LOCAL_OUT, hook_output),
#endif
};

/* Not before a namespace is configured, so that the others pay nothing. */
int pimrp_hooks_register(struct pimrp_net *pn)
{
	int err;

	lockdep_assert_held(&pn->lock);
	if (pn->hooked)
		return 0;

	err = nf_register_net_hooks(pn->net, hooks, ARRAY_SIZE(hooks));
	pn->hooked = !err;
	return err;
}

/* @pn->hooked stays set, so that a device's last events cannot hook again. */
void pimrp_hooks_unregister(struct pimrp_net *pn)
{
	if (pn->hooked)
		nf_unregister_net_hooks(pn->net, hooks, ARRAY_SIZE(hooks));
}
