/* SPDX-License-Identifier: GPL-2.0 */
/* How the lower layers tell user space of a change, without knowing netlink. */
#ifndef _PIMRP_CORE_NOTIFY_H
#define _PIMRP_CORE_NOTIFY_H

#include "core/table.h"

/**
 * struct pimrp_listener - takes the events
 * @mapping: one has been added, changed or deleted; under the namespace's lock. If it is
 *	both the old and the new one, its RP has become reachable or unreachable.
 * @rule: an anycast member or an accept rule has been added or deleted; likewise
 * @options: one has changed; likewise
 * @link: its roles have changed; likewise
 * @flow: a first hop's (S,G) state has; under the entry's lock
 * @source: an RP's has; likewise
 * @hello: the local PIM daemon has sent one on a link; under RCU
 */
struct pimrp_listener {
	void (*mapping)(const struct pimrp_table *table, const struct pimrp_mapping *old,
			const struct pimrp_mapping *new, bool expired);
	void (*rule)(const struct pimrp_table *table, enum pimrp_ruleset_kind kind,
		     const struct pimrp_rule *rule, bool deleted);
	void (*options)(const struct pimrp_table *table);
	void (*link)(struct net_device *dev, unsigned long roles);
	void (*flow)(const struct pimrp_sg_entry *entry);
	void (*source)(const struct pimrp_sg_entry *entry);
	void (*hello)(const struct pimrp_table *table, const struct pimrp_af *af,
		      const struct pimrp_message *message, int ifindex);
};

/* Set as the module loads, before anything can happen. */
extern const struct pimrp_listener *pimrp_notify;

#endif /* _PIMRP_CORE_NOTIFY_H */
