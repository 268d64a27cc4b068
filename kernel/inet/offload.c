// SPDX-License-Identifier: GPL-2.0
/* Turning what the stack holds into packets as they would be on a wire. */

#include <linux/netdevice.h>

#include "inet/offload.h"
#include "lib/compat.h"

/* Queues the segments of @skb, with their checksums undone if @features allow. Without
 * NETIF_F_SG, skb_segment() loses its place in some frag_lists of GRO's, and hits a BUG_ON().
 */
bool pimrp_offload_segment(struct sk_buff *skb, netdev_features_t features,
			   struct sk_buff_head *pieces)
{
	struct sk_buff *segments = skb_gso_segment(skb, NETIF_F_SG | features), *segment, *next;

	if (IS_ERR_OR_NULL(segments))
		return false;

	skb_list_walk_safe(segments, segment, next)
		__skb_queue_tail(pieces, segment);
	return true;
}

/* A tunnel leaves its checksum to skb->dev whatever we offer. */
static enum pimrp_stat split_segments(struct sk_buff *skb, struct sk_buff_head *pieces)
{
	struct sk_buff *segment;

	if (!pimrp_offload_segment(skb, 0, pieces))
		return PIMRP_A_STAT_DROP_OFFLOAD;

	skb_queue_walk(pieces, segment)
		if (pimrp_offload_finish_checksum(segment))
			return PIMRP_A_STAT_DROP_OFFLOAD;
	return 0;
}

/* Consumes @skb, which is a batch or is larger than @size, and queues the packets that it is on
 * a wire with that MTU. Returns 0, or the counter for why it has queued nothing.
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
	} else if (pimrp_offload_finish_checksum(skb)) {
		problem = PIMRP_A_STAT_DROP_OFFLOAD;
	} else {
		err = af->fragment(skb, size, pieces);
		if (err)
			problem = err == -ENOMEM ? PIMRP_A_STAT_DROP_NO_MEMORY :
						   PIMRP_A_STAT_DROP_TOO_BIG;
	}

	if (problem)
		__skb_queue_purge(pieces);
	consume_skb(skb);
	return problem;
}
