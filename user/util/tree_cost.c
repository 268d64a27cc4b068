// SPDX-License-Identifier: GPL-2.0
#include <limits.h>

#include "util/tree_cost.h"
#include "util/util.h"

static int compare_distances(const void *a, const void *b)
{
	return COMPARE(*(const unsigned int *)a, *(const unsigned int *)b);
}

/**
 * tree_cost() - estimate the tree of one candidate RP
 * @distances: hops from the candidate to each first-hop router, in any order
 * @count: of first-hop routers; none costs nothing
 * @degree: the candidate's number of neighbours
 *
 * Return: the estimate, whose bounds stop at UINT_MAX.
 */
struct tree_cost tree_cost(const unsigned int *distances, size_t count, unsigned int degree)
{
	uint64_t sum = 0, repeats = 0, shared = count > degree ? count - degree : 0;
	struct tree_cost cost = {};
	unsigned int *sorted;

	if (!count)
		return cost;

	sorted = must(calloc(count, sizeof(*sorted)));
	memcpy(sorted, distances, count * sizeof(*sorted));
	sort_items(sorted, count, sizeof(*sorted), compare_distances);
	for (size_t i = 0; i < count; i++) {
		sum += sorted[i];
		repeats += i && sorted[i] == sorted[i - 1];
	}
	cost.min = MIN(sorted[count - 1] + repeats, UINT_MAX);
	cost.max = MIN(sum - MIN(shared, sum), UINT_MAX);
	cost.max = MAX(cost.max, cost.min);
	cost.cost = ((double)cost.min + cost.max) / 2;
	free(sorted);
	return cost;
}
