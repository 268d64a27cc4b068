/* SPDX-License-Identifier: GPL-2.0 */
/* As much more of the kernel as the module's PIM codec needs. */
#ifndef PIMRP_MODULE_SHIM_H
#define PIMRP_MODULE_SHIM_H

#include <netinet/ip.h>

#include "shim.h"

typedef uint16_t __be16;
typedef uint16_t __sum16;
typedef uint32_t __wsum;

#define __force
#define unlikely(condition)	(condition)
#define GFP_ATOMIC		0
#define CONFIG_IPV6		1
#define IS_ENABLED(CONFIG_X)	(CONFIG_X)
#define NFPROTO_IPV4		2
#define NFPROTO_IPV6		10
#define CHECKSUM_NONE		0

#define PIM_VERSION		2
#define PIM_TYPE_REGISTER	1
#define PIM_TYPE_REGISTER_STOP	2
#define PIM_NULL_REGISTER	htonl(0x40000000)

struct pimhdr {
	u8 type;
	u8 reserved;
	__be16 csum;
};

struct pimreghdr {
	u8 type;
	u8 reserved;
	__be16 csum;
	__be32 flags;
};

struct ipv6hdr {
#if __BYTE_ORDER == __LITTLE_ENDIAN
	u8 priority:4, version:4;
#else
	u8 version:4, priority:4;
#endif
	u8 flow_lbl[3];
	__be16 payload_len;
	u8 nexthdr;
	u8 hop_limit;
	struct in6_addr saddr;
	struct in6_addr daddr;
};

/* The module's headers name these, but the codec does not use them. */
struct net;
struct sock;
struct sk_buff_head;

/**
 * struct sk_buff - a packet in two allocations, so that ASan sees a read past its
 *	linear part
 * @head: the linear part's
 * @data: where the packet starts in that
 * @len: of the packet
 * @rest: what is not linear
 * @data_len: its size
 * @ip_summed: only written
 */
struct sk_buff {
	u8 *head;
	u8 *data;
	unsigned int len;
	u8 *rest;
	unsigned int data_len;
	u8 ip_summed;
};

struct sk_buff *shim_skb(const u8 *bytes, unsigned int len, unsigned int linear_len);
struct sk_buff *alloc_skb(unsigned int size, int flags);
void kfree_skb(struct sk_buff *skb);
void skb_reserve(struct sk_buff *skb, int len);
void *skb_put(struct sk_buff *skb, unsigned int len);
void *skb_push(struct sk_buff *skb, unsigned int len);
int skb_copy_bits(const struct sk_buff *skb, int offset, void *to, int len);
int skb_ensure_writable(struct sk_buff *skb, unsigned int len);
int pskb_trim(struct sk_buff *skb, unsigned int len);
#define skb_headlen(skb)		((skb)->len - (skb)->data_len)
#define skb_put_data(skb, from, len)	memcpy(skb_put(skb, len), from, len)
#define skb_put_zero(skb, len)		memset(skb_put(skb, len), 0, len)

__wsum csum_partial(const void *data, int len, __wsum sum);
__wsum skb_checksum(const struct sk_buff *skb, int offset, int len, __wsum sum);
__sum16 csum_fold(__wsum sum);
__sum16 csum_ipv6_magic(const struct in6_addr *source, const struct in6_addr *destination,
			u32 len, u8 protocol, __wsum sum);

#endif /* PIMRP_MODULE_SHIM_H */
