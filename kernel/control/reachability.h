/* SPDX-License-Identifier: GPL-2.0 */
/* Which of a table's RPs have a route: the option rp-reachability. */
#ifndef _PIMRP_CONTROL_REACHABILITY_H
#define _PIMRP_CONTROL_REACHABILITY_H

#include "core/table.h"

/* Under the namespace's lock. */
int pimrp_reachability_start(struct pimrp_table *table);
void pimrp_reachability_stop(struct pimrp_table *table);
void pimrp_reachability_count(struct pimrp_table *table, const struct pimrp_mapping *mapping,
			      int delta);
void pimrp_reachability_review_new(struct pimrp_table *table);

void pimrp_reachability_poll(struct work_struct *work);

#endif /* _PIMRP_CONTROL_REACHABILITY_H */
