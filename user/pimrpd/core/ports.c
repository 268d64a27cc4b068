// SPDX-License-Identifier: GPL-2.0
/* A service's sockets: one on each of the router's links that it wants. */

#include <unistd.h>

#include "core/ports.h"
#include "os/log.h"

/* One message can cost a pass over all mappings, and the timers must not wait for many. */
#define TIME_BUDGET 50	/* milliseconds */

static void on_readable(struct ev_loop *loop, ev_io *io, int events)
{
	const struct port *port = io->data;
	const struct ports *ports = port->owner;
	msec_t end = clock_now() + TIME_BUDGET;
	struct datagram datagram;

	for (int i = 0; i < READ_BUDGET && clock_now() < end; i++) {
		if (!socket_receive(io->fd, ports->protocol, &datagram))
			break;
		ports->receive(ports->context, port->ifindex, &datagram);
	}
}

struct port *ports_find(const struct ports *ports, int ifindex, int family)
{
	ports_for_each(port, ports)
		if (port->ifindex == ifindex && port->family == family)
			return port;
	return NULL;
}

static void open_port(struct ports *ports, const struct netdev *dev, int family)
{
	struct router *router = ports->router;
	struct port *port;
	bool failed;
	int fd;

	if ((ports->family && ports->family != family) || ports_find(ports, dev->ifindex, family))
		return;

	fd = socket_open(family, ports->protocol, ports->udp_port, dev->ifindex);
	failed = fd < 0 || (ports->prepare && ports->prepare(fd, family));
	for (size_t i = 0; !failed && i < ARRAY_SIZE(ports->groups); i++)
		if (ports->groups[i].family == family)
			failed = socket_join(fd, dev->ifindex, &ports->groups[i]);
	if (failed) {
		router->host->lacks_socket |= error_is_shortage();
		log_warning(router->name, "%s on %s: %s", ports->name, dev->name, error_text());
		if (fd >= 0)
			close(fd);
		return;
	}

	port = must(malloc(sizeof(*port)));
	*port = (struct port){ ports, dev->ifindex, family, .next = router->ports };
	io_start(&port->io, fd, EV_READ, on_readable, port);
	router->ports = port;
}

/* Closes those of a router's sockets, of any service, for which @condition holds. */
#define close_if(port, router, condition) do {					\
	for (struct port **slot = &(router)->ports, *port; (port = *slot);) {	\
		if (condition) {						\
			*slot = port->next;					\
			io_close(&port->io);					\
			free(port);						\
		} else {							\
			slot = &port->next;					\
		}								\
	}									\
} while (0)

void ports_close(struct ports *ports)
{
	close_if(port, ports->router, port->owner == ports);
}

/* For a link that has forgotten its sockets' groups, or for all if @ifindex is 0. Closing
 * such a socket takes a membership from whichever has joined since, so all go at once.
 */
void ports_close_link(struct router *router, int ifindex)
{
	close_if(port, router, !ifindex || port->ifindex == ifindex);
}

static bool is_wanted(const struct ports *ports, const struct router_link *link)
{
	return link && ports->wants(ports->context, link);
}

/* Opens and closes sockets to match the links. */
void ports_update(struct ports *ports)
{
	close_if(port, ports->router, port->owner == ports &&
		 !is_wanted(ports, router_link(ports->router, port->ifindex)));
	vector_for_each(link, &ports->router->links) {
		if (is_wanted(ports, link)) {
			open_port(ports, &link->dev, AF_INET);
			open_port(ports, &link->dev, AF_INET6);
		}
	}
}

/* Sends on a link, or by the VRF's routes if @ifindex is 0. Nothing is sent on a link
 * that is down, and that is no error.
 */
int ports_send(struct ports *ports, int ifindex, const struct datagram *datagram)
{
	const struct port *port = ports_find(ports, ifindex, datagram->destination.family);
	const struct router_link *link = router_link(ports->router, ifindex);

	if (ifindex && !(port && link))
		return -1;
	if (link ? !link->dev.running || !socket_send(port->io.fd, datagram) :
		   !socket_send_routed(ports->protocol, ports->router->vrf, datagram))
		return 0;

	log_warning(ports->router->name, "%s%s%s: %s", ports->name, link ? " on " : "",
		    link ? link->dev.name : "", error_text());
	return -1;
}
