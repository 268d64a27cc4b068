// SPDX-License-Identifier: GPL-2.0
/* Requests, replies and events over netlink. */

#include <errno.h>
#include <poll.h>
#include <sys/socket.h>

#include "client/module_advice.h"
#include "client/netlink.h"

#include <linux/rtnetlink.h>

/* What nl_reserve() guarantees; no single object needs more. */
#define OBJECT_SIZE		1024
#define RECEIVE_SIZE		32768
#define SMALL_REQUEST_SIZE	32768
#define EVENT_BUFFER_SIZE	(4 << 20)
#define EVENT_BUDGET		256

int nl_open(struct nl *nl, int protocol)
{
	int on = 1;

	*nl = (struct nl){ .socket = mnl_socket_open2(protocol, SOCK_CLOEXEC) };
	if (!nl->socket || mnl_socket_bind(nl->socket, 0, MNL_SOCKET_AUTOPID)) {
		error_set(EXIT_REFUSED, "cannot open a netlink socket: %m");
		nl_close(nl);
		return -1;
	}
	mnl_socket_setsockopt(nl->socket, NETLINK_EXT_ACK, &on, sizeof(on));
	mnl_socket_setsockopt(nl->socket, NETLINK_CAP_ACK, &on, sizeof(on));
	return 0;
}

void nl_close(struct nl *nl)
{
	if (nl->socket)
		mnl_socket_close(nl->socket);
	nl->socket = NULL;
}

int nl_fd(const struct nl *nl)
{
	return mnl_socket_get_fd(nl->socket);
}

/* Going past the system's maximum takes a privilege that we may lack. */
static void grow_buffer(const struct nl *nl, int forced, int plain, int size)
{
	if (setsockopt(nl_fd(nl), SOL_SOCKET, forced, &size, sizeof(size)))
		setsockopt(nl_fd(nl), SOL_SOCKET, plain, &size, sizeof(size));
}

int nl_subscribe(struct nl *nl, uint32_t group)
{
	grow_buffer(nl, SO_RCVBUFFORCE, SO_RCVBUF, EVENT_BUFFER_SIZE);
	if (mnl_socket_setsockopt(nl->socket, NETLINK_ADD_MEMBERSHIP, &group, sizeof(group)))
		return refusal("cannot listen for netlink events: %m");
	return 0;
}

/* Any local process can write to a netlink socket; only the kernel counts. */
static int receive(const struct nl *nl, void *buffer, int flags)
{
	struct sockaddr_nl from = {};
	socklen_t from_len;
	ssize_t len;

	do {
		from_len = sizeof(from);
		len = recvfrom(nl_fd(nl), buffer, RECEIVE_SIZE, flags, (struct sockaddr *)&from,
			       &from_len);
	} while (len < 0 ? errno == EINTR : from.nl_pid != 0);
	return (int)len;
}

#define for_each_message(message, buffer, len)					\
	for (const struct nlmsghdr *message = (const void *)(buffer);		\
	     mnl_nlmsg_ok(message, len); message = mnl_nlmsg_next(message, &(len)))

static bool is_readable(const struct nl *nl)
{
	return poll(&(struct pollfd){ .fd = nl_fd(nl), .events = POLLIN }, 1, 0) > 0;
}

/* Hands over some of the events that are waiting, so that a flood of them cannot
 * keep the caller from its other work. Returns -1 if any have been lost, but only
 * once the socket has been empty: until then the kernel drops more without saying so.
 */
int nl_read_events(struct nl *nl, nl_handler_t *handler, void *context)
{
	uint32_t buffer[RECEIVE_SIZE / sizeof(uint32_t)];
	int len = 0;

	for (int reads = 0; len >= 0 && reads < EVENT_BUDGET; reads++) {
		len = receive(nl, buffer, MSG_DONTWAIT);
		if (len < 0 && errno == ENOBUFS && !nl->has_overflowed) {
			nl->has_overflowed = true;
			len = 0;
		}
		for_each_message(message, buffer, len)
			handler(message, context);
	}

	/* A second overflow ends up here, for it can only follow an empty socket. */
	if (len < 0 && errno != EAGAIN)
		return refusal("netlink events were lost: %m");
	if (!nl->has_overflowed || (len >= 0 && is_readable(nl)))
		return 0;
	nl->has_overflowed = false;
	return refusal("netlink events were lost: %s", strerror(ENOBUFS));
}

