// SPDX-License-Identifier: GPL-2.0
/*
 * The RP of a group that the PIM daemon maps: the option follow. Under RCU.
 *
 * Only the daemon knows whether it is the RP, and whether its accept list takes the
 * source. It is shown the first Register, and packets wait. It says no with a
 * Register-Stop, and yes by making a route. A source that it refuses may have a route
 * too, from a Join, but then the source tree brings its packets all the same.
 */

#include <linux/slab.h>

#include "fwd/queue.h"
#include "rp/consent.h"
#include "rp/decap.h"

static enum pimrp_consent answer(const struct pimrp_rp_sg *rp_sg, bool is_native)
{
	struct pimrp_olist olist = pimrp_olist(rp_sg->entry.table, &rp_sg->entry.sg, U8_MAX);
	const struct pimrp_mroute *route = olist.source_route;

	if (is_native || (route && !pimrp_within(route->created, PIMRP_CONSENT_TIME) &&
			  !pimrp_within(rp_sg->round_start, PIMRP_CONSENT_TIME)))
		return PIMRP_CONSENT_GIVEN;
	if (rp_sg->unanswered && !pimrp_within(rp_sg->unanswered->since, PIMRP_FOLLOW_WAIT))
		return PIMRP_CONSENT_REFUSED;
	return PIMRP_CONSENT_AWAITED;
}

void __pimrp_consent_review(struct pimrp_rp_sg *rp_sg, bool is_native)
{
	struct pimrp_sg_entry *entry = &rp_sg->entry;
	struct pimrp_held *held = NULL;
	struct pimrp_packet packet;
	enum pimrp_consent consent;
	struct sk_buff *skb;

	spin_lock_bh(&entry->lock);
	consent = rp_sg->consent == PIMRP_CONSENT_AWAITED ? answer(rp_sg, is_native) :
							    PIMRP_CONSENT_AWAITED;
	if (consent == PIMRP_CONSENT_REFUSED) {
		pimrp_count(entry->table, PIMRP_A_STAT_FOLLOW_LEFT);
		pimrp_rp_sg_refuse(rp_sg);
	} else if (consent == PIMRP_CONSENT_GIVEN) {
		WRITE_ONCE(rp_sg->consent, consent);
		held = rp_sg->unanswered;
		WRITE_ONCE(rp_sg->unanswered, NULL);
		if (held)
			WRITE_ONCE(rp_sg->first_forwarded, pimrp_stamp());
	}
	spin_unlock_bh(&entry->lock);

	while (held && (skb = __skb_dequeue(&held->packets)))
		if (pimrp_queue_restore(entry, skb, &packet))
			pimrp_decap_forward(&packet, READ_ONCE(rp_sg->way));
	kfree(held);
}
