/* SPDX-License-Identifier: GPL-2.0 */
/* Keeping cached routes while other unicast routes keep changing. */
#ifndef _PIMRP_CORE_CHURN_H
#define _PIMRP_CORE_CHURN_H

#include <linux/spinlock.h>

#include "lib/addr.h"

struct fib_notifier_info;

/**
 * struct pimrp_watch - a destination of Registers; the stamps are read with no lock
 * @addr: its address
 * @ipv6: its family
 * @changed: when a route to it last changed, or the watch was given to it
 * @spared: when another route last changed, at a time when many did; or 0
 */
struct pimrp_watch {
	union pimrp_addr addr;
	bool ipv6;
	unsigned long changed;
	unsigned long spared;
};

/**
 * struct pimrp_churn - the unicast route changes of a namespace
 * @lock: covers all this; nests inside a flow's, and no other lock nests inside it
 * @window: when we began to count @changes
 * @changes: how many there have been since
 * @watches: by a hash of the address; two that share one are looked up more often
 */
struct pimrp_churn {
	spinlock_t lock;	/* see above */
	unsigned long window;
	unsigned int changes;
	struct pimrp_watch watches[32];
};

void pimrp_churn_event(struct pimrp_churn *churn, unsigned long event,
		       const struct fib_notifier_info *info);
const struct pimrp_watch *pimrp_churn_watch(struct pimrp_churn *churn,
					    const union pimrp_addr *addr, bool ipv6);
bool pimrp_churn_spares(const struct pimrp_watch *watch, unsigned long looked_up);

#endif /* _PIMRP_CORE_CHURN_H */
