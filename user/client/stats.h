/* SPDX-License-Identifier: GPL-2.0 */
/* The module's counters. */
#ifndef PIMRP_CLIENT_STATS_H
#define PIMRP_CLIENT_STATS_H

#include "client/family.h"
#include "util/words.h"

/* All are indexed by PIMRP_A_STAT_*. An older module lacks some counters. */
struct stats {
	uint64_t value[PIMRP_A_STAT_MAX + 1];
	bool given[PIMRP_A_STAT_MAX + 1];
};

extern const struct names stat_names;

int stats_get(struct nl *nl, uint32_t vrf, struct stats *stats);

#endif /* PIMRP_CLIENT_STATS_H */
