/* SPDX-License-Identifier: GPL-2.0 */
/* A keyed hash that is cheap enough for several uses on each packet. */
#ifndef _PIMRP_LIB_HASH_H
#define _PIMRP_LIB_HASH_H

#include <linux/build_bug.h>
#include <linux/hash.h>

#define PIMRP_HASH_MAX_WORDS 32

extern u32 pimrp_hash_key[PIMRP_HASH_MAX_WORDS];

/* Packet data is not aligned. */
struct pimrp_hash_pair {
	u32 first;
	u32 second;
} __packed;

/* NH, of RFC 4418 section 5.2.2: without the key, nobody can make two inputs
 * collide more often than one time in 2^32, at a fraction of what jhash and
 * siphash cost. This sums the @size bytes that the input has at @offset; both
 * are constant multiples of 8.
 */
static __always_inline u64 pimrp_hash_part(const void *data, size_t offset, size_t size)
{
	const u32 *key = &pimrp_hash_key[offset / sizeof(u32)];
	const struct pimrp_hash_pair *pairs = data;
	unsigned int i;
	u64 sum = 0;

	BUILD_BUG_ON((offset | size) % sizeof(*pairs) || offset + size > sizeof(pimrp_hash_key));

#pragma GCC unroll 8
	for (i = 0; i < size / sizeof(*pairs); i++)
		sum += (u64)(pairs[i].first + key[2 * i]) * (pairs[i].second + key[2 * i + 1]);
	return sum;
}

/* The high bits are the best. */
static inline u64 pimrp_hash_finish(u64 sum)
{
	return (sum ^ sum >> 32) * GOLDEN_RATIO_64;
}

static __always_inline u32 pimrp_hash(const void *data, size_t size, u32 seed)
{
	return pimrp_hash_finish(pimrp_hash_part(data, 0, size) + seed) >> 32;
}

#endif /* _PIMRP_LIB_HASH_H */
