/* SPDX-License-Identifier: GPL-2.0 */
/* What all PIM messages share, and Hello: RFC 7761 section 4.9. */
#ifndef PIMRPD_PIM_WIRE_H
#define PIMRPD_PIM_WIRE_H

#include "os/bytes.h"
#include "os/socket.h"

#define PIM_VERSION		2
#define PIM_HEADER_SIZE		4
#define PIM_CHECKSUM_OFFSET	2
#define PIM_TYPE_MASK		0x0f
#define PIM_HOLDTIME_FOREVER	0xffff
#define PIM_MAX_SECONDARIES	16

enum { IANA_IPV4 = 1, IANA_IPV6 = 2 };

enum pim_type {
	PIM_HELLO = 0,
	PIM_REGISTER = 1,
	PIM_REGISTER_STOP = 2,
	PIM_JOIN_PRUNE = 3,
	PIM_BOOTSTRAP = 4,
	PIM_CANDIDATE_RP = 8,
};

/* A message whose header has been checked. @body starts after that header. */
struct pim_message {
	const struct datagram *datagram;
	enum pim_type type;
	uint8_t flags;
	struct reader body;
};

struct pim_hello {
	uint16_t holdtime;
	bool has_priority;
	uint32_t priority;
	uint32_t generation;
	size_t secondary_count;
	struct addr secondaries[PIM_MAX_SECONDARIES];
};

struct addr pim_all_routers(int family);
uint16_t pim_checksum(const struct datagram *datagram);
int pim_decode(const struct datagram *datagram, struct pim_message *message);
int pim_read_family(struct reader *reader);
bool pim_read_unicast(struct reader *reader, int family, struct addr *addr);
int pim_decode_hello(const struct pim_message *message, struct pim_hello *hello);

#endif /* PIMRPD_PIM_WIRE_H */
