// SPDX-License-Identifier: GPL-2.0
/*
 * Datagram and raw sockets of either family. One that listens is tied to one link,
 * because the kernel limits the groups that a socket can join to about twenty.
 */

#include <netinet/ip.h>
#include <sys/socket.h>
#include <unistd.h>

#include "os/socket.h"
#include "util/error.h"

/* A large message is many datagrams, which go and come back to back. */
#define BUFFER_SIZE (2 << 20)
/* In a PIM message. */
#define CHECKSUM_OFFSET 2

union socket_address {
	struct sockaddr any;
	struct sockaddr_in in4;
	struct sockaddr_in6 in6;
	struct sockaddr_storage storage;
};

union control_buffer {
	struct cmsghdr align;
	char bytes[CMSG_SPACE(sizeof(struct in6_pktinfo)) + CMSG_SPACE(sizeof(int))];
};

void (*socket_tap)(int fd, bool is_sent, const struct datagram *datagram);

static union socket_address socket_address(const struct addr *addr, uint16_t port)
{
	union socket_address address = { .storage.ss_family = addr->family };

	/* The port is in the same place for both families. */
	address.in4.sin_port = htons(port);
	if (addr->family == AF_INET)
		memcpy(&address.in4.sin_addr, addr->bytes, sizeof(address.in4.sin_addr));
	else
		memcpy(&address.in6.sin6_addr, addr->bytes, sizeof(address.in6.sin6_addr));
	return address;
}

int socket_set(int fd, int level, int name, int value)
{
	return setsockopt(fd, level, name, &value, sizeof(value));
}

static bool set_family_options(int fd, int family)
{
	if (family == AF_INET)
		return !socket_set(fd, IPPROTO_IP, IP_PKTINFO, 1) &&
		       !socket_set(fd, IPPROTO_IP, IP_MULTICAST_LOOP, 0) &&
		       !socket_set(fd, IPPROTO_IP, IP_MULTICAST_ALL, 0) &&
		       !socket_set(fd, IPPROTO_IP, IP_MTU_DISCOVER, IP_PMTUDISC_DONT) &&
		       !socket_set(fd, IPPROTO_IP, IP_TOS, IPTOS_PREC_INTERNETCONTROL);

	return !socket_set(fd, IPPROTO_IPV6, IPV6_RECVPKTINFO, 1) &&
	       !socket_set(fd, IPPROTO_IPV6, IPV6_MULTICAST_LOOP, 0) &&
	       !socket_set(fd, IPPROTO_IPV6, IPV6_TCLASS, IPTOS_PREC_INTERNETCONTROL);
}

/* Opens a UDP socket on @port, or a raw one for another @protocol. @ifindex is
 * a link, a VRF or 0. Returns the descriptor, or -1.
 */
int socket_open(int family, int protocol, uint16_t port, int ifindex)
{
	union socket_address any = socket_address(&(struct addr){ .family = family }, port);
	int type = protocol == IPPROTO_UDP ? SOCK_DGRAM : SOCK_RAW;
	int fd = socket(family, type | SOCK_NONBLOCK | SOCK_CLOEXEC, protocol);

	if (fd < 0)
		return refusal("cannot open a socket: %m");

	/* These fail in a user namespace, where the default size has to do. */
	socket_set(fd, SOL_SOCKET, SO_RCVBUFFORCE, BUFFER_SIZE);
	socket_set(fd, SOL_SOCKET, SO_SNDBUFFORCE, BUFFER_SIZE);

	if (set_family_options(fd, family) && !socket_set(fd, SOL_SOCKET, SO_REUSEADDR, 1) &&
	    !socket_set(fd, SOL_SOCKET, SO_BINDTOIFINDEX, ifindex) &&
	    (family == AF_INET || !port || !socket_set(fd, IPPROTO_IPV6, IPV6_V6ONLY, 1)) &&
	    (!port || !bind(fd, &any.any, sizeof(any))))
		return fd;

	error_set(EXIT_REFUSED, "cannot set up a socket: %m");
	close(fd);
	return -1;
}

int socket_filter(int fd, struct sock_filter *code, size_t len)
{
	struct sock_fprog program = { len, code };

	return setsockopt(fd, SOL_SOCKET, SO_ATTACH_FILTER, &program, sizeof(program));
}

int socket_join(int fd, int ifindex, const struct addr *group)
{
	struct group_req request = { ifindex, socket_address(group, 0).storage };

	if (setsockopt(fd, group->family == AF_INET ? IPPROTO_IP : IPPROTO_IPV6, MCAST_JOIN_GROUP,
		       &request, sizeof(request)))
		return refusal("cannot join %s: %m", addr_str(group));
	return 0;
}

