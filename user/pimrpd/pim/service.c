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
 * @instance: its router and its lines
 * @ports: its sockets
 * @subscribers: by type of message
 * @neighbours: on all links
 * @on_neighbour: see pim_watch_neighbours(), or NULL
 * @on_neighbour_context: for that
 * @settled_at: until then we may not have heard everybody; 0 afterwards
 * @fresh: the links whose first-hop role no earlier run of ours had set
 */
struct state {
	struct instance instance;
	struct ports ports;
	struct subscriber subscribers[PIM_TYPE_MASK + 1];
	struct neighbours neighbours;
	pim_neighbour_handler_t *on_neighbour;
	void *on_neighbour_context;
	msec_t settled_at;

	DECLARE_VECTOR(int, fresh);
};

#define state_of(router) container_of((router)->instances[PIM_SERVICE], struct state, instance)

const struct neighbours *pim_neighbours(const struct router *router)
{
	return &state_of(router)->neighbours;
}

/* Sends on a link, or by the VRF's routes if @ifindex is 0. */
int pim_send(struct router *router, int ifindex, const struct datagram *datagram)
{
	return ports_send(&state_of(router)->ports, ifindex, datagram);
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

/* Resolves "first-hop auto". */
static void decide_roles(void *context, const struct router_link *link, struct roles have,
			 struct roles *want)
{
	struct state *state = context;

	for (int i = 0; i < 2; i++) {
		uint32_t role = i ? ROLE(FIRST_HOP6) : ROLE(FIRST_HOP4);

		if (!(want->elected & role))
			continue;
		if (elect(state, link->dev.ifindex, i ? AF_INET6 : AF_INET, have.given & role,
			  have.on & role))
			want->on |= role;
		if ((want->on ^ have.on) & role)
			log_info(state->instance.router->name, "%s: %s the IPv%d first hop",
				 link->dev.name, want->on & role ? "now" : "no longer", i ? 6 : 4);
	}
}

static msec_t run(void *context, msec_t now)
{
	struct state *state = context;
	size_t before = state->neighbours.count;
	msec_t next = neighbours_expire(&state->neighbours, now);
	bool has_settled = state->settled_at && state->settled_at <= now;

	if (has_settled) {
		state->settled_at = 0;
		vector_free(&state->fresh);
	}
	if (has_settled || state->neighbours.count != before)
		sync_links(state->instance.router);
	return MIN(next, state->settled_at ?: NEVER);
}

static void receive_hello(struct state *state, struct neighbour *heard,
			  const struct datagram *datagram)
{
	struct addr all_routers = pim_all_routers(datagram->source.family);
	struct pim_message message;
	enum neighbour_news news;

	if (!addr_equal(&datagram->destination, &all_routers) || addr_is_zero(&datagram->source))
		return;
	if (pim_decode(datagram, &message) || pim_decode_hello(&message, &heard->hello)) {
		log_warning(state->instance.router->name, "refused a Hello from %s: %s",
			    addr_str(&datagram->source), error_text());
		return;
	}

	news = neighbours_update(&state->neighbours, heard, clock_now());
	if (news == NEIGHBOUR_REFUSED)
		log_warning(state->instance.router->name, "no room for PIM neighbour %s",
			    addr_str(&heard->addr));
	instance_run(&state->instance);
	if (news == NEIGHBOUR_NEW || news == NEIGHBOUR_CHANGED)
		sync_links(state->instance.router);
	if (news == NEIGHBOUR_NEW && state->on_neighbour)
		state->on_neighbour(state->on_neighbour_context, heard, true);
}

/* The daemon may speak from a new address before we have listed it. */
static bool is_from_us(const struct state *state, int ifindex, const struct addr *source)
{
	const struct neighbour *local;

	local = neighbours_local(&state->neighbours, ifindex, source->family);
	if (local && addr_equal(&local->addr, source))
		return true;

	vector_for_each(own, &state->instance.router->host->netdevs.addrs)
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
		receive_hello(state, &(struct neighbour){ ifindex, datagram->source }, datagram);
	if (subscriber->handler)
		subscriber->handler(subscriber->context, ifindex, datagram);
}

/* At an RP, Registers come at the rate of the data and would crowd out the rest. */
int pim_keep_registers_out(int fd, int family)
{
	struct sock_filter code[] = {
		BPF_STMT(BPF_LDX | BPF_B | BPF_MSH, 0),
		BPF_STMT(BPF_LD | BPF_B | BPF_IND, 0),
		BPF_STMT(BPF_ALU | BPF_AND | BPF_K, PIM_TYPE_MASK),
		BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, PIM_REGISTER, 0, 1),
		BPF_STMT(BPF_RET | BPF_K, 0),
		BPF_STMT(BPF_RET | BPF_K, UINT32_MAX),
	};

	/* Only in IPv4 is there a header to skip. */
	if (family == AF_INET6)
		code[0] = (struct sock_filter)BPF_STMT(BPF_LDX | BPF_IMM, 0);
	if (socket_filter(fd, code, ARRAY_SIZE(code)))
		return refusal("cannot filter a PIM socket: %m");
	return 0;
}

