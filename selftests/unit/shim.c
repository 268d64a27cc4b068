// SPDX-License-Identifier: GPL-2.0
/* As much of the kernel as the trie, the map and selection need. */

#include "shim.h"

unsigned long jiffies;
unsigned int shim_fail_countdown;

static struct rcu_head *deferred;

void *kzalloc(size_t size, int flags)
{
	return shim_fail_countdown && !--shim_fail_countdown ? NULL : calloc(1, size);
}

void *kmemdup(const void *from, size_t size, int flags)
{
	void *copy = kzalloc(size, flags);

	return copy ? memcpy(copy, from, size) : NULL;
}

void shim_defer_free(struct rcu_head *head, void *object)
{
	*head = (struct rcu_head){ deferred, object };
	deferred = head;
}

void shim_grace_period(void)
{
	while (deferred) {
		void *object = deferred->object;

		deferred = deferred->next;
		free(object);
	}
}

void INIT_LIST_HEAD(struct list_head *head)
{
	*head = (struct list_head){ head, head };
}

void list_add(struct list_head *entry, struct list_head *head)
{
	*entry = (struct list_head){ head->next, head };
	head->next->prev = entry;
	head->next = entry;
}

void list_del(struct list_head *entry)
{
	entry->prev->next = entry->next;
	entry->next->prev = entry->prev;
}

void rb_add_cached(struct rb_node *node, struct rb_root_cached *root,
		   bool (*less)(struct rb_node *a, const struct rb_node *b))
{
	struct rb_node **slot = &root->first;

	while (*slot && !less(node, *slot))
		slot = &(*slot)->next;
	node->next = *slot;
	*slot = node;
}

void rb_erase_cached(struct rb_node *node, struct rb_root_cached *root)
{
	struct rb_node **slot = &root->first;

	while (*slot != node)
		slot = &(*slot)->next;
	*slot = node->next;
}
