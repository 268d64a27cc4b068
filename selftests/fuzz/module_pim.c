// SPDX-License-Identifier: GPL-2.0
/*
 * The module's Register and Register-Stop codec. An input is a byte of flags, a
 * byte for how much of the message is linear, and the message.
 */

#include "fuzz.h"
#include "inet/inner.h"
#include "inet/pim.h"

enum { IS_IPV6 = 1, SEAL_HEADER = 2, SEAL_WHOLE = 4, IS_MULTICAST = 8 };

#define MAX_MESSAGE	9000
#define HEADROOM	64

static __sum16 checksum4(const union pimrp_addr *source, const union pimrp_addr *destination,
			 unsigned int len, __wsum sum)
{
	return csum_fold(sum);
}

static __sum16 checksum6(const union pimrp_addr *source, const union pimrp_addr *destination,
			 unsigned int len, __wsum sum)
{
	return csum_ipv6_magic(&source->ip6, &destination->ip6, len, IPPROTO_PIM, sum);
}

static void fill_dummy4(void *header, const struct pimrp_sg *sg, unsigned int payload_len)
{
	struct iphdr *ip = header;

	*ip = (struct iphdr){ .version = 4, .ihl = 5, .tot_len = htons(sizeof(*ip) + payload_len),
			      .saddr = sg->source.ip4, .daddr = sg->group.ip4 };
	ip->check = csum_fold(csum_partial(ip, sizeof(*ip), 0));
}

static void fill_dummy6(void *header, const struct pimrp_sg *sg, unsigned int payload_len)
{
	*(struct ipv6hdr *)header = (struct ipv6hdr){
		.version = 6, .payload_len = htons(payload_len), .nexthdr = IPPROTO_PIM,
		.saddr = sg->source.ip6, .daddr = sg->group.ip6
	};
}

/* The outer header is the stack's business, and is left blank. */
static void readdress(struct sk_buff *skb, const union pimrp_addr *destination)
{
}

static const struct pimrp_af families[] = {
	{ NFPROTO_IPV4, 1, 4, sizeof(struct iphdr), .parse_inner = pimrp_ipv4_parse_inner,
	  .pim_checksum = checksum4, .fill_dummy = fill_dummy4, .readdress = readdress },
	{ NFPROTO_IPV6, 2, 16, sizeof(struct ipv6hdr), .parse_inner = pimrp_ipv6_parse_inner,
	  .pim_checksum = checksum6, .fill_dummy = fill_dummy6, .readdress = readdress },
};

/* Of IPv6's, the first four bytes are an IPv4 address of the same kind. */
static const struct pimrp_path path = {
	.rp.byte = { 32, 1, 0, 1 }, .source.byte = { 32, 1, 0, 2 }
};

static const struct pimrp_sg flows[] = {
	{ { .byte = { 32, 1, 0, 3 } }, { .byte = { 239, 1, 1, 1 } } },
	{ { .byte = { 32, 1, 0, 3 } }, { .byte = { 0xff, 0x0e, [15] = 1 } } },
};

/* Returns the family, or NULL if there is no message. The caller frees the skb. */
static const struct pimrp_af *receive(const u8 *data, size_t len, struct pimrp_message *message)
{
	static u8 packet[sizeof(struct ipv6hdr) + MAX_MESSAGE] __attribute__((aligned(4)));
	const struct pimrp_af *af;
	struct pimhdr *header;
	unsigned int sealed;
	u8 flags, linear;

	if (len < 2 || len > MAX_MESSAGE)
		return NULL;
	flags = *data++;
	linear = *data++;
	len -= 2;

	af = &families[flags & IS_IPV6];
	*message = (struct pimrp_message){
		.source = path.source,
		.destination = flags & IS_MULTICAST ? flows[flags & IS_IPV6].group : path.rp,
		.offset = af->header_len,
		.protocol = IPPROTO_PIM,
	};
	header = memcpy(packet + af->header_len, data, len);

	sealed = flags & SEAL_WHOLE ? len : flags & SEAL_HEADER ? sizeof(struct pimreghdr) : 0;
	if (sealed >= sizeof(*header) && sealed <= len) {
		header->csum = 0;
		header->csum = af->pim_checksum(&message->source, &message->destination, sealed,
						csum_partial(header, sealed, 0));
	}
	message->skb = shim_skb(packet, af->header_len + len, af->header_len + min(linear, len));
	return af;
}