/* Starts a request, and returns its zeroed family header. */
void *nl_begin(struct nl_request *request, uint16_t type, uint16_t flags, size_t header_len)
{
	request->room = 2 * (size_t)OBJECT_SIZE;
	request->header = mnl_nlmsg_put_header(must(calloc(1, request->room)));
	request->header->nlmsg_type = type;
	request->header->nlmsg_flags = NLM_F_REQUEST | NLM_F_ACK | flags;
	return mnl_nlmsg_put_extra_header(request->header, header_len);
}

/* Makes room for one more object, and returns the message to put it in. */
struct nlmsghdr *nl_reserve(struct nl_request *request)
{
	if (request->header->nlmsg_len + OBJECT_SIZE > request->room) {
		request->header = must(realloc(request->header, 2 * request->room));
		memset((char *)request->header + request->room, 0, request->room);
		request->room *= 2;
	}
	return request->header;
}

/* Puts nothing for "no address". */
void nl_put_addr(struct nlmsghdr *message, uint16_t type, const struct addr *addr)
{
	if (addr->family)
		mnl_attr_put(message, type, addr_len(addr), addr->bytes);
}

void nl_put_flag(struct nlmsghdr *message, uint16_t type, bool set)
{
	if (set)
		mnl_attr_put(message, type, 0, "");
}

/* An acknowledgement and the end of a dump both start with an error number. */
static int final_status(const struct nlmsghdr *message)
{
	size_t len = message->nlmsg_type == NLMSG_ERROR ? sizeof(struct nlmsgerr) : sizeof(int);
	int err = -*(const int *)mnl_nlmsg_get_payload(message);
	struct nl_attrs attrs = {};

	if (err <= 0)
		return 0;
	if (message->nlmsg_flags & NLM_F_ACK_TLVS)
		nl_parse(&attrs, message, len);

	if (attrs.attr[NLMSGERR_ATTR_MSG])
		error_set(EXIT_REFUSED, "%s", nl_string(&attrs, NLMSGERR_ATTR_MSG));
	else if (err == EPERM)
		error_set(EXIT_REFUSED, "%s: changes need CAP_NET_ADMIN", strerror(err));
	else
		error_set(EXIT_REFUSED, "%s", strerror(err));
	errno = err;
	return -1;
}

static int read_replies(struct nl *nl, nl_handler_t *handler, void *context)
{
	uint32_t buffer[RECEIVE_SIZE / sizeof(uint32_t)];
	int len;

	nl->was_interrupted = false;
	while ((len = receive(nl, buffer, 0)) >= 0) {
		for_each_message(message, buffer, len) {
			if (message->nlmsg_seq != nl->seq)
				continue;
			if (message->nlmsg_flags & NLM_F_DUMP_INTR)
				nl->was_interrupted = true;
			if (message->nlmsg_type == NLMSG_ERROR || message->nlmsg_type == NLMSG_DONE)
				return final_status(message);
			if (handler)
				handler(message, context);
		}
	}
	return refusal("cannot read from netlink: %m");
}

/* Whether the refusal just read is netlink's own, of a command or attribute that
 * the family does not have.
 */
static bool is_unknown_to_family(void)
{
	return errno == EOPNOTSUPP ||
	       (errno == EINVAL && (streq(error_text(), "Unknown attribute type") ||
				    streq(error_text(), "Unsupported attribute")));
}

/* A dump that was cut short goes on as we read, and until its end no other can start. */
static void falter(struct nl *nl)
{
	uint32_t buffer[RECEIVE_SIZE / sizeof(uint32_t)];
	int cause = errno;

	nl->has_faltered = true;
	while (receive(nl, buffer, MSG_DONTWAIT) >= 0 || errno == ENOBUFS)
		;
	errno = cause;
}

/* Sends and frees @request, and gives each reply to @handler. A refusal also
 * sets errno.
 */
