/* SPDX-License-Identifier: GPL-2.0 */
/* RP relocation in one VRF: draft-ydlin-pim-sm-rp-00. It does no I/O and reads no clock. */
#ifndef PIMRPD_RELOC_RELOC_H
#define PIMRPD_RELOC_RELOC_H

#include "client/mapping.h"
#include "client/route.h"
#include "os/clock.h"
#include "reloc/auth.h"
#include "reloc/config.h"
#include "reloc/wire.h"
#include "util/row.h"
#include "util/tree_cost.h"

#define RELOC_MAX_GROUPS	4096
#define RELOC_MAX_FIRST_HOPS	256

/* @members includes @hashed, and is empty for a group that cannot move. */
struct rp_set {
	struct addr hashed;

	DECLARE_VECTOR(struct addr, members);
};

/* A source that registers with our address @rp. It sorts by memcmp(). */
struct reloc_source {
	struct addr group;
	struct addr rp;
	struct addr first_hop;
	struct addr source;
};

struct reloc_sources {
	struct reloc_source *items;
	size_t count;
	size_t room;
};

/* A link in one family, and the address that we send from on it. */
struct reloc_link {
	int ifindex;
	struct addr addr;
};

/**
 * struct reloc_port - the world outside. What returns an int returns 0 or -1.
 * @send: over UDP or PIM; on a link, or by the routes if that is 0
 * @is_local: whether an address is this router's, and no other's
 * @route: toward an address
 * @degree: the number of PIM neighbours
 * @rp_set: fills in an empty set
 * @sources: likewise, with the sources of all groups
 * @apply: hands one operation to the module
 * @wall_clock: for signatures
 * @context: for all those
 * @vrf_name: for the log
 * @links: where news is spread
 */
struct reloc_port {
	void (*send)(void *context, int protocol, int ifindex, const struct datagram *datagram);
	bool (*is_local)(void *context, const struct addr *addr);
	struct next_hops (*route)(void *context, const struct addr *addr);
	unsigned int (*degree)(void *context, int family);
	int (*rp_set)(void *context, const struct addr *group, struct rp_set *set);
	int (*sources)(void *context, struct reloc_sources *sources);
	int (*apply)(void *context, struct mapping *change);
	stamp_t (*wall_clock)(void *context);
	void *context;
	const char *vrf_name;

	DECLARE_VECTOR(struct reloc_link, links);
};

/* The draft's figure 3. Only a group's current RP is ever in the last two. */
enum reloc_state { RELOC_HASHING, RELOC_RELOCATION, RELOC_SELECTION, RELOC_TRANSITION };

/* One half of a row of the draft's table 2. */
struct reloc_root {
	struct addr rp;
	struct next_hop rpf;
};

struct reloc_answer {
	bool has_come;
	uint16_t distance;
	uint32_t router_id;
};

/* @cost is valid if it @has_answered, which is for every first hop. */
struct reloc_candidate {
	struct addr rp;
	uint16_t degree;
	bool has_answered;
	struct tree_cost cost;
};

/**
 * struct reloc_survey - the current RP's costing of the candidates
 * @sources: what it is for; empty if it is to be done again
 * @first_hops: of those, each address once
 * @candidates: the RP set
 * @answers: for each candidate in turn, one for each first hop
 * @missing: the answers that have not come
 * @token: which answers must repeat
 */
struct reloc_survey {
	struct reloc_sources sources;

	DECLARE_VECTOR(struct addr, first_hops);
	DECLARE_VECTOR(struct reloc_candidate, candidates);
	struct reloc_answer *answers;
	size_t missing;
	uint32_t token;
};

