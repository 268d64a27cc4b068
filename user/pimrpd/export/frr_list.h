/* SPDX-License-Identifier: GPL-2.0 */
/* The prefix list that tells FRR which groups with no RP are dense. */
#ifndef PIMRPD_EXPORT_FRR_LIST_H
#define PIMRPD_EXPORT_FRR_LIST_H

#include "export/frr_config.h"

/* The lines to @add come first, then the list is attached or detached, and the lines
 * to @delete go last. @is_overruled says that a line of the operator's is in its way.
 */
struct frr_list_changes {
	struct frr_list_lines add;
	struct frr_list_lines delete;
	bool attach;
	bool detach;
	bool is_overruled;
};

static inline size_t frr_list_changes_count(const struct frr_list_changes *changes)
{
	return changes->add.count + changes->delete.count + changes->attach + changes->detach;
}

struct frr_list_changes frr_list_changes(const struct frr_config *config, int family,
					 const struct export_entries *ours,
					 const struct prefixes *wanted);
void frr_list_changes_free(struct frr_list_changes *changes);

#endif /* PIMRPD_EXPORT_FRR_LIST_H */
