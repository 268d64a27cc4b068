/* SPDX-License-Identifier: GPL-2.0 */
/* What a tree from the sources to an RP costs, estimated from hop counts alone. */
#ifndef PIMRP_UTIL_TREE_COST_H
#define PIMRP_UTIL_TREE_COST_H

#include <stddef.h>

/**
 * struct tree_cost - an estimate, in links (draft-ydlin-pim-sm-rp-00, section 3)
 * @min: if the paths share as many links as their lengths allow
 * @max: if they share only those that the RP's degree forces them to; never below @min
 * @cost: the mean of the two, so a whole number or a half, which compares exactly
 */
struct tree_cost {
	unsigned int min, max;
	double cost;
};

struct tree_cost tree_cost(const unsigned int *distances, size_t count, unsigned int degree);

#endif /* PIMRP_UTIL_TREE_COST_H */
