// SPDX-License-Identifier: GPL-2.0
/*
 * Listens to PIM on the links, to know the neighbours and the DR. It never sends
 * a Hello: that would draw Joins which only the PIM daemon can serve.
 *
 * Other services get their PIM messages from the same sockets, so that none
 * overtakes the Hello that makes its sender a neighbour.
 */

#include "core/ports.h"
#include "core/sync.h"
#include "os/log.h"
#include "pim/service.h"

/* Every router has spoken within Hello_Period and Triggered_Hello_Delay. */
#define SETTLING_TIME (35 * SECOND)

struct subscriber {
	pim_handler_t *handler;
	void *context;
};

/**
 * struct state - the service
 * @router: its owner
 * @ports: for IPv4 and for IPv6
 * @subscribers: by type of message
 * @neighbours: on all links
 * @timer: for those, and for the end of settling
 * @settled_at: until then we may not have heard everybody; 0 afterwards
 * @fresh: the links whose first-hop role no earlier run of ours had set
 */
struct state {
	struct router *router;
	struct ports ports[2];
	struct subscriber subscribers[PIM_TYPE_MASK + 1];
	struct neighbours neighbours;
	ev_timer timer;
	msec_t settled_at;

	DECLARE_VECTOR(int, fresh);
};

const struct neighbours *pim_neighbours(const struct router *router)
{
	const struct state *state = router->service[SERVICE_PIM];

	return &state->neighbours;
}

/* Sends on a link, or by the VRF's routes if @ifindex is 0. */
int pim_send(struct router *router, int ifindex, const struct datagram *datagram)
{
	struct state *state = router->service[SERVICE_PIM];

	return ports_send(&state->ports[datagram->destination.family == AF_INET6], ifindex,
			  datagram);
}

static bool is_fresh(struct state *state, int ifindex, bool role_was_set)
{
	vector_for_each(fresh, &state->fresh)
		if (*fresh == ifindex)
			return true;
	if (!role_was_set)
		*vector_add(&state->fresh) = ifindex;
	return !role_was_set;
}

/* Alone on a link we are its DR. With others there, only a PIM daemon of ours
 * can be: they know nothing of us otherwise.
 */
static bool elect(struct state *state, int ifindex, int family, bool was_set, bool was_on)
{
	const struct neighbour *dr = neighbours_dr(&state->neighbours, ifindex, family, NULL);
	bool is_dr = !dr || dr->is_local;

	if (!state->settled_at || is_fresh(state, ifindex, was_set))
		return is_dr;

	/* After our restart the role stays, unless it is sure that it was lost. */
	return was_on && (is_dr || !neighbours_local(&state->neighbours, ifindex, family));
}

/* The link's roles with "auto" resolved. @have is what the module has from us. */
struct roles pim_elect(struct router *router, const struct router_link *link, struct roles have)
{
	struct roles roles = link->config->roles;

	for (int i = 0; i < 2; i++) {
		uint32_t role = i ? ROLE(FIRST_HOP6) : ROLE(FIRST_HOP4);

		if (!(roles.elected & role))
			continue;
		if (elect(router->service[SERVICE_PIM], link->dev.ifindex, i ? AF_INET6 : AF_INET,
			  have.given & role, have.on & role))
			roles.on |= role;
		if ((roles.on ^ have.on) & role)
			log_info(router->name, "%s: %s the IPv%d first hop", link->dev.name,
				 roles.on & role ? "now" : "no longer", i ? 6 : 4);
	}
	return roles;
}

static void run(struct state *state, bool changed)
{
	size_t before = state->neighbours.count;
	msec_t now = clock_now(), next = neighbours_expire(&state->neighbours, now);

	if (state->settled_at && state->settled_at <= now) {
		state->settled_at = 0;
		vector_free(&state->fresh);
		changed = true;
	}
	if (changed || state->neighbours.count != before)
		sync_links(state->router);
	timer_set(&state->timer, MIN(next, state->settled_at ?: NEVER));
}

static void on_timer(struct ev_loop *loop, ev_timer *timer, int events)
{
	run(timer->data, false);
}

static void receive_hello(struct state *state, int ifindex, const struct datagram *datagram,
			  bool is_local)
{
	struct neighbour heard = { ifindex, datagram->source, is_local };
	struct addr all_routers = pim_all_routers(datagram->source.family);
	struct pim_message message;
	enum neighbour_news news;

	if (!addr_equal(&datagram->destination, &all_routers) || addr_is_zero(&datagram->source))
		return;
	if (pim_decode(datagram, &message) || pim_decode_hello(&message, &heard.hello)) {
		log_warning(state->router->name, "refused a Hello from %s: %s",
			    addr_str(&datagram->source), error_text());
		return;
	}

	news = neighbours_update(&state->neighbours, &heard, clock_now());
	if (news == NEIGHBOUR_REFUSED)
		log_warning(state->router->name, "no room for PIM neighbour %s",
			    addr_str(&heard.addr));
	run(state, news == NEIGHBOUR_NEW || news == NEIGHBOUR_CHANGED);
	if (news == NEIGHBOUR_NEW)
		router_neighbour_up(state->router, &heard);
}

