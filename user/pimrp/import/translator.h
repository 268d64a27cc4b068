/* SPDX-License-Identifier: GPL-2.0 */
/* What the files that translate commands share. */
#ifndef PIMRP_IMPORT_TRANSLATOR_H
#define PIMRP_IMPORT_TRANSLATOR_H

#include "import/keyword.h"
#include "import/translate.h"

/* One "ip pim rp-announce-filter". A list that was left out is NULL. */
struct announce_filter {
	const struct acl *rps;
	const struct acl *groups;
};

struct announce_filters {
	struct announce_filter *items;
	size_t count;
	size_t room;
};

/**
 * struct vrf - what is written for a VRF once all of its lines are known
 * @name: empty for the default one
 * @runs_pim4: on some interface
 * @runs_pim6: likewise
 * @uses_autorp: a line speaks of it, or a link floods it
 * @uses_bsr: it has a candidate for IPv4
 * @autorp_off: by "no ip pim autorp"
 * @sets_ssm: it has an "ip pim ssm" line
 * @maps_ssm: a static RP has groups in 232.0.0.0/8
 * @autorp_listener: that line, or NULL
 * @routing6: the "ipv6 multicast-routing" line, or NULL
 * @filters: for the mapping agent
 * @accept_rules: how many there are
 */
struct vrf {
	char name[IFNAMSIZ];
	bool runs_pim4;
	bool runs_pim6;
	bool uses_autorp;
	bool uses_bsr;
	bool autorp_off;
	bool sets_ssm;
	bool maps_ssm;
	const struct ios_line *autorp_listener;
	const struct ios_line *routing6;
	struct announce_filters filters;
	size_t accept_rules;
};

/* The lines that an interface has, or NULL. @border is by family, IPv4 first. @proxies
 * says that @mode has "proxy-register".
 */
struct link {
	const struct ios_line *mode;
	const struct ios_line *pim6;
	const struct ios_line *border[2];
	bool proxies;
};

/* One range of an "rp-address" line. IOS ranks it by its RP if it is @by_address. */
struct static_range {
	struct vrf *vrf;
	const struct ios_line *line;
	struct prefix prefix;
	struct addr rp;
	bool bidir;
	bool override;
	bool by_address;
	size_t statement;
};

/* The last three members describe the line in hand. */
struct translator {
	const struct ios_config *config;
	struct statements out;
	DECLARE_VECTOR(struct vrf *, vrfs);
	DECLARE_VECTOR(struct static_range, statics);
	struct link *links;
	struct words words;
	const struct ios_line *line;
	struct vrf *vrf;
};

/* What follows the interface in the commands of candidates and agents. */
struct sender {
	struct addr addr;
	const struct acl *groups;
	uint32_t scope;
	uint32_t interval;
	uint32_t priority;
	bool bidir;
};

enum {
	SENDER_SCOPE = 1 << 0,
	SENDER_GROUPS = 1 << 1,
	SENDER_PRIORITY = 1 << 2,
};

__printf(2, 3) void emit(struct translator *t, const char *format, ...);
__printf(2, 3) void emit_problem(struct translator *t, const char *format, ...);
int translator_enter_vrf(struct translator *t, const char *name);

int parse_own_address(struct translator *t, struct addr *addr);
int parse_group_list(struct translator *t, const struct acl **acl);
int parse_sender(struct translator *t, unsigned int options, struct sender *sender);
char *sender_ranges(const struct sender *sender, bool with_negatives);

/* Each of these parses the rest of a line. It writes nothing if it fails. */
int static_rp_address(struct translator *t);
int static_ssm(struct translator *t);
int static_dm_fallback(struct translator *t);
int static_embedded(struct translator *t);
int autorp_announce(struct translator *t);
int autorp_agent(struct translator *t);
int autorp_filter(struct translator *t);
int autorp_listener(struct translator *t);
int autorp_switch(struct translator *t);
int bsr_candidate4(struct translator *t);
int bsr_candidate6(struct translator *t);
int bsr_candidate_rp(struct translator *t);
int register_anycast(struct translator *t);
int register_source(struct translator *t);
int register_rate(struct translator *t);
int register_accept(struct translator *t);
int link_mode(struct translator *t);
int link_border(struct translator *t);
int link_pim6(struct translator *t);
int link_routing6(struct translator *t);

void static_finish(struct translator *t);
void link_finish(struct translator *t);
void autorp_emit_filters(struct translator *t);

#endif /* PIMRP_IMPORT_TRANSLATOR_H */
