/* SPDX-License-Identifier: GPL-2.0 */
/* Requests, replies and events over netlink. */
#ifndef PIMRP_CLIENT_NETLINK_H
#define PIMRP_CLIENT_NETLINK_H

#include <libmnl/libmnl.h>
#include <linux/pimrp.h>

#include "util/addr.h"
#include "util/error.h"

/* More than the highest type in any set of attributes that we read. */
#define NL_ATTR_TYPES 128

/**
 * struct nl - a netlink socket
 * @socket: NULL while closed
 * @seq: of the last request
 * @family: generic netlink's number for pimrp, or 0 if it is not known
 * @events: the number of its multicast group
 * @has_faltered: a request has failed that may work later; the owner clears this
 * @has_overflowed: events were lost, and the socket has not been empty since
 * @was_interrupted: the last dump overlapped a change. One of the module's is still
 *	good (see linux/pimrp.h), but one of rtnetlink's may have skipped objects.
 */
struct nl {
	struct mnl_socket *socket;
	uint32_t seq;
	uint16_t family;
	uint32_t events;
	bool has_faltered;
	bool has_overflowed;
	bool was_interrupted;
};

/* @header may move whenever nl_reserve() is called. */
struct nl_request {
	struct nlmsghdr *header;
	size_t room;
};

/* Attributes by type. Reading one that is absent or misshapen gives zero. */
struct nl_attrs {
	const struct nlattr *attr[NL_ATTR_TYPES];
};

typedef void nl_handler_t(const struct nlmsghdr *message, void *context);

int nl_open(struct nl *nl, int protocol);
void nl_close(struct nl *nl);
int nl_fd(const struct nl *nl);
int nl_subscribe(struct nl *nl, uint32_t group);
int nl_read_events(struct nl *nl, nl_handler_t *handler, void *context);

void *nl_begin(struct nl_request *request, uint16_t type, uint16_t flags, size_t header_len);
struct nlmsghdr *nl_reserve(struct nl_request *request);
void nl_put_addr(struct nlmsghdr *message, uint16_t type, const struct addr *addr);
void nl_put_flag(struct nlmsghdr *message, uint16_t type, bool set);
int nl_talk(struct nl *nl, struct nl_request *request, nl_handler_t *handler, void *context);

void nl_parse(struct nl_attrs *attrs, const struct nlmsghdr *message, size_t header_len);
bool nl_parse_nest(struct nl_attrs *attrs, const struct nlattr *nest);
int nl_parse_link(struct nl_attrs *attrs, const struct nlmsghdr *message);
struct addr nl_parse_addr(const struct nlmsghdr *message);
uint64_t nl_number(const struct nl_attrs *attrs, uint16_t type);
struct addr nl_addr(const struct nl_attrs *attrs, uint16_t type);
const char *nl_string(const struct nl_attrs *attrs, uint16_t type);

#endif /* PIMRP_CLIENT_NETLINK_H */
