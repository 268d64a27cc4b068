/* SPDX-License-Identifier: GPL-2.0 */
/* Anycast members and accept rules: their grammar and their netlink form. */
#ifndef PIMRP_CLIENT_RULESET_H
#define PIMRP_CLIENT_RULESET_H

#include "client/family.h"
#include "util/words.h"

struct anycast_member {
	struct addr address;
	struct addr member;
};

struct anycast_members {
	struct anycast_member *items;
	size_t count;
	size_t room;
};

enum accept_field { ACCEPT_DR, ACCEPT_SOURCE, ACCEPT_GROUP, ACCEPT_FIELDS };

/* A prefix that was left out has no family. */
struct accept_rule {
	bool permit;
	struct prefix match[ACCEPT_FIELDS];
};

struct accept_rules {
	struct accept_rule *items;
	size_t count;
	size_t room;
};

enum record_op {
	RECORDS_ADD,
	RECORDS_DELETE,
	RECORDS_MANAGE,		/* these are now all of the helper's */
};

extern const struct names accept_field_names;

int anycast_parse(struct words *words, int family, struct anycast_member *member);
int anycast_apply(struct nl *nl, uint32_t vrf, const struct anycast_members *members,
		  enum record_op op);

int accept_parse(struct words *words, int family, struct accept_rule *rule);
struct accept_rule accept_from_attrs(const struct nl_attrs *attrs);
int accept_apply(struct nl *nl, uint32_t vrf, const struct accept_rules *rules, enum record_op op);

#endif /* PIMRP_CLIENT_RULESET_H */
