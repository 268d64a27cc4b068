// SPDX-License-Identifier: GPL-2.0
/*
 * A path-compressed binary trie of group prefixes. IPv4 groups start with 0xe
 * and IPv6 groups with 0xff, so one trie holds both.
 *
 * A writer copies the nodes on the path to each change and then swaps the root.
 * Any number of changes thus appear at once, and a failure half way leaves
 * nothing to undo.
 */

#include <linux/overflow.h>
#include <linux/sched.h>
#include <linux/slab.h>

#include "rpmap/trie.h"

/* The position of the first of the node's mappings that is not below @key. */
static unsigned int node_position(const struct pimrp_node *node,
				  const struct pimrp_mapping *key)
{
	unsigned int low = 0, high = node->count;

	while (low < high) {
		unsigned int middle = (low + high) / 2;

		if (pimrp_mapping_cmp(node->mappings[middle], key) < 0)
			low = middle + 1;
		else
			high = middle;
	}
	return low;
}

static bool node_holds_at(const struct pimrp_node *node, unsigned int pos,
			  const struct pimrp_mapping *key)
{
	return pos < node->count && !pimrp_mapping_cmp(node->mappings[pos], key);
}

static struct pimrp_mapping *node_mapping_after(const struct pimrp_node *node,
						const struct pimrp_mapping *key)
{
	unsigned int pos = node_position(node, key);

	pos += node_holds_at(node, pos, key);
	return pos < node->count ? node->mappings[pos] : NULL;
}

/* A node with no mapping has two children, so the descent cannot run out. */
static struct pimrp_mapping *subtree_first(const struct pimrp_node *node)
{
	if (!node)
		return NULL;
	while (!node->count)
		node = node->child[0];
	return node->mappings[0];
}

const struct pimrp_node *pimrp_trie_node(const struct pimrp_node *root,
					 const struct pimrp_prefix *prefix)
{
	const struct pimrp_node *node;

	pimrp_trie_for_each_match(node, root, &prefix->addr)
		if (node->len >= prefix->len)
			return node->len == prefix->len ? node : NULL;
	return NULL;
}

struct pimrp_mapping *pimrp_trie_find(const struct pimrp_node *root,
				      const struct pimrp_mapping *key)
{
	const struct pimrp_node *node = pimrp_trie_node(root, &key->prefix);
	unsigned int pos;

	if (!node)
		return NULL;
	pos = node_position(node, key);
	return node_holds_at(node, pos, key) ? node->mappings[pos] : NULL;
}

/**
 * pimrp_trie_next() - step through the mappings by address, length and key
 * @root: the trie
 * @after: a key, or NULL to start
 *
 * @after need not be in the trie, which lets a dump resume in a later version.
 *
 * Return: the first mapping past @after, or NULL.
 */
struct pimrp_mapping *pimrp_trie_next(const struct pimrp_node *root,
				      const struct pimrp_mapping *after)
{
	const struct pimrp_node *node = root, *later = NULL;
	const struct pimrp_prefix *prefix;

	if (!after)
		return subtree_first(root);

	prefix = &after->prefix;
	while (node && node->len < prefix->len && pimrp_trie_match(node, &prefix->addr)) {
		unsigned int bit = pimrp_addr_bit(&prefix->addr, node->len);

		if (!bit && node->child[1])
			later = node->child[1];
		node = node->child[bit];
	}
	if (!node)
		return subtree_first(later);

	if (node->len == prefix->len && pimrp_addr_equal(&node->addr, &prefix->addr))
		return node_mapping_after(node, after) ?:
		       subtree_first(node->child[0] ?: node->child[1] ?: later);

	/* The key is off the trie, so this subtree is wholly on one side. */
	return subtree_first(pimrp_addr_cmp(&node->addr, &prefix->addr) >= 0 ? node : later);
}

/* As pimrp_trie_next(), among the mappings that contain @group. */
struct pimrp_mapping *pimrp_trie_next_match(const struct pimrp_node *root,
					    const union pimrp_addr *group,
					    const struct pimrp_mapping *after)
{
	const struct pimrp_node *node;
	struct pimrp_mapping *next;

	pimrp_trie_for_each_match(node, root, group) {
		if (!node->count || (after && node->len < after->prefix.len))
			continue;
		if (!after || node->len > after->prefix.len)
			return node->mappings[0];
		next = node_mapping_after(node, after);
		if (next)
			return next;
	}
	return NULL;
}

/* Frees a trie that has no reader left, and its mappings. Rotating each left
 * child up takes the place of a stack.
 */
void pimrp_trie_destroy(struct pimrp_node *root)
{
	while (root) {
		struct pimrp_node *node = root;

		if (node->child[0]) {
			root = node->child[0];
			node->child[0] = root->child[1];
			root->child[1] = node;
			continue;
		}
		root = node->child[1];
		while (node->count)
			kfree(node->mappings[--node->count]);
		kfree(node);
		cond_resched();
	}
}

static struct pimrp_node *draft_new_node(struct pimrp_draft *draft,
					 const union pimrp_addr *addr,
					 unsigned int len, unsigned int room)
{
	struct pimrp_node *node;

	node = kzalloc(struct_size(node, mappings, room), GFP_KERNEL_ACCOUNT);
	if (!node)
		return NULL;

	node->addr = *addr;
	pimrp_addr_mask(&node->addr, len);
	node->len = len;
	node->drafted = true;
	list_add(&node->list, &draft->created);
	return node;
}

static void draft_drop_node(struct pimrp_draft *draft, struct pimrp_node *node)
{
	if (node->drafted) {
		list_del(&node->list);
		kfree(node);
	} else {
		list_add(&node->list, &draft->retired);
	}
}

