// SPDX-License-Identifier: GPL-2.0
/*
 * The Register tunnel: turning what the stack holds into packets as they would
 * be on a wire, and those into Registers. Under RCU.
 */

#include <linux/netdevice.h>
#include <net/ip.h>

#include "compat.h"
#include "pmtu.h"
#include "rate.h"
#include "register.h"
#include "tunnel.h"

static DEFINE_PER_CPU(bool, registering_own);

static enum pimrp_stat prepare_piece(struct pimrp_flow *flow, const struct pimrp_path *path,
				     const struct pimrp_af *af, struct sk_buff *skb)
{
	if (skb->len > IP_MAX_MTU - pimrp_tunnel_overhead(af))
		return PIMRP_A_STAT_DROP_TOO_BIG;
	if (!pimrp_rate_allows(&flow->next_register, path->register_gap))
		return PIMRP_A_STAT_DROP_RATE_LIMIT;
	if (skb_cow(skb, pimrp_tunnel_headroom(af, path)))
		return PIMRP_A_STAT_DROP_NO_MEMORY;

	if (af->nfproto == NFPROTO_IPV6 && skb->len > IPV6_MIN_MTU)
		pimrp_pmtu_check(flow->entry.table, skb,
				 dst_mtu(path->dst) - pimrp_tunnel_overhead(af));
	af->decrement_ttl(skb);
	return 0;
}

static bool send_register(const struct pimrp_flow *flow, const struct pimrp_path *path,
			  const struct pimrp_af *af, struct sk_buff *skb, bool is_null)
{
	struct pimrp_envelope envelope = PIMRP_CONTROL_ENVELOPE;

	if (!is_null)
		envelope.dsfield = af->dsfield(skb);
	pimrp_pim_push_register(af, skb, path, is_null);
	return pimrp_tunnel_send(flow->entry.table, af, path, skb, envelope);
}

/* Consumes @skb, and counts what became of it. */
static void register_piece(struct pimrp_flow *flow, const struct pimrp_path *path,
			   const struct pimrp_af *af, struct sk_buff *skb)
{
	enum pimrp_stat outcome = prepare_piece(flow, path, af, skb);

	if (outcome) {
		kfree_skb(skb);
	} else if (send_register(flow, path, af, skb, false)) {
		atomic_long_inc(&flow->registers);
		outcome = PIMRP_A_STAT_REGISTERS_SENT;
	} else {
		outcome = PIMRP_A_STAT_DROP_OUTPUT;
	}
	pimrp_count(flow->entry.table, outcome);
}

static int finish_checksum(struct sk_buff *skb)
{
	return skb->ip_summed == CHECKSUM_PARTIAL ? skb_csum_hwoffload_help(skb, 0) : 0;
}

/* Without NETIF_F_SG, skb_segment() loses its place in some frag_lists of GRO's,
 * and hits a BUG_ON(). A tunnel leaves its checksum to skb->dev whatever we offer.
 */
static enum pimrp_stat split_segments(struct sk_buff *skb, struct sk_buff_head *pieces)
{
	struct sk_buff *segments = skb_gso_segment(skb, NETIF_F_SG), *segment, *next;
	enum pimrp_stat problem = 0;

	if (IS_ERR_OR_NULL(segments))
		return PIMRP_A_STAT_DROP_OFFLOAD;

	skb_list_walk_safe(segments, segment, next) {
		__skb_queue_tail(pieces, segment);
		if (finish_checksum(segment))
			problem = PIMRP_A_STAT_DROP_OFFLOAD;
	}
	return problem;
}

/* The size of the fragments that a packet has on its link, or 0. Conntrack
 * reassembles before our hook, and the stack fragments after it.
 */
static unsigned int size_on_link(const struct pimrp_packet *packet)
{
	unsigned int size = packet->own ? dst_mtu(skb_dst(packet->skb)) :
					  packet->af->reassembled_from(packet->skb);

	return size ? max_t(unsigned int, size, packet->af->min_fragment) : 0;
}

/* A device on the way to the RP cannot finish offloaded work inside a Register,
 * and an RP cannot fragment IPv6.
 */
static bool is_as_on_wire(const struct sk_buff *skb, unsigned int size)
{
	return !skb_is_gso(skb) && skb->ip_summed != CHECKSUM_PARTIAL &&
	       (!size || skb->len <= size);
}

