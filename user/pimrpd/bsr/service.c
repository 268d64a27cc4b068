// SPDX-License-Identifier: GPL-2.0
/* Connects the Bootstrap state machine to PIM's sockets, the routes and the module. */

#include <sys/random.h>

#include "bsr/bsr.h"
#include "os/log.h"
#include "pim/service.h"

struct state {
	struct instance instance;
	struct bsr bsr;
};

static msec_t run(void *context, msec_t now)
{
	struct state *state = context;

	return bsr_run(&state->bsr, now);
}

static void receive(void *context, int ifindex, const struct datagram *datagram)
{
	struct state *state = context;

	bsr_receive(&state->bsr, ifindex, datagram, clock_now());
	instance_run_soon(&state->instance);
}

static int send_datagram(void *context, int ifindex, const struct datagram *datagram)
{
	return pim_send(context, ifindex, datagram);
}

static bool is_local(void *context, const struct addr *addr)
{
	return router_has_addr(context, addr);
}

static struct next_hops route(void *context, const struct addr *addr)
{
	struct router *router = context;

	return route_next_hops(&router->host->rtnl, router->vrf, addr);
}

static void hello_heard(void *context, const struct neighbour *neighbour, bool is_new)
{
	struct state *state = context;

	if (is_new)
		bsr_neighbour_up(&state->bsr, neighbour, clock_now());
	else
		bsr_hello_sent(&state->bsr, neighbour->ifindex, neighbour->addr.family, clock_now());
	instance_run_soon(&state->instance);
}

static void init(void *context)
{
	struct state *state = context;
	struct router *router = state->instance.router;
	struct bsr_port *port = &state->bsr.port;

	*port = (struct bsr_port){ send_datagram, is_local, route, router, pim_neighbours(router) };
	if (getrandom(&port->seed, sizeof(port->seed), GRND_NONBLOCK) < 0)
		port->seed = clock_now();
	learned_init(&state->bsr.learned, router, PIMRP_ORIGIN_BSR);
	pim_watch_neighbours(router, hello_heard, state);
}

static void resync(void *context, const struct mappings *in_module)
{
	struct state *state = context;

	learned_resync(&state->bsr.learned, in_module, clock_now());
}

static void links_changed(void *context)
{
	struct state *state = context;

	state->bsr.port.links.count = 0;
	vector_for_each(link, &state->instance.router->links) {
		struct bsr_link *ours = vector_add(&state->bsr.port.links);

		ours->ifindex = link->dev.ifindex;
		ours->mtu = link->dev.mtu;
		ours->is_border = bsr_config_is_border(state->instance.config, link->config->name);
		memcpy(ours->name, link->dev.name, sizeof(ours->name));
	}
	instance_run_soon(&state->instance);
}

static void warn_of_mistakes(const struct instance *instance)
{
	const struct bsr_config *config = instance->config;
	const struct router *router = instance->router;

	if (config->listen)
		router_expect_links(instance);
	vector_for_each(candidate, &config->candidates)
		if (!router_has_addr(router, &candidate->addr))
			log_warning(router->name, "bsr: waiting for address %s",
				    addr_str(&candidate->addr));
	vector_for_each(rp, &config->candidate_rps)
		if (!router_has_addr(router, &rp->addr))
			log_warning(router->name, "bsr: offering RP %s, which is not this router",
				    addr_str(&rp->addr));
}

static void configure(void *context)
{
	struct state *state = context;
	struct router *router = state->instance.router;
	const struct bsr_config *config = state->instance.config;
	pim_handler_t *handler = config->listen ? receive : NULL;

	warn_of_mistakes(&state->instance);
	links_changed(state);
	state->bsr.learned.limit = learned_limit(router);
	bsr_configure(&state->bsr, config, clock_now());

	/* Last, because a handover needs the sockets and neighbours that this may drop. */
	pim_subscribe(router, PIM_BOOTSTRAP, handler, state);
	pim_subscribe(router, PIM_CANDIDATE_RP, handler, state);
}

static void show(void *context, json_object *rows)
{
	struct state *state = context;

	bsr_show(&state->bsr, row_append(rows), clock_now());
}

static void describe(int protocol, const struct datagram *datagram, json_object *row)
{
	struct bsr_bootstrap bootstrap;
	struct pim_message message;

	if (protocol != IPPROTO_PIM || pim_decode(datagram, &message) ||
	    message.type != PIM_BOOTSTRAP || bsr_decode_bootstrap(&message, &bootstrap))
		return;
	row_addr(row, "bsr", &bootstrap.header.addr);
	row_number(row, "priority", bootstrap.header.priority);
	row_number(row, "mappings", bootstrap.ranges.count);
	vector_free(&bootstrap.ranges);
}

static void destroy(void *context)
{
	struct state *state = context;

	bsr_stop(&state->bsr, clock_now());
	bsr_free(&state->bsr);
}

const struct service bsr_service = {
	.name = "bsr",
	.keyword = "bsr",
	.link_keyword = "bsr-border",
	.config_size = sizeof(struct bsr_config),
	.state_size = sizeof(struct state),
	.parse = bsr_config_parse,
	.parse_link = bsr_config_parse_link,
	.parse_filter = bsr_config_parse_filter,
	.free_config = bsr_config_free,
	.describe = describe,
	.init = init,
	.resync = resync,
	.links_changed = links_changed,
	.configure = configure,
	.run = run,
	.show = show,
	.destroy = destroy,
};
