// SPDX-License-Identifier: GPL-2.0
/* The wire formats of Register and Register-Stop: RFC 7761 section 4.9. */

#include <linux/skbuff.h>

#include "inet/inner.h"
#include "inet/pim.h"

#define NATIVE_ENCODING 0

/* Section 4.9.1; in each, the address follows. */
struct encoded_unicast {
	u8 family;
	u8 encoding;
};

struct encoded_group {
	struct encoded_unicast type;
	u8 flags;
	u8 mask_len;
};

/* Reads the next @len bytes of a message, which may be short or non-linear. */
static __always_inline bool take(const struct pimrp_message *message, unsigned int *offset,
				 void *to, unsigned int len)
{
	*offset += len;
	return pimrp_read(message->skb, *offset - len, to, len);
}

/* Returns the type of a PIM version 2 message, and -1 for anything else. */
int pimrp_pim_type(const struct pimrp_message *message)
{
	unsigned int offset = message->offset;
	struct pimhdr header;

	if (message->protocol != IPPROTO_PIM || !take(message, &offset, &header, sizeof(header)))
		return -1;
	return header.type >> 4 == PIM_VERSION ? header.type & 0x0f : -1;
}

bool pimrp_pim_checksum_ok(const struct pimrp_af *af, const struct pimrp_message *message)
{
	unsigned int len = message->skb->len - message->offset;

	return !af->pim_checksum(&message->source, &message->destination, len,
				 skb_checksum(message->skb, message->offset, len, 0));
}

/* @header is @len bytes that start with a PIM header whose checksum is zero. */
static void set_checksum(const struct pimrp_af *af, void *header, unsigned int len,
			 const union pimrp_addr *source, const union pimrp_addr *destination)
{
	struct pimhdr *pim = header;

	pim->csum = (__force __be16)af->pim_checksum(source, destination, len,
						     csum_partial(header, len, 0));
}

static bool is_native(const struct pimrp_af *af, const struct encoded_unicast *type)
{
	return type->family == af->iana_family && type->encoding == NATIVE_ENCODING;
}

/* Section 4.9.4. By section 4.9, one that was multicast is discarded. */
bool pimrp_pim_parse_register_stop(const struct pimrp_af *af,
				   const struct pimrp_message *message, struct pimrp_sg *sg)
{
	unsigned int offset = message->offset + sizeof(struct pimhdr);
	struct encoded_unicast source;
	struct encoded_group group;

	memset(sg, 0, sizeof(*sg));
	if (!take(message, &offset, &group, sizeof(group)) ||
	    !take(message, &offset, &sg->group, af->addr_len) ||
	    !take(message, &offset, &source, sizeof(source)) ||
	    !take(message, &offset, &sg->source, af->addr_len))
		return false;

	return is_native(af, &group.type) && is_native(af, &source) &&
	       group.mask_len == 8 * af->addr_len &&
	       pimrp_addr_is_multicast(&sg->group, af->addr_len) &&
	       !pimrp_addr_is_multicast(&message->destination, af->addr_len);
}

struct sk_buff *pimrp_pim_make_register_stop(const struct pimrp_af *af, const struct pimrp_sg *sg,
					     const struct pimrp_path *path, unsigned int headroom)
{
	const struct pimhdr header = { .type = PIM_VERSION << 4 | PIM_TYPE_REGISTER_STOP };
	const struct encoded_unicast source = { af->iana_family, NATIVE_ENCODING };
	const struct encoded_group group = { .type = source, .mask_len = 8 * af->addr_len };
	struct sk_buff *skb;

	skb = alloc_skb(headroom + sizeof(header) + sizeof(group) + sizeof(source) + sizeof(*sg),
			GFP_ATOMIC);
	if (!skb)
		return NULL;

	skb_reserve(skb, headroom);
	skb_put_data(skb, &header, sizeof(header));
	skb_put_data(skb, &group, sizeof(group));
	skb_put_data(skb, &sg->group, af->addr_len);
	skb_put_data(skb, &source, sizeof(source));
	skb_put_data(skb, &sg->source, af->addr_len);
	set_checksum(af, skb->data, skb->len, &path->source, &path->rp);
	return skb;
}

/* Section 4.9.3. Returns 0, or the counter for what is wrong. */
enum pimrp_stat pimrp_pim_parse_register(struct pimrp_register *reg)
{
	const struct pimrp_message *message = reg->message;
	const struct pimrp_af *af = reg->af;
	struct pimrp_inner inner;
	struct pimreghdr header;

