// SPDX-License-Identifier: GPL-2.0
/*
 * The Register tunnel: turning what the stack holds into packets as they would
 * be on a wire, and those into Registers. Under RCU.
 */

#include <linux/netdevice.h>
#include <net/ip.h>
#include <net/route.h>

#include "compat.h"
#include "pim.h"
#include "pmtu.h"
#include "register.h"
#include "table.h"

/* How far a flow may run ahead of register-rate, which absorbs jitter. */
#define RATE_BURST_NS (100 * NSEC_PER_MSEC)

static unsigned int tunnel_overhead(const struct pimrp_af *af)
{
	return af->header_len + sizeof(struct pimreghdr);
}

static unsigned int tunnel_headroom(const struct pimrp_af *af, const struct pimrp_path *path)
{
	return LL_RESERVED_SPACE(path->dst->dev) + path->dst->header_len + tunnel_overhead(af);
}

/* The generic cell rate algorithm: one word of state, and so no lock. */
static bool rate_allows(struct pimrp_flow *flow, const struct pimrp_path *path)
{
	s64 now, next;

	if (likely(!path->register_gap))
		return true;

	now = ktime_get_ns();
	next = atomic64_read(&flow->next_register);
	do {
		if (next - now > RATE_BURST_NS)
			return false;
	} while (!atomic64_try_cmpxchg(&flow->next_register, &next,
				       max(next, now) + path->register_gap));
	return true;
}

/* Consumes @skb, which holds the inner packet. The Register is a new packet of
 * the router's own, and passes the firewall's output and postrouting chains.
 */
static bool tunnel_send(const struct pimrp_table *table, const struct pimrp_af *af,
			const struct pimrp_path *path, struct sk_buff *skb,
			__be32 flags, u8 dsfield)
{
	int err;

	skb_scrub_packet(skb, true);
	skb_clear_hash(skb);
	memset(skb->cb, 0, sizeof(skb->cb));
	skb->ip_summed = CHECKSUM_NONE;
	skb->encapsulation = 0;
	skb->priority = rt_tos2priority(dsfield);
	skb->dev = path->dst->dev;
	skb_dst_set_noref(skb, path->dst);

	pimrp_pim_push_register(af, skb, path, flags);
	err = af->send_pim(table->pn->net, path, skb, dsfield);
	return !net_xmit_eval(err);
}

static enum pimrp_stat prepare_piece(struct pimrp_flow *flow, const struct pimrp_path *path,
				     const struct pimrp_af *af, struct sk_buff *skb)
{
	if (skb->len > IP_MAX_MTU - tunnel_overhead(af))
		return PIMRP_A_STAT_DROP_TOO_BIG;
	if (!rate_allows(flow, path))
		return PIMRP_A_STAT_DROP_RATE_LIMIT;
	if (skb_cow(skb, tunnel_headroom(af, path)))
		return PIMRP_A_STAT_DROP_NO_MEMORY;

	if (af->nfproto == NFPROTO_IPV6)
		pimrp_pmtu_check(flow->table, skb, dst_mtu(path->dst) - tunnel_overhead(af));
	af->decrement_ttl(skb);
	return 0;
}

/* Consumes @skb, and counts what became of it. */
static void register_piece(struct pimrp_flow *flow, const struct pimrp_path *path,
			   const struct pimrp_af *af, struct sk_buff *skb)
{
	enum pimrp_stat outcome = prepare_piece(flow, path, af, skb);

	if (outcome) {
		kfree_skb(skb);
	} else if (tunnel_send(flow->table, af, path, skb, 0, af->dsfield(skb))) {
		atomic_long_inc(&flow->registers);
		outcome = PIMRP_A_STAT_REGISTERS_SENT;
	} else {
		outcome = PIMRP_A_STAT_DROP_OUTPUT;
	}
	pimrp_count(flow->table, outcome);
}

/* With no features to offer, this also completes each segment's checksum. */
static enum pimrp_stat split_segments(struct sk_buff *skb, struct sk_buff_head *pieces)
{
	struct sk_buff *segments = skb_gso_segment(skb, 0), *next;

	if (IS_ERR_OR_NULL(segments))
		return PIMRP_A_STAT_DROP_OFFLOAD;

	skb_list_walk_safe(segments, segments, next)
		__skb_queue_tail(pieces, segments);
	return 0;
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

/* Queues what the packet is on a wire. A device on the way to the RP cannot
 * finish offloaded work inside a Register, and an RP cannot fragment IPv6.
 */
static enum pimrp_stat split_packet(const struct pimrp_packet *packet, unsigned int headroom,
				    struct sk_buff_head *pieces)
{
	struct sk_buff *skb = skb_clone(packet->skb, GFP_ATOMIC);
	unsigned int size = size_on_link(packet);
	enum pimrp_stat problem = 0;
	int err;

	if (!skb)
		return PIMRP_A_STAT_DROP_NO_MEMORY;
	skb->dev = packet->dev;

	if (skb_cow(skb, headroom)) {
		problem = PIMRP_A_STAT_DROP_NO_MEMORY;
	} else if (skb_is_gso(skb)) {
		problem = split_segments(skb, pieces);
	} else if (skb->ip_summed == CHECKSUM_PARTIAL && skb_csum_hwoffload_help(skb, 0)) {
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

/* Registers a copy of @packet. Returns 0 if the outcome has been counted, and
 * otherwise the counter for what went wrong.
 */
enum pimrp_stat pimrp_register_send(struct pimrp_flow *flow, const struct pimrp_path *path,
				    const struct pimrp_packet *packet)
{
	struct sk_buff_head pieces;
	enum pimrp_stat problem;
	struct sk_buff *skb;

	__skb_queue_head_init(&pieces);
	problem = split_packet(packet, tunnel_headroom(packet->af, path), &pieces);
	if (problem) {
		__skb_queue_purge(&pieces);
		return problem;
	}

	while ((skb = __skb_dequeue(&pieces)))
		register_piece(flow, path, packet->af, skb);
	return 0;
}

static enum pimrp_stat send_null(const struct pimrp_flow *flow, const struct pimrp_path *path)
{
	const struct pimrp_af *af = pimrp_af(pimrp_group_is_ipv6(&flow->sg.group));
	unsigned int headroom = tunnel_headroom(af, path);
	struct sk_buff *skb;

	skb = alloc_skb(headroom + af->header_len + sizeof(struct pimhdr), GFP_ATOMIC);
	if (!skb)
		return PIMRP_A_STAT_DROP_NO_MEMORY;

	skb_reserve(skb, headroom);
	af->put_null_header(skb, &flow->sg);
	if (!tunnel_send(flow->table, af, path, skb, PIM_NULL_REGISTER, IPTOS_PREC_INTERNETCONTROL))
		return PIMRP_A_STAT_DROP_OUTPUT;
	return PIMRP_A_STAT_NULL_REGISTERS_SENT;
}

void pimrp_register_send_null(struct pimrp_flow *flow, const struct pimrp_path *path)
{
	pimrp_count(flow->table, path->problem ?: send_null(flow, path));
}