/* The daemon may speak from a new address before we have listed it. */
static bool is_from_us(const struct state *state, int ifindex, const struct addr *source)
{
	const struct neighbour *local;

	local = neighbours_local(&state->neighbours, ifindex, source->family);
	if (local && addr_equal(&local->addr, source))
		return true;

	vector_for_each(own, &state->router->host->netdevs.addrs)
		if (own->ifindex == ifindex && addr_equal(&own->addr, source))
			return true;
	return false;
}

static void receive(void *context, int ifindex, const struct datagram *datagram)
{
	struct state *state = context;
	const struct subscriber *subscriber;
	enum pim_type type;

	if (!datagram->len || is_from_us(state, ifindex, &datagram->source))
		return;

	type = datagram->data[0] & PIM_TYPE_MASK;
	subscriber = &state->subscribers[type];
	if (type == PIM_HELLO)
		receive_hello(state, ifindex, datagram, false);
	if (subscriber->handler)
		subscriber->handler(subscriber->context, ifindex, datagram);
}

static bool wants_link(void *context, const struct router_link *link)
{
	struct state *state = context;

	for (size_t i = 0; i < ARRAY_SIZE(state->subscribers); i++)
		if (state->subscribers[i].handler)
			return true;
	return link->config->roles.elected;
}

static void event(void *context, uint8_t cmd, const struct nl_attrs *attrs)
{
	struct state *state = context;
	struct datagram datagram;
	struct port *port;
	int ifindex;

	if (cmd != PIMRP_CMD_HELLO_NTF)
		return;

	ifindex = datagram_from_event(&datagram, attrs);
	port = ports_find(&state->ports[datagram.source.family == AF_INET6], ifindex);
	if (!port)
		return;

	receive_hello(state, ifindex, &datagram, true);
	/* It may answer one that we have not read yet, which the later services must know. */
	ev_invoke(EV_DEFAULT, &port->io, EV_READ);
}

static void *create(struct router *router)
{
	struct state *state = must(calloc(1, sizeof(*state)));

	state->router = router;
	state->settled_at = clock_now() + SETTLING_TIME;
	for (size_t i = 0; i < ARRAY_SIZE(state->ports); i++) {
		int family = i ? AF_INET6 : AF_INET;

		state->ports[i] = (struct ports){
			.router = router,
			.name = "pim",
			.family = family,
			.protocol = IPPROTO_PIM,
			.groups = { pim_all_routers(family) },
			.prepare = socket_keep_registers_out,
			.wants = wants_link,
			.receive = receive,
			.context = state,
		};
	}
	timer_init(&state->timer, on_timer, state);
	return state;
}

/* A daemon forgets its neighbours when a link goes down, and so do we. */
static bool link_is_gone(struct state *state, int ifindex)
{
	const struct router_link *link = router_link(state->router, ifindex);

	return !link || !link->dev.running || !wants_link(state, link);
}

static void update(void *context)
{
	struct state *state = context;

	for (size_t i = 0; i < ARRAY_SIZE(state->ports); i++)
		ports_update(&state->ports[i]);
	vector_remove_if(neighbour, &state->neighbours, link_is_gone(state, neighbour->ifindex));
	run(state, false);
}

/* @handler gets what other routers send, unchecked, but never a Register. NULL
 * ends the subscription. While there is any, we listen on all of the links.
 */
void pim_subscribe(struct router *router, enum pim_type type, pim_handler_t *handler,
		   void *context)
{
	struct state *state = router->service[SERVICE_PIM];

	state->subscribers[type] = (struct subscriber){ handler, context };
	update(state);
}

static void show(void *context, json_object *rows)
{
	struct state *state = context;
	msec_t now = clock_now();

	vector_for_each(neighbour, &state->neighbours) {
		const struct neighbour *dr = neighbours_dr(&state->neighbours, neighbour->ifindex,
							   neighbour->addr.family, NULL);
		json_object *row = row_append(rows);

		row_addr(row, "address", &neighbour->addr);
		row_link(row, "dev", neighbour->ifindex);
		row_switch(row, "local", neighbour->is_local);
		row_switch(row, "dr", neighbour == dr);
		if (neighbour->hello.has_priority)
			row_number(row, "priority", neighbour->hello.priority);
		if (neighbour->expires != NEVER)
			row_number(row, "expires", seconds_until(neighbour->expires, now));
	}
}

static void destroy(void *context)
{
	struct state *state = context;

	timer_set(&state->timer, NEVER);
	for (size_t i = 0; i < ARRAY_SIZE(state->ports); i++)
		ports_close(&state->ports[i]);
	vector_free(&state->neighbours);
	vector_free(&state->fresh);
	free(state);
}

const struct service pim_service = {
	.name = "neighbour",
	.create = create,
	.links_changed = update,
	.configure = update,
	.event = event,
	.show = show,
	.destroy = destroy,
};
