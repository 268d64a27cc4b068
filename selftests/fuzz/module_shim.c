// SPDX-License-Identifier: GPL-2.0
/* Packets and checksums. What is a BUG() in the kernel is an assertion here. */

#include <assert.h>

struct sk_buff *alloc_skb(unsigned int size, int flags)
{
	struct sk_buff *skb = calloc(1, sizeof(*skb));

	skb->head = malloc(size);
	skb->data = skb->head;
	return skb;
}

struct sk_buff *shim_skb(const u8 *bytes, unsigned int len, unsigned int linear_len)
{
	struct sk_buff *skb = alloc_skb(linear_len, 0);

	skb_put_data(skb, bytes, linear_len);
	skb->len = len;
	skb->data_len = len - linear_len;
	skb->rest = memcpy(malloc(skb->data_len), bytes + linear_len, skb->data_len);
	return skb;
}

void kfree_skb(struct sk_buff *skb)
{
	free(skb->head);
	free(skb->rest);
	free(skb);
}

void skb_reserve(struct sk_buff *skb, int len)
{
	skb->data += len;
}

void *skb_put(struct sk_buff *skb, unsigned int len)
{
	assert(!skb->data_len);
	skb->len += len;
	return skb->data + skb->len - len;
}

void *skb_push(struct sk_buff *skb, unsigned int len)
{
	assert(len <= skb->data - skb->head);
	skb->data -= len;
	skb->len += len;
	return skb->data;
}

/* The kernel would copy from before the packet, given a negative offset. */
int skb_copy_bits(const struct sk_buff *skb, int offset, void *to, int len)
{
	int linear_len = skb->len - skb->data_len, first = min(len, max(linear_len - offset, 0));

	assert(offset >= 0 && len >= 0);
	if (offset > (int)skb->len - len)
		return -EFAULT;
	if (first)
		memcpy(to, skb->data + offset, first);
	if (len > first)
		memcpy((u8 *)to + first, skb->rest + (offset + first - linear_len), len - first);
	return 0;
}

/* Everything moves, so that a pointer from before is seen to be stale. */
static void reshape(struct sk_buff *skb, unsigned int len, unsigned int linear_len)
{
	struct sk_buff *fresh, old = *skb;
	u8 *bytes = malloc(len);

	skb_copy_bits(skb, 0, bytes, len);
	fresh = shim_skb(bytes, len, linear_len);
	*skb = *fresh;
	*fresh = old;
	kfree_skb(fresh);
	free(bytes);
}

int skb_ensure_writable(struct sk_buff *skb, unsigned int len)
{
	if (len > skb->len)
		return -ENOMEM;
	reshape(skb, skb->len, max(len, skb->len - skb->data_len));
	return 0;
}

int pskb_trim(struct sk_buff *skb, unsigned int len)
{
	if (len < skb->len)
		reshape(skb, len, min(len, skb->len - skb->data_len));
	return 0;
}

/* A sum is of words in host order, and of less than 64 KiB. */
__wsum csum_partial(const void *data, int len, __wsum sum)
{
	for (int i = 0; i < len; i++)
		sum += ((const u8 *)data)[i] << (i % 2 ? 0 : 8);
	return sum;
}

__wsum skb_checksum(const struct sk_buff *skb, int offset, int len, __wsum sum)
{
	u8 *bytes = malloc(len);

	assert(!skb_copy_bits(skb, offset, bytes, len));
	sum = csum_partial(bytes, len, sum);
	free(bytes);
	return sum;
}

__sum16 csum_fold(__wsum sum)
{
	while (sum >> 16)
		sum = (sum & 0xffff) + (sum >> 16);
	return htons(~sum & 0xffff);
}

__sum16 csum_ipv6_magic(const struct in6_addr *source, const struct in6_addr *destination,
			u32 len, u8 protocol, __wsum sum)
{
	sum = csum_partial(source, sizeof(*source), sum + len + protocol);
	return csum_fold(csum_partial(destination, sizeof(*destination), sum));
}
