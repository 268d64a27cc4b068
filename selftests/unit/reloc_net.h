/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A network of relocation's state machines, with a clock that the test turns.
 *
 *	DR1 ---- MID ---- SIDE ---- FAR		The candidates are FAR, which is
 *	 |  \			     |		the hashed RP, MID and NEAR.
 *	 |   NEAR		     |
 *	 |  /	 \		     |		A link's ifindex is one more than
 *	DR2	  TRANSIT --------- LHR		the router at its far end.
 */
#ifndef PIMRP_UNIT_RELOC_NET_H
#define PIMRP_UNIT_RELOC_NET_H

#include "helper.h"
#include "os/log.h"
#include "reloc/reloc.h"

enum { DR1, DR2, MID, SIDE, FAR, NEAR, TRANSIT, LHR, ROUTERS, NOBODY = -1 };

#define LINK_TO(router)	((router) + 1)
#define LATENCY		2	/* milliseconds */

static const int wires[][2] = {
	{ DR2, DR1 }, { DR1, MID }, { MID, SIDE }, { SIDE, FAR }, { FAR, LHR },
	{ DR1, NEAR }, { DR2, NEAR }, { NEAR, TRANSIT }, { TRANSIT, LHR },
};

/* What a PIM daemon has told its upstream neighbour. It has joined if @rp is an address. */
struct join {
	int upstream;
	struct addr rp;
	msec_t repeat_at;
};

/* @relocation and @expires are its module's; @moved_at is when that last changed. A router
 * that @is_released refuses the messages that the first release did not have.
 */
struct node {
	struct reloc reloc;
	struct config config;
	bool is_dead;
	msec_t due;
	struct addr relocation;
	msec_t expires;
	msec_t moved_at;
	bool is_released;
	bool has_no_daemon;
	bool has_receiver;
	struct join join;
	unsigned int registers_replayed;
};

struct packet {
	int from, to, ifindex, protocol;
	msec_t arrives;
	struct datagram datagram;
	uint8_t bytes[160];
};

/* Loses the next @count messages of @type for the router @to. */
struct loss {
	int to;
	enum reloc_type type;
	unsigned int count;
};

/* @packets keeps all that were sent; those before @delivered have been dealt with. */
static struct net {
	int family;
	msec_t now;
	msec_t clock_error;
	struct node node[ROUTERS];
	bool is_candidate[ROUTERS];
	struct loss loss;
	size_t delivered;

	DECLARE_VECTOR(struct packet, packets);
	DECLARE_VECTOR(struct addr, first_hops);
} net;

static inline struct addr nth_address(int router, int nth)
{
	struct addr addr = addr_of(net.family == AF_INET ? "10.0.0.0" : "2001:db8::");

	addr.bytes[addr_len(&addr) - 2] = nth;
	addr.bytes[addr_len(&addr) - 1] = router + 1;
	return addr;
}

static inline struct addr address(int router)
{
	return nth_address(router, 0);
}

static inline int owner(const struct addr *addr)
{
	return addr->bytes[addr_len(addr) - 1] - 1;
}

static inline struct addr the_group(void)
{
	return addr_of(net.family == AF_INET ? "239.1.1.1" : "ff0e::1");
}

static inline int index_of(const void *context)
{
	return (int)((const struct node *)context - net.node);
}

static inline bool are_wired(int a, int b)
{
	for (size_t i = 0; i < ARRAY_SIZE(wires); i++)
		if ((wires[i][0] == a && wires[i][1] == b) ||
		    (wires[i][0] == b && wires[i][1] == a))
			return true;
	return false;
}

/* Returns the distance, and gives the next hop. Routes avoid the dead. */
static inline int path(int from, int to, int *next)
{
	int queue[ROUTERS] = { to }, toward[ROUTERS], hops[ROUTERS] = {}, count = 1;

	for (int i = 0; i < count; i++) {
		for (int other = 0; other < ROUTERS; other++) {
			if (other == to || hops[other] || net.node[other].is_dead ||
			    !are_wired(queue[i], other))
				continue;
			hops[other] = hops[queue[i]] + 1;
			toward[other] = queue[i];
			queue[count++] = other;
		}
	}
	*next = hops[from] ? toward[from] : NOBODY;
	return hops[from];
}

static inline int module_rp(int router)
{
	const struct node *node = &net.node[router];

	if (node->relocation.family && net.now < node->expires &&
	    net.is_candidate[owner(&node->relocation)])
		return owner(&node->relocation);
	return FAR;
}

