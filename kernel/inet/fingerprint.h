/* SPDX-License-Identifier: GPL-2.0 */
/* What tells a packet from all others of its flow, by whichever way it came. */
#ifndef _PIMRP_INET_FINGERPRINT_H
#define _PIMRP_INET_FINGERPRINT_H

#include <linux/types.h>

struct pimrp_packet;
struct pimrp_payload;

/**
 * struct pimrp_fingerprint - two keyed hashes, neither of which is 0
 * @whole: of all that the packet carries
 * @head: of as much of a datagram as any first fragment has
 */
struct pimrp_fingerprint {
	u64 whole;
	u32 head;
} __packed __aligned(4);

struct pimrp_fingerprint pimrp_fingerprint(const struct pimrp_packet *packet,
					   const struct pimrp_payload *payload);

#endif /* _PIMRP_INET_FINGERPRINT_H */
