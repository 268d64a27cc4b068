// SPDX-License-Identifier: GPL-2.0
/* Memory and growable arrays. */

#include <err.h>

#include "util/error.h"
#include "util/util.h"

/* Wraps an allocation. */
void *must(void *allocated)
{
	if (!allocated)
		errx(EXIT_REFUSED, "out of memory");
	return allocated;
}

void *vector_grow(void *items, size_t count, size_t *room, size_t size)
{
	if (count == *room) {
		*room = count ? 2 * count : 4;
		items = must(reallocarray(items, *room, size));
	}
	memset((char *)items + count * size, 0, size);
	return items;
}

/* qsort() may not be given the null pointer of an empty vector. */
void sort_items(void *items, size_t count, size_t size,
		int (*compare)(const void *a, const void *b))
{
	if (count)
		qsort(items, count, size, compare);
}
