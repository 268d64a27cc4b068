/* SPDX-License-Identifier: GPL-2.0 */
/* The roles of links. */
#ifndef _PIMRP_CORE_LINK_H
#define _PIMRP_CORE_LINK_H

#include "core/table.h"

/* A role's bit is the type of its attribute. */
#define PIMRP_LINK_FIRST_HOP4		BIT(PIMRP_A_LINK_FIRST_HOP4)
#define PIMRP_LINK_FIRST_HOP6		BIT(PIMRP_A_LINK_FIRST_HOP6)
#define PIMRP_LINK_FLOOD		BIT(PIMRP_A_LINK_FLOOD)
#define PIMRP_LINK_AUTORP_BOUNDARY	BIT(PIMRP_A_LINK_AUTORP_BOUNDARY)
#define PIMRP_LINK_PROXY_REGISTER	BIT(PIMRP_A_LINK_PROXY_REGISTER)
#define PIMRP_LINK_REGISTERS \
	(PIMRP_LINK_FIRST_HOP4 | PIMRP_LINK_FIRST_HOP6 | PIMRP_LINK_PROXY_REGISTER)
#define PIMRP_LINK_ROLES		GENMASK(PIMRP_A_LINK_MAX, PIMRP_A_LINK_FIRST_HOP4)

/* Above the roles is a copy of the mask, for those that the helper set. */
#define PIMRP_LINK_MANAGED_SHIFT	15

static inline unsigned long pimrp_link_first_hop_role(bool ipv6)
{
	return ipv6 ? PIMRP_LINK_FIRST_HOP6 : PIMRP_LINK_FIRST_HOP4;
}

/* Links share these bits, so a set of them can only rule a link out. */
static inline unsigned long pimrp_link_hint(unsigned int ifindex)
{
	return BIT(ifindex % BITS_PER_LONG);
}

static inline bool pimrp_link_may_have_roles(const struct pimrp_net *pn, int ifindex)
{
	return READ_ONCE(pn->role_hints) & pimrp_link_hint(ifindex);
}

static inline bool pimrp_link_may_filter(const struct pimrp_net *pn, int ifindex)
{
	return READ_ONCE(pn->filter_hints) & pimrp_link_hint(ifindex);
}

static inline unsigned long pimrp_link_roles(struct pimrp_net *pn, int ifindex)
{
	if (!pimrp_link_may_have_roles(pn, ifindex))
		return 0;
	return xa_to_value(xa_load(&pn->links, ifindex));
}

#endif /* _PIMRP_CORE_LINK_H */
