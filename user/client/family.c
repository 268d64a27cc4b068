// SPDX-License-Identifier: GPL-2.0
/* Finding the module's generic-netlink family, and addressing it. */

#include <errno.h>
#include <sys/utsname.h>

#include "client/family.h"
#include "client/module_advice.h"

static struct nlmsghdr *generic_begin(struct nl_request *request, uint16_t family, uint8_t cmd,
				      uint16_t flags)
{
	struct genlmsghdr *header = nl_begin(request, family, flags, sizeof(*header));

	header->cmd = cmd;
	header->version = PIMRP_FAMILY_VERSION;
	return request->header;
}

/* Starts a request for the table of @vrf, which is an ifindex or 0. */
struct nlmsghdr *family_begin(const struct nl *nl, struct nl_request *request, uint8_t cmd,
			      uint16_t flags, uint32_t vrf)
{
	struct nlmsghdr *message = generic_begin(request, nl->family, cmd, flags);

	if (vrf)
		mnl_attr_put_u32(message, PIMRP_A_VRF, vrf);
	return message;
}

/* Returns the command of a reply or event. */
uint8_t family_parse(struct nl_attrs *attrs, const struct nlmsghdr *message)
{
	const struct genlmsghdr *header = mnl_nlmsg_get_payload(message);

	nl_parse(attrs, message, sizeof(*header));
	return header->cmd;
}

/* Parses the nest @type of a message, and returns whether it has one. */
bool family_parse_object(struct nl_attrs *attrs, const struct nlmsghdr *message, uint16_t type)
{
	family_parse(attrs, message);
	return nl_parse_nest(attrs, attrs->attr[type]);
}

/* Whether generic netlink's controller speaks of pimrp in @message. */
bool family_is_named_in(const struct nlmsghdr *message)
{
	struct nl_attrs attrs;

	family_parse(&attrs, message);
	return message->nlmsg_type == GENL_ID_CTRL &&
	       streq(nl_string(&attrs, CTRL_ATTR_FAMILY_NAME), PIMRP_FAMILY_NAME);
}

static void note_family(const struct nlmsghdr *message, void *context)
{
	struct nl_attrs attrs, group;
	const struct nlattr *nest;
	struct nl *nl = context;

	if (!family_is_named_in(message))
		return;

	family_parse(&attrs, message);
	nl->family = nl_number(&attrs, CTRL_ATTR_FAMILY_ID);
	if (!attrs.attr[CTRL_ATTR_MCAST_GROUPS])
		return;

	mnl_attr_for_each_nested(nest, attrs.attr[CTRL_ATTR_MCAST_GROUPS]) {
		nl_parse_nest(&group, nest);
		if (streq(nl_string(&group, CTRL_ATTR_MCAST_GRP_NAME), PIMRP_MCGRP_EVENTS))
			nl->events = nl_number(&group, CTRL_ATTR_MCAST_GRP_ID);
	}
}

static int ask_controller(struct nl *nl, bool by_name)
{
	struct nl_request request;
	struct utsname kernel;

	nl->family = 0;
	generic_begin(&request, GENL_ID_CTRL, CTRL_CMD_GETFAMILY, by_name ? 0 : NLM_F_DUMP);
	if (by_name)
		mnl_attr_put_strz(request.header, CTRL_ATTR_FAMILY_NAME, PIMRP_FAMILY_NAME);
	if (nl_talk(nl, &request, note_family, nl) && errno != ENOENT)
		return -1;
	if (nl->family)
		return 0;
	if (by_name && !uname(&kernel))
		return module_explain_absence("", kernel.release);
	return refusal("the pimrp module is not loaded; try modprobe pimrp, or insmod");
}

/* Asks by name, which makes the kernel load the module if it is installed. */
int family_load(struct nl *nl)
{
	return ask_controller(nl, true);
}

/* Looks through the list of families, which loads nothing. */
int family_find(struct nl *nl)
{
	return ask_controller(nl, false);
}

/* Subscribes to the coming and going of families. The controller's multicast
 * group has the same fixed number as the controller.
 */
int family_watch(struct nl *nl)
{
	return nl_subscribe(nl, GENL_ID_CTRL);
}