static bool wants_link(void *context, const struct router_link *link)
{
	struct state *state = context;

	for (size_t i = 0; i < ARRAY_SIZE(state->subscribers); i++)
		if (state->subscribers[i].handler)
			return true;
	return link->config->roles.elected;
}

static void event(void *context, uint8_t cmd, const struct nl_attrs *event)
{
	struct neighbour local = { .is_local = true };
	struct state *state = context;
	const struct nlattr *pim;
	struct nl_attrs attrs;
	struct port *port;

	if (cmd != PIMRP_CMD_HELLO_NTF)
		return;

	nl_parse_nest(&attrs, event->attr[PIMRP_A_MESSAGE]);
	pim = attrs.attr[PIMRP_A_MESSAGE_PIM];
	local.ifindex = (int)nl_number(&attrs, PIMRP_A_MESSAGE_IFINDEX);
	local.addr = nl_addr(&attrs, PIMRP_A_MESSAGE_SOURCE);
	port = ports_find(&state->ports, local.ifindex, local.addr.family);
	if (!port || !pim)
		return;

	receive_hello(state, &local, &(struct datagram){
		local.addr, nl_addr(&attrs, PIMRP_A_MESSAGE_DESTINATION),
		.data = mnl_attr_get_payload(pim), .len = mnl_attr_get_payload_len(pim)
	});
	/* It may answer one that we have not read yet, which the later services must know. */
	ev_invoke(EV_DEFAULT, &port->io, EV_READ);
	if (state->on_neighbour)
		state->on_neighbour(state->on_neighbour_context, &local, false);
}

static void init(void *context)
{
	struct state *state = context;
	struct router *router = state->instance.router;

	state->settled_at = clock_now() + SETTLING_TIME;
	state->ports = (struct ports){
		.router = router,
		.name = "pim",
		.protocol = IPPROTO_PIM,
		.groups = { pim_all_routers(AF_INET), pim_all_routers(AF_INET6) },
		.prepare = pim_keep_registers_out,
		.wants = wants_link,
		.receive = receive,
		.context = state,
	};
}

/* A daemon forgets its neighbours when a link goes down, and so do we. */
static bool link_is_gone(struct state *state, int ifindex)
{
	const struct router_link *link = router_link(state->instance.router, ifindex);

	return !link || !link->dev.running || !wants_link(state, link);
}

static void update(void *context)
{
	struct state *state = context;

	ports_update(&state->ports);
	vector_remove_if(neighbour, &state->neighbours, link_is_gone(state, neighbour->ifindex));
	instance_run(&state->instance);
}

/* @handler gets what other routers send, unchecked, but never a Register. NULL
 * ends the subscription. While there is any, we listen on all of the links.
 */
void pim_subscribe(struct router *router, enum pim_type type, pim_handler_t *handler,
		   void *context)
{
	state_of(router)->subscribers[type] = (struct subscriber){ handler, context };
	update(state_of(router));
}

/* @handler hears of each PIM router, maybe our own daemon, that is new or has restarted.
 * It also hears of our own daemon, as not new, after each of its Hellos.
 */
void pim_watch_neighbours(struct router *router, pim_neighbour_handler_t *handler, void *context)
{
	state_of(router)->on_neighbour = handler;
	state_of(router)->on_neighbour_context = context;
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

static void describe(int protocol, const struct datagram *datagram, json_object *row)
{
	const struct names types = NAMES("hello", "register", "register-stop", "join-prune",
					 "bootstrap", "assert", "graft", "graft-ack",
					 "candidate-rp");

	if (protocol == IPPROTO_PIM && datagram->len)
		row_string(row, "pim", name_of(&types, datagram->data[0] & PIM_TYPE_MASK));
}

static void destroy(void *context)
{
	struct state *state = context;

	vector_free(&state->neighbours);
	vector_free(&state->fresh);
}

const struct service pim_service = {
	.name = "neighbour",
	.state_size = sizeof(struct state),
	.describe = describe,
	.init = init,
	.links_changed = update,
	.configure = update,
	.decide_roles = decide_roles,
	.event = event,
	.run = run,
	.show = show,
	.destroy = destroy,
};
