/* SPDX-License-Identifier: GPL-2.0 */
/* One group-to-RP mapping, or one SSM or dense range. */
#ifndef _PIMRP_RPMAP_MAPPING_H
#define _PIMRP_RPMAP_MAPPING_H

#include <linux/pimrp.h>
#include <linux/rbtree.h>
#include <linux/rcupdate.h>

#include "lib/addr.h"

/**
 * struct pimrp_mapping - an entry of the trie
 * @expiry_node: place in &pimrp_map.expiry, if there is a @holdtime
 * @rcu: for freeing, once it has left that tree
 * @expires: when @holdtime runs out, in jiffies
 * @prefix: the groups that it covers
 * @rp: zero for a range
 * @from: who advertised it, or zero
 * @holdtime: in seconds, or 0 for ever
 * @origin: &enum pimrp_origin
 * @mode: &enum pimrp_mode
 * @priority: of a BSR candidate; lower is better
 * @hash_len: mask length for the hash function
 * @override: static, and preferred to all that are not so marked
 * @negative: an Auto-RP prefix that is denied
 * @managed: set by the helper
 * @pending: made by the transaction in progress
 * @supersedes: and there drives out the earlier mappings of its prefix and origin
 *
 * Readers see an entry that never changes; a refresh replaces it. @expiry_node
 * and the last two belong to the writer, under the map's lock.
 */
struct pimrp_mapping {
	union {
		struct rb_node expiry_node;
		struct rcu_head rcu;
	};
	unsigned long expires;
	struct pimrp_prefix prefix;
	union pimrp_addr rp;
	union pimrp_addr from;
	u32 holdtime;
	u8 origin;
	u8 mode;
	u8 priority;
	u8 hash_len;
	bool override;
	bool negative;
	bool managed;
	bool pending:1;
	bool supersedes:1;
};

/* RFC 7761 section 4.7.2: 30 bits for IPv4 and 126 for IPv6. */
static inline unsigned int pimrp_default_hash_len(const union pimrp_addr *group)
{
	return 8 * pimrp_group_addr_len(group) - 2;
}

static inline bool pimrp_mapping_is_range(const struct pimrp_mapping *mapping)
{
	return mapping->mode == PIMRP_MODE_SSM || mapping->mode == PIMRP_MODE_DENSE;
}

/* A negative entry names the RP that sent it, and leads to none. */
static inline bool pimrp_mapping_has_rp(const struct pimrp_mapping *mapping)
{
	return !pimrp_mapping_is_range(mapping) && !mapping->negative;
}

static inline bool pimrp_mapping_is_relocation(const struct pimrp_mapping *mapping)
{
	return mapping->origin == PIMRP_ORIGIN_RELOCATED;
}

/* The origin as part of the key. A range is one entry whoever made it. */
static inline u8 pimrp_mapping_key_origin(const struct pimrp_mapping *mapping)
{
	return pimrp_mapping_is_range(mapping) ? PIMRP_ORIGIN_NONE : mapping->origin;
}

/* Orders the entries of one prefix, with its range first. */
static inline int pimrp_mapping_cmp(const struct pimrp_mapping *a,
				    const struct pimrp_mapping *b)
{
	int diff = pimrp_mapping_key_origin(a) - pimrp_mapping_key_origin(b);

	return diff ?: pimrp_addr_cmp(&a->rp, &b->rp);
}

#endif /* _PIMRP_RPMAP_MAPPING_H */
