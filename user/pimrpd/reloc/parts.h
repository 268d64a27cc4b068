/* SPDX-License-Identifier: GPL-2.0 */
/* What the parts of RP relocation offer to each other. */
#ifndef PIMRPD_RELOC_PARTS_H
#define PIMRPD_RELOC_PARTS_H

#include "os/log.h"
#include "reloc/reloc.h"

/* A request is sent this often, with this long for each answer. */
#define RELOC_TRIES	3
#define RELOC_RETRY	SECOND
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
void reloc_group_free(struct reloc_group *group);

/* message.c */
void reloc_send(struct reloc *reloc, const struct reloc_message *message,
		const struct addr *source, const struct addr *destination, msec_t now);
void reloc_send_on(struct reloc *reloc, const struct reloc_message *message,
		   const struct reloc_link *link);
void reloc_refuse(struct reloc *reloc, const struct reloc_input *input, enum reloc_counter counter,
		  const char *why);

/* move.c */
void reloc_start_handover(struct reloc_group *group, const struct addr *target, msec_t now);
void reloc_start_announcing(struct reloc_group *group, msec_t now);
void reloc_on_new_rp(struct reloc *reloc, const struct reloc_input *input);
void reloc_on_i_am_rp(struct reloc *reloc, const struct reloc_input *input);
void reloc_on_rp_confirm(struct reloc *reloc, const struct reloc_input *input);
void reloc_on_who_is_rp(struct reloc *reloc, const struct reloc_input *input);
void reloc_run_move(struct reloc *reloc, struct reloc_group *group, msec_t now);

/* survey.c */
void reloc_review(struct reloc *reloc, const struct reloc_rule *rule,
		  const struct reloc_sources *sources, msec_t now);
void reloc_on_probe_request(struct reloc *reloc, const struct reloc_input *input);
void reloc_on_probe(struct reloc *reloc, const struct reloc_input *input);
void reloc_on_probe_report(struct reloc *reloc, const struct reloc_input *input);
void reloc_run_survey(struct reloc *reloc, struct reloc_group *group, msec_t now);
void reloc_survey_free(struct reloc_survey *survey);

#endif /* PIMRPD_RELOC_PARTS_H */
