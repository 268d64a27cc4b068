/* SPDX-License-Identifier: GPL-2.0 */
/* Times of events in jiffies, where 0 means "never". */
#ifndef _PIMRP_LIB_STAMP_H
#define _PIMRP_LIB_STAMP_H

#include <linux/jiffies.h>

static inline unsigned long pimrp_stamp(void)
{
	return jiffies ?: ULONG_MAX;
}

static inline bool pimrp_within(unsigned long since, unsigned long span)
{
	return since && jiffies - since < span;
}

/* For a stamp that packets set with no lock. Its cache line stays shared within a tick. */
static inline void pimrp_touch(unsigned long *stamp)
{
	unsigned long now = pimrp_stamp();

	if (READ_ONCE(*stamp) != now)
		WRITE_ONCE(*stamp, now);
}

#endif /* _PIMRP_LIB_STAMP_H */
