/* SPDX-License-Identifier: GPL-2.0 */
/* The messages of RP relocation: draft-ydlin-pim-sm-rp-00 section 4, and our own. */
#ifndef PIMRPD_RELOC_WIRE_H
#define PIMRPD_RELOC_WIRE_H

#include "wire/pim.h"

/* The draft has 9 to 11. The others are only ever sent over UDP. */
enum reloc_type {
	RELOC_CHECK = 5,
	RELOC_TRACE,
	RELOC_READY,
	RELOC_OBJECTION,
	RELOC_NEW_RP,
	RELOC_I_AM_RP,
	RELOC_RP_CONFIRM,
	RELOC_WHO_IS_RP,
	RELOC_PROBE_REQUEST,
	RELOC_PROBE,
	RELOC_PROBE_REPORT,
};

/**
 * struct reloc_probe - what the three probe messages carry after the draft's fields
 * @first_hop: whose distance is wanted
 * @token: the asker's, for this survey
 * @router_id: the same for all addresses of the first hop; 0 in a request
 * @distance: in links; only in a report
 * @degree: the candidate's; only in a report
 */
struct reloc_probe {
	struct addr first_hop;
	uint32_t token;
	uint32_t router_id;
	uint16_t distance;
	uint16_t degree;
};

/* Why a router must be able to follow a move, and so why it holds a group if it cannot. */
enum reloc_reason {
	RELOC_JOINS = 1,
	RELOC_REGISTERS,
	RELOC_IS_RP,
	RELOC_UNSURE,
	RELOC_REASONS
};

/**
 * struct reloc_query - what CHECK, TRACE, READY and OBJECTION carry after the draft's fields
 * @router: the one that asks, and gets the READY; in OBJECTION, the one that holds the group
 * @round: names the RP's attempt at a move, and is 0 once the group has moved
 * @ticket: the asker's, for the router that it asks
 * @reason: that of the router that is asked, or that holds the group
 * @hops: those that a TRACE has made
 */
struct reloc_query {
	struct addr router;
	uint32_t round;
	uint32_t ticket;
	enum reloc_reason reason;
	uint8_t hops;
};

/**
 * struct reloc_message - any of them
 * @type: which
 * @upstream: the draft does not say what its Upstream Neighbor is. For us it is
 *	the RP that speaks; in I_AM_RP, WHO_IS_RP and OBJECTION the one that is spoken
 *	to; and in CHECK, TRACE and READY the one that has the group.
 * @group: one group
 * @rp: the RP that the message is about
 * @probe: zero unless it is one of those three
 * @query: zero unless it is one of those four
 */
struct reloc_message {
	enum reloc_type type;
	struct addr upstream;
	struct addr group;
	struct addr rp;
	struct reloc_probe probe;
	struct reloc_query query;
};

static inline bool reloc_is_drafts(enum reloc_type type)
{
	return type >= RELOC_NEW_RP && type <= RELOC_RP_CONFIRM;
}

void reloc_encode(struct writer *writer, const struct reloc_message *message);
int reloc_decode(const struct datagram *datagram, struct reloc_message *message, size_t *len);

#endif /* PIMRPD_RELOC_WIRE_H */
