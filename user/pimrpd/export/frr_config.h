/* SPDX-License-Identifier: GPL-2.0 */
/* FRR's static RP entries: reading them, and working out how to change them. */
#ifndef PIMRPD_EXPORT_FRR_CONFIG_H
#define PIMRPD_EXPORT_FRR_CONFIG_H

#include "export/plan.h"

/* In FRR, prefix lists belong to no VRF, so the name of ours ends in that. */
#define FRR_LIST_NAME_FORMAT	"pimrp-%s%s%s"
#define FRR_LIST_NAME(family, vrf) frr_list_kind(family), *(vrf) ? "-" : "", (vrf)

/* @permits is all zeros in a line that we would not have written. */
struct frr_list_line {
	struct prefix permits;
	uint32_t sequence;
};

struct frr_list_lines {
	struct frr_list_line *items;
	size_t count;
	size_t room;
};

enum frr_list_use { FRR_USES_NO_LIST, FRR_USES_OUR_LIST, FRR_USES_OTHER_LIST };

/* The word before "prefix-list" in the line that attaches ours: see frr_list.c. */
static inline const char *frr_list_kind(int family)
{
	return family == AF_INET ? "dm" : "ssm";
}

/**
 * struct frr_config - what matters to us in a PIM daemon's running configuration
 * @entries: the static RPs of one VRF
 * @listed_rps: the RPs there that have a prefix list in place of entries
 * @list: the lines of our prefix list, sorted by what they permit
 * @list_use: which list of that kind the VRF has
 * @has_dense_link: some interface, in any VRF, is in the mode dm or sm-dm
 * @is_loaded: it has a PIM interface or an RP; a daemon answers before it has its file
 * @takes_bootstrap: some PIM interface, in any VRF, has BSR on
 */
struct frr_config {
	struct export_entries entries;
	DECLARE_VECTOR(struct addr, listed_rps);
	struct frr_list_lines list;
	enum frr_list_use list_use;
	bool has_dense_link;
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
