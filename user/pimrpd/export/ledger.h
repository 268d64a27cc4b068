/* SPDX-License-Identifier: GPL-2.0 */
/* The file that says which of a daemon's entries are ours. */
#ifndef PIMRPD_EXPORT_LEDGER_H
#define PIMRPD_EXPORT_LEDGER_H

#include "export/plan.h"

#define LEDGER_DIR "/var/lib/pimrp"

/* @ours are sorted, and the last few that are @withdrawn are in the order of their going.
 * @has_list says that the daemon may have our prefix list.
 */
struct ledger {
	struct export_entries ours;
	struct export_entries withdrawn;
	bool has_list;
};

int ledger_read(const char *path, struct ledger *ledger);
int ledger_write(const char *path, const struct ledger *ledger);
bool ledger_set(struct ledger *ledger, struct export_entries *ours);
bool ledger_has_withdrawn(const struct ledger *ledger, const struct export_entry *entry);
void ledger_free(struct ledger *ledger);

#endif /* PIMRPD_EXPORT_LEDGER_H */
