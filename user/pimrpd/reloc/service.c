// SPDX-License-Identifier: GPL-2.0
/* Connects RP relocation to its sockets, the routes and the module. */

#include <time.h>
#include <unistd.h>

#include "core/ports.h"
#include "os/log.h"
#include "pim/service.h"
#include "reloc/registers.h"
#include "reloc/reloc.h"

/**
 * struct state - the service
 * @instance: its router and its lines
 * @reloc: the protocol
 * @ports: UDP sockets
 * @registers: sockets for the Registers of the groups that have left us
 * @moves: the protocol's count of them, when we last saw to those sockets
 * @found: the module's relocations, from a resync until the configuration comes
 * @sets_changed: since the protocol last ran
 */
struct state {
	struct instance instance;
	struct reloc reloc;
	struct ports ports;
	struct register_watch registers;
	uint64_t moves;
	struct mappings found;
	bool sets_changed;
};

static msec_t run(void *context, msec_t now)
{
	struct state *state = context;
	msec_t next;

	if (state->sets_changed)
		reloc_sets_changed(&state->reloc, now);
	next = reloc_run(&state->reloc, clock_now());

	if (state->sets_changed || state->moves != state->reloc.counters[RELOC_MOVES])
		register_watch_set(&state->registers, reloc_has_groups_away(&state->reloc));
	state->moves = state->reloc.counters[RELOC_MOVES];
	state->sets_changed = false;
	return next;
}

static bool is_enabled(const struct state *state)
{
	const struct reloc_config *config = state->instance.config;

	return config->rules.count;
}

static void send_datagram(void *context, int protocol, int ifindex, const struct datagram *datagram)
{
	struct state *state = context;

	if (protocol == IPPROTO_PIM)
		pim_send(state->instance.router, ifindex, datagram);
	else
		ports_send(&state->ports, ifindex, datagram);
}

/* Answers to an anycast address could go to another member, so members stay out. */
static bool is_local(void *context, const struct addr *addr)
{
	const struct router *router = ((struct instance *)context)->router;

	vector_for_each(member, &router->config->anycast)
		if (addr_equal(&member->address, addr))
			return false;
	return router_has_addr(router, addr);
}

static struct next_hops route(void *context, const struct addr *addr)
{
	struct router *router = ((struct instance *)context)->router;

	return route_next_hops(&router->host->rtnl, router->vrf, addr);
}

/* Connecting a UDP socket looks up the route, and sends nothing. */
static struct addr address_toward(void *context, const struct addr *destination)
{
	const struct router *router = ((struct instance *)context)->router;
	int fd = socket_open(destination->family, IPPROTO_UDP, 0, router->vrf);
	struct sockaddr_in6 in6 = { .sin6_family = AF_INET6 };
	struct sockaddr_in in4 = { .sin_family = AF_INET };
	bool ipv4 = destination->family == AF_INET;
	struct sockaddr *name = ipv4 ? (void *)&in4 : (void *)&in6;
	void *bytes = ipv4 ? (void *)&in4.sin_addr : (void *)&in6.sin6_addr;
	socklen_t len = ipv4 ? sizeof(in4) : sizeof(in6);
	struct addr own = {};

	if (fd < 0)
		return own;

	memcpy(bytes, destination->bytes, addr_len(destination));
	if (!connect(fd, name, len) && !getsockname(fd, name, &len))
		own = addr_from_bytes(bytes, addr_len(destination));
	close(fd);
	return addr_is_routable(&own) ? own : (struct addr){};
}

static bool can_join(void *context, int ifindex, int family)
{
	const struct neighbours *neighbours = pim_neighbours(((struct instance *)context)->router);

	return neighbours_local(neighbours, ifindex, family) &&
	       neighbours_others(neighbours, ifindex, family);
}

static unsigned int degree(void *context, int family)
{
	const struct router *router = ((struct instance *)context)->router;
	unsigned int count = 0;

	vector_for_each(link, &router->links)
		count += neighbours_others(pim_neighbours(router), link->dev.ifindex, family);
	return count;
}

