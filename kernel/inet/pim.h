/* SPDX-License-Identifier: GPL-2.0 */
/* The wire formats of Register and Register-Stop. */
#ifndef _PIMRP_INET_PIM_H
#define _PIMRP_INET_PIM_H

#include <linux/pim.h>

#include "inet/af.h"

/**
 * struct pimrp_register - a Register that has come for this router
 * @table: of its VRF
 * @af: its family
 * @message: the packet
 * @generation: of @table, read before anything else in it
 * @routes: likewise that of ipmr's routes
 * @rp: of the group, once that is known to be sparse
 * @is_followed: the daemon maps the group, and @rp is whatever the Register is sent to
 * @sg: this and the rest are for pimrp_pim_parse_register() to fill in
 * @is_null: the Null-Register bit
 * @inner_offset: where the inner packet starts
 * @inner_header_len: the size of its IP header
 * @inner_len: its size
 * @inner_ttl: its TTL or hop limit
 */
struct pimrp_register {
	struct pimrp_table *table;
	const struct pimrp_af *af;
	const struct pimrp_message *message;
	u32 generation;
	u32 routes;
	union pimrp_addr rp;
	bool is_followed;
	struct pimrp_sg sg;
	bool is_null;
	unsigned int inner_offset;
	unsigned int inner_header_len;
	unsigned int inner_len;
	u8 inner_ttl;
};

/* What becomes of the packet in a Register. */
enum pimrp_rewrite {
	PIMRP_KEEP_PACKET,
	PIMRP_MAKE_NULL,
	PIMRP_EMPTY_FOR_DAEMON,
};

int pimrp_pim_type(const struct pimrp_message *message);
bool pimrp_pim_checksum_ok(const struct pimrp_af *af, const struct pimrp_message *message);

bool pimrp_pim_parse_register_stop(const struct pimrp_af *af,
				   const struct pimrp_message *message, struct pimrp_sg *sg);
struct sk_buff *pimrp_pim_make_register_stop(const struct pimrp_af *af, const struct pimrp_sg *sg,
					     const struct pimrp_path *path, unsigned int headroom);

enum pimrp_stat pimrp_pim_parse_register(struct pimrp_register *reg);
bool pimrp_pim_peek_register(const struct pimrp_af *af, const struct pimrp_message *message,
			     struct pimrp_sg *sg, bool *is_null);
int pimrp_pim_rewrite_register(const struct pimrp_register *reg, const union pimrp_addr *to,
			       enum pimrp_rewrite rewrite);
void pimrp_pim_put_dummy(const struct pimrp_af *af, struct sk_buff *skb, const struct pimrp_sg *sg);
void pimrp_pim_push_register(const struct pimrp_af *af, struct sk_buff *skb,
			     const struct pimrp_path *path, bool is_null);

#endif /* _PIMRP_INET_PIM_H */
