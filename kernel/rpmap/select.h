/* SPDX-License-Identifier: GPL-2.0 */
/* Choosing the mode and RP of a group. */
#ifndef _PIMRP_RPMAP_SELECT_H
#define _PIMRP_RPMAP_SELECT_H

#include "rpmap/option.h"
#include "rpmap/rp_set.h"
#include "rpmap/trie.h"

/**
 * struct pimrp_query - what selection depends on
 * @root: a snapshot of the mappings
 * @options: of the same table
 * @group: a multicast address
 * @unreachable: the RPs to pass over
 */
struct pimrp_query {
	const struct pimrp_node *root;
	const struct pimrp_options *options;
	const union pimrp_addr *group;
	const struct pimrp_rp_set *unreachable;
};

/**
 * struct pimrp_selection - the answer to a query
 * @winner: the mapping or range that gave it, valid as long as the snapshot
 * @home: what @winner would be if the group were not relocated
 * @rp: zero unless @mode is sparse or BIDIR
 * @mode: the group's
 * @origin: of @winner, or embedded
 * @step: the one that decided
 * @is_backup: a better mapping has an unreachable RP
 */
struct pimrp_selection {
	const struct pimrp_mapping *winner;
	const struct pimrp_mapping *home;
	union pimrp_addr rp;
	enum pimrp_mode mode;
	enum pimrp_origin origin;
	enum pimrp_step step;
	bool is_backup;
};

void pimrp_select(const struct pimrp_query *query, struct pimrp_selection *result);
enum pimrp_step pimrp_select_lost_at(const struct pimrp_query *query,
				     const struct pimrp_selection *result,
				     const struct pimrp_mapping *mapping);
bool pimrp_select_hashes(const struct pimrp_query *query, const struct pimrp_mapping *mapping);
u32 pimrp_select_hash(const union pimrp_addr *group, const struct pimrp_mapping *mapping);

#endif /* _PIMRP_RPMAP_SELECT_H */
