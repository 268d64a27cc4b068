/* SPDX-License-Identifier: GPL-2.0 */
/* Changing a table's options, rules and mappings. */
#ifndef _PIMRP_CONTROL_COMMIT_H
#define _PIMRP_CONTROL_COMMIT_H

#include "core/table.h"

void pimrp_table_begin(struct pimrp_table *table, struct pimrp_txn *txn);
int pimrp_table_finish(struct pimrp_table *table, struct pimrp_txn *txn, int err);
int pimrp_table_set_options(struct pimrp_table *table, const struct pimrp_options *options);
int pimrp_table_set_ruleset(struct pimrp_table *table, enum pimrp_ruleset_kind kind,
			    const struct pimrp_ruleset *draft);
void pimrp_expire_mappings(struct work_struct *work);

#endif /* _PIMRP_CONTROL_COMMIT_H */
