// SPDX-License-Identifier: GPL-2.0
/*
 * Flooding of the Auto-RP groups and of dense groups. Under RCU.
 *
 * A packet is taken only from the link toward its source. On a LAN that is not
 * enough, because a router further down may flood onto the same link. Dense
 * mode would settle that by Assert, which is the PIM daemon's to send. Instead
 * we remember who gave us each packet, and refuse it from anybody else.
 */

#include <linux/bitfield.h>
#include <linux/if_arp.h>
#include <linux/jhash.h>
#include <net/l3mdev.h>

#include "core/link.h"
#include "core/rpf.h"
#include "fwd/forward.h"
#include "fwd/mroute.h"
#include "inet/fingerprint.h"
#include "tree/flood.h"

/* The details of a packet in the history. They have some of its fingerprint, so that
 * the two words are read and written without a lock.
 */
#define SLOT_CHECK	GENMASK_ULL(63, 40)
#define SLOT_SENDER	GENMASK_ULL(39, 24)
#define SLOT_TIME	GENMASK_ULL(23, 8)
#define SLOT_TTL	GENMASK_ULL(7, 0)

#define TICKS_PER_SECOND	8

static u16 ticks_now(void)
{
	return jiffies / (HZ / TICKS_PER_SECOND);
}

static u16 packet_sender(const struct pimrp_packet *packet)
{
	const struct sk_buff *skb = packet->skb;

	if (packet->dev->type != ARPHRD_ETHER || !skb_mac_header_was_set(skb) ||
	    skb_mac_header_len(skb) < ETH_HLEN)
		return packet->dev->ifindex;
	return jhash(eth_hdr(skb)->h_source, ETH_ALEN, packet->dev->ifindex);
}

static u64 fingerprint_of(const struct pimrp_packet *packet)
{
	struct pimrp_payload payload = packet->af->parse_payload(packet->skb);

	return pimrp_fingerprint(packet, &payload).whole;
}

static struct pimrp_flooded *history_slot(const struct pimrp_packet *packet, u64 print)
{
	struct pimrp_table *table = packet->table;

	return &table->flooded[(u32)(print >> 24) % ARRAY_SIZE(table->flooded)];
}

/* Returns the slot's details if it recalls this packet from the last second, or 0. */
static u64 history_recall(const struct pimrp_packet *packet, u64 print)
{
	struct pimrp_flooded *slot = history_slot(packet, print);
	u64 seen = atomic64_read(&slot->details);
	u16 age = ticks_now() - FIELD_GET(SLOT_TIME, seen);

	return atomic64_read(&slot->fingerprint) == print && !((seen ^ print) & SLOT_CHECK) &&
	       age <= TICKS_PER_SECOND ? seen : 0;
}

/* A repeat from the same sender is the source repeating itself. A copy with
 * more TTL left is let through too, as it may reach routers that the first did
 * not; a loop can never produce one.
 */
static bool history_admit(const struct pimrp_packet *packet)
{
	u64 print = fingerprint_of(packet), seen = history_recall(packet, print);
	struct pimrp_flooded *slot = history_slot(packet, print);
	u16 sender = packet_sender(packet);

	if (seen && FIELD_GET(SLOT_SENDER, seen) != sender &&
	    FIELD_GET(SLOT_TTL, seen) >= packet->ttl)
		return false;

	atomic64_set(&slot->fingerprint, print);
	atomic64_set(&slot->details,
		     (print & SLOT_CHECK) | FIELD_PREP(SLOT_SENDER, sender) |
		     FIELD_PREP(SLOT_TIME, ticks_now()) | FIELD_PREP(SLOT_TTL, packet->ttl));
	return true;
}

/* So that ipmr's copies of the packet are not stopped. */
static void history_forget(const struct pimrp_packet *packet)
{
	u64 print = fingerprint_of(packet);

	if (history_recall(packet, print))
		atomic64_set(&history_slot(packet, print)->fingerprint, 0);
}