static int dump(struct state *state, uint8_t cmd, const struct addr *group, nl_handler_t *handler,
		void *context)
{
	struct nl *module = &state->instance.router->host->module;
	struct nl_request request;
	struct nlmsghdr *message;

	if (!module->family)
		return refusal("the module is not loaded");

	message = family_begin(module, &request, cmd, NLM_F_DUMP, state->instance.router->vrf);
	if (group)
		nl_put_addr(message, PIMRP_A_GROUP, group);
	return nl_talk(module, &request, handler, context);
}

/* The mappings that contain a group, and the one that wins if it is not relocated. */
struct contest {
	struct mappings mappings;
	struct mapping winner;
};

static void add_contestant(const struct nlmsghdr *message, void *context)
{
	struct contest *contest = context;
	struct mapping mapping;
	struct nl_attrs attrs;
	uint64_t lost_at;

	family_parse_object(&attrs, message, PIMRP_A_MAPPING);
	mapping = mapping_from_attrs(&attrs);
	if (mapping.origin == PIMRP_ORIGIN_RELOCATED || mapping.mode != PIMRP_MODE_SPARSE)
		return;

	*vector_add(&contest->mappings) = mapping;
	lost_at = nl_number(&attrs, PIMRP_A_MAPPING_LOST_AT);
	if ((lost_at == PIMRP_STEP_NONE || lost_at == PIMRP_STEP_RELOCATED) &&
	    !mapping.override && !mapping.negative)
		contest->winner = mapping;
}

/* The RPs that the module would let a relocation lead to. */
static int get_rp_set(void *context, const struct addr *group, struct rp_set *set)
{
	struct contest contest = {};
	int err = dump(context, PIMRP_CMD_MAP_GET, group, add_contestant, &contest);

	set->hashed = contest.winner.rp;
	vector_for_each(mapping, &contest.mappings)
		if (!err && mapping->origin == contest.winner.origin &&
		    prefix_equal(&mapping->prefix, &contest.winner.prefix))
			*vector_add(&set->members) = mapping->rp;
	vector_free(&contest.mappings);
	return err;
}

static struct reloc_source source_of(const struct nl_attrs *flow)
{
	return (struct reloc_source){
		.group = nl_addr(flow, PIMRP_A_FLOW_GROUP),
		.rp = nl_addr(flow, PIMRP_A_FLOW_RP),
		.first_hop = nl_addr(flow, PIMRP_A_FLOW_REGISTER_SOURCE),
		.source = nl_addr(flow, PIMRP_A_FLOW_SOURCE),
	};
}

static void add_source(const struct nlmsghdr *message, void *context)
{
	struct reloc_sources *sources = context;
	struct reloc_source source;
	struct nl_attrs flow;

	family_parse_object(&flow, message, PIMRP_A_FLOW);
	source = source_of(&flow);
	if (flow.attr[PIMRP_A_FLOW_RP_STATE] && source.first_hop.family)
		*vector_add(sources) = source;
}

static int get_sources(void *context, struct reloc_sources *sources)
{
	if (!dump(context, PIMRP_CMD_FLOW_GET, NULL, add_source, sources))
		return 0;
	vector_free(sources);
	return -1;
}

struct flow_search {
	const struct addr *group;
	bool is_registering;
};

static void look_at_flow(const struct nlmsghdr *message, void *context)
{
	struct flow_search *search = context;
	struct nl_attrs flow;
	struct addr group;

	family_parse_object(&flow, message, PIMRP_A_FLOW);
	group = nl_addr(&flow, PIMRP_A_FLOW_GROUP);
	search->is_registering |= addr_equal(&group, search->group) &&
				  nl_number(&flow, PIMRP_A_FLOW_STATE) == PIMRP_FLOW_JOIN;
}