/* Makes the node in @slot writable, with room for @extra more mappings. */
static struct pimrp_node *draft_own_node(struct pimrp_draft *draft,
					 struct pimrp_node **slot, unsigned int extra)
{
	struct pimrp_node *old = *slot, *node;

	if (old->drafted && !extra)
		return old;

	node = draft_new_node(draft, &old->addr, old->len, old->count + extra);
	if (!node)
		return NULL;

	node->child[0] = old->child[0];
	node->child[1] = old->child[1];
	node->count = old->count;
	memcpy(node->mappings, old->mappings, flex_array_size(old, mappings, old->count));
	draft_drop_node(draft, old);
	*slot = node;
	return node;
}

/* Makes the ancestors of @prefix writable, and returns the slot where its node
 * is or belongs. @parent gets the slot of the last ancestor, if there is one.
 */
static struct pimrp_node **draft_own_path(struct pimrp_draft *draft,
					  const struct pimrp_prefix *prefix,
					  struct pimrp_node ***parent)
{
	struct pimrp_node **slot = &draft->root;

	*parent = NULL;
	while (pimrp_trie_match(*slot, &prefix->addr) && (*slot)->len < prefix->len) {
		struct pimrp_node *node = draft_own_node(draft, slot, 0);

		if (!node)
			return NULL;
		*parent = slot;
		slot = &node->child[pimrp_addr_bit(&prefix->addr, node->len)];
	}
	return slot;
}

static void node_adopt(struct pimrp_node *parent, struct pimrp_node *child)
{
	parent->child[pimrp_addr_bit(&child->addr, parent->len)] = child;
}

/* Puts a node for the new prefix of @mapping above or beside what @slot holds. */
static int draft_add_prefix(struct pimrp_draft *draft, struct pimrp_node **slot,
			    struct pimrp_mapping *mapping)
{
	const struct pimrp_prefix *prefix = &mapping->prefix;
	struct pimrp_node *other = *slot, *node, *top;

	node = draft_new_node(draft, &prefix->addr, prefix->len, 1);
	if (!node)
		return -ENOMEM;
	node->mappings[node->count++] = mapping;
	top = node;

	if (other) {
		unsigned int common = pimrp_addr_common_bits(&other->addr, &prefix->addr);

		if (common < prefix->len) {
			top = draft_new_node(draft, &prefix->addr, common, 0);
			if (!top)
				return -ENOMEM;
			node_adopt(top, node);
		}
		node_adopt(top, other);
	}
	*slot = top;
	return 0;
}

/* Takes out the node in @slot if it neither holds a mapping nor forks. */
static void draft_prune(struct pimrp_draft *draft, struct pimrp_node **slot)
{
	struct pimrp_node *node = *slot;

	if (node->count || (node->child[0] && node->child[1]))
		return;
	*slot = node->child[0] ?: node->child[1];
	draft_drop_node(draft, node);
}

void pimrp_draft_begin(struct pimrp_draft *draft, struct pimrp_node *root)
{
	draft->root = root;
	INIT_LIST_HEAD(&draft->created);
	INIT_LIST_HEAD(&draft->retired);
}

/* Adds @mapping, in place of the one with its key if there is one. The caller
 * owns the mappings. After an error the draft can only be discarded.
 */
int pimrp_draft_put(struct pimrp_draft *draft, struct pimrp_mapping *mapping)
{
	const struct pimrp_prefix *prefix = &mapping->prefix;
	struct pimrp_node **slot, **parent, *node;
	unsigned int pos;
	bool is_new;

	slot = draft_own_path(draft, prefix, &parent);
	if (!slot)
		return -ENOMEM;
	if (!pimrp_trie_match(*slot, &prefix->addr) || (*slot)->len != prefix->len)
		return draft_add_prefix(draft, slot, mapping);

	pos = node_position(*slot, mapping);
	is_new = !node_holds_at(*slot, pos, mapping);
	node = draft_own_node(draft, slot, is_new);
	if (!node)
		return -ENOMEM;

	if (is_new) {
		memmove(&node->mappings[pos + 1], &node->mappings[pos],
			flex_array_size(node, mappings, node->count - pos));
		node->count++;
	}
	node->mappings[pos] = mapping;
	return 0;
}

/* Removes @mapping, which must be in the draft. */
int pimrp_draft_remove(struct pimrp_draft *draft, const struct pimrp_mapping *mapping)
{
	struct pimrp_node **slot, **parent, *node;
	unsigned int pos;

	slot = draft_own_path(draft, &mapping->prefix, &parent);
	node = slot ? draft_own_node(draft, slot, 0) : NULL;
	if (!node)
		return -ENOMEM;

	pos = node_position(node, mapping);
	node->count--;
	memmove(&node->mappings[pos], &node->mappings[pos + 1],
		flex_array_size(node, mappings, node->count - pos));

	draft_prune(draft, slot);
	if (parent)
		draft_prune(draft, parent);
	return 0;
}

/* For when the draft's root has been published. */
void pimrp_draft_settle(struct pimrp_draft *draft)
{
	struct pimrp_node *node, *next;

	list_for_each_entry(node, &draft->created, list)
		node->drafted = false;

	list_for_each_entry_safe(node, next, &draft->retired, list) {
		kfree_rcu(node, rcu);
		cond_resched();
	}
}

void pimrp_draft_discard(struct pimrp_draft *draft)
{
	struct pimrp_node *node, *next;

	list_for_each_entry_safe(node, next, &draft->created, list) {
		kfree(node);
		cond_resched();
	}
}
