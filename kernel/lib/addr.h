/* SPDX-License-Identifier: GPL-2.0 */
/* Addresses and prefixes of either family. */
#ifndef _PIMRP_LIB_ADDR_H
#define _PIMRP_LIB_ADDR_H

#include <linux/bitops.h>
#include <linux/in.h>
#include <linux/in6.h>
#include <linux/minmax.h>
#include <linux/string.h>
#include <linux/types.h>

/* An IPv4 address is the first word, and the rest is zero. The family is not
 * stored: a group's first byte tells it, and every other address that the
 * module holds belongs to a group.
 */
union pimrp_addr {
	__be32 word[4];
	u8 byte[16];
	__be32 ip4;
	struct in6_addr ip6;
};

struct pimrp_prefix {
	union pimrp_addr addr;	/* bits past @len are zero */
	u8 len;
};

#define PIMRP_ADDR_BITS		128

#define PIMRP_AUTORP_ANNOUNCE	0xe0000127	/* 224.0.1.39 */
#define PIMRP_AUTORP_DISCOVERY	0xe0000128	/* 224.0.1.40 */

static inline bool pimrp_group_is_ipv6(const union pimrp_addr *group)
{
	return group->byte[0] == 0xff;
}

/* The size in bytes of the addresses in the family of @group. */
static inline unsigned int pimrp_group_addr_len(const union pimrp_addr *group)
{
	return pimrp_group_is_ipv6(group) ? sizeof(group->ip6) : sizeof(group->ip4);
}

static inline bool pimrp_group_is_autorp(const union pimrp_addr *group)
{
	return group->ip4 == htonl(PIMRP_AUTORP_ANNOUNCE) ||
	       group->ip4 == htonl(PIMRP_AUTORP_DISCOVERY);
}

/* IPv6 scopes 0 to 2 are reserved, interface-local and link-local. */
static inline bool pimrp_group_is_link_scoped(const union pimrp_addr *group)
{
	if (pimrp_group_is_ipv6(group))
		return (group->byte[1] & 0x0f) <= 2;
	return ipv4_is_local_multicast(group->ip4);
}

static inline void pimrp_addr_set(union pimrp_addr *addr, const void *bytes,
				  unsigned int len)
{
	memset(addr, 0, sizeof(*addr));
	memcpy(addr, bytes, len);
}

static inline bool pimrp_addr_is_zero(const union pimrp_addr *addr)
{
	return !(addr->word[0] | addr->word[1] | addr->word[2] | addr->word[3]);
}

/* Network order makes this a comparison of numbers. */
static inline int pimrp_addr_cmp(const union pimrp_addr *a, const union pimrp_addr *b)
{
	return memcmp(a, b, sizeof(*a));
}

static inline bool pimrp_addr_equal(const union pimrp_addr *a, const union pimrp_addr *b)
{
	return !((a->word[0] ^ b->word[0]) | (a->word[1] ^ b->word[1]) |
		 (a->word[2] ^ b->word[2]) | (a->word[3] ^ b->word[3]));
}

/* Bit 0 is the most significant. */
static inline unsigned int pimrp_addr_bit(const union pimrp_addr *addr, unsigned int bit)
{
	return addr->byte[bit / 8] >> (7 - bit % 8) & 1;
}

static inline unsigned int pimrp_addr_common_bits(const union pimrp_addr *a,
						  const union pimrp_addr *b)
{
	unsigned int i;

	for (i = 0; i < ARRAY_SIZE(a->word); i++) {
		u32 diff = ntohl(a->word[i] ^ b->word[i]);

		if (diff)
			return 32 * i + 32 - fls(diff);
	}
	return PIMRP_ADDR_BITS;
}

static inline bool pimrp_prefix_equal(const struct pimrp_prefix *a,
				      const struct pimrp_prefix *b)
{
	return a->len == b->len && pimrp_addr_equal(&a->addr, &b->addr);
}

static inline bool pimrp_prefix_has(const struct pimrp_prefix *prefix, const union pimrp_addr *addr)
{
	return pimrp_addr_common_bits(&prefix->addr, addr) >= prefix->len;
}

void pimrp_addr_mask(union pimrp_addr *addr, unsigned int len);
bool pimrp_addr_is_multicast(const union pimrp_addr *addr, unsigned int addr_len);
bool pimrp_addr_is_routable(const union pimrp_addr *addr, unsigned int addr_len);

#endif /* _PIMRP_LIB_ADDR_H */
