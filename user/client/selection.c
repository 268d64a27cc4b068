// SPDX-License-Identifier: GPL-2.0
/* Asking the module for a group's mode and RP. */

#include "client/selection.h"

static void read_selection(const struct nlmsghdr *message, void *context)
{
	struct selection *result = context;
	struct nl_attrs attrs;

	family_parse_object(&attrs, message, PIMRP_A_SELECTION);
	*result = (struct selection){
		.rp = nl_addr(&attrs, PIMRP_A_SELECTION_RP),
		.prefix.addr = nl_addr(&attrs, PIMRP_A_SELECTION_PREFIX),
		.prefix.len = nl_number(&attrs, PIMRP_A_SELECTION_PREFIX_LEN),
		.mode = nl_number(&attrs, PIMRP_A_SELECTION_MODE),
		.origin = nl_number(&attrs, PIMRP_A_SELECTION_ORIGIN),
		.step = nl_number(&attrs, PIMRP_A_SELECTION_STEP),
	};
}

int selection_get(struct nl *nl, uint32_t vrf, const struct addr *group, struct selection *result)
{
	struct nl_request request;

	*result = (struct selection){};
	nl_put_addr(family_begin(nl, &request, PIMRP_CMD_SELECT, 0, vrf), PIMRP_A_GROUP, group);
	return nl_talk(nl, &request, read_selection, result);
}
