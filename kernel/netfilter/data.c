// SPDX-License-Identifier: GPL-2.0
/* What becomes of a multicast packet in each hook. Under RCU. */

#include <net/ip.h>

#include "core/link.h"
#include "dr/dr.h"
#include "dr/follow.h"
#include "fwd/served.h"
#include "netfilter/data.h"
#include "netfilter/flow_cache.h"
#include "rp/rp_sg.h"
#include "tree/flood.h"
#include "tree/handover.h"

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

	if (roles & pimrp_link_first_hop_role(ipv6))
		return true;
	return packet->own ? pimrp_dr_claims_own(packet) : roles & PIMRP_LINK_PROXY_REGISTER;
}

/* Returns those of &enum pimrp_needless that hold now. */
static u8 register_and_hand_over(const struct pimrp_packet *packet, unsigned long roles,
				 u8 needless, struct pimrp_registration *registration)
{
	struct pimrp_table *table = packet->table;
	enum pimrp_stat no_room;

	if (needless & PIMRP_NO_FOLLOWER || !pimrp_table_may_follow(table) ||
	    !pimrp_follow_data(packet, registration)) {
		needless |= PIMRP_NO_FOLLOWER;
		if (is_first_hop(packet, roles))
			pimrp_dr_data(packet, registration);
		if (!registration->skb && (!registration->problem ||
					   pimrp_dr_stays_idle(registration)))
			needless |= PIMRP_NO_REGISTER;
	}

	/* If we are the RP too, ipmr will forward this packet before its Register is back. */
	if (registration->skb && registration->path->to_self) {
		pimrp_rp_sg_get(table, &packet->sg, &no_room);
		needless &= ~PIMRP_NO_HANDOVER;
	}
	if (!packet->own && !(needless & PIMRP_NO_HANDOVER) && pimrp_handover(packet))
		needless |= PIMRP_NO_HANDOVER;
	return needless;
}

static unsigned int route(const struct pimrp_packet *packet, unsigned long roles,
			  const struct pimrp_sighting *sighting, u32 epoch)
{
	struct pimrp_flow_facts facts = { .needless = sighting->needless };
	const struct nf_hook_state *state = sighting->state;
	struct pimrp_registration registration = {};

	if (packet->own)
		facts.needless = PIMRP_NO_FOLLOWER;
	else if (!pimrp_handover_is_possible(packet->table))
		facts.needless |= PIMRP_NO_HANDOVER;
	registration.may_take = sighting->is_last && facts.needless & PIMRP_NO_HANDOVER;

	facts.needless = register_and_hand_over(packet, roles, facts.needless, &registration);
	if (!packet->own && !sighting->needless) {
		facts.pruned = facts.needless == PIMRP_NO_WORK ? registration.flow : NULL;
		facts.stat = registration.problem;
		pimrp_flow_cache_set(packet, epoch, facts);
	}
	if (!registration.skb)
		return registration.is_taken ? NF_STOLEN : NF_ACCEPT;

	/* If the stack needs the packet too, we take it on from here as netfilter would. By the
	 * time of the Register our clone usually has the data to itself, and nothing is copied.
	 */
	if (sighting->is_last && !registration.is_taken)
		state->okfn(state->net, state->sk, packet->skb);
	pimrp_register_send(&registration, packet);
	return sighting->is_last ? NF_STOLEN : NF_ACCEPT;
}

unsigned int pimrp_data_seen(struct sk_buff *skb, const struct pimrp_sighting *sighting)
{
	struct pimrp_table *table = sighting->table;
	u32 epoch = pimrp_net_epoch(table->pn);
	unsigned long roles = pimrp_link_roles(table->pn, sighting->dev->ifindex);
	struct pimrp_packet packet;

	if (!is_data(&packet, table, skb, sighting->state, sighting->dev))
		return NF_ACCEPT;
	if (stopped_at_boundary(&packet, roles))
		return NF_DROP;
	if (unlikely(has_stray_checksum(&packet))) {
		pimrp_count(table, PIMRP_A_STAT_DROP_OFFLOAD);
		return NF_ACCEPT;
	}
	if (!(roles & PIMRP_LINK_FLOOD) || !pimrp_flood_covers(&packet))
		return route(&packet, roles, sighting, epoch);

	/* The router's own packets go only where they are sent. */
	if (packet.own)
		pimrp_count(table, PIMRP_A_STAT_FLOOD_SKIP_OWN);
	else
		pimrp_flood(&packet);
	return NF_ACCEPT;
}

/* What the router sends gets to ipmr in this way. An RP has it in Registers too. */
void pimrp_data_looped(struct pimrp_table *table, struct sk_buff *skb,
		       const struct nf_hook_state *state)
{
	struct pimrp_packet packet;

	if (READ_ONCE(table->sources.count) && is_data(&packet, table, skb, state, state->in) &&
	    !has_stray_checksum(&packet))
		pimrp_handover(&packet);
}

static bool is_served(const struct pimrp_packet *packet)
{
	u32 links = pimrp_served_links(packet);

	return links && links & pimrp_vif_bit(pimrp_vifs_of(packet->table,
							    packet->af->nfproto == NFPROTO_IPV6),
					      packet->dev->ifindex);
}

/* Keeps ipmr from crossing a boundary, and from repeating what we have sent. */
unsigned int pimrp_data_forwarded(struct pimrp_table *table, struct sk_buff *skb,
				  const struct nf_hook_state *state, struct net_device *out)
{
	struct pimrp_packet packet;
	enum pimrp_stat duplicate;
	unsigned long roles;

	if (!is_data(&packet, table, skb, state, out))
		return NF_ACCEPT;

	roles = pimrp_link_roles(table->pn, out->ifindex);
	if (stopped_at_boundary(&packet, roles))
		return NF_DROP;
	if (!pimrp_is_from_ipmr(skb, state->pf))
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
