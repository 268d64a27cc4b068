/* SPDX-License-Identifier: GPL-2.0 */
/* A network as the planner's file describes it, and shortest paths through it. */
#ifndef PIMRP_PLAN_TOPOLOGY_H
#define PIMRP_PLAN_TOPOLOGY_H

#include <limits.h>

#include "util/addr.h"

#define UNREACHABLE UINT_MAX

/**
 * struct node - a router
 * @name: as in the file
 * @neighbours: indexes of nodes, ascending and without repeats
 * @is_source: it is the first hop of one source or more
 */
struct node {
	char *name;
	DECLARE_VECTOR(size_t, neighbours);
	bool is_source;
};

struct candidate {
	struct addr rp;
	size_t node;
};

/* Nodes are sorted by name and candidates by address, so the file's order does not matter. */
struct topology {
	DECLARE_VECTOR(struct node, nodes);
	DECLARE_VECTOR(struct candidate, candidates);
};

/**
 * struct branch - one node's place in the shortest-path tree of a root
 * @distance: in hops, or UNREACHABLE
 * @parent: the next node toward the root
 * @in_use: the link to @parent is on the path of a source
 */
struct branch {
	unsigned int distance;
	size_t parent;
	bool in_use;
};

int topology_read(struct topology *topology, const char *path);
void topology_free(struct topology *topology);
struct branch *topology_tree(const struct topology *topology, size_t root);

#endif /* PIMRP_PLAN_TOPOLOGY_H */