int nl_talk(struct nl *nl, struct nl_request *request, nl_handler_t *handler, void *context)
{
	struct nlmsghdr *message = request->header;
	bool to_module = message->nlmsg_type == nl->family;
	int err = 0;

	message->nlmsg_seq = ++nl->seq;
	if (message->nlmsg_len > SMALL_REQUEST_SIZE)
		grow_buffer(nl, SO_SNDBUFFORCE, SO_SNDBUF, (int)message->nlmsg_len);
	if (mnl_socket_sendto(nl->socket, message, message->nlmsg_len) < 0)
		err = refusal("cannot write to netlink: %m");
	free(message);
	request->header = NULL;
	err = err ?: read_replies(nl, handler, context);
	/* ENOENT is also what comes of asking a module that has just been removed. */
	if (err && (error_is_shortage() || (to_module && errno == ENOENT)))
		falter(nl);
	if (err && to_module && is_unknown_to_family()) {
		module_explain_refusal("");
		errno = EOPNOTSUPP;
	}
	return err;
}

static int store_attr(const struct nlattr *attr, void *context)
{
	struct nl_attrs *attrs = context;

	if (mnl_attr_get_type(attr) < NL_ATTR_TYPES)
		attrs->attr[mnl_attr_get_type(attr)] = attr;
	return MNL_CB_OK;
}

void nl_parse(struct nl_attrs *attrs, const struct nlmsghdr *message, size_t header_len)
{
	memset(attrs, 0, sizeof(*attrs));
	mnl_attr_parse(message, header_len, store_attr, attrs);
}

/* Returns whether there is a @nest. */
bool nl_parse_nest(struct nl_attrs *attrs, const struct nlattr *nest)
{
	memset(attrs, 0, sizeof(*attrs));
	if (nest)
		mnl_attr_parse_nested(nest, store_attr, attrs);
	return nest;
}

/* Parses an RTM_NEWLINK, and returns the ifindex of the link's VRF, or a VRF's own. */
int nl_parse_link(struct nl_attrs *attrs, const struct nlmsghdr *message)
{
	const struct ifinfomsg *info = mnl_nlmsg_get_payload(message);
	struct nl_attrs kinds;

	nl_parse(attrs, message, sizeof(*info));
	nl_parse_nest(&kinds, attrs->attr[IFLA_LINKINFO]);
	if (streq(nl_string(&kinds, IFLA_INFO_KIND), "vrf"))
		return info->ifi_index;
	if (streq(nl_string(&kinds, IFLA_INFO_SLAVE_KIND), "vrf"))
		return (int)nl_number(attrs, IFLA_MASTER);
	return 0;
}

/* The address of an RTM_NEWADDR, or "no address" while it cannot be used. */
struct addr nl_parse_addr(const struct nlmsghdr *message)
{
	const struct ifaddrmsg *info = mnl_nlmsg_get_payload(message);
	struct nl_attrs attrs;

	if (info->ifa_flags & IFA_F_TENTATIVE)
		return (struct addr){};

	/* Where there is an IFA_LOCAL, IFA_ADDRESS is the peer's. */
	nl_parse(&attrs, message, sizeof(*info));
	return nl_addr(&attrs, attrs.attr[IFA_LOCAL] ? IFA_LOCAL : IFA_ADDRESS);
}

uint64_t nl_number(const struct nl_attrs *attrs, uint16_t type)
{
	const struct nlattr *attr = attrs->attr[type];

	switch (attr ? mnl_attr_get_payload_len(attr) : 0) {
	case sizeof(uint8_t):
		return mnl_attr_get_u8(attr);
	case sizeof(uint16_t):
		return mnl_attr_get_u16(attr);
	case sizeof(uint32_t):
		return mnl_attr_get_u32(attr);
	case sizeof(uint64_t):
		return mnl_attr_get_u64(attr);
	default:
		return 0;
	}
}

struct addr nl_addr(const struct nl_attrs *attrs, uint16_t type)
{
	const struct nlattr *attr = attrs->attr[type];

	if (!attr)
		return (struct addr){};
	return addr_from_bytes(mnl_attr_get_payload(attr), mnl_attr_get_payload_len(attr));
}

const char *nl_string(const struct nl_attrs *attrs, uint16_t type)
{
	const struct nlattr *attr = attrs->attr[type];

	return attr && !mnl_attr_validate(attr, MNL_TYPE_NUL_STRING) ? mnl_attr_get_str(attr) : "";
}
