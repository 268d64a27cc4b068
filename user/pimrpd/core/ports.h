/* SPDX-License-Identifier: GPL-2.0 */
/* A service's sockets: one on each of the router's links that it wants. */
#ifndef PIMRPD_CORE_PORTS_H
#define PIMRPD_CORE_PORTS_H

#include "core/router.h"

/* @next is the router's next one, of any service. @was_running is the service's to keep. */
struct port {
	struct ports *owner;
	int ifindex;
	int family;
	bool was_running;
	ev_io io;
	struct port *next;
};

/**
 * struct ports - the sockets; the router closes them when it goes
 * @router: whose links they are on
 * @name: the service's, for the log
 * @family: of the sockets, or AF_UNSPEC for one of each on a link
 * @protocol: IPPROTO_UDP, or the protocol of raw sockets
 * @udp_port: or 0
 * @groups: to join; each on the sockets of its family
 * @prepare: optional; sets more options on a new socket, and returns 0 or -1
 * @wants: whether a link is to have a socket
 * @receive: takes a datagram
 * @context: for those two
 */
struct ports {
	struct router *router;
	const char *name;
	int family;
	int protocol;
	uint16_t udp_port;
	struct addr groups[2];
	int (*prepare)(int fd, int family);
	bool (*wants)(void *context, const struct router_link *link);
	void (*receive)(void *context, int ifindex, const struct datagram *datagram);
	void *context;
};

#define ports_for_each(each, of)						\
	for (struct port *each = (of)->router->ports; each; each = each->next)	\
		if (each->owner == (of))

void ports_update(struct ports *ports);
struct port *ports_find(const struct ports *ports, int ifindex, int family);
int ports_send(struct ports *ports, int ifindex, const struct datagram *datagram);
void ports_close(struct ports *ports);
void ports_close_link(struct router *router, int ifindex);

#endif /* PIMRPD_CORE_PORTS_H */
