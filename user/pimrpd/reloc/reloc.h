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
#include "wire/interest.h"

#define RELOC_MAX_GROUPS	4096
#define RELOC_MAX_FIRST_HOPS	256
#define RELOC_MAX_DEPENDENTS	16384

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
 * @address_toward: the one of ours that the routes choose for a destination, or none
 * @can_join: whether our PIM daemon has a neighbour on a link
 * @relies_on_registers: whether we are registering a group, with no PIM daemon
 * @register_again: hands the module a Null-Register, as if from its sender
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
	struct addr (*address_toward)(void *context, const struct addr *destination);
	bool (*can_join)(void *context, int ifindex, int family);
	bool (*relies_on_registers)(void *context, const struct addr *group);
	void (*register_again)(void *context, const struct registration *registration);
	void *context;
	const char *vrf_name;

	DECLARE_VECTOR(struct reloc_link, links);
};

/* The draft's figure 3, and our check. Only a group's current RP is ever in the last three. */
enum reloc_state {
	RELOC_HASHING,
	RELOC_RELOCATION,
	RELOC_SELECTION,
	RELOC_CHECKING,
	RELOC_TRANSITION,
};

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
 * struct reloc_dependent - a router that loses a group unless it follows a move
 * @group: the first part of its key
 * @router: the second
 * @ifindex: the third: the link of its Join, or 0 if it is reached by the routes
 * @reason: why it depends on the group's RP
 * @expires: when it is forgotten
 * @named: the RP in its last Join or Register
 * @follows: that one, or the one for which it has been found ready since
 * @asked_for: the RP that the last CHECK was about
 * @ticket: which the READY must repeat
 * @tries: the CHECKs that it has left unanswered
 * @ask_at: there is no other before this
 */
struct reloc_dependent {
	struct addr group;
	struct addr router;
	int ifindex;
	enum reloc_reason reason;
	msec_t expires;
	struct addr named;
	struct addr follows;
	struct addr asked_for;
	uint32_t ticket;
	unsigned int tries;
	msec_t ask_at;
};

/**
 * struct reloc_check - the question whether our dependents can follow to an RP
 * @question: the CHECK that we have had, or that we as the RP have made up
 * @until: it is open until then
 * @owes_answer: the asker waits for our dependents
 */
struct reloc_check {
	struct reloc_message question;
	msec_t until;
	bool owes_answer;
};

/* Why a group does not move, or has returned. @reporter is none if we found it ourselves. */
struct reloc_hold {
	enum reloc_reason reason;
	struct addr router;
	struct addr reporter;
	msec_t until;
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
 * @farewell_after: likewise for the NEW_RP of an RP that has given the group back
 * @announce_at: for our next NEW_RP, if we are the RP or have just given the group back
 * @announcements: those sent since we became the RP
 * @claim_at: for our next I_AM_RP
 * @is_confirmed: the hashed RP has answered the last one
 * @asker: our address, if the news reaches us only when we ask
 * @ask_at: for our next WHO_IS_RP
 * @survey: the last one, or the one in hand
 * @target: the RP that we are handing the group to
 * @retry_at: for the next step of the survey or the handover
 * @tries: the steps so far
 * @check: the last one, or the one in hand
 * @check_at: for our next look at the dependents
 * @hold: for the operator
 * @refused: the sources whose Registers have come to us, the hashed RP, since it left
 * @in_module: the RP of the module's relocation, or none
 * @lingers_until: the module keeps that until then, or NEVER: see reloc_linger()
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
	msec_t farewell_after;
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
	struct reloc_check check;
	msec_t check_at;
	struct reloc_hold hold;

	DECLARE_VECTOR(struct registration, refused);
	struct addr in_module;
	msec_t lingers_until;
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
	RELOC_HELD,
	RELOC_RECALLED,
	RELOC_COUNTERS
};

/* The draft's tr for one rule. We have heard the Joins for its groups @since then. */
struct reloc_timer {
	struct reloc_rule rule;
	msec_t due;
	msec_t since;
};

/**
 * struct reloc - its owner zeroes it and fills in @port
 * @port: the world outside
 * @config: the running one
 * @auth: its ID also names us in probes
 * @groups: sorted. They are freed only in reloc_run() and reloc_configure().
 * @timers: one for each rule
 * @dependents: sorted
 * @forget_at: none of those expires before this
 * @unsure_until: one for which we had no room may last until then
 * @counters: by &enum reloc_counter
 */
struct reloc {
	struct reloc_port port;
	const struct reloc_config *config;
	struct reloc_auth auth;

	DECLARE_VECTOR(struct reloc_group *, groups);
	DECLARE_VECTOR(struct reloc_timer, timers);
	DECLARE_VECTOR(struct reloc_dependent, dependents);
	msec_t forget_at;
	msec_t unsure_until;
	uint64_t counters[RELOC_COUNTERS];
};

/* After any of these, reloc_run() is due. */
void reloc_configure(struct reloc *reloc, const struct reloc_config *config, msec_t now);
void reloc_adopt(struct reloc *reloc, const struct mapping *relocation, msec_t now);
void reloc_sets_changed(struct reloc *reloc, msec_t now);
void reloc_receive(struct reloc *reloc, int protocol, int ifindex, const struct datagram *datagram,
		   msec_t now);
void reloc_join_heard(struct reloc *reloc, int ifindex, const struct addr *sender,
		      const struct shared_tree_entry *entry, msec_t now);
bool reloc_register_heard(struct reloc *reloc, const struct registration *registration, msec_t now);
void reloc_register_stopped(struct reloc *reloc, const struct addr *group, const struct addr *rp,
			    const struct addr *first_hop, msec_t now);

msec_t reloc_run(struct reloc *reloc, msec_t now);
struct reloc_group *reloc_find(const struct reloc *reloc, const struct addr *group);
bool reloc_has_groups_away(const struct reloc *reloc);
void reloc_show(const struct reloc *reloc, json_object *row, msec_t now);
void reloc_free(struct reloc *reloc);

#endif /* PIMRPD_RELOC_RELOC_H */
