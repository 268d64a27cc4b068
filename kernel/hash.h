/* SPDX-License-Identifier: GPL-2.0 */
/* A keyed hash that is cheap enough for several uses on each packet. */
#ifndef _PIMRP_HASH_H
#define _PIMRP_HASH_H

#include <linux/build_bug.h>
#include <linux/hash.h>

#define PIMRP_HASH_MAX_WORDS 34

extern u32 pimrp_hash_key[PIMRP_HASH_MAX_WORDS];

/* NH, of RFC 4418 section 5.2.2: without the key, nobody can make two inputs
 * collide more often than one time in 2^32. It costs a fifth of what jhash and
 * siphash do. @size is a constant multiple of 8. The high bits are the best.
 */
static __always_inline u64 pimrp_hash(const void *data, size_t size, u32 seed)
{
	const u32 *words = data;
	u64 sum = seed;
	unsigned int i;

	BUILD_BUG_ON(size % sizeof(u64) || size > sizeof(pimrp_hash_key));

	for (i = 0; i < size / sizeof(u32); i += 2)
		sum += (u64)(words[i] + pimrp_hash_key[i]) * (words[i + 1] + pimrp_hash_key[i + 1]);
	return (sum ^ sum >> 32) * GOLDEN_RATIO_64;
}

#endif /* _PIMRP_HASH_H */
