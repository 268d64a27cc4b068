/* SPDX-License-Identifier: GPL-2.0 */
/* Time as the protocols see it. They are handed it, and never read a clock. */
#ifndef PIMRPD_OS_CLOCK_H
#define PIMRPD_OS_CLOCK_H

#include <stdint.h>

/* Milliseconds on the monotonic clock. */
typedef int64_t msec_t;

#define SECOND	((msec_t)1000)
#define NEVER	INT64_MAX

static inline msec_t earlier(msec_t a, msec_t b)
{
	return a < b ? a : b;
}

/* Removes the items whose @expires has come, and yields when the next one's will. */
#define vector_expire(v, now) ({				\
	msec_t _next = NEVER;					\
	vector_remove_if(_item, v, _item->expires <= (now));	\
	vector_for_each(_item, v)				\
		_next = earlier(_next, _item->expires);		\
	_next;							\
})

/* Rounds up, and gives 0 for a time that has passed. */
static inline uint32_t seconds_until(msec_t when, msec_t now)
{
	return when > now ? (when - now + SECOND - 1) / SECOND : 0;
}

#endif /* PIMRPD_OS_CLOCK_H */
