// SPDX-License-Identifier: GPL-2.0
/* The roles of a link: their grammar and their netlink form. */

#include <stdio.h>

#include "client/roles.h"

const struct names role_names = NAMES([PIMRP_A_LINK_FIRST_HOP4] = "first-hop",
				      [PIMRP_A_LINK_FIRST_HOP6] = "first-hop6",
				      [PIMRP_A_LINK_FLOOD] = "flood",
				      [PIMRP_A_LINK_AUTORP_BOUNDARY] = "autorp-boundary",
				      [PIMRP_A_LINK_PROXY_REGISTER] = "proxy-register");

const struct names role_meanings = NAMES(
	[PIMRP_A_LINK_FIRST_HOP4] = "register the link's sources with their RP",
	[PIMRP_A_LINK_FIRST_HOP6] = "the same for IPv6, where that is to differ",
	[PIMRP_A_LINK_FLOOD] = "flood Auto-RP and dense groups on the link",
	[PIMRP_A_LINK_AUTORP_BOUNDARY] = "let no Auto-RP message in or out",
	[PIMRP_A_LINK_PROXY_REGISTER] = "register the sources that are routed by the link");

enum setting { SETTING_OFF, SETTING_ON, SETTING_AUTO };

static const struct names first_hop_settings = NAMES("off", "on", "auto");

/* Parses one "ROLE on|off". "first-hop" is for both families, unless there is
 * also a "first-hop6". Only the helper, which hears Hellos, can do "auto".
 */
int role_parse(struct words *words, struct roles *roles, bool in_helper)
{
	uint32_t type, setting, mask;
	bool may_elect;

	if (words_choice(words, &role_names, &type))
		return -1;
	mask = 1U << type;
	if (roles->named & mask)
		return usage_error("\"%s\" is given twice", words_last(words));

	may_elect = mask & (ROLE(FIRST_HOP4) | ROLE(FIRST_HOP6));
	if (may_elect && !in_helper && words_accept(words, "auto"))
		return usage_error("\"auto\" needs the helper: put the link in pimrpd.conf");
	if (words_choice(words, may_elect && in_helper ? &first_hop_settings : &switch_names,
			 &setting))
		return -1;

	roles->named |= mask;
	if (mask == ROLE(FIRST_HOP4))
		mask |= ROLE(FIRST_HOP6) & ~roles->named;
	roles->given |= mask;
	roles->on = (roles->on & ~mask) | (setting == SETTING_ON ? mask : 0);
	roles->elected = (roles->elected & ~mask) | (setting == SETTING_AUTO ? mask : 0);
	return 0;
}

struct roles roles_from_attrs(const struct nl_attrs *attrs)
{
	struct roles roles = {};

	for (size_t type = 0; type < role_names.count; type++) {
		if (role_names.name[type] && attrs->attr[type]) {
			roles.given |= 1U << type;
			roles.on |= (uint32_t)nl_number(attrs, type) << type;
		}
	}
	return roles;
}

static void collect_link(const struct nlmsghdr *message, void *context)
{
	struct module_link *link = vector_add((struct module_links *)context);
	struct nl_attrs attrs;

	family_parse_object(&attrs, message, PIMRP_A_LINK);
	link->ifindex = (int)nl_number(&attrs, PIMRP_A_LINK_IFINDEX);
	snprintf(link->name, sizeof(link->name), "%s", nl_string(&attrs, PIMRP_A_LINK_IFNAME));
	link->roles = roles_from_attrs(&attrs);
	link->roles.given = nl_number(&attrs, PIMRP_A_LINK_MANAGED);
}

/* The links of one VRF that have a role. An error leaves @links empty. */
int roles_dump(struct nl *nl, uint32_t vrf, struct module_links *links)
{
	struct nl_request request;

	mnl_attr_put_u32(family_begin(nl, &request, PIMRP_CMD_LINK_GET, NLM_F_DUMP, 0),
			 PIMRP_A_VRF, vrf);
	if (!nl_talk(nl, &request, collect_link, links))
		return 0;
	vector_free(links);
	return -1;
}

/* If there is a @vrf, the module checks that the link is in it. */
int roles_apply(struct nl *nl, uint32_t vrf, uint32_t ifindex, struct roles roles, bool managed)
{
	struct nl_request request;
	struct nlmsghdr *message = family_begin(nl, &request, PIMRP_CMD_LINK_SET, 0, vrf);
	struct nlattr *nest;

	nl_put_flag(message, PIMRP_A_MANAGED, managed);
	nest = mnl_attr_nest_start(message, PIMRP_A_LINK);
	mnl_attr_put_u32(message, PIMRP_A_LINK_IFINDEX, ifindex);
	for (size_t type = 0; type < role_names.count; type++)
		if (role_names.name[type] && roles.given & 1U << type)
			mnl_attr_put_u8(message, type, roles.on >> type & 1);
	mnl_attr_nest_end(message, nest);
	return nl_talk(nl, &request, NULL, NULL);
}