static void add_control(struct msghdr *message, int level, int type, const void *data, size_t len)
{
	struct cmsghdr *control = (void *)((char *)message->msg_control + message->msg_controllen);

	control->cmsg_level = level;
	control->cmsg_type = type;
	control->cmsg_len = CMSG_LEN(len);
	memcpy(CMSG_DATA(control), data, len);
	message->msg_controllen += CMSG_SPACE(len);
}

static void add_controls(struct msghdr *message, const struct datagram *datagram)
{
	union socket_address source = socket_address(&datagram->source, 0);
	struct in6_pktinfo info6 = { .ipi6_addr = source.in6.sin6_addr };
	struct in_pktinfo info4 = { .ipi_spec_dst = source.in4.sin_addr };
	bool ipv4 = datagram->destination.family == AF_INET;
	int ttl = datagram->ttl;

	if (datagram->source.family == AF_INET)
		add_control(message, IPPROTO_IP, IP_PKTINFO, &info4, sizeof(info4));
	else if (datagram->source.family == AF_INET6)
		add_control(message, IPPROTO_IPV6, IPV6_PKTINFO, &info6, sizeof(info6));
	if (ttl)
		add_control(message, ipv4 ? IPPROTO_IP : IPPROTO_IPV6,
			    ipv4 ? IP_TTL : IPV6_HOPLIMIT, &ttl, sizeof(ttl));
}

int socket_send(int fd, const struct datagram *datagram)
{
	union socket_address to = socket_address(&datagram->destination, datagram->port);
	struct iovec payload = { (void *)datagram->data, datagram->len };
	union control_buffer control = {};
	struct msghdr message = {
		.msg_name = &to,
		.msg_namelen = sizeof(to),
		.msg_iov = &payload,
		.msg_iovlen = 1,
		.msg_control = &control,
	};

	add_controls(&message, datagram);
	if (sendmsg(fd, &message, 0) < 0)
		return refusal("cannot send from %s to %s: %m", datagram->source.family ?
			       addr_str(&datagram->source) : "the link's address",
			       addr_str(&datagram->destination));
	if (socket_tap)
		socket_tap(fd, true, datagram);
	return 0;
}

/* Sends by the routes of @vrf. The kernel may choose the source, and so must do PIM's
 * IPv6 checksum.
 */
int socket_send_routed(int protocol, int vrf, const struct datagram *datagram)
{
	int family = datagram->destination.family, fd = socket_open(family, protocol, 0, vrf), err;

	if (fd < 0)
		return -1;
	if (family == AF_INET6 && protocol == IPPROTO_PIM)
		socket_set(fd, IPPROTO_IPV6, IPV6_CHECKSUM, CHECKSUM_OFFSET);
	err = socket_send(fd, datagram);
	close(fd);
	return err;
}

static void read_control(const struct cmsghdr *control, struct datagram *datagram)
{
	bool ipv4 = control->cmsg_level == IPPROTO_IP;
	const uint8_t *data = CMSG_DATA(control);
	int ttl;

	if (!ipv4 && control->cmsg_level != IPPROTO_IPV6)
		return;

	if (control->cmsg_type == (ipv4 ? IP_PKTINFO : IPV6_PKTINFO)) {
		data += ipv4 ? offsetof(struct in_pktinfo, ipi_addr) : 0;
		datagram->destination = addr_from_bytes(data, ipv4 ? 4 : 16);
	} else if (control->cmsg_type == (ipv4 ? IP_TTL : IPV6_HOPLIMIT)) {
		memcpy(&ttl, data, sizeof(ttl));
		datagram->ttl = ttl;
	}
}

/* Returns whether there was a datagram. Its data lasts until the next call. */
bool socket_receive(int fd, int protocol, struct datagram *datagram)
{
	static uint8_t buffer[UINT16_MAX];
	struct iovec payload = { buffer, sizeof(buffer) };
	union control_buffer control;
	union socket_address from;
	struct msghdr message = { .msg_name = &from, .msg_namelen = sizeof(from),
				  .msg_iov = &payload, .msg_iovlen = 1,
				  .msg_control = &control, .msg_controllen = sizeof(control) };
	ssize_t len = recvmsg(fd, &message, 0);
	bool ipv4;
	size_t skip;

	if (len < 0)
		return false;

	/* The kernel has checked the header that a raw IPv4 socket includes. */
	ipv4 = from.any.sa_family == AF_INET;
	skip = ipv4 && protocol != IPPROTO_UDP ? 4 * (buffer[0] & 0x0f) : 0;
	*datagram = (struct datagram){
		.source = ipv4 ? addr_from_bytes(&from.in4.sin_addr, 4) :
				 addr_from_bytes(&from.in6.sin6_addr, 16),
		.port = ntohs(from.in4.sin_port),
		.data = buffer + skip,
		.len = len - skip,
	};
	for (struct cmsghdr *each = CMSG_FIRSTHDR(&message); each;
	     each = CMSG_NXTHDR(&message, each))
		read_control(each, datagram);
	if (socket_tap)
		socket_tap(fd, false, datagram);
	return true;
}
