// SPDX-License-Identifier: GPL-2.0
/*
 * Keeping cached routes while other unicast routes keep changing.
 *
 * Any change makes the stack call every dst obsolete, so under BGP's churn each flow
 * would look its path up for each packet. The FIB notifier says which prefix changed.
 * While changes are frequent, and none covers an RP, the routes to it are kept.
 * Some changes have no event, so even then a route is kept for only a second.
 */

#include <net/fib_notifier.h>
#include <net/ip6_fib.h>
#include <net/ip_fib.h>

#include "core/churn.h"
#include "lib/hash.h"
#include "lib/stamp.h"

/* Changes are frequent from FREQUENT of them in WINDOW. */
#define WINDOW		(HZ / 5)
#define FREQUENT	10
#define MAX_AGE		HZ

/* An event that is not about one route, such as a new rule, may affect any address. */
static struct pimrp_prefix prefix_of(unsigned long event, const struct fib_notifier_info *info)
{
	const struct fib6_entry_notifier_info *entry6;
	const struct fib_entry_notifier_info *entry4;
	struct pimrp_prefix prefix = {};

	if (event != FIB_EVENT_ENTRY_ADD && event != FIB_EVENT_ENTRY_APPEND &&
	    event != FIB_EVENT_ENTRY_REPLACE && event != FIB_EVENT_ENTRY_DEL)
		return prefix;

	if (info->family == AF_INET6) {
		entry6 = container_of(info, struct fib6_entry_notifier_info, info);
		prefix.addr.ip6 = entry6->rt->fib6_dst.addr;
		prefix.len = entry6->rt->fib6_dst.plen;
	} else {
		entry4 = container_of(info, struct fib_entry_notifier_info, info);
		prefix.addr.ip4 = htonl(entry4->dst);
		prefix.len = entry4->dst_len;
	}
	return prefix;
}

/* Returns whether changes are frequent. They stay so into the next window. */
static bool count_change(struct pimrp_churn *churn)
{
	if (!pimrp_within(churn->window, WINDOW)) {
		bool goes_on = churn->changes >= 2 * FREQUENT &&
			       pimrp_within(churn->window, 2 * WINDOW);

		churn->window = pimrp_stamp();
		churn->changes = goes_on ? FREQUENT : 0;
	}
	return ++churn->changes >= FREQUENT;
}

/* For an event of the FIB notifier whose family is AF_INET or AF_INET6. */
void pimrp_churn_event(struct pimrp_churn *churn, unsigned long event,
		       const struct fib_notifier_info *info)
{
	struct pimrp_prefix prefix = prefix_of(event, info);
	bool ipv6 = info->family == AF_INET6;
	struct pimrp_watch *watch;
	bool is_frequent;

	spin_lock_bh(&churn->lock);
	is_frequent = count_change(churn);
	for (watch = churn->watches; watch < churn->watches + ARRAY_SIZE(churn->watches); watch++) {
		if (!watch->changed)
			continue;
		if (watch->ipv6 == ipv6 && pimrp_prefix_has(&prefix, &watch->addr))
			pimrp_touch(&watch->changed);
		else if (is_frequent)
			pimrp_touch(&watch->spared);
	}
	spin_unlock_bh(&churn->lock);
}

/* For a route to @addr that has just been looked up. */
const struct pimrp_watch *pimrp_churn_watch(struct pimrp_churn *churn,
					    const union pimrp_addr *addr, bool ipv6)
{
	struct pimrp_watch *watch;

	watch = &churn->watches[pimrp_hash(addr, sizeof(*addr), 0) % ARRAY_SIZE(churn->watches)];
	spin_lock_bh(&churn->lock);
	if (!watch->changed || watch->ipv6 != ipv6 || !pimrp_addr_equal(&watch->addr, addr)) {
		watch->addr = *addr;
		watch->ipv6 = ipv6;
		pimrp_touch(&watch->changed);
	}
	spin_unlock_bh(&churn->lock);
	return watch;
}

/* Whether a route that the stack calls obsolete may be kept. An event can come just
 * before its change, so a lookup in the same tick or the next does not count.
 */
bool pimrp_churn_spares(const struct pimrp_watch *watch, unsigned long looked_up)
{
	return pimrp_within(READ_ONCE(watch->spared), WINDOW) && pimrp_within(looked_up, MAX_AGE) &&
	       !time_in_range(READ_ONCE(watch->changed), looked_up - 1, jiffies + 1);
}
