/* SPDX-License-Identifier: GPL-2.0 */
/* The sources that registered before the daemon knew that we are their RP. */
#ifndef PIMRPD_EXPORT_EARLY_SOURCES_H
#define PIMRPD_EXPORT_EARLY_SOURCES_H

#include "core/router.h"
#include "os/loop.h"
#include "wire/interest.h"

struct early_source {
	struct registration registration;
	msec_t not_before;
};

/**
 * struct early_sources - its owner sets the first three members
 * @router: whose daemon it is
 * @daemon_rp: the RP to which the PIM daemon maps a group now, or NULL
 * @context: for that
 * @timer: for sources that are too new to replay
 * @held: to replay
 */
struct early_sources {
	struct router *router;
	const struct addr *(*daemon_rp)(void *context, const struct addr *group);
	void *context;
	ev_timer timer;
	DECLARE_VECTOR(struct early_source, held);
};

void early_sources_init(struct early_sources *sources);
void early_sources_note(struct early_sources *sources, const struct nl_attrs *flow);
void early_sources_replay(struct early_sources *sources);
void early_sources_relist(struct early_sources *sources);
void early_sources_free(struct early_sources *sources);

#endif /* PIMRPD_EXPORT_EARLY_SOURCES_H */
