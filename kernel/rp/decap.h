/* SPDX-License-Identifier: GPL-2.0 */
/* Taking the packet out of a Register, and sending it down the shared tree. */
#ifndef _PIMRP_RP_DECAP_H
#define _PIMRP_RP_DECAP_H

#include "rp/rp_sg.h"

/**
 * struct pimrp_delivery - where the packet in a Register is to go
 * @rp_sg: its state
 * @olist: for @ttl; only its interfaces are filled in if there is a @course
 * @course: to follow, or NULL
 * @way: see &struct pimrp_arrival
 * @ttl: of the packet
 */
struct pimrp_delivery {
	struct pimrp_rp_sg *rp_sg;
	struct pimrp_olist olist;
	const struct pimrp_course *course;
	u32 way;
	u8 ttl;
};

void pimrp_decap(const struct pimrp_register *reg, struct sk_buff *skb,
		 const struct pimrp_delivery *delivery);
void pimrp_decap_forward(struct pimrp_packet *packet, u32 way);
int pimrp_decap_resume(struct net *net, struct sock *sk, struct sk_buff *skb);

#endif /* _PIMRP_RP_DECAP_H */
