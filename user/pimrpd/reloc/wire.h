/* SPDX-License-Identifier: GPL-2.0 */
/* The messages of RP relocation: draft-ydlin-pim-sm-rp-00 section 4, and our own. */
#ifndef PIMRPD_RELOC_WIRE_H
#define PIMRPD_RELOC_WIRE_H

#include "wire/pim.h"

/* The draft has the first three. The others are only ever sent over UDP. */
enum reloc_type {
	RELOC_NEW_RP = 9,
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

/**
 * struct reloc_message - any of them
 * @type: which
 * @upstream: the draft does not say what its Upstream Neighbor is. For us it is
 *	the RP that speaks, or in I_AM_RP and WHO_IS_RP the one that is spoken to.
 * @group: one group
 * @rp: the RP that the message is about
 * @probe: zero unless it is one of the three
 */
struct reloc_message {
	enum reloc_type type;
	struct addr upstream;
	struct addr group;
	struct addr rp;
	struct reloc_probe probe;
};

static inline bool reloc_is_drafts(enum reloc_type type)
{
	return type <= RELOC_RP_CONFIRM;
}

void reloc_encode(struct writer *writer, const struct reloc_message *message);
int reloc_decode(const struct datagram *datagram, struct reloc_message *message, size_t *len);

#endif /* PIMRPD_RELOC_WIRE_H */
