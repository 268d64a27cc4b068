/* SPDX-License-Identifier: GPL-2.0 */
/* The file that says which of a daemon's entries are ours. */
#ifndef PIMRPD_EXPORT_LEDGER_H
#define PIMRPD_EXPORT_LEDGER_H

#include "export/plan.h"

#define LEDGER_DIR "/var/lib/pimrp"

int ledger_read(const char *path, struct export_entries *entries);
int ledger_write(const char *path, const struct export_entries *entries);

#endif /* PIMRPD_EXPORT_LEDGER_H */