static void net_send(void *context, int protocol, int ifindex, const struct datagram *datagram)
{
	struct packet *packet = vector_add(&net.packets);
	int from = index_of(context), last_hop = from;

	*packet = (struct packet){ from, ifindex - 1, 0, protocol, net.now + LATENCY, *datagram };
	assert_true(datagram->len <= sizeof(packet->bytes));
	memcpy(packet->bytes, datagram->data, datagram->len);
	assert_int_equal(owner(&datagram->source), from);
	if (!ifindex) {
		packet->to = owner(&datagram->destination);
		packet->datagram.ttl -= path(packet->to, from, &last_hop) - 1;
	}
	packet->ifindex = LINK_TO(last_hop);
}

static bool net_is_local(void *context, const struct addr *addr)
{
	return !addr_is_multicast(addr) && owner(addr) == index_of(context);
}

static struct next_hops net_route(void *context, const struct addr *addr)
{
	struct next_hops hops = {};
	int next;

	if (owner(addr) < ROUTERS && path(index_of(context), owner(addr), &next))
		*vector_add(&hops) = (struct next_hop){ LINK_TO(next), address(next) };
	return hops;
}

static unsigned int net_degree(void *context, int family)
{
	return ((struct node *)context)->reloc.port.links.count;
}

static int net_rp_set(void *context, const struct addr *group, struct rp_set *set)
{
	set->hashed = address(FAR);
	for (int router = 0; router < ROUTERS; router++)
		if (net.is_candidate[router])
			*vector_add(&set->members) = address(router);
	return 0;
}

/* Each first hop has one source, and registers it where its own module says. */
static int net_sources(void *context, struct reloc_sources *sources)
{
	vector_for_each(first_hop, &net.first_hops)
		if (module_rp(owner(first_hop)) == index_of(context))
			*vector_add(sources) = (struct reloc_source){
				the_group(), address(index_of(context)), *first_hop, *first_hop
			};
	return 0;
}

static int net_apply(void *context, struct mapping *change)
{
	bool is_same = addr_equal(&((struct node *)context)->relocation, &change->rp);
	struct node *node = context;

	assert_int_equal(change->origin, PIMRP_ORIGIN_RELOCATED);
	if (change->op == PIMRP_MAP_OP_WITHDRAW) {
		assert_true(is_same);
		node->relocation = (struct addr){};
		return 0;
	}

	assert_int_equal(change->op, PIMRP_MAP_OP_SUPERSEDE);
	node->moved_at = is_same ? node->moved_at : net.now;
	node->relocation = change->rp;
	node->expires = net.now + change->holdtime * SECOND;
	return 0;
}

static stamp_t net_wall_clock(void *context)
{
	return (1700000000 * SECOND + net.now + net.clock_error) * 1000;
}

static struct addr net_address_toward(void *context, const struct addr *destination)
{
	return nth_address(index_of(context), 2);
}

static bool net_can_join(void *context, int ifindex, int family)
{
	return ifindex && !((struct node *)context)->has_no_daemon &&
	       !net.node[ifindex - 1].has_no_daemon;
}

static bool net_relies_on_registers(void *context, const struct addr *group)
{
	return ((struct node *)context)->has_no_daemon;
}

static void net_register_again(void *context, const struct registration *registration)
{
	assert_int_equal(module_rp(index_of(context)), owner(&registration->rp));
	((struct node *)context)->registers_replayed++;
}

static inline void configure(int router, const char *text)
{
	struct node *node = &net.node[router];
	struct config old = node->config;

	node->config = config_of(text);
	reloc_configure(&node->reloc, lines_of(&node->config, &reloc_service), net.now);
	node->due = net.now;
	config_free(&old);
}

/* Starts the router's helper, or starts it again. Its module keeps what it has. */
static inline void start(int router, const char *text)
{
	struct node *node = &net.node[router];

	reloc_free(&node->reloc);
	node->reloc = (struct reloc){
		.port = { net_send, net_is_local, net_route, net_degree, net_rp_set, net_sources,
			  net_apply, net_wall_clock, net_address_toward, net_can_join,
			  net_relies_on_registers, net_register_again, node, "" }
	};
	for (int other = 0; other < ROUTERS; other++)
		if (are_wired(router, other))
			*vector_add(&node->reloc.port.links) = (struct reloc_link){
				LINK_TO(other), nth_address(router, 100 + other)
			};
	configure(router, text);
}

static inline void deliver(struct packet packet)
{
	struct node *node = &net.node[packet.to];

	packet.datagram.data = packet.bytes;
	reloc_receive(&node->reloc, packet.protocol, packet.ifindex, &packet.datagram, net.now);
	node->due = net.now;
}

