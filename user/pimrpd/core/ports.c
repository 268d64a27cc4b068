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

static int open_socket(const struct ports *ports, int ifindex, int family)
{
	int fd = socket_open(family, ports->protocol, ports->udp_port, ifindex), err;

	if (fd < 0)
		return -1;

	err = ports->prepare ? ports->prepare(fd, family) : 0;
	for (size_t i = 0; !err && i < ARRAY_SIZE(ports->groups); i++)
		if (ports->groups[i].family == family)
			err = socket_join(fd, ifindex, &ports->groups[i]);
	if (err)
		close(fd);
	return err ?: fd;
}

struct port *ports_find(const struct ports *ports, int ifindex, int family)
{
	ports_for_each(port, ports)
		if (port->ifindex == ifindex && port->family == family)
			return port;
	return NULL;
}

static struct port *find_or_open(struct ports *ports, const struct netdev *dev, int family)
{
	struct port *added, *found = ports_find(ports, dev->ifindex, family);
	int fd;

	if (found)
		return found;

	fd = open_socket(ports, dev->ifindex, family);
	if (fd < 0) {
		ports->router->host->lacks_socket |= error_is_shortage();
		log_warning(ports->router->name, "%s on %s: %s", ports->name, dev->name,
			    error_text());
		return NULL;
	}

	added = must(malloc(sizeof(*added)));
	*added = (struct port){
		.owner = ports,
		.ifindex = dev->ifindex,
		.family = family,
		.since = dev->since,
		.next = ports->first,
	};
	io_start(&added->io, fd, EV_READ, on_readable, added);
	ports->first = added;
	return added;
}

static void close_port(struct port **slot)
{
	struct port *port = *slot;

	*slot = port->next;
	io_close(&port->io);
	free(port);
}

static bool is_current(const struct port *port)
{
	const struct router_link *link = router_link(port->owner->router, port->ifindex);

	return link && link->dev.since == port->since;
}

static bool is_wanted(const struct port *port)
{
	const struct ports *ports = port->owner;

	return ports->wants(ports->context, router_link(ports->router, port->ifindex));
}

static void keep_only(struct ports *ports, bool (*keep)(const struct port *port))
{
	for (struct port **slot = &ports->first; *slot;) {
		if (keep(*slot))
			slot = &(*slot)->next;
		else
			close_port(slot);
	}
}

/* Closing a socket whose link has forgotten its groups takes a membership from
 * whichever socket has joined since. So no service's may wait for its turn.
 */
static void close_stale_ports(struct ports *ports)
{
	struct router *router = ports->router;

	vector_remove_if(each, &router->ports, *each == ports);
	*vector_add(&router->ports) = ports;
	vector_for_each(each, &router->ports)
		keep_only(*each, is_current);
}

/* Returns whether the socket's link has come up. */
static bool update_port(struct ports *ports, const struct netdev *dev, int family)
{
	struct port *port;
	bool was_running;

	if (ports->family && ports->family != family)
		return false;
	port = find_or_open(ports, dev, family);
	if (!port)
		return false;

	was_running = port->running;
	port->running = dev->running;
	return port->running && !was_running;
}

/* Opens and closes sockets to match the links. Returns whether one has come up. */
bool ports_update(struct ports *ports)
{
	bool came_up = false;

	close_stale_ports(ports);
	keep_only(ports, is_wanted);
	vector_for_each(link, &ports->router->links) {
		if (ports->wants(ports->context, link)) {
			came_up |= update_port(ports, &link->dev, AF_INET);
			came_up |= update_port(ports, &link->dev, AF_INET6);
		}
	}
	return came_up;
}

void ports_close(struct ports *ports)
{
	vector_remove_if(each, &ports->router->ports, *each == ports);
	while (ports->first)
		close_port(&ports->first);
	for (size_t i = 0; i < ARRAY_SIZE(ports->routed); i++) {
		if (ports->routed[i] > 0)
			close(ports->routed[i]);
		ports->routed[i] = 0;
	}
}

/* Nothing is sent on a link that is down, and that is no error. */
int port_send(const struct port *port, const struct datagram *datagram)
{
	const struct ports *ports = port->owner;

	if (!port->running || !socket_send(port->io.fd, datagram))
		return 0;

	log_warning(ports->router->name, "%s on %s: %s", ports->name,
		    router_link(ports->router, port->ifindex)->dev.name, error_text());
	return -1;
}

/* Sends on a link, or by the VRF's routes if @ifindex is 0. */
int ports_send(struct ports *ports, int ifindex, const struct datagram *datagram)
{
	int family = datagram->destination.family, *routed = &ports->routed[family == AF_INET6];
	const struct port *port = ports_find(ports, ifindex, family);
	const struct router *router = ports->router;

	if (ifindex)
		return port ? port_send(port, datagram) : -1;

	if (*routed <= 0)
		*routed = socket_open_routed(family, ports->protocol, router->vrf);
	if (*routed >= 0 && !socket_send(*routed, datagram))
		return 0;
	log_warning(router->name, "%s: %s", ports->name, error_text());
	return -1;
}
