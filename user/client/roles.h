/* SPDX-License-Identifier: GPL-2.0 */
/* The roles of a link: their grammar and their netlink form. */
#ifndef PIMRP_CLIENT_ROLES_H
#define PIMRP_CLIENT_ROLES_H

#include "client/family.h"
#include "util/words.h"

/**
 * struct roles - masks of ROLE() bits
 * @given: those that have a value
 * @on: those whose value is "on"
 * @elected: those whose value is "auto"
 * @named: those whose own keyword has been parsed
 */
struct roles {
	uint32_t given;
	uint32_t on;
	uint32_t elected;
	uint32_t named;
};

/* A link as the module has it. Its @roles.given are those that the helper set. */
struct module_link {
	int ifindex;
	char name[IFNAMSIZ];
	struct roles roles;
};

struct module_links {
	struct module_link *items;
	size_t count;
	size_t room;
};

#define ROLE(name) (1U << PIMRP_A_LINK_##name)

/* Indexed by PIMRP_A_LINK_*. */
extern const struct names role_names, role_meanings;

int role_parse(struct words *words, struct roles *roles, bool in_helper);
struct roles roles_from_attrs(const struct nl_attrs *attrs);
int roles_dump(struct nl *nl, uint32_t vrf, struct module_links *links);
int roles_apply(struct nl *nl, uint32_t vrf, uint32_t ifindex, struct roles roles, bool managed);

#endif /* PIMRP_CLIENT_ROLES_H */
