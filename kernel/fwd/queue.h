/* SPDX-License-Identifier: GPL-2.0 */
/* Packets that wait to be forwarded. */
#ifndef _PIMRP_FWD_QUEUE_H
#define _PIMRP_FWD_QUEUE_H

#include "core/sg_table.h"

/* Under RCU. The caller keeps others from a queue, whose own lock is not used. */
bool pimrp_queue_add(struct sk_buff_head *queue, const struct pimrp_packet *packet,
		     struct sk_buff *skb);
bool pimrp_queue_restore(const struct pimrp_sg_entry *flow, struct sk_buff *skb,
			 struct pimrp_packet *packet);
u32 pimrp_queue_send(const struct pimrp_sg_entry *flow, struct sk_buff *skb, u32 links);
void pimrp_queue_purge(struct pimrp_table *table, struct sk_buff_head *queue);

#endif /* _PIMRP_FWD_QUEUE_H */
