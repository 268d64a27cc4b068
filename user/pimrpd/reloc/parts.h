/* SPDX-License-Identifier: GPL-2.0 */
/* What the parts of RP relocation offer to each other. */
#ifndef PIMRPD_RELOC_PARTS_H
#define PIMRPD_RELOC_PARTS_H

#include "os/log.h"
#include "reloc/reloc.h"

/* A request is sent this often, with this long for each answer. */
#define RELOC_TRIES	3
#define RELOC_RETRY	SECOND
/* A check is over by then, whatever its outcome. */
#define RELOC_CHECK_TIME ((RELOC_TRIES + 1) * RELOC_RETRY)
/* What a unicast message leaves with, so that its TTL tells how far it came. */
#define RELOC_TTL	255

#define reloc_log(reloc, group, format, ...) \
	log_info((reloc)->port.vrf_name, "relocate: %s " format, addr_str(group), ##__VA_ARGS__)

/**
 * struct reloc_input - a message whose RPs are in its group's set
 * @message: decoded
 * @source: of the packet
 * @destination: likewise
 * @ifindex: its link, or 0 if it is from ourselves
 * @distance: the links that it crossed
 * @hashed: the group's hashed RP
 * @now: the time
 */
struct reloc_input {
	struct reloc_message message;
	struct addr source;
	struct addr destination;
	int ifindex;
	unsigned int distance;
	struct addr hashed;
	msec_t now;
};

static inline bool reloc_is_local(const struct reloc *reloc, const struct addr *addr)
{
	return reloc->port.is_local(reloc->port.context, addr);
}

static inline struct addr reloc_address_toward(const struct reloc *reloc, const struct addr *addr)
{
	if (reloc_is_local(reloc, addr))
		return *addr;
	return reloc->port.address_toward(reloc->port.context, addr);
}

/* A holdtime outlasts the loss of two refreshes. */
static inline msec_t reloc_refresh_time(const struct reloc_group *group)
{
	return group->rule->holdtime * SECOND * 2 / 7;
}

/* table.c */
bool rp_set_has(const struct rp_set *set, const struct addr *rp);
struct reloc_group *reloc_get(struct reloc *reloc, const struct addr *group,
			      const struct addr *hashed);
void reloc_rest(struct reloc_group *group);
bool reloc_set_rp(struct reloc *reloc, struct reloc_group *group, const struct addr *rp,
		  msec_t now);
void reloc_linger(struct reloc *reloc, struct reloc_group *group, const struct addr *rp,
		  msec_t now);
void reloc_stop_lingering(struct reloc *reloc, struct reloc_group *group);
void reloc_group_free(struct reloc_group *group);

/* message.c */
void reloc_send(struct reloc *reloc, const struct reloc_message *message,
		const struct addr *source, const struct addr *destination, msec_t now);
void reloc_send_on(struct reloc *reloc, const struct reloc_message *message,
		   const struct reloc_link *link);
void reloc_send_next_door(struct reloc *reloc, const struct reloc_message *message, int ifindex,
			  const struct addr *neighbour);
void reloc_refuse(struct reloc *reloc, const struct reloc_input *input, enum reloc_counter counter,
		  const char *why);

/* move.c */
void reloc_start_handover(struct reloc_group *group, const struct addr *target, msec_t now);
void reloc_start_announcing(struct reloc_group *group, msec_t now);
void reloc_redirect(struct reloc *reloc, const struct reloc_group *group, int ifindex, msec_t now);
void reloc_on_new_rp(struct reloc *reloc, const struct reloc_input *input);
void reloc_on_i_am_rp(struct reloc *reloc, const struct reloc_input *input);
void reloc_on_rp_confirm(struct reloc *reloc, const struct reloc_input *input);
void reloc_on_who_is_rp(struct reloc *reloc, const struct reloc_input *input);
void reloc_run_move(struct reloc *reloc, struct reloc_group *group, msec_t now);

/* dependents.c */
struct reloc_dependent *reloc_next_dependent(const struct reloc *reloc, const struct addr *group,
					     struct reloc_dependent *previous);
void reloc_expect(struct reloc *reloc, const struct reloc_group *group, const struct addr *router,
		  enum reloc_reason reason, msec_t now);
void reloc_forget_dependents(struct reloc *reloc, msec_t now);
bool reloc_knows_dependents(const struct reloc *reloc, const struct reloc_group *group, msec_t now);

#define reloc_for_each_dependent(each, reloc, group)					\
	for (struct reloc_dependent *each = reloc_next_dependent(reloc, group, NULL); each;	\
	     each = reloc_next_dependent(reloc, group, each))

/* check.c */
void reloc_start_check(struct reloc *reloc, struct reloc_group *group, const struct addr *target,
		       msec_t now);
void reloc_on_check(struct reloc *reloc, const struct reloc_input *input);
void reloc_on_trace(struct reloc *reloc, const struct reloc_input *input);
void reloc_on_ready(struct reloc *reloc, const struct reloc_input *input);
void reloc_run_check(struct reloc *reloc, struct reloc_group *group, msec_t now);

/* hold.c */
void reloc_note_hold(struct reloc *reloc, struct reloc_group *group, struct reloc_hold hold,
		     msec_t now);
void reloc_give_up_check(struct reloc *reloc, struct reloc_group *group);
void reloc_object(struct reloc *reloc, struct reloc_group *group,
		  const struct reloc_message *question, const struct addr *router,
		  enum reloc_reason reason, msec_t now);
void reloc_on_objection(struct reloc *reloc, const struct reloc_input *input);

/* survey.c */
void reloc_review(struct reloc *reloc, const struct reloc_rule *rule,
		  const struct reloc_sources *sources, msec_t now);
void reloc_on_probe_request(struct reloc *reloc, const struct reloc_input *input);
void reloc_on_probe(struct reloc *reloc, const struct reloc_input *input);
void reloc_on_probe_report(struct reloc *reloc, const struct reloc_input *input);
void reloc_run_survey(struct reloc *reloc, struct reloc_group *group, msec_t now);
void reloc_survey_free(struct reloc_survey *survey);

#endif /* PIMRPD_RELOC_PARTS_H */
