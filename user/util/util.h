/* SPDX-License-Identifier: GPL-2.0 */
/* Memory and growable arrays. Running out of memory ends the program. */
#ifndef PIMRP_UTIL_UTIL_H
#define PIMRP_UTIL_UTIL_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#define ARRAY_SIZE(array)	(sizeof(array) / sizeof((array)[0]))
#define __printf(fmt, args)	__attribute__((format(printf, fmt, args)))

#define container_of(pointer, type, member) \
	((type *)((char *)(pointer) - offsetof(type, member)))

/* An empty vector is all zeros. Growing it moves its items. */
#define DECLARE_VECTOR(type, name) struct { type *items; size_t count; size_t room; } name

/* Yields a pointer to a new, zeroed item at the end. */
#define vector_add(v) ({							\
	typeof(v) _v = (v);							\
	_v->items = vector_grow(_v->items, _v->count, &_v->room, sizeof(*_v->items)); \
	&_v->items[_v->count++];						\
})

#define vector_for_each(item, v)						\
	for (__auto_type item = (v)->items;						\
	     item && item < (v)->items + (v)->count; item++)

/* Removes the items for which @condition, an expression in @item, holds. */
#define vector_remove_if(item, v, condition) ({					\
	size_t _kept = 0, _before = (v)->count;					\
	vector_for_each(item, v)						\
		if (!(condition))						\
			(v)->items[_kept++] = *item;				\
	(v)->count = _kept;							\
	_before - _kept;							\
})

#define vector_sort(v, compare) \
	sort_items((v)->items, (v)->count, sizeof(*(v)->items), compare)

/* Keeps the first of each run of equal items. */
#define vector_unique(v, compare) \
	vector_remove_if(each, v, each > (v)->items && compare(each - 1, each) == 0)

#define vector_sort_unique(v, compare) ({	\
	vector_sort(v, compare);		\
	vector_unique(v, compare);		\
})

#define vector_search(v, key, compare)						\
	((typeof((v)->items))((v)->count ?					\
		bsearch(key, (v)->items, (v)->count, sizeof(*(v)->items), compare) : NULL))

#define vector_free(v) do {							\
	free((v)->items);							\
	memset(v, 0, sizeof(*(v)));						\
} while (0)

/* Compares two numbers as qsort() wants, without overflow. */
#define COMPARE(a, b) (((a) > (b)) - ((a) < (b)))

static inline bool streq(const char *a, const char *b)
{
	return strcmp(a, b) == 0;
}

void *must(void *allocated) __attribute__((returns_nonnull));
void *vector_grow(void *items, size_t count, size_t *room, size_t size);
void sort_items(void *items, size_t count, size_t size,
		int (*compare)(const void *a, const void *b));

#endif /* PIMRP_UTIL_UTIL_H */
