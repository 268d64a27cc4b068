/* SPDX-License-Identifier: GPL-2.0 */
/* The Bootstrap state machine of one VRF, for both families: RFC 5059. */
#ifndef PIMRPD_BSR_BSR_H
#define PIMRPD_BSR_BSR_H

#include "bsr/config.h"
#include "bsr/wire.h"
#include "client/route.h"
#include "learn/learned.h"
#include "pim/neighbours.h"

/* Beyond this many scoped zones, a message cannot add another. */
#define BSR_MAX_ZONES 64

enum bsr_counter {
	BSR_BOOTSTRAPS_RECEIVED,
	BSR_BOOTSTRAPS_ACCEPTED,
	BSR_BOOTSTRAPS_FORWARDED,
	BSR_BOOTSTRAPS_SENT,
	BSR_ADVERTISEMENTS_RECEIVED,
	BSR_ADVERTISEMENTS_SENT,
	BSR_REFUSED_MALFORMED,
	BSR_REFUSED_BORDER,
	BSR_REFUSED_NO_NEIGHBOUR,
	BSR_REFUSED_OWN,
	BSR_REFUSED_RPF,
	BSR_REFUSED_UNEXPECTED,
	BSR_REFUSED_NOT_PREFERRED,
	BSR_NOT_ELECTED,
	BSR_OUT_OF_ZONE,
	BSR_FILTERED,
	BSR_OVER_LIMIT,
	BSR_SEND_ERRORS,
	BSR_COUNTERS
};

/* @primed_until ends the pause after our stored messages, for IPv4 and for IPv6. */
struct bsr_link {
	int ifindex;
	char name[IFNAMSIZ];
	uint32_t mtu;
	bool is_border;
	msec_t primed_until[2];
};

/**
 * struct bsr_port - the state machine's way to the network
 * @send: sends on a link, or by the routes if ifindex is 0; returns 0 or -1
 * @is_local: whether an address is one of ours
 * @route: the next hops toward an address, for the caller to free
 * @context: for those three
 * @neighbours: on all links, the local PIM daemon included
 * @seed: for rand_r()
 * @links: those that the protocol runs on
 */
struct bsr_port {
	int (*send)(void *context, int ifindex, const struct datagram *datagram);
	bool (*is_local)(void *context, const struct addr *addr);
	struct next_hops (*route)(void *context, const struct addr *addr);
	void *context;
	const struct neighbours *neighbours;
	unsigned int seed;

	DECLARE_VECTOR(struct bsr_link, links);
};

/* Sections 3.1.2 and 3.1.1. */
enum bsr_state {
	BSR_ACCEPT_ANY,
	BSR_ACCEPT_PREFERRED,
	BSR_CANDIDATE,
	BSR_PENDING,
	BSR_ELECTED,
};

/**
 * struct bsr_zone - one election, and the RP set that its winner sends
 * @scope: see scope.h
 * @state: in the election
 * @timer: the Bootstrap Timer; the Scope-Zone Expiry Timer in BSR_ACCEPT_ANY
 * @self: our candidacy; its address is "no address" while we do not stand
 * @current: from the BSR's last message; likewise while there is no BSR
 * @ranges: those of that message that we have whole
 * @partial: those that still lack a fragment
 * @has_heard: a message has been accepted, at any time
 * @was_primed: the last one was for a router that has just started
 * @offers: as elected BSR, the C-RP-Set. One that has gone stays for a while
 *	with a holdtime of 0, so that its range is withdrawn more than once.
 * @quiet_until: as elected BSR, we send nothing before this
 */
struct bsr_zone {
	struct prefix scope;
	enum bsr_state state;
	msec_t timer;
	struct bsr_candidate self;
	struct bsr_header current;
	struct adverts ranges;
	struct adverts partial;
	bool has_heard;
	bool was_primed;
	struct adverts offers;
	msec_t quiet_until;
};

/* When a "bsr candidate-rp" line is next sent, and how many quick repeats follow. */
struct bsr_schedule {
	msec_t due;
	unsigned int repeats;
};

/* A neighbour that is to get our stored messages. */
struct bsr_newcomer {
	int ifindex;
	struct addr addr;
	msec_t due;
};

/* A fragment that we have just forwarded. */
struct bsr_forwarded {
	uint64_t digest;
	msec_t until;
};

/* A message of a BSR that we do not follow, which came from another neighbour than the route's. */
struct bsr_rpf_failure {
	struct addr bsr;
	struct addr from;
	int ifindex;
};

/**
 * struct bsr - the state machine; its owner sets @port and @learned
 * @config: must outlive the next bsr_configure()
 * @port: the network
 * @learned: the RP set of all zones, as the module has it
 * @starting_until: until then we accept a neighbour's stored messages
 * @zones: the two global ones while we listen, and any scoped ones
 * @schedules: one for each candidate RP of @config
 * @newcomers: see &struct bsr_newcomer
 * @forwarded: see &struct bsr_forwarded
 * @rpf_failure: the last one, until a message of its BSR passes
 * @counters: by &enum bsr_counter
 */
struct bsr {
	const struct bsr_config *config;
	struct bsr_port port;
	struct learned learned;
	msec_t starting_until;

	DECLARE_VECTOR(struct bsr_zone, zones);
	DECLARE_VECTOR(struct bsr_schedule, schedules);
	DECLARE_VECTOR(struct bsr_newcomer, newcomers);
	DECLARE_VECTOR(struct bsr_forwarded, forwarded);
	struct bsr_rpf_failure rpf_failure;
	uint64_t counters[BSR_COUNTERS];
};

/* Call bsr_run() after each of these, and again at the time that it returns. */
void bsr_configure(struct bsr *bsr, const struct bsr_config *config, msec_t now);
void bsr_receive(struct bsr *bsr, int ifindex, const struct datagram *datagram, msec_t now);
void bsr_neighbour_up(struct bsr *bsr, const struct neighbour *neighbour, msec_t now);
void bsr_hello_sent(struct bsr *bsr, int ifindex, int family, msec_t now);
msec_t bsr_run(struct bsr *bsr, msec_t now);

void bsr_show(const struct bsr *bsr, json_object *row, msec_t now);
void bsr_stop(struct bsr *bsr, msec_t now);
void bsr_free(struct bsr *bsr);

#endif /* PIMRPD_BSR_BSR_H */
