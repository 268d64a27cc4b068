/* SPDX-License-Identifier: GPL-2.0 */
/* The helper as a whole: one router for each VRF, kept in step with the world. */
#ifndef PIMRPD_CORE_DAEMON_H
#define PIMRPD_CORE_DAEMON_H

#include "core/router.h"
#include "os/loop.h"

/**
 * struct daemon - the helper's state
 * @config: the running configuration
 * @host: shared with the routers
 * @routers: for the default VRF, and for each VRF device whether named or not
 * @module_events: from the module, and from generic netlink's controller
 * @module_is_new: the events that are being read say that it has come or gone
 * @link_events: from rtnetlink
 * @module_io: watches @module_events
 * @link_io: watches @link_events
 * @before_sleep: starts @retry if anything in this turn of the loop has asked for it
 * @retry: for what the kernel could not do at the time, and to gather a burst of link
 *	events into one look at the links
 * @retry_delay: doubles while that goes on
 */
struct daemon {
	struct config config;
	struct host host;
	DECLARE_VECTOR(struct router *, routers);
	struct nl module_events;
	bool module_is_new;
	struct nl link_events;
	ev_io module_io;
	ev_io link_io;
	ev_prepare before_sleep;
	ev_timer retry;
	msec_t retry_delay;
};

int daemon_start(struct daemon *daemon);
int daemon_reconfigure(struct daemon *daemon, struct config *config);
void daemon_stop(struct daemon *daemon);
struct router *daemon_router(const struct daemon *daemon, int vrf);

#endif /* PIMRPD_CORE_DAEMON_H */
