/* SPDX-License-Identifier: GPL-2.0 */
/* As much of the kernel as the trie, the map, selection and alignment need. */
#ifndef PIMRP_SHIM_H
#define PIMRP_SHIM_H

#include <errno.h>
#include <netinet/in.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

typedef uint8_t u8;
typedef uint16_t u16;
typedef int16_t s16;
typedef uint32_t u32;
typedef int32_t s32;
typedef uint32_t __be32;
typedef uint64_t u64;

/* This file is the only compatibility layer here. */
#define _PIMRP_LIB_COMPAT_H

#define __rcu
#define __packed		__attribute__((packed))
#define __aligned(n)		__attribute__((aligned(n)))
#define BIT(n)			(1UL << (n))
#define U8_MAX			UINT8_MAX
#define HZ			100
#define GFP_KERNEL_ACCOUNT	0

#define ARRAY_SIZE(a)		(sizeof(a) / sizeof((a)[0]))
#define min(a, b)		((a) < (b) ? (a) : (b))
#define max(a, b)		((a) > (b) ? (a) : (b))
#define min_t(type, a, b)	min((type)(a), (type)(b))
#define max_t(type, a, b)	max((type)(a), (type)(b))
#define fls(x)			(32 - __builtin_clz(x))
#define WRITE_ONCE(x, value)	((x) = (value))
#define time_before(a, b)	((long)((a) - (b)) < 0)
#define cond_resched()		((void)0)

#define container_of(p, type, member)	((type *)((char *)(p) - offsetof(type, member)))
#define flex_array_size(p, member, n)	((n) * sizeof(__typeof__((p)->member[0])))
#define struct_size(p, member, n)	(sizeof(*(p)) + flex_array_size(p, member, n))

#define ipv4_is_multicast(addr)		(ntohl(addr) >> 28 == 0xe)
#define ipv4_is_local_multicast(addr)	(ntohl(addr) >> 8 == 0xe00000)

extern unsigned long jiffies;

struct mutex {
	bool held;
};

#define seqlock_t		unsigned int
#define seqlock_init(lock)	(*(lock) = 0)
#define write_seqlock(lock)	(++*(lock))
#define write_sequnlock(lock)	(++*(lock))

/* The allocation that brings this from 1 to 0 fails. */
extern unsigned int shim_fail_countdown;

void *kzalloc(size_t size, int flags);
void *kmemdup(const void *from, size_t size, int flags);
#define kfree(p) free(p)

/* What kfree_rcu() is given lasts until shim_grace_period(). */
struct rcu_head {
	struct rcu_head *next;
	void *object;
};

void shim_defer_free(struct rcu_head *head, void *object);
void shim_grace_period(void);
#define kfree_rcu(p, member)			shim_defer_free(&(p)->member, p)
#define rcu_assign_pointer(p, value)		((p) = (value))
#define rcu_dereference_protected(p, ...)	(p)

struct list_head {
	struct list_head *next, *prev;
};

void INIT_LIST_HEAD(struct list_head *head);
void list_add(struct list_head *entry, struct list_head *head);
void list_del(struct list_head *entry);
#define list_add_tail(entry, head)	list_add(entry, (head)->prev)

#define list_item(link, pos, member)	container_of(link, typeof(*(pos)), member)
#define list_link(pos, member) \
	((struct list_head *)((char *)(pos) + offsetof(typeof(*(pos)), member)))

#define list_for_each_entry(pos, head, member)						\
	for (pos = list_item((head)->next, pos, member); list_link(pos, member) != (head);	\
	     pos = list_item(list_link(pos, member)->next, pos, member))

#define list_for_each_entry_safe(pos, n, head, member)					\
	for (pos = list_item((head)->next, pos, member); list_link(pos, member) != (head) &&	\
	     (n = list_item(list_link(pos, member)->next, pos, member), true); pos = n)

/* The red-black tree is only used for its order, so a sorted list does. */
struct rb_node {
	struct rb_node *next;
};

struct rb_root_cached {
	struct rb_node *first;
};

#define RB_ROOT_CACHED			{ NULL }
#define rb_entry(node, type, member)	container_of(node, type, member)
#define rb_first_cached(root)		((root)->first)
#define rb_next(node)			((node)->next)

void rb_add_cached(struct rb_node *node, struct rb_root_cached *root,
		   bool (*less)(struct rb_node *a, const struct rb_node *b));
void rb_erase_cached(struct rb_node *node, struct rb_root_cached *root);

#endif /* PIMRP_SHIM_H */
