/* SPDX-License-Identifier: GPL-2.0 */
/* The copy-on-write trie of group prefixes. */
#ifndef _PIMRP_RPMAP_TRIE_H
#define _PIMRP_RPMAP_TRIE_H

#include <linux/list.h>

#include "rpmap/mapping.h"

/**
 * struct pimrp_node - a prefix and its mappings, or a fork with none
 * @child: longer prefixes, by their bit at position @len
 * @addr: the prefix
 * @len: its length
 * @drafted: made by the draft in progress, and so still writable
 * @count: number of @mappings
 * @list: place in one of the draft's lists
 * @rcu: for freeing
 * @mappings: in the order of pimrp_mapping_cmp()
 *
 * A published node never changes, so a reader that has the root has a snapshot
 * of the whole table. @drafted and @list belong to the writer.
 */
struct pimrp_node {
	struct pimrp_node *child[2];
	union pimrp_addr addr;
	u8 len;
	bool drafted;
	u16 count;
	union {
		struct list_head list;
		struct rcu_head rcu;
	};
	struct pimrp_mapping *mappings[];
};

/**
 * struct pimrp_draft - the next version of a trie, which no reader sees yet
 * @root: shares each subtree that it has not changed with the published trie
 * @created: nodes to free if the draft is discarded
 * @retired: nodes to free if it is published
 */
struct pimrp_draft {
	struct pimrp_node *root;
	struct list_head created;
	struct list_head retired;
};

static inline const struct pimrp_node *
pimrp_trie_match(const struct pimrp_node *node, const union pimrp_addr *group)
{
	if (node && pimrp_addr_common_bits(&node->addr, group) >= node->len)
		return node;
	return NULL;
}

static inline const struct pimrp_node *
pimrp_trie_descend(const struct pimrp_node *node, const union pimrp_addr *group)
{
	if (node->len == PIMRP_ADDR_BITS)
		return NULL;
	return pimrp_trie_match(node->child[pimrp_addr_bit(group, node->len)], group);
}

/* Visits the nodes that contain @group, from the shortest prefix on. */
#define pimrp_trie_for_each_match(node, root, group)			\
	for (node = pimrp_trie_match(root, group); node;		\
	     node = pimrp_trie_descend(node, group))

/* Visits every mapping, in order of prefix. */
#define pimrp_trie_for_each(mapping, root)				\
	for (mapping = pimrp_trie_next(root, NULL); mapping;		\
	     mapping = pimrp_trie_next(root, mapping))

const struct pimrp_node *pimrp_trie_node(const struct pimrp_node *root,
					 const struct pimrp_prefix *prefix);
struct pimrp_mapping *pimrp_trie_find(const struct pimrp_node *root,
				      const struct pimrp_mapping *key);
struct pimrp_mapping *pimrp_trie_next(const struct pimrp_node *root,
				      const struct pimrp_mapping *after);
struct pimrp_mapping *pimrp_trie_next_match(const struct pimrp_node *root,
					    const union pimrp_addr *group,
					    const struct pimrp_mapping *after);
void pimrp_trie_destroy(struct pimrp_node *root);

void pimrp_draft_begin(struct pimrp_draft *draft, struct pimrp_node *root);
int pimrp_draft_put(struct pimrp_draft *draft, struct pimrp_mapping *mapping);
int pimrp_draft_remove(struct pimrp_draft *draft, const struct pimrp_mapping *mapping);
void pimrp_draft_settle(struct pimrp_draft *draft);
void pimrp_draft_discard(struct pimrp_draft *draft);

#endif /* _PIMRP_RPMAP_TRIE_H */
