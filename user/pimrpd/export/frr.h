/* SPDX-License-Identifier: GPL-2.0 */
/* Keeping the static RP entries of one of FRR's PIM daemons equal to a plan. */
#ifndef PIMRPD_EXPORT_FRR_H
#define PIMRPD_EXPORT_FRR_H

#include "export/plan.h"
#include "util/row.h"

struct frr_target;

/**
 * struct frr_owner - who a target works for
 * @vrf_name: empty for the default VRF
 * @landed: called when frr_entries() may have changed
 * @lost: called when the daemon has gone, and its state with it
 * @context: for both
 */
struct frr_owner {
	const char *vrf_name;
	void (*landed)(void *context);
	void (*lost)(void *context);
	void *context;
};

struct frr_target *frr_create(struct frr_owner owner, const char *pathspace, int family);
void frr_destroy(struct frr_target *frr);
bool frr_is(const struct frr_target *frr, const char *pathspace, int family);
void frr_want(struct frr_target *frr, const struct export_plan *plan, bool uses_bsr);
const struct export_entries *frr_entries(const struct frr_target *frr);
const struct export_entries *frr_ours(const struct frr_target *frr);
bool frr_has_ours(const struct frr_target *frr);
void frr_show(const struct frr_target *frr, json_object *row);

#endif /* PIMRPD_EXPORT_FRR_H */