static bool relies_on_registers(void *context, const struct addr *group)
{
	struct flow_search search = { group };

	vector_for_each(neighbour, pim_neighbours(((struct instance *)context)->router))
		if (neighbour->is_local && neighbour->addr.family == group->family)
			return false;
	return !dump(context, PIMRP_CMD_FLOW_GET, NULL, look_at_flow, &search) &&
	       search.is_registering;
}

static void register_again(void *context, const struct registration *registration)
{
	register_replay(((struct instance *)context)->router, registration);
}

static int apply(void *context, struct mapping *change)
{
	struct router *router = ((struct instance *)context)->router;

	if (!router->host->module.family)
		return refusal("it is not loaded");
	return mappings_apply(&router->host->module, router->vrf, &(struct mappings){ change, 1 },
			      true);
}

static stamp_t wall_clock(void *context)
{
	struct timespec now;

	clock_gettime(CLOCK_REALTIME, &now);
	return (stamp_t)now.tv_sec * 1000000 + now.tv_nsec / 1000;
}

static void receive_udp(void *context, int ifindex, const struct datagram *datagram)
{
	struct state *state = context;

	reloc_receive(&state->reloc, IPPROTO_UDP, ifindex, datagram, clock_now());
	instance_run_soon(&state->instance);
}

static void receive_pim(void *context, int ifindex, const struct datagram *datagram)
{
	struct state *state = context;

	reloc_receive(&state->reloc, IPPROTO_PIM, ifindex, datagram, clock_now());
	instance_run_soon(&state->instance);
}

static void receive_join_prune(void *context, int ifindex, const struct datagram *datagram)
{
	struct shared_tree_entries entries = {};
	struct state *state = context;
	struct pim_message message;

	if (pim_decode(datagram, &message) || join_prune_decode(&message, &entries))
		return;

	vector_for_each(entry, &entries)
		if (router_has_addr(state->instance.router, &entry->upstream))
			reloc_join_heard(&state->reloc, ifindex, &datagram->source, entry,
					 clock_now());
	vector_free(&entries);
	instance_run_soon(&state->instance);
}

static void receive_register(void *context, const struct registration *registration)
{
	struct state *state = context;

	if (reloc_register_heard(&state->reloc, registration, clock_now()))
		instance_run_soon(&state->instance);
}

/* Received datagrams then have their TTL or hop limit. */
static int take_ttl(int fd, int family)
{
	if (family == AF_INET ? socket_set(fd, IPPROTO_IP, IP_RECVTTL, 1) :
				socket_set(fd, IPPROTO_IPV6, IPV6_RECVHOPLIMIT, 1))
		return refusal("cannot ask for the TTL: %m");
	return 0;
}

static bool wants_link(void *context, const struct router_link *link)
{
	return is_enabled(context);
}

static void init(void *context)
{
	struct state *state = context;
	struct router *router = state->instance.router;

	state->reloc.port = (struct reloc_port){ send_datagram, is_local, route, degree, get_rp_set,
						 get_sources, apply, wall_clock, address_toward,
						 can_join, relies_on_registers, register_again,
						 state, router->name };
	register_watch_init(&state->registers, router, receive_register, state);
	state->ports = (struct ports){
		.router = router,
		.name = "relocate",
		.protocol = IPPROTO_UDP,
		.groups = { pim_all_routers(AF_INET), pim_all_routers(AF_INET6) },
		.prepare = take_ttl,
		.wants = wants_link,
		.receive = receive_udp,
		.context = state,
	};
}

static void resync(void *context, const struct mappings *in_module)
{
	struct state *state = context;

	vector_for_each(mapping, in_module)
		if (mapping->managed && mapping->origin == PIMRP_ORIGIN_RELOCATED)
			*vector_add(&state->found) = *mapping;
}

