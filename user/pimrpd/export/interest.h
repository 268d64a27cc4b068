/* SPDX-License-Identifier: GPL-2.0 */
/* Which groups are in use, and the Joins that came before the daemon knew their RP. */
#ifndef PIMRPD_EXPORT_INTEREST_H
#define PIMRPD_EXPORT_INTEREST_H

#include "core/ports.h"
#include "wire/interest.h"

struct used_group {
	struct addr group;
	msec_t since;
	msec_t expires;
};

struct held_join {
	int ifindex;
	struct addr sender;
	struct shared_tree_entry join;
	msec_t expires;
};

/**
 * struct interest - its owner sets the first five members
 * @router: whose links are watched
 * @is_enabled: they are
 * @on_new_group: a group has come into use
 * @daemon_rp: the RP to which the PIM daemon maps a group now, or NULL
 * @context: for those two
 * @joins: PIM sockets
 * @reports: IGMP and MLD sockets
 * @old_reports: a socket for IGMPv2 reports, which go to their group
 * @used: sorted by group
 * @held: to replay
 */
struct interest {
	struct router *router;
	bool is_enabled;
	void (*on_new_group)(void *context, const struct addr *group);
	const struct addr *(*daemon_rp)(void *context, const struct addr *group);
	void *context;
	struct ports joins;
	struct ports reports[2];
	ev_io old_reports;
	DECLARE_VECTOR(struct used_group, used);
	DECLARE_VECTOR(struct held_join, held);
};

void interest_init(struct interest *interest);
void interest_update_sockets(struct interest *interest);
void interest_note(struct interest *interest, const struct addr *group);
msec_t interest_expire(struct interest *interest);
struct groups interest_groups(const struct interest *interest);
void interest_replay(struct interest *interest);
void interest_free(struct interest *interest);

#endif /* PIMRPD_EXPORT_INTEREST_H */