static inline enum reloc_type type_of(const struct packet *packet)
{
	return packet->bytes[0] & PIM_TYPE_MASK;
}

static inline void send_join_prune(int from, int to, const struct addr *rp, bool is_join)
{
	struct shared_tree_entry entry = { address(to), the_group(), *rp, 210, is_join };
	struct addr sender = nth_address(from, 100 + to);

	reloc_join_heard(&net.node[to].reloc, LINK_TO(from), &sender, &entry, net.now);
	net.node[to].due = net.now;
}

/* A daemon drops a Join that names another RP than its own. */
static inline bool is_joined_by(int router, int other)
{
	const struct join *join = &net.node[other].join;

	return join->rp.family && join->upstream == router && owner(&join->rp) == module_rp(router);
}

/* Returns whether the daemon has changed its mind. It has the RP that its module has. */
static inline bool run_daemon(int router)
{
	struct join *join = &net.node[router].join, wanted = { NOBODY };
	bool is_wanted = net.node[router].has_receiver, is_news;

	for (int other = 0; other < ROUTERS; other++)
		is_wanted |= is_joined_by(router, other);
	if (is_wanted && path(router, module_rp(router), &wanted.upstream))
		wanted.rp = address(module_rp(router));

	is_news = !addr_equal(&wanted.rp, &join->rp);
	if (is_news && join->rp.family)
		send_join_prune(router, join->upstream, &join->rp, false);
	if (is_news || join->repeat_at <= net.now) {
		*join = (struct join){ wanted.upstream, wanted.rp, net.now + 60 * SECOND };
		if (join->rp.family)
			send_join_prune(router, join->upstream, &join->rp, true);
	}
	return is_news;
}

static inline void run_daemons(void)
{
	for (int router = 0; router < ROUTERS; router++)
		if (run_daemon(router))
			router = -1;
}

/* Whether the router is on a whole shared tree, with whose RP all first hops register. */
static inline bool gets_the_group(int router)
{
	int rp = module_rp(router);

	for (; router != rp; router = net.node[router].join.upstream)
		if (!is_joined_by(net.node[router].join.upstream, router))
			return false;
	vector_for_each(first_hop, &net.first_hops)
		if (module_rp(owner(first_hop)) != rp)
			return false;
	return true;
}

static inline void run_for(msec_t span)
{
	for (msec_t end = net.now + span, next; net.now < end; net.now = next) {
		next = end;
		while (net.delivered < net.packets.count &&
		       net.packets.items[net.delivered].arrives <= net.now) {
			struct packet packet = net.packets.items[net.delivered++];

			if (net.loss.count && net.loss.to == packet.to &&
			    net.loss.type == type_of(&packet))
				net.loss.count--;
			else if (!net.node[packet.to].is_dead &&
				 !(net.node[packet.to].is_released &&
				   type_of(&packet) < RELOC_NEW_RP))
				deliver(packet);
		}
		run_daemons();
		for (struct node *node = net.node; node < net.node + ROUTERS; node++) {
			if (!node->is_dead && node->due <= net.now)
				node->due = reloc_run(&node->reloc, net.now);
			if (!node->is_dead)
				next = MIN(next, MAX(node->due, net.now + 1));
		}
		if (net.delivered < net.packets.count)
			next = MIN(next, net.packets.items[net.delivered].arrives);
	}
}

static inline void add_source_at(int router, int nth)
{
	*vector_add(&net.first_hops) = nth_address(router, nth);
}

/* With a source behind each of DR1 and DR2. */
static inline void start_all(const char *text)
{
	for (int router = 0; router < ROUTERS; router++)
		start(router, text);
	add_source_at(DR1, 1);
	add_source_at(DR2, 1);
}

static int set_up(void **state)
{
	log_threshold = LOG_ERR;
	net = (struct net){ .family = *(int *)*state, .now = 1000 * SECOND };
	net.is_candidate[FAR] = true;
	net.is_candidate[MID] = true;
	net.is_candidate[NEAR] = true;
	return 0;
}

static int tear_down(void **state)
{
	for (int router = 0; router < ROUTERS; router++) {
		reloc_free(&net.node[router].reloc);
		config_free(&net.node[router].config);
	}
	vector_free(&net.packets);
	vector_free(&net.first_hops);
	return 0;
}

#define in_both_families(test)							\
	{ #test ".ipv4", test, set_up, tear_down, &(int){ AF_INET } },		\
	{ #test ".ipv6", test, set_up, tear_down, &(int){ AF_INET6 } }

#endif /* PIMRP_UNIT_RELOC_NET_H */
