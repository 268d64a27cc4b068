/* SPDX-License-Identifier: GPL-2.0 */
/* The result of selection, as static entries for a daemon's longest match. */
#ifndef PIMRPD_EXPORT_PLAN_H
#define PIMRPD_EXPORT_PLAN_H

#include "client/mapping.h"
#include "client/selection.h"

struct export_entry {
	struct prefix prefix;
	struct addr rp;
};

/* Sorted by export_entry_cmp(). */
struct export_entries {
	struct export_entry *items;
	size_t count;
	size_t room;
};

/**
 * struct export_request - what a plan is made from
 * @family: of the plan
 * @mappings: the module's, of both families, in its order
 * @groups: those in use, of both families, oldest first
 * @group_count: their number
 * @limit: the most entries that the plan may have
 * @select: asks the module; returns 0 or -1
 * @context: for @select
 * @sparse_dense: the module's option
 * @dense_fallback: likewise
 */
struct export_request {
	int family;
	const struct mappings *mappings;
	const struct addr *groups;
	size_t group_count;
	size_t limit;
	int (*select)(void *context, const struct addr *group, struct selection *result);
	void *context;
	bool sparse_dense;
	bool dense_fallback;
};

/**
 * struct export_plan - the entries for one family
 * @entries: a longest match among them gives the module's answer, or for a group
 *	in @by_use that is not in use, none
 * @by_use: ranges whose groups are listed only while they are in use
 * @over_limit: the whole result did not fit, so that is all of them
 * @list: sorted; in IPv4 the dense ranges, and in IPv6 the BIDIR and SSM ones. It is
 *	empty if the daemon is to have no list: see frr_list.c
 * @list_is_cut: that did not fit
 */
struct export_plan {
	struct export_entries entries;
	struct prefixes by_use;
	bool over_limit;
	struct prefixes list;
	bool list_is_cut;
};

int export_entry_cmp(const void *a, const void *b);
struct export_entries export_entries_copy(const struct export_entries *entries);
bool export_entries_equal(const struct export_entries *a, const struct export_entries *b);
const struct export_entry *export_entries_match(const struct export_entries *entries,
						const struct addr *group);

int export_plan_make(struct export_plan *plan, const struct export_request *request);
void export_plan_free(struct export_plan *plan);

#endif /* PIMRPD_EXPORT_PLAN_H */
