// SPDX-License-Identifier: GPL-2.0
/* Connects the Auto-RP state machine to its sockets, its timer and the module. */

#include "autorp/autorp.h"
#include "core/ports.h"

#define IP_AND_UDP_HEADERS 28

struct state {
	struct instance instance;
	struct autorp autorp;
	struct ports ports;
};

static msec_t run(void *context, msec_t now)
{
	struct state *state = context;

	return autorp_run(&state->autorp, now);
}

/* The timer runs the machine once for all the datagrams that were waiting. */
static void receive(void *context, int ifindex, const struct datagram *datagram)
{
	struct state *state = context;

	if (router_has_addr(state->instance.router, &datagram->source))
		return;
	autorp_receive(&state->autorp, datagram, clock_now());
	instance_run_soon(&state->instance);
}

static int send_on_links(void *context, const struct datagram *datagram)
{
	struct state *state = context;
	int err = 0;

	ports_for_each(port, &state->ports)
		err |= ports_send(&state->ports, port->ifindex, datagram);
	return err;
}

static bool is_local(void *context, const struct addr *addr)
{
	struct state *state = context;

	return router_has_addr(state->instance.router, addr);
}

static bool is_enabled(const struct autorp_config *config)
{
	return config->listen || config->announcements.count;
}

static bool wants_link(void *context, const struct router_link *link)
{
	struct state *state = context;

	return is_enabled(state->instance.config) &&
	       !(link->config->roles.on & ROLE(AUTORP_BOUNDARY));
}

static void init(void *context)
{
	struct state *state = context;
	struct router *router = state->instance.router;

	state->autorp.port = (struct autorp_port){ send_on_links, is_local, state };
	learned_init(&state->autorp.learned, router, PIMRP_ORIGIN_AUTORP);
	state->ports = (struct ports){
		.router = router,
		.name = "autorp",
		.family = AF_INET,
		.protocol = IPPROTO_UDP,
		.udp_port = AUTORP_PORT,
		.wants = wants_link,
		.receive = receive,
		.context = state,
	};
}

static void resync(void *context, const struct mappings *in_module)
{
	struct state *state = context;

	learned_resync(&state->autorp.learned, in_module, clock_now());
}

static void links_changed(void *context)
{
	struct state *state = context;
	struct autorp_port *port = &state->autorp.port;
	struct addr source = {};
	uint32_t mtu = UINT16_MAX;
	bool came_up = false;

	ports_update(&state->ports);
	ports_for_each(open, &state->ports) {
		const struct netdev *dev = &router_link(state->instance.router, open->ifindex)->dev;

		came_up |= dev->running && !open->was_running;
		open->was_running = dev->running;
		mtu = MIN(mtu, dev->mtu);
		vector_for_each(own, &state->instance.router->host->netdevs.addrs)
			if (own->ifindex == open->ifindex && own->addr.family == AF_INET &&
			    addr_cmp(&own->addr, &source) > 0)
				source = own->addr;
	}
	if (came_up || !addr_equal(&source, &port->default_source))
		autorp_send_soon(&state->autorp, clock_now());
	port->default_source = source;
	port->max_payload = MAX(mtu, IP_AND_UDP_HEADERS) - IP_AND_UDP_HEADERS;
	instance_run(&state->instance);
}

/* Joining a group that we do not read would draw its traffic for nothing. */
static void choose_groups(struct ports *ports, const struct autorp_config *config)
{
	struct addr groups[ARRAY_SIZE(ports->groups)] = {};

	if (config->listen)
		groups[0] = autorp_group(AUTORP_MAPPING);
	if (config->is_agent)
		groups[1] = autorp_group(AUTORP_ANNOUNCEMENT);

	if (memcmp(groups, ports->groups, sizeof(groups)) != 0)
		ports_close(ports);
	memcpy(ports->groups, groups, sizeof(groups));
}

static void configure(void *context)
{
	struct state *state = context;
	const struct autorp_config *config = state->instance.config;

	if (is_enabled(config))
		router_expect_links(&state->instance);

	choose_groups(&state->ports, config);
	state->autorp.learned.limit = learned_limit(state->instance.router);
	autorp_configure(&state->autorp, config, clock_now());
	links_changed(state);
}

static void show(void *context, json_object *rows)
{
	struct state *state = context;

	autorp_show(&state->autorp, row_append(rows), clock_now());
}

static void describe(int protocol, const struct datagram *datagram, json_object *row)
{
	struct autorp_message message;

	if (protocol != IPPROTO_UDP || autorp_decode(datagram->data, datagram->len, &message))
		return;
	row_string(row, "autorp", message.type == AUTORP_MAPPING ? "mapping" : "announcement");
	row_number(row, "holdtime", message.holdtime);
	row_number(row, "prefixes", message.adverts.count);
	vector_free(&message.adverts);
}

static void destroy(void *context)
{
	struct state *state = context;

	autorp_free(&state->autorp);
}

const struct service autorp_service = {
	.name = "autorp",
	.keyword = "autorp",
	.config_size = sizeof(struct autorp_config),
	.state_size = sizeof(struct state),
	.parse = autorp_config_parse,
	.parse_filter = autorp_config_parse_filter,
	.free_config = autorp_config_free,
	.describe = describe,
	.init = init,
	.resync = resync,
	.links_changed = links_changed,
	.configure = configure,
	.run = run,
	.show = show,
	.destroy = destroy,
};
