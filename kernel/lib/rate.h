/* SPDX-License-Identifier: GPL-2.0 */
/* Rate limits by the generic cell rate algorithm: one word of state, and no lock. */
#ifndef _PIMRP_LIB_RATE_H
#define _PIMRP_LIB_RATE_H

#include <linux/atomic.h>
#include <linux/ktime.h>

/* How far a sender may run ahead of its rate, which absorbs jitter. */
#define PIMRP_RATE_BURST_NS (100 * NSEC_PER_MSEC)

/* The nanoseconds between packets. Both are 0 for no limit. */
static inline u32 pimrp_rate_gap(u32 per_second)
{
	return per_second ? NSEC_PER_SEC / per_second : 0;
}

static inline bool pimrp_rate_allows(atomic64_t *state, u32 gap)
{
	s64 now, next;

	if (likely(!gap))
		return true;

	now = ktime_get_ns();
	next = atomic64_read(state);
	do {
		if (next - now > PIMRP_RATE_BURST_NS)
			return false;
	} while (!atomic64_try_cmpxchg(state, &next, max(next, now) + gap));
	return true;
}

#endif /* _PIMRP_LIB_RATE_H */