/* Whether the packet's group is one that flood links carry. */
bool pimrp_flood_covers(const struct pimrp_packet *packet)
{
	const struct pimrp_options *options = pimrp_table_options(packet->table);
	struct pimrp_selection selection;

	if (pimrp_group_is_autorp(&packet->sg.group))
		return true;
	if (!pimrp_option(options, DENSE_FLOOD) && !pimrp_option(options, DENSE_FALLBACK))
		return false;

	pimrp_table_select(packet->table, &packet->sg.group, &selection);
	if (selection.mode == PIMRP_MODE_DENSE)
		return pimrp_option(options, DENSE_FLOOD);
	return selection.mode == PIMRP_MODE_NONE && pimrp_option(options, DENSE_FALLBACK);
}

/* Whether the packet that ipmr is forwarding has just been flooded. */
bool pimrp_flood_has_sent(const struct pimrp_packet *packet)
{
	return pimrp_flood_covers(packet) && history_recall(packet, fingerprint_of(packet));
}

static bool link_takes(const struct pimrp_packet *packet, const struct net_device *out,
		       unsigned long roles)
{
	if (!(roles & PIMRP_LINK_FLOOD) || out == packet->dev || !netif_running(out))
		return false;
	if (roles & PIMRP_LINK_AUTORP_BOUNDARY && pimrp_group_is_autorp(&packet->sg.group))
		return false;
	return l3mdev_master_ifindex_rcu(out) == packet->table->vrf;
}

/* A daemon with no dense mode makes no route for a group with no RP. One that has it
 * makes one at the first packet, and keeps it while it is pruned. Auto-RP's groups
 * must not depend on the daemon, and pim6d's dense mode does not serve MLD members.
 *
 * When any RP changes, FRR 10.7.0 takes its dense flows for sparse. A first hop then
 * sends them to the register interface alone, for as long as they last.
 */
static bool is_left_to_daemon(const struct pimrp_packet *packet)
{
	const struct pimrp_table *table = packet->table;
	const struct pimrp_mroute *route;
	const struct pimrp_vifs *vifs;

	if (!pimrp_option(pimrp_table_options(table), SPARSE_DENSE) ||
	    pimrp_group_is_autorp(&packet->sg.group) || pimrp_group_is_ipv6(&packet->sg.group))
		return false;

	vifs = pimrp_vifs_of(table, false);
	if (!vifs)
		return false;

	route = pimrp_mroute_find(table->pn->mroutes, vifs, &packet->sg, PIMRP_MROUTE_SOURCE);
	return route && !(READ_ONCE(route->outgoing) & READ_ONCE(vifs->register_mask));
}

static enum pimrp_stat flood_refusal(const struct pimrp_packet *packet)
{
	if (packet->ttl <= 1)
		return PIMRP_A_STAT_FLOOD_DROP_TTL;
	return pimrp_rpf_check_flooded(packet) ?:
	       history_admit(packet) ? 0 : PIMRP_A_STAT_FLOOD_DROP_DUPLICATE;
}

/* A packet of a flooded group came in on a flood link. */
void pimrp_flood(const struct pimrp_packet *packet)
{
	struct pimrp_net *pn = packet->table->pn;
	enum pimrp_stat refusal;
	unsigned long ifindex;
	bool has_left = false;
	void *roles;

	if (is_left_to_daemon(packet)) {
		pimrp_count(packet->table, PIMRP_A_STAT_FLOOD_SKIP_DAEMON);
		history_forget(packet);
		return;
	}

	refusal = flood_refusal(packet);
	if (refusal) {
		pimrp_count(packet->table, refusal);
		return;
	}

	xa_for_each(&pn->links, ifindex, roles) {
		struct net_device *out = dev_get_by_index_rcu(pn->net, ifindex);
		bool sent;

		if (!out || !link_takes(packet, out, xa_to_value(roles)))
			continue;
		sent = pimrp_forward(packet, skb_clone(packet->skb, GFP_ATOMIC), out) == PIMRP_SENT;
		pimrp_count(packet->table, sent ? PIMRP_A_STAT_FLOOD_SENT :
						  PIMRP_A_STAT_FLOOD_DROP_OUTPUT);
		has_left |= sent;
	}

	/* ipmr may do better. */
	if (!has_left)
		history_forget(packet);
}
