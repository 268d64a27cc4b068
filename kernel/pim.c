// SPDX-License-Identifier: GPL-2.0
/* The wire formats of Register and Register-Stop: RFC 7761 section 4.9. */

#include <linux/skbuff.h>

#include "path.h"
#include "pim.h"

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
static bool take(const struct pimrp_message *message, unsigned int *offset,
		 void *to, unsigned int len)
{
	*offset += len;
	return *offset <= message->skb->len && !skb_copy_bits(message->skb, *offset - len, to, len);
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

/* Section 4.9.3: the checksum leaves out the inner packet. */
void pimrp_pim_push_register(const struct pimrp_af *af, struct sk_buff *skb,
			     const struct pimrp_path *path, __be32 flags)
{
	struct pimreghdr *header = skb_push(skb, sizeof(*header));
	__wsum sum;

	skb_reset_transport_header(skb);
	*header = (struct pimreghdr){
		.type = PIM_VERSION << 4 | PIM_TYPE_REGISTER,
		.flags = flags,
	};
	sum = csum_partial(header, sizeof(*header), 0);
	header->csum = (__force __be16)af->pim_checksum(&path->source, &path->rp,
							sizeof(*header), sum);
}
