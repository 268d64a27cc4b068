/* SPDX-License-Identifier: GPL-2.0 */
/* The route to a flow's group on one link, kept for its next packet. */
#ifndef _PIMRP_FWD_WAY_OUT_H
#define _PIMRP_FWD_WAY_OUT_H

#include <net/dst.h>

#include "fwd/policy.h"

/**
 * struct pimrp_way_out - changed with no lock; a race costs one more lookup
 * @dst: a reference, or NULL. The stack frees a dst by RCU, so packets borrow it.
 * @cookie: for dst_check()
 * @dsfield: that it was looked up for, less ECN
 */
struct pimrp_way_out {
	struct dst_entry __rcu *dst;
	u32 cookie;
	u8 dsfield;
};

/* Under RCU. */
struct dst_entry *pimrp_way_out(struct pimrp_way_out *way, const struct pimrp_packet *packet,
				int ifindex);

/* For what no packet can reach any more. */
void pimrp_way_out_release(struct pimrp_way_out *way);
void pimrp_way_out_release_shared(struct pimrp_table *table);

#endif /* _PIMRP_FWD_WAY_OUT_H */
