/* SPDX-License-Identifier: GPL-2.0 */
/* FRR's static RP entries: reading them, and working out how to change them. */
#ifndef PIMRPD_EXPORT_FRR_CONFIG_H
#define PIMRPD_EXPORT_FRR_CONFIG_H

#include "export/plan.h"

/**
 * struct frr_config - what matters to us in a PIM daemon's running configuration
 * @entries: the static RPs of one VRF
 * @listed_rps: the RPs there that have a prefix list in place of entries
 * @is_loaded: it has a PIM interface or an RP; a daemon answers before it has its file
 * @takes_bootstrap: some PIM interface, in any VRF, has BSR on
 */
struct frr_config {
	struct export_entries entries;
	DECLARE_VECTOR(struct addr, listed_rps);
	bool is_loaded;
	bool takes_bootstrap;
};

/* FRR has one RP for a prefix, so a prefix that changes its RP is added last.
 * The others are added first, and no group that stays mapped is ever without.
 */
enum frr_batch { FRR_ADD_FIRST, FRR_DELETE, FRR_ADD_LAST, FRR_BATCHES };

/* @clashes are the operator's entries that make FRR disagree with us. */
struct frr_changes {
	struct export_entries batch[FRR_BATCHES];
	struct export_entries clashes;
};

void frr_config_parse(struct frr_config *config, char *text, int family, const char *vrf);
void frr_config_free(struct frr_config *config);
struct frr_changes frr_changes(const struct frr_config *config, const struct export_entries *ours,
			       const struct export_entries *wanted);
void frr_changes_free(struct frr_changes *changes);

#endif /* PIMRPD_EXPORT_FRR_CONFIG_H */
