// SPDX-License-Identifier: GPL-2.0
/* The Register tunnel: wrapping packets and sending them. Under RCU. */

#include <linux/netdevice.h>
#include <net/ip.h>

#include "dr/pmtu.h"
#include "dr/register.h"
#include "inet/offload.h"
#include "lib/rate.h"
#include "tunnel/tunnel.h"

static DEFINE_PER_CPU(bool, registering_own);

static enum pimrp_stat prepare_piece(const struct pimrp_registration *registration,
				     const struct pimrp_af *af, struct sk_buff *skb)
{
	const struct pimrp_path *path = registration->path;
	struct pimrp_dr_sg *flow = registration->flow;

	if (skb->len > IP_MAX_MTU - pimrp_tunnel_overhead(af))
		return PIMRP_A_STAT_DROP_TOO_BIG;
	if (!pimrp_rate_allows(&flow->next_register, path->register_gap))
		return PIMRP_A_STAT_DROP_RATE_LIMIT;
	if (skb_cow(skb, pimrp_tunnel_headroom(af, path)))
		return PIMRP_A_STAT_DROP_NO_MEMORY;
	if (pimrp_offload_finish_checksum(skb))
		return PIMRP_A_STAT_DROP_OFFLOAD;

	if (af->nfproto == NFPROTO_IPV6 && skb->len > IPV6_MIN_MTU)
		pimrp_pmtu_check(flow->entry.table, skb,
				 dst_mtu(path->dst) - pimrp_tunnel_overhead(af));
	if (!registration->is_routed)
		af->decrement_ttl(skb);
	return 0;
}

static bool send_register(struct pimrp_dr_sg *flow, const struct pimrp_path *path,
			  const struct pimrp_af *af, struct sk_buff *skb, bool is_null)
{
	struct pimrp_envelope envelope = PIMRP_CONTROL_ENVELOPE;
	bool sent;

	envelope.hash = flow->hash;
	if (!is_null) {
		envelope.dsfield = af->dsfield(skb);
		envelope.mark = skb->mark;
	}
	pimrp_pim_push_register(af, skb, path, is_null);
	sent = pimrp_tunnel_send(flow->entry.table, af, path, skb, envelope);
	if (unlikely(READ_ONCE(flow->is_stuck) == sent))
		WRITE_ONCE(flow->is_stuck, !sent);
	return sent;
}

/* Consumes @skb, and counts what became of it. */
static void register_piece(const struct pimrp_registration *registration,
			   const struct pimrp_af *af, struct sk_buff *skb)
{
	enum pimrp_stat outcome = prepare_piece(registration, af, skb);
	struct pimrp_dr_sg *flow = registration->flow;

	if (outcome) {
		kfree_skb(skb);
	} else if (send_register(flow, registration->path, af, skb, false)) {
		atomic_long_inc(&flow->registers);
		outcome = PIMRP_A_STAT_REGISTERS_SENT;
	} else {
		outcome = PIMRP_A_STAT_DROP_OUTPUT;
	}
	pimrp_count(flow->entry.table, outcome);
}

/* A device on the way to the RP cannot finish offloaded work inside a Register,
 * and an RP cannot fragment IPv6.
 */
static noinline void register_in_pieces(const struct pimrp_registration *registration,
					const struct pimrp_af *af)
{
	struct sk_buff_head pieces;
	enum pimrp_stat problem;
	struct sk_buff *skb;

	__skb_queue_head_init(&pieces);
	problem = pimrp_offload_finish(af, registration->skb, registration->size_on_link,
				       pimrp_tunnel_headroom(af, registration->path), &pieces);
	if (problem)
		pimrp_count(registration->flow->entry.table, problem);

	while ((skb = __skb_dequeue(&pieces)))
		register_piece(registration, af, skb);
}

static __always_inline void register_packet(const struct pimrp_registration *registration,
					    const struct pimrp_packet *packet)
{
	registration->skb->dev = packet->dev;
	if (likely(pimrp_is_one_on_wire(registration->skb, registration->size_on_link)))
		register_piece(registration, packet->af, registration->skb);
	else
		register_in_pieces(registration, packet->af);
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
		kfree_skb(registration->skb);
	} else {
		__this_cpu_write(registering_own, true);
		register_packet(registration, packet);
		__this_cpu_write(registering_own, false);
	}
	local_bh_enable();
}

/* Consumes the skb of @registration, and counts the outcome. That of @packet may be gone. */
void pimrp_register_send(const struct pimrp_registration *registration,
			 const struct pimrp_packet *packet)
{
	if (packet->own)
		register_own(registration, packet);
	else
		register_packet(registration, packet);
}

static enum pimrp_stat send_null(struct pimrp_dr_sg *flow, const struct pimrp_path *path)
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

void pimrp_register_send_null(struct pimrp_dr_sg *flow, const struct pimrp_path *path)
{
	pimrp_count(flow->entry.table, path->problem ?: send_null(flow, path));
}
