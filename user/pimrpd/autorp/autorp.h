/* SPDX-License-Identifier: GPL-2.0 */
/* The Auto-RP state machine of one VRF: listener, candidate and mapping agent. */
#ifndef PIMRPD_AUTORP_AUTORP_H
#define PIMRPD_AUTORP_AUTORP_H

#include "autorp/config.h"
#include "autorp/wire.h"
#include "learn/learned.h"
#include "os/socket.h"

#define AUTORP_MAX_AGENTS 32

enum autorp_counter {
	AUTORP_ANNOUNCEMENTS_RECEIVED,
	AUTORP_ANNOUNCEMENTS_SENT,
	AUTORP_MAPPINGS_RECEIVED,
	AUTORP_MAPPINGS_SENT,
	AUTORP_REFUSED_MALFORMED,
	AUTORP_REFUSED_BAD_RP,
	AUTORP_REFUSED_UNTRUSTED,
	AUTORP_FILTERED,
	AUTORP_OVER_LIMIT,
	AUTORP_SEND_ERRORS,
	AUTORP_COUNTERS
};

/**
 * struct autorp_port - the state machine's way to the network
 * @send: sends one copy on each link; returns 0, or -1 if any failed
 * @is_local: whether an address is one of ours
 * @context: for both
 * @max_payload: what fits the smallest MTU
 * @default_source: for an agent with no "source"; may be "no address"
 */
struct autorp_port {
	int (*send)(void *context, const struct datagram *datagram);
	bool (*is_local)(void *context, const struct addr *addr);
	void *context;
	size_t max_payload;
	struct addr default_source;
};

/* An agent that we have heard. We take it for dead at @expires. */
struct autorp_agent {
	struct addr addr;
	uint16_t holdtime;
	msec_t last_heard;
	msec_t expires;
};

/**
 * struct autorp - the state machine; its owner sets @port and @learned
 * @config: must outlive the next autorp_configure()
 * @port: the network
 * @learned: the listener's mappings
 * @agents: the others, the highest first
 * @announce_at: when each of the configuration's announcements is due
 * @candidates: all that the agent has accepted, losers too
 * @winners: the agent's last resolution of them
 * @advertise_at: when the agent's next message is due
 * @quiet_until: no message that is not periodic goes before this
 * @suppressed: a higher agent is alive
 * @counters: by &enum autorp_counter
 */
struct autorp {
	const struct autorp_config *config;
	struct autorp_port port;
	struct learned learned;
	DECLARE_VECTOR(struct autorp_agent, agents);
	DECLARE_VECTOR(msec_t, announce_at);
	struct adverts candidates;
	struct adverts winners;
	msec_t advertise_at;
	msec_t quiet_until;
	bool suppressed;
	uint64_t counters[AUTORP_COUNTERS];
};

/* Call autorp_run() after each of these, and again at the time that it returns. */
void autorp_configure(struct autorp *autorp, const struct autorp_config *config, msec_t now);
void autorp_send_soon(struct autorp *autorp, msec_t now);
void autorp_receive(struct autorp *autorp, const struct datagram *datagram, msec_t now);
msec_t autorp_run(struct autorp *autorp, msec_t now);

struct addr autorp_agent_address(const struct autorp *autorp);
void autorp_show(const struct autorp *autorp, json_object *row, msec_t now);
void autorp_free(struct autorp *autorp);

#endif /* PIMRPD_AUTORP_AUTORP_H */
