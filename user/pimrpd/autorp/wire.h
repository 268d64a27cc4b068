/* SPDX-License-Identifier: GPL-2.0 */
/* The messages of Auto-RP v1+. */
#ifndef PIMRPD_AUTORP_WIRE_H
#define PIMRPD_AUTORP_WIRE_H

#include "learn/advert.h"
#include "os/bytes.h"

#define AUTORP_PORT		496
#define AUTORP_PIM_VERSION_2	2
/* What fits in the 576 bytes that every IPv4 host takes. */
#define AUTORP_MIN_PAYLOAD	548

enum autorp_type {
	AUTORP_ANNOUNCEMENT = 1,
	AUTORP_MAPPING = 2,
};

/* The decoder fills in each advert's prefix, RP, flags, version and holdtime. */
struct autorp_message {
	enum autorp_type type;
	uint16_t holdtime;
	struct adverts adverts;
};

enum autorp_fault {
	AUTORP_MALFORMED = -1,	/* as refusal() gives */
	AUTORP_VALID,
	AUTORP_BAD_RP,
};

struct addr autorp_group(enum autorp_type type);
enum autorp_fault autorp_decode(const uint8_t *data, size_t len, struct autorp_message *message);
size_t autorp_encode(const struct autorp_message *message, size_t first, size_t max_len,
		     struct writer *writer);

#endif /* PIMRPD_AUTORP_WIRE_H */
