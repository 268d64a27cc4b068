/* SPDX-License-Identifier: GPL-2.0 */
/* The Register tunnel. */
#ifndef _PIMRP_DR_REGISTER_H
#define _PIMRP_DR_REGISTER_H

#include "dr/dr_sg.h"

/**
 * struct pimrp_registration - what the first hop makes of a packet; starts as zeros
 * @flow: that it belongs to, or NULL
 * @path: of @flow at that time
 * @skb: what is to be registered, or NULL
 * @problem: the counter for why nothing is, or 0
 * @size_on_link: the size of the fragments that it has on its link, or 0
 * @may_take: set by a caller that can let go of the packet's own skb
 * @is_taken: that skb has become @skb, or has been freed
 * @is_routed: @skb has had its TTL decremented
 */
struct pimrp_registration {
	struct pimrp_dr_sg *flow;
	const struct pimrp_path *path;
	struct sk_buff *skb;
	enum pimrp_stat problem;
	unsigned int size_on_link;
	bool may_take;
	bool is_taken;
	bool is_routed;
};

void pimrp_register_send(const struct pimrp_registration *registration,
			 const struct pimrp_packet *packet);
void pimrp_register_send_null(struct pimrp_dr_sg *flow, const struct pimrp_path *path);

#endif /* _PIMRP_DR_REGISTER_H */
