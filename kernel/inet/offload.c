// SPDX-License-Identifier: GPL-2.0
/* Turning what the stack holds into packets as they would be on a wire. */

#include <linux/netdevice.h>

#include "inet/offload.h"
#include "lib/compat.h"

static int finish_checksum(struct sk_buff *skb)
{
	return skb->ip_summed == CHECKSUM_PARTIAL ? skb_csum_hwoffload_help(skb, 0) : 0;
}

/* Without NETIF_F_SG, skb_segment() loses its place in some frag_lists of GRO's,
 * and hits a BUG_ON(). A tunnel leaves its checksum to skb->dev whatever we offer.
 */
static enum pimrp_stat split_segments(struct sk_buff *skb, struct sk_buff_head *pieces)
{
	struct sk_buff *segments = skb_gso_segment(skb, NETIF_F_SG), *segment, *next;
	enum pimrp_stat problem = 0;

	if (IS_ERR_OR_NULL(segments))
		return PIMRP_A_STAT_DROP_OFFLOAD;

	skb_list_walk_safe(segments, segment, next) {
		__skb_queue_tail(pieces, segment);
		if (finish_checksum(segment))
			problem = PIMRP_A_STAT_DROP_OFFLOAD;
	}
	return problem;
}

/* Consumes @skb, and queues what that is on a wire whose MTU is @size, or is not known if
 * that is 0. Returns 0, or the counter for why it has queued nothing.
 */
enum pimrp_stat pimrp_offload_finish(const struct pimrp_af *af, struct sk_buff *skb,
				     unsigned int size, unsigned int headroom,
				     struct sk_buff_head *pieces)
{
	enum pimrp_stat problem = 0;
	int err;

	if (skb_cow(skb, headroom)) {
		problem = PIMRP_A_STAT_DROP_NO_MEMORY;
	} else if (skb_is_gso(skb)) {
		problem = split_segments(skb, pieces);
	} else if (finish_checksum(skb)) {
		problem = PIMRP_A_STAT_DROP_OFFLOAD;
	} else if (size && skb->len > size) {
		err = af->fragment(skb, size, pieces);
		if (err)
			problem = err == -ENOMEM ? PIMRP_A_STAT_DROP_NO_MEMORY :
						   PIMRP_A_STAT_DROP_TOO_BIG;
	} else {
		__skb_queue_tail(pieces, skb);
		return 0;
	}

	if (problem)
		__skb_queue_purge(pieces);
	consume_skb(skb);
	return problem;
}
