/* SPDX-License-Identifier: GPL-2.0 */
/* Finding the module's generic-netlink family, and addressing it. */
#ifndef PIMRP_CLIENT_FAMILY_H
#define PIMRP_CLIENT_FAMILY_H

#include <linux/genetlink.h>

#include "client/netlink.h"

int family_load(struct nl *nl);
int family_find(struct nl *nl);
int family_watch(struct nl *nl);
bool family_is_named_in(const struct nlmsghdr *message);

struct nlmsghdr *family_begin(const struct nl *nl, struct nl_request *request, uint8_t cmd,
			      uint16_t flags, uint32_t vrf);
uint8_t family_parse(struct nl_attrs *attrs, const struct nlmsghdr *message);
bool family_parse_object(struct nl_attrs *attrs, const struct nlmsghdr *message, uint16_t type);

#endif /* PIMRP_CLIENT_FAMILY_H */
