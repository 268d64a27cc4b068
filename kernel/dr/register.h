/* SPDX-License-Identifier: GPL-2.0 */
/* The Register tunnel. */
#ifndef _PIMRP_DR_REGISTER_H
#define _PIMRP_DR_REGISTER_H

#include "dr/dr_sg.h"

/**
 * struct pimrp_registration - a packet that is to be registered
 * @flow: that it belongs to
 * @path: of @flow at that time
 * @skb: our copy
 * @size_on_link: the size of the fragments that it has on its link, or 0
 * @is_routed: @skb has had its TTL decremented
 */
struct pimrp_registration {
	struct pimrp_dr_sg *flow;
	const struct pimrp_path *path;
	struct sk_buff *skb;
	unsigned int size_on_link;
	bool is_routed;
};

void pimrp_register_send(const struct pimrp_registration *registration,
			 const struct pimrp_packet *packet);
void pimrp_register_send_null(struct pimrp_dr_sg *flow, const struct pimrp_path *path);

#endif /* _PIMRP_DR_REGISTER_H */