/* As PIM does, we use the link's first IPv4 address, and a link-local IPv6 one. */
static void add_link(struct state *state, int ifindex, int family)
{
	vector_for_each(own, &state->instance.router->host->netdevs.addrs) {
		if (own->ifindex == ifindex && own->addr.family == family &&
		    (family == AF_INET || !addr_is_routable(&own->addr))) {
			*vector_add(&state->reloc.port.links) =
				(struct reloc_link){ ifindex, own->addr };
			return;
		}
	}
}

static void links_changed(void *context)
{
	struct state *state = context;

	state->reloc.port.links.count = 0;
	register_watch_set(&state->registers, reloc_has_groups_away(&state->reloc));
	ports_update(&state->ports);
	ports_for_each(port, &state->ports)
		add_link(state, port->ifindex, port->family);
}

static void configure(void *context)
{
	struct state *state = context;
	struct router *router = state->instance.router;
	const struct reloc_config *config = state->instance.config;
	bool over_pim = is_enabled(state) && config->transport == RELOC_PIM;

	if (is_enabled(state))
		router_expect_links(&state->instance);
	if (over_pim)
		log_warning(router->name, "relocate: with \"transport pim\", %s",
			    "FRR 10.4 and later log each NEW_RP as a malformed State Refresh");

	if (state->ports.udp_port != reloc_config_port(config))
		ports_close(&state->ports);
	state->ports.udp_port = reloc_config_port(config);
	links_changed(state);
	pim_subscribe(router, PIM_JOIN_PRUNE, is_enabled(state) ? receive_join_prune : NULL, state);
	for (int type = RELOC_NEW_RP; reloc_is_drafts(type); type++)
		pim_subscribe(router, type, over_pim ? receive_pim : NULL, state);

	reloc_configure(&state->reloc, config, clock_now());
	vector_for_each(relocation, &state->found)
		reloc_adopt(&state->reloc, relocation, clock_now());
	vector_free(&state->found);
	state->sets_changed = true;
	instance_run_soon(&state->instance);
}

static void flow_changed(struct state *state, const struct nl_attrs *event)
{
	struct reloc_source source;
	struct nl_attrs flow;

	nl_parse_nest(&flow, event->attr[PIMRP_A_FLOW]);
	source = source_of(&flow);
	if (flow.attr[PIMRP_A_FLOW_DELETED] || !source.rp.family || !source.first_hop.family)
		return;

	if (flow.attr[PIMRP_A_FLOW_RP_STATE])
		receive_register(state, &(struct registration){ source.source, source.group,
								source.first_hop, source.rp });
	else if (nl_number(&flow, PIMRP_A_FLOW_STATE) == PIMRP_FLOW_PRUNE)
		reloc_register_stopped(&state->reloc, &source.group, &source.rp, &source.first_hop,
				       clock_now());
}

static void event(void *context, uint8_t cmd, const struct nl_attrs *attrs)
{
	struct state *state = context;

	if (!is_enabled(state))
		return;

	if (cmd == PIMRP_CMD_FLOW_NTF) {
		flow_changed(state, attrs);
	} else if (cmd == PIMRP_CMD_OPTION_NTF ||
		   (cmd == PIMRP_CMD_MAP_NTF &&
		    mapping_from_event(attrs).origin != PIMRP_ORIGIN_RELOCATED)) {
		state->sets_changed = true;
		instance_run_soon(&state->instance);
	}
}

static void show(void *context, json_object *rows)
{
	struct state *state = context;

	reloc_show(&state->reloc, row_append(rows), clock_now());
}

static void destroy(void *context)
{
	struct state *state = context;

	ports_close(&state->ports);
	ports_close(&state->registers.ports);
	reloc_free(&state->reloc);
}

const struct service reloc_service = {
	.name = "reloc",
	.keyword = "relocate",
	.config_size = sizeof(struct reloc_config),
	.state_size = sizeof(struct state),
	.parse = reloc_config_parse,
	.free_config = reloc_config_free,
	.init = init,
	.resync = resync,
	.links_changed = links_changed,
	.configure = configure,
	.event = event,
	.run = run,
	.show = show,
	.destroy = destroy,
};