/* Consumes the packet's skb, and queues what that is on a wire. */
static enum pimrp_stat split_packet(const struct pimrp_packet *packet, unsigned int size,
				    unsigned int headroom, struct sk_buff_head *pieces)
{
	struct sk_buff *skb = packet->skb;
	enum pimrp_stat problem = 0;
	int err;

	if (skb_cow(skb, headroom)) {
		problem = PIMRP_A_STAT_DROP_NO_MEMORY;
	} else if (skb_is_gso(skb)) {
		problem = split_segments(skb, pieces);
	} else if (finish_checksum(skb)) {
		problem = PIMRP_A_STAT_DROP_OFFLOAD;
	} else if (size && skb->len > size) {
		err = packet->af->fragment(skb, size, pieces);
		if (err)
			problem = err == -ENOMEM ? PIMRP_A_STAT_DROP_NO_MEMORY :
						   PIMRP_A_STAT_DROP_TOO_BIG;
	} else {
		__skb_queue_tail(pieces, skb);
		return 0;
	}

	consume_skb(skb);
	return problem;
}

static noinline void register_in_pieces(struct pimrp_flow *flow, const struct pimrp_path *path,
					const struct pimrp_packet *packet, unsigned int size)
{
	struct sk_buff_head pieces;
	enum pimrp_stat problem;
	struct sk_buff *skb;

	__skb_queue_head_init(&pieces);
	problem = split_packet(packet, size, pimrp_tunnel_headroom(packet->af, path), &pieces);
	if (problem) {
		__skb_queue_purge(&pieces);
		pimrp_count(packet->table, problem);
	}

	while ((skb = __skb_dequeue(&pieces)))
		register_piece(flow, path, packet->af, skb);
}

static __always_inline void register_packet(const struct pimrp_registration *registration,
					    const struct pimrp_packet *packet)
{
	unsigned int size;

	packet->skb->dev = packet->dev;
	size = size_on_link(packet);
	if (likely(is_as_on_wire(packet->skb, size)))
		register_piece(registration->flow, registration->path, packet->af, packet->skb);
	else
		register_in_pieces(registration->flow, registration->path, packet, size);
}

/* A Register can come back to us as a packet of the router's own by a way that
 * would_loop() cannot see, such as a tunnel inside a tunnel to a group. Registering
 * that as well would nest ever deeper on the stack.
 */
static noinline void register_own(const struct pimrp_registration *registration,
				  const struct pimrp_packet *packet)
{
	local_bh_disable();
	if (__this_cpu_read(registering_own)) {
		pimrp_count(packet->table, PIMRP_A_STAT_DROP_LOOP);
		kfree_skb(packet->skb);
	} else {
		__this_cpu_write(registering_own, true);
		register_packet(registration, packet);
		__this_cpu_write(registering_own, false);
	}
	local_bh_enable();
}

/* Consumes the skb of @packet, which is a clone or NULL, and counts the outcome. */
void pimrp_register_send(const struct pimrp_registration *registration,
			 const struct pimrp_packet *packet)
{
	if (unlikely(!packet->skb))
		pimrp_count(packet->table, PIMRP_A_STAT_DROP_NO_MEMORY);
	else if (packet->own)
		register_own(registration, packet);
	else
		register_packet(registration, packet);
}

static enum pimrp_stat send_null(const struct pimrp_flow *flow, const struct pimrp_path *path)
{
	const struct pimrp_af *af = pimrp_af(pimrp_group_is_ipv6(&flow->entry.sg.group));
	unsigned int headroom = pimrp_tunnel_headroom(af, path);
	struct sk_buff *skb;

	skb = alloc_skb(headroom + af->header_len + sizeof(struct pimhdr), GFP_ATOMIC);
	if (!skb)
		return PIMRP_A_STAT_DROP_NO_MEMORY;

	skb_reserve(skb, headroom);
	pimrp_pim_put_dummy(af, skb, &flow->entry.sg);
	if (!send_register(flow, path, af, skb, true))
		return PIMRP_A_STAT_DROP_OUTPUT;
	return PIMRP_A_STAT_NULL_REGISTERS_SENT;
}

void pimrp_register_send_null(struct pimrp_flow *flow, const struct pimrp_path *path)
{
	pimrp_count(flow->entry.table, path->problem ?: send_null(flow, path));
}
