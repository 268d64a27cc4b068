// SPDX-License-Identifier: GPL-2.0
/* A packet's fingerprint covers its whole payload, and nothing that a hop or an offload changes. */

#include <linux/netdevice.h>
#include <linux/udp.h>

#include "inet/af.h"
#include "inet/fingerprint.h"
#include "lib/hash.h"

#define BLOCK		sizeof(pimrp_hash_key)
/* So many bytes fit in a first fragment on any link whose MTU is at least 576. */
#define HEAD_BYTES	(4 * BLOCK)

/* The finishing step is one to one, so no block can undo a difference before it. */
static u64 chain(u64 hash, u64 sum)
{
	return pimrp_hash_finish(hash) + sum;
}

static u64 hash_bytes(u64 hash, const struct sk_buff *skb, unsigned int from, unsigned int to)
{
	u8 buffer[BLOCK];

	for (; from < to; from += BLOCK) {
		const u8 *block = skb->data + from;

		if (from + BLOCK > min(to, skb_headlen(skb))) {
			memset(buffer, 0, BLOCK);
			skb_copy_bits(skb, from, buffer, min_t(unsigned int, to - from, BLOCK));
			block = buffer;
		}
		hash = chain(hash, pimrp_hash_part(block, 0, BLOCK));
	}
	return hash;
}

/* In the head, the checksum of UDP stands for the rest of the datagram. */
static struct pimrp_fingerprint hash_packet(const struct sk_buff *skb, const struct pimrp_sg *sg,
					    const struct pimrp_payload *payload)
{
	unsigned int from = payload->start, split;
	struct {
		struct pimrp_sg sg;
		struct udphdr udp;
		u32 serial;
		u16 offset;
		u16 protocol;
	} header = { *sg, {}, payload->serial, payload->offset, payload->protocol };
	u64 head, whole;
	u16 checksum;

	if (payload->protocol == IPPROTO_UDP && !payload->offset &&
	    !skb_copy_bits(skb, from, &header.udp, sizeof(header.udp)))
		from += sizeof(header.udp);
	checksum = (__force u16)header.udp.check;
	header.udp.check = 0;

	split = min_t(unsigned int, from + HEAD_BYTES, skb->len);
	head = hash_bytes(pimrp_hash_part(&header, 0, sizeof(header)), skb, from, split);
	whole = chain(hash_bytes(head, skb, split, skb->len),
		      (u64)payload->fragment_id << 32 | (skb->len - from));
	return (struct pimrp_fingerprint){
		.whole = pimrp_hash_finish(whole) ?: 1,
		.head = upper_32_bits(pimrp_hash_finish(chain(head, checksum))) ?: 1,
	};
}

/* A checksum that is left to a device is finished on one way and not on another. It is
 * finished in a clone, as ipmr does not mend the sum that conntrack makes of a finished one.
 */
struct pimrp_fingerprint pimrp_fingerprint(const struct pimrp_packet *packet,
					   const struct pimrp_payload *payload)
{
	struct sk_buff *skb = packet->skb, *finished = NULL;
	struct pimrp_fingerprint print;

	if (skb->ip_summed == CHECKSUM_PARTIAL && !skb_is_gso(skb) &&
	    skb_checksum_start_offset(skb) >= (int)payload->start)
		finished = skb_clone(skb, GFP_ATOMIC);
	if (finished && !skb_csum_hwoffload_help(finished, 0))
		skb = finished;

	print = hash_packet(skb, &packet->sg, payload);
	consume_skb(finished);
	return print;
}
