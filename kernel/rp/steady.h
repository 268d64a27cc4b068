/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A source whose Registers go on, as they do while the source tree does not form. Each is
 * then handled as the one before it, with no lock and no look at the routes. Under RCU.
 */
#ifndef _PIMRP_RP_STEADY_H
#define _PIMRP_RP_STEADY_H

#include "rp/rp_sg.h"

/* Returns whether @reg is like the last Register. If so, it has been noted in the
 * source's state, it has its RP, and @course says what to do with it.
 */
static inline bool pimrp_steady_register(struct pimrp_rp_sg *rp_sg, struct pimrp_register *reg,
					 struct pimrp_course *course)
{
	const struct pimrp_message *message = reg->message;
	unsigned int sequence = read_seqcount_begin(&rp_sg->sequence);
	bool is_alike = rp_sg->generation == reg->generation &&
			pimrp_addr_equal(&rp_sg->sender, &message->source) &&
			pimrp_addr_equal(&rp_sg->asked, &message->destination);

	*course = rp_sg->course;
	reg->rp = rp_sg->rp;
	if (read_seqcount_retry(&rp_sg->sequence, sequence) || !is_alike || !course->links ||
	    reg->is_null || course->ttl != reg->inner_ttl || (s32)(course->until - jiffies) <= 0 ||
	    course->routes != pimrp_mroutes_generation(reg->table->pn->mroutes))
		return false;

	/* What can change between two Registers. */
	if (READ_ONCE(rp_sg->first_native) || READ_ONCE(rp_sg->stop_sent) ||
	    READ_ONCE(rp_sg->consent) != PIMRP_CONSENT_GIVEN || READ_ONCE(rp_sg->held) ||
	    pimrp_switchover_find(reg->table, &reg->sg))
		return false;

	WRITE_ONCE(rp_sg->entry.last_seen, jiffies);
	pimrp_touch(&rp_sg->last_forwarded);
	if (course->copies)
		pimrp_touch(&rp_sg->dr_seen);
	atomic_long_inc(&rp_sg->registers);
	return true;
}

#endif /* _PIMRP_RP_STEADY_H */
