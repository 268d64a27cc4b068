/* SPDX-License-Identifier: GPL-2.0 */
/* What the parts of "pimrp check" share. They only read; none sends a packet. */
#ifndef PIMRP_CHECK_CHECK_H
#define PIMRP_CHECK_CHECK_H

#include "cli/command.h"
#include "client/stats.h"

enum level {
	WARNING,	/* may be as the operator wants it */
	PROBLEM,	/* stops traffic now */
};

/**
 * struct mroute - one of ipmr's
 * @source: zero in a (*,G) route
 * @group: its group
 * @packets: that it has had
 * @incoming_mtu: or 0
 * @least_mtu: among its real outgoing links, or 0 if it has none
 * @narrowest: the link that has that MTU
 * @leads_on: it has an outgoing interface, if only the register one
 * @is_unresolved: packets have come, and the daemon has made no route for them
 */
struct mroute {
	struct addr source;
	struct addr group;
	uint64_t packets;
	int incoming_mtu;
	int least_mtu;
	int narrowest;
	bool leads_on;
	bool is_unresolved;
};

/**
 * struct check - one run
 * @command: whose flags are narrowed to the family of @group
 * @group: or "no address" for all
 * @rtnl: for routes
 * @ipv4: whether that family is of interest: it has the group, or else an RP
 * @ipv6: likewise; check_rps() sets both
 * @follows: the option follow is on; check_daemon() sets this and the next three
 * @has_backups: the option rp-reachability is
 * @mroutes: those for @group, or all
 * @daemon_serves: the PIM daemon forwards @group, or some group
 * @has_rps: our own mappings give @group an RP, or some group; check_rps() sets it
 * @has_small_mtu: that has been reported; check_stack() sets this and the next
 * @ipsec_drops: IPsec has dropped packets on their way out
 * @registers: we are registering a flow; check_traffic() sets it
 * @problems: found so far
 * @findings: a list that takes them in place of the output, or NULL
 */
struct check {
	struct command *command;
	struct addr group;
	struct nl rtnl;
	bool ipv4;
	bool ipv6;
	bool follows;
	bool has_backups;
	DECLARE_VECTOR(struct mroute, mroutes);
	bool daemon_serves;
	bool has_rps;
	bool has_small_mtu;
	bool ipsec_drops;
	bool registers;
	size_t problems;
	json_object *findings;
};

__printf(5, 6)
void check_report(struct check *check, enum level level, const char *name, const char *mend,
		  const char *finding, ...);
int check_run(struct check *check);
int check_dump(struct check *check, uint8_t cmd, nl_handler_t *handler, void *context);
int check_link_setting(int family, const char *link, const char *name);
bool check_daemon_runs(int family);
const char *check_field(json_object *row, const char *key);
json_object *check_ask_frr(const struct check *check, int family, const char *what);
bool check_has_symptoms(const struct stats *stats);
void check_symptoms(struct check *check, const struct stats *before, const struct stats *after);
int check_read_mroutes(struct check *check, int family);
const struct mroute *check_find_mroute(const struct check *check, const struct addr *source,
				       const struct addr *group);

int check_daemon(struct check *check);
int check_rps(struct check *check);
int check_links(struct check *check);
int check_export(struct check *check);
int check_stack(struct check *check);
int check_traffic(struct check *check);
int check_frr(struct check *check);

/* Whether all that is asked about is for the daemon to map. */
static inline bool check_only_follows(const struct check *check)
{
	return check->follows && !check->has_rps;
}

/* Whether to mention what is normal beside a PIM daemon: it is not forwarding the group. */
static inline bool check_has_complaint(const struct check *check, int family)
{
	return !check_daemon_runs(family) || (check->group.family && !check->daemon_serves);
}

#endif /* PIMRP_CHECK_CHECK_H */