/* Decapsulation pulls and trims by these sizes, and trusts them. */
static void check_register(const struct pimrp_register *reg)
{
	const struct pimrp_af *af = reg->af;
	struct pimrp_sg peeked;
	bool is_null;

	assert(reg->inner_header_len >= af->header_len && reg->inner_header_len <= reg->inner_len);
	assert((u64)reg->inner_offset + reg->inner_len <= reg->message->skb->len);
	assert(pimrp_group_addr_len(&reg->sg.group) == af->addr_len);
	assert(!pimrp_addr_is_multicast(&reg->sg.source, af->addr_len));
	assert(pimrp_pim_peek_register(af, reg->message, &peeked, &is_null));
	assert(is_null == reg->is_null);
	assert(memcmp(&peeked, &reg->sg, sizeof(peeked)) == 0);
}

/* What the daemon is handed must be a Register for the same flow. */
static void check_rewrite(struct pimrp_register *reg, bool as_null)
{
	struct pimrp_register before = *reg;

	assert(!pimrp_pim_rewrite_register(reg, &path.rp,
					   as_null ? PIMRP_MAKE_NULL : PIMRP_KEEP_PACKET));
	assert(!pimrp_pim_parse_register(reg));
	assert(reg->is_null == (as_null || before.is_null));
	assert(memcmp(&reg->sg, &before.sg, sizeof(reg->sg)) == 0);
}

static void check_register_stop(const struct pimrp_af *af, const struct pimrp_sg *sg)
{
	struct pimrp_message ours = {
		pimrp_pim_make_register_stop(af, sg, &path, 0), path.source, path.rp
	};
	struct pimrp_sg again;

	assert(pimrp_group_addr_len(&sg->group) == af->addr_len);
	assert(pimrp_pim_checksum_ok(af, &ours));
	assert(pimrp_pim_parse_register_stop(af, &ours, &again));
	assert(memcmp(&again, sg, sizeof(again)) == 0);
	kfree_skb(ours.skb);
}

static void run(const u8 *data, size_t len)
{
	struct pimrp_message message;
	const struct pimrp_af *af = receive(data, len, &message);
	struct pimrp_register reg = { .af = af, .message = &message };
	struct pimrp_sg sg;

	if (!af)
		return;

	if (pimrp_pim_type(&message) == PIM_TYPE_REGISTER) {
		pimrp_pim_peek_register(af, &message, &sg, &(bool){ false });
		if (!pimrp_pim_parse_register(&reg)) {
			check_register(&reg);
			check_rewrite(&reg, false);
			check_rewrite(&reg, true);
		}
	} else if (pimrp_pim_type(&message) == PIM_TYPE_REGISTER_STOP) {
		pimrp_pim_checksum_ok(af, &message);
		if (pimrp_pim_parse_register_stop(af, &message, &sg))
			check_register_stop(af, &sg);
	}
	kfree_skb(message.skb);
}

static void seed_skb(struct sk_buff *skb, u8 flags)
{
	seed_add((u8[]){ flags, 10 }, 2);
	seed_add(skb->data, skb->len);
	seed_end();
	kfree_skb(skb);
}

static void make_seeds(void)
{
	for (int n = 0; n < 4; n++) {
		const struct pimrp_af *af = &families[n & IS_IPV6];
		struct sk_buff *skb = alloc_skb(3 * HEADROOM, 0);
		bool is_null = n / 2;

		skb_reserve(skb, HEADROOM);
		if (is_null) {
			pimrp_pim_put_dummy(af, skb, &flows[n & IS_IPV6]);
		} else {
			af->fill_dummy(skb_put(skb, af->header_len), &flows[n & IS_IPV6], 16);
			skb_put_zero(skb, 16);
		}
		pimrp_pim_push_register(af, skb, &path, is_null);
		seed_skb(skb, SEAL_HEADER | (n & IS_IPV6));
	}
	for (int n = 0; n < 2; n++)
		seed_skb(pimrp_pim_make_register_stop(&families[n], &flows[n], &path, 0),
			 SEAL_WHOLE | n);
}

FUZZER(register, run, make_seeds)
