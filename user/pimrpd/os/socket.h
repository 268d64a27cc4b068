/* SPDX-License-Identifier: GPL-2.0 */
/* Datagram and raw sockets of either family. */
#ifndef PIMRPD_OS_SOCKET_H
#define PIMRPD_OS_SOCKET_H

#include <linux/filter.h>

#include "util/addr.h"

/**
 * struct datagram - a payload and how it travels
 * @source: "no address" leaves it to the kernel
 * @destination: unicast or multicast
 * @port: for UDP
 * @ttl: 0 for the system's default; on receipt, 0 unless the socket asks for it
 * @data: for a raw socket, from after the IP header
 * @len: of @data
 */
struct datagram {
	struct addr source;
	struct addr destination;
	uint16_t port;
	uint8_t ttl;
	const uint8_t *data;
	size_t len;
};

/* If set, it sees each datagram that is sent or received. */
extern void (*socket_tap)(int fd, bool is_sent, const struct datagram *datagram);

int socket_open(int family, int protocol, uint16_t port, int ifindex);
int socket_join(int fd, int ifindex, const struct addr *group);
int socket_set(int fd, int level, int name, int value);
int socket_filter(int fd, struct sock_filter *code, size_t len);
int socket_send(int fd, const struct datagram *datagram);
int socket_send_routed(int protocol, int vrf, const struct datagram *datagram);
bool socket_receive(int fd, int protocol, struct datagram *datagram);

#endif /* PIMRPD_OS_SOCKET_H */
