/* SPDX-License-Identifier: GPL-2.0 */
/* Bootstrap messages and Candidate-RP-Advertisements: RFC 5059 section 4. */
#ifndef PIMRPD_BSR_WIRE_H
#define PIMRPD_BSR_WIRE_H

#include "bsr/scope.h"
#include "learn/advert.h"
#include "wire/pim.h"

#define BSR_MAX_RPS_PER_RANGE	UINT8_MAX
/* The least that holds a scoped IPv6 fragment with one RP. */
#define BSR_MIN_PAYLOAD		96

/* What all fragments of a Bootstrap message have in common. */
struct bsr_header {
	struct prefix scope;
	struct addr addr;
	uint8_t priority;
	uint8_t hash_len;
	uint16_t tag;
};

/**
 * struct bsr_bootstrap - a Bootstrap message, or a fragment of one
 * @header: see &struct bsr_header
 * @no_forward: it is only meant for a router that has just started
 * @ranges: a set. An advert whose holdtime is 0 withdraws; so does a range with
 *	an RP count of 0, which is such an advert with "no address" for its RP.
 */
struct bsr_bootstrap {
	struct bsr_header header;
	bool no_forward;
	struct adverts ranges;
};

int bsr_decode_bootstrap(const struct pim_message *message, struct bsr_bootstrap *bootstrap);
size_t bsr_encode_bootstrap(const struct bsr_bootstrap *bootstrap, size_t next, size_t max_len,
			    struct writer *writer);
int bsr_decode_advertisement(const struct pim_message *message, struct adverts *ranges);
size_t bsr_encode_advertisement(const struct adverts *ranges, size_t next, bool at_boundary,
				struct writer *writer);

#endif /* PIMRPD_BSR_WIRE_H */
