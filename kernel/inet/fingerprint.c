// SPDX-License-Identifier: GPL-2.0
/* A packet's fingerprint covers its whole payload, and nothing that a hop or an offload changes. */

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

/* The checksum of UDP may be unfinished in a whole packet, but never in a fragment. There
 * it stands for the rest of the datagram.
 */
struct pimrp_fingerprint pimrp_fingerprint(const struct pimrp_packet *packet,
					   const struct pimrp_payload *payload)
{
	const struct sk_buff *skb = packet->skb;
	unsigned int from = payload->start, split;
	struct {
		struct pimrp_sg sg;
		struct udphdr udp;
		u32 serial;
		u16 offset;
		u16 protocol;
	} header = { packet->sg, {}, payload->serial, payload->offset, payload->protocol };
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