	reg->inner_offset = message->offset;
	if (!take(message, &reg->inner_offset, &header, sizeof(header)))
		return PIMRP_A_STAT_RP_DROP_MALFORMED;
	if (af->pim_checksum(&message->source, &message->destination, sizeof(header),
			     csum_partial(&header, sizeof(header), 0)) &&
	    !pimrp_pim_checksum_ok(af, message))
		return PIMRP_A_STAT_RP_DROP_BAD_CHECKSUM;

	reg->is_null = header.flags & PIM_NULL_REGISTER;
	if (!af->parse_inner(message->skb, reg->inner_offset, reg->is_null, &inner) ||
	    inner.len < inner.header_len || inner.len > message->skb->len - reg->inner_offset ||
	    !pimrp_addr_is_multicast(&inner.sg.group, af->addr_len) ||
	    !pimrp_addr_is_routable(&inner.sg.source, af->addr_len) ||
	    pimrp_addr_is_multicast(&message->destination, af->addr_len))
		return PIMRP_A_STAT_RP_DROP_MALFORMED;
	if (!inner.checksum_ok)
		return PIMRP_A_STAT_RP_DROP_BAD_CHECKSUM;

	reg->sg = inner.sg;
	reg->inner_header_len = inner.header_len;
	reg->inner_len = inner.len;
	reg->inner_ttl = inner.ttl;
	return 0;
}

/* The source and group of a Register, with nothing else checked. */
bool pimrp_pim_peek_register(const struct pimrp_af *af, const struct pimrp_message *message,
			     struct pimrp_sg *sg, bool *is_null)
{
	struct pimrp_inner inner;
	struct pimreghdr header;

	if (!pimrp_read(message->skb, message->offset, &header, sizeof(header)) ||
	    !af->parse_inner(message->skb, message->offset + sizeof(header), true, &inner))
		return false;
	*sg = inner.sg;
	*is_null = header.flags & PIM_NULL_REGISTER;
	return true;
}

/* Section 4.9.3: the checksum leaves out the inner packet. */
static void fill_register(const struct pimrp_af *af, struct pimreghdr *header, bool is_null,
			  const union pimrp_addr *source, const union pimrp_addr *destination)
{
	*header = (struct pimreghdr){
		.type = PIM_VERSION << 4 | PIM_TYPE_REGISTER,
		.flags = is_null ? PIM_NULL_REGISTER : 0,
	};
	set_checksum(af, header, sizeof(*header), source, destination);
}

/* Addresses a Register to @to. One that loses its packet has a bare IP header instead.
 * No Null-Register suits every pim6d: 8.4 crashes on the dummy PIM header, and from 10.6 on
 * it is required. But ip6mr also ignores a packet with no payload, so that gets no Null bit.
 */
int pimrp_pim_rewrite_register(const struct pimrp_register *reg, const union pimrp_addr *to,
			       enum pimrp_rewrite rewrite)
{
	bool empties = rewrite != PIMRP_KEEP_PACKET, is_null = empties || reg->is_null;
	unsigned int headers_end = reg->inner_offset + reg->af->header_len;
	const struct pimrp_message *message = reg->message;
	struct sk_buff *skb = message->skb;
	int err;

	err = skb_ensure_writable(skb, headers_end);
	if (!err && empties)
		err = pskb_trim(skb, headers_end);
	if (err)
		return err;

	if (empties)
		reg->af->fill_dummy(skb->data + reg->inner_offset, &reg->sg, 0);
	if (rewrite == PIMRP_EMPTY_FOR_DAEMON && reg->af->nfproto == NFPROTO_IPV6)
		is_null = false;
	fill_register(reg->af, (struct pimreghdr *)(skb->data + message->offset), is_null,
		      &message->source, to);
	reg->af->readdress(skb, to);
	skb->ip_summed = CHECKSUM_NONE;
	return 0;
}

/* Section 4.9.3: for IPv6, a PIM header of zeros but for its checksum follows. */
void pimrp_pim_put_dummy(const struct pimrp_af *af, struct sk_buff *skb, const struct pimrp_sg *sg)
{
	unsigned int len = af->nfproto == NFPROTO_IPV6 ? sizeof(struct pimhdr) : 0;

	af->fill_dummy(skb_put(skb, af->header_len), sg, len);
	if (len)
		set_checksum(af, skb_put_zero(skb, len), len, &sg->source, &sg->group);
}

void pimrp_pim_push_register(const struct pimrp_af *af, struct sk_buff *skb,
			     const struct pimrp_path *path, bool is_null)
{
	fill_register(af, skb_push(skb, sizeof(struct pimreghdr)), is_null, &path->source,
		      &path->rp);
}