/**
 * struct reloc_group - a row of the relocation table, and its timers
 * @group: its key
 * @rule: in the running configuration
 * @hashed: the RP that it has when it is not relocated
 * @current: the RP that it has
 * @old: the one before, if there was one
 * @is_relocated: the draft's rFlag
 * @state: see &enum reloc_state
 * @expires: when the relocation ends, unless it is renewed
 * @fresh_until: while we have the RP's own word, and so may pass it on
 * @settled_at: the last move is over; until then the group stays, and is remembered
 * @relay_after: we have just passed on a NEW_RP; another before this is a copy
 * @redirect_after: limits our answers to Joins
 * @announce_at: for our next NEW_RP, if we are the RP
 * @announcements: those sent since we became the RP
 * @claim_at: for our next I_AM_RP
 * @is_confirmed: the hashed RP has answered the last one
 * @asker: our address, if the news reaches us only when we ask
 * @ask_at: for our next WHO_IS_RP
 * @survey: the last one, or the one in hand
 * @target: the RP that we are handing the group to
 * @retry_at: for the next step of the survey or the handover
 * @tries: the steps so far
 */
struct reloc_group {
	struct addr group;
	const struct reloc_rule *rule;
	struct addr hashed;
	struct reloc_root current;
	struct reloc_root old;
	bool is_relocated;
	enum reloc_state state;
	msec_t expires;
	msec_t fresh_until;
	msec_t settled_at;
	msec_t relay_after;
	msec_t redirect_after;
	msec_t announce_at;
	unsigned int announcements;
	msec_t claim_at;
	bool is_confirmed;
	struct addr asker;
	msec_t ask_at;
	struct reloc_survey survey;
	struct addr target;
	msec_t retry_at;
	unsigned int tries;
};

enum reloc_counter {
	RELOC_SENT,
	RELOC_RECEIVED,
	RELOC_MALFORMED,
	RELOC_BAD_SIGNATURE,
	RELOC_REPLAYED,
	RELOC_NO_RULE,
	RELOC_NOT_IN_SET,
	RELOC_WRONG_SENDER,
	RELOC_WRONG_LINK,
	RELOC_OVER_LIMIT,
	RELOC_SURVEYS,
	RELOC_BELOW_THRESHOLD,
	RELOC_UNANSWERED,
	RELOC_MOVES,
	RELOC_EXPIRED,
	RELOC_REDIRECTS,
	RELOC_COUNTERS
};

/* The draft's tr for one rule. */
struct reloc_timer {
	struct reloc_rule rule;
	msec_t due;
};

/**
 * struct reloc - its owner zeroes it and fills in @port
 * @port: the world outside
 * @config: the running one
 * @auth: its ID also names us in probes
 * @groups: sorted. They are freed only in reloc_run() and reloc_configure().
 * @timers: one for each rule
 * @counters: by &enum reloc_counter
 */
struct reloc {
	struct reloc_port port;
	const struct reloc_config *config;
	struct reloc_auth auth;

	DECLARE_VECTOR(struct reloc_group *, groups);
	DECLARE_VECTOR(struct reloc_timer, timers);
	uint64_t counters[RELOC_COUNTERS];
};

/* After any of these, reloc_run() is due. */
void reloc_configure(struct reloc *reloc, const struct reloc_config *config, msec_t now);
void reloc_adopt(struct reloc *reloc, const struct mapping *relocation, msec_t now);
void reloc_sets_changed(struct reloc *reloc, msec_t now);
void reloc_receive(struct reloc *reloc, int protocol, int ifindex, const struct datagram *datagram,
		   msec_t now);
void reloc_join_heard(struct reloc *reloc, int ifindex, const struct addr *group,
		      const struct addr *rp, msec_t now);
void reloc_register_stopped(struct reloc *reloc, const struct addr *group, const struct addr *rp,
			    const struct addr *first_hop, msec_t now);

msec_t reloc_run(struct reloc *reloc, msec_t now);
struct reloc_group *reloc_find(const struct reloc *reloc, const struct addr *group);
void reloc_show(const struct reloc *reloc, json_object *row, msec_t now);
void reloc_free(struct reloc *reloc);

#endif /* PIMRPD_RELOC_RELOC_H */
