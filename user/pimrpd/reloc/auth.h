/* SPDX-License-Identifier: GPL-2.0 */
/* Signing relocation's messages with a shared key, and refusing replays. */
#ifndef PIMRPD_RELOC_AUTH_H
#define PIMRPD_RELOC_AUTH_H

#include "os/clock.h"
#include "wire/pim.h"

/* The signer's ID, a time stamp and an HMAC-SHA-256. */
#define RELOC_SIGNATURE_SIZE	(4 + 8 + 32)

/* Microseconds of the wall clock. */
typedef int64_t stamp_t;

/* How far two routers' clocks may be apart. */
#define RELOC_CLOCK_SKEW	((stamp_t)30 * 1000 * 1000)

/* The newest message of one kind. Different kinds can overtake each other, and so can
 * those on different links. @ifindex is 0 for what has come by the routes.
 */
struct reloc_seen {
	uint32_t signer;
	struct addr source;
	uint8_t type;
	int ifindex;
	stamp_t stamp;
};

/**
 * struct reloc_auth - its owner sets the first three members
 * @key: a string
 * @id: tells this run of this router from all others
 * @started: we cannot know whether we have had a message from before this. It
 *	is monotonic, as the wall clock may be set only after we have started.
 * @last_sent: the stamp that we used last
 * @seen: what is not yet too old to be refused for that alone
 */
struct reloc_auth {
	const char *key;
	uint32_t id;
	msec_t started;
	stamp_t last_sent;

	DECLARE_VECTOR(struct reloc_seen, seen);
};

void reloc_sign(struct reloc_auth *auth, struct writer *writer, const struct addr *source,
		const struct addr *destination, stamp_t now);
int reloc_check_signature(const struct reloc_auth *auth, const struct datagram *datagram,
			  size_t len);
int reloc_check_replay(struct reloc_auth *auth, const struct datagram *datagram, int ifindex,
		       stamp_t now, msec_t monotonic);

#endif /* PIMRPD_RELOC_AUTH_H */
