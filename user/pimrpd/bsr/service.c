// SPDX-License-Identifier: GPL-2.0
/* Connects the Bootstrap state machine to PIM's sockets, the routes and the module. */

#include <sys/random.h>

#include "bsr/bsr.h"
#include "os/log.h"
#include "os/loop.h"
#include "pim/service.h"

struct state {
	struct router *router;
	struct bsr bsr;
	ev_timer timer;
};

static void on_timer(struct ev_loop *loop, ev_timer *timer, int events)
{
	struct state *state = timer->data;

	timer_set(timer, bsr_run(&state->bsr, clock_now()));
}

/* Once, for all that has happened in this turn of the loop. */
static void run_soon(struct state *state)
{
	timer_set(&state->timer, 0);
}

static void receive(void *context, int ifindex, const struct datagram *datagram)
{
	struct state *state = context;

	bsr_receive(&state->bsr, ifindex, datagram, clock_now());
	run_soon(state);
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

static void *create(struct router *router)
{
	struct state *state = must(calloc(1, sizeof(*state)));
	struct bsr_port *port = &state->bsr.port;

	state->router = router;
	*port = (struct bsr_port){ send_datagram, is_local, route, router, pim_neighbours(router) };
	if (getrandom(&port->seed, sizeof(port->seed), GRND_NONBLOCK) < 0)
		port->seed = clock_now();
	router_init_learned(router, &state->bsr.learned, PIMRP_ORIGIN_BSR);
	timer_init(&state->timer, on_timer, state);
	return state;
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
	vector_for_each(link, &state->router->links) {
		struct bsr_link *ours = vector_add(&state->bsr.port.links);

		ours->ifindex = link->dev.ifindex;
		ours->mtu = link->dev.mtu;
		ours->is_border = link->config->bsr_border;
		memcpy(ours->name, link->dev.name, sizeof(ours->name));
	}
	run_soon(state);
}

static void warn_of_mistakes(const struct router *router)
{
	const struct bsr_config *config = &router->config->bsr;

	if (config->listen && !router->config->links.count)
		log_warning(router->name, "bsr has no \"link\" line to run on");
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
	struct router *router = state->router;
	pim_handler_t *handler = router->config->bsr.listen ? receive : NULL;

	warn_of_mistakes(router);
	links_changed(state);
	state->bsr.learned.limit = router_mapping_limit(router);
	bsr_configure(&state->bsr, &router->config->bsr, clock_now());

	/* Last, because a handover needs the sockets and neighbours that this may drop. */
	pim_subscribe(router, PIM_BOOTSTRAP, handler, state);
	pim_subscribe(router, PIM_CANDIDATE_RP, handler, state);
}

static void event(void *context, uint8_t cmd, const struct nl_attrs *attrs)
{
	struct state *state = context;
	struct datagram hello;
	int ifindex;

	if (cmd != PIMRP_CMD_HELLO_NTF)
		return;

	ifindex = datagram_from_event(&hello, attrs);
	bsr_hello_sent(&state->bsr, ifindex, hello.source.family, clock_now());
	run_soon(state);
}

static void neighbour_up(void *context, const struct neighbour *neighbour)
{
	struct state *state = context;

	bsr_neighbour_up(&state->bsr, neighbour, clock_now());
	run_soon(state);
}

static void show(void *context, json_object *rows)
{
	struct state *state = context;
	msec_t now = clock_now();

	timer_set(&state->timer, bsr_run(&state->bsr, now));
	bsr_show(&state->bsr, row_append(rows), now);
}

static void destroy(void *context)
{
	struct state *state = context;

	timer_set(&state->timer, NEVER);
	bsr_stop(&state->bsr, clock_now());
	bsr_free(&state->bsr);
	free(state);
}

const struct service bsr_service = {
	.name = "bsr",
	.create = create,
	.resync = resync,
	.links_changed = links_changed,
	.configure = configure,
	.event = event,
	.neighbour_up = neighbour_up,
	.show = show,
	.destroy = destroy,
};
