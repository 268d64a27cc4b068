// SPDX-License-Identifier: GPL-2.0
/*
 * Relocation's messages, into a network of eight routers that is about to move a
 * group. An input is a byte of &enum setting, and messages. Before each come a byte
 * each for its receiver, its link, its sender, its TTL, &enum manner and its length.
 */

#include "input.h"
#include "reloc_net.h"

enum setting { IS_IPV6 = 1, HAS_KEY = 2, USES_PIM = 4 };
enum manner { DELAY_MASK = 0x0f, BY_MULTICAST = 0x10, BY_PIM = 0x20, WE_SIGN = 0x40 };

#define KEY "0123456789abcdef"

static bool is_on_map(const struct addr *addr)
{
	return owner(addr) >= 0 && owner(addr) < ROUTERS;
}

static struct next_hops route_on_map(void *context, const struct addr *addr)
{
	return is_on_map(addr) ? net_route(context, addr) : (struct next_hops){};
}

static void check_and_send(void *context, int protocol, int ifindex,
			   const struct datagram *datagram)
{
	struct reloc_message message;
	size_t len;

	assert(!reloc_decode(datagram, &message, &len));
	if (ifindex || is_on_map(&datagram->destination))
		net_send(context, protocol, ifindex, datagram);
}

/* No message can move a group to an RP outside its set. */
static int check_and_apply(void *context, struct mapping *change)
{
	struct addr group = the_group(), rp = address(owner(&change->rp));

	assert(addr_equal(&change->rp, &rp) && is_on_map(&rp) && net.is_candidate[owner(&rp)]);
	return addr_equal(&change->prefix.addr, &group) ? net_apply(context, change) : 0;
}

static void start_network(unsigned int settings)
{
	int family = settings & IS_IPV6 ? AF_INET6 : AF_INET;
	char text[256];

	snprintf(text, sizeof(text), "relocate group %s interval 5 join-prune-interval 5\n%s%s",
		 settings & IS_IPV6 ? "ff0e::/16" : "239.0.0.0/8",
		 settings & HAS_KEY ? "relocate key " KEY "\n" : "",
		 settings & USES_PIM ? "relocate transport pim\n" : "");
	set_up(&(void *){ &family });
	log_threshold = -1;
	start_all(text);
	net.node[MID].has_receiver = true;
	net.node[DR2].has_no_daemon = true;
	for (struct node *node = net.node; node < net.node + ROUTERS; node++) {
		node->reloc.port.send = check_and_send;
		node->reloc.port.route = route_on_map;
		node->reloc.port.apply = check_and_apply;
	}
}

/* The sender may have the key, so that what is behind the signature is reached too. */
static void inject(struct reader *input, struct reloc_auth *auth, bool needs_key)
{
	int to = read_number(input, 1) % ROUTERS, link = LINK_TO(read_number(input, 1) % ROUTERS);
	struct addr source = address(read_number(input, 1) % ROUTERS), destination = address(to);
	uint8_t ttl = read_number(input, 1), manner = read_number(input, 1);
	size_t len = read_number(input, 1);
	struct node *node = &net.node[to];
	static struct writer writer;
	struct datagram datagram;
	uint64_t received;

	run_for((manner & DELAY_MASK) * SECOND / 2);
	writer.len = MIN(len, input->left);
	memcpy(writer.data, read_part(input, writer.len).data, writer.len);
	if (manner & BY_MULTICAST)
		destination = pim_all_routers(net.family);
	if (manner & WE_SIGN)
		reloc_sign(auth, &writer, &source, &destination, net_wall_clock(NULL));

	datagram = pim_seal(&writer, &source, &destination);
	datagram.ttl = ttl;
	datagram.data = memcpy(must(malloc(writer.len)), writer.data, writer.len);
	received = node->reloc.counters[RELOC_RECEIVED];
	reloc_receive(&node->reloc, manner & BY_PIM ? IPPROTO_PIM : IPPROTO_UDP, link, &datagram,
		      net.now);
	assert(!needs_key || manner & WE_SIGN || node->reloc.counters[RELOC_RECEIVED] == received);
	node->due = net.now;
	free((void *)datagram.data);
}

static void run(const uint8_t *data, size_t len)
{
	struct reader input = { data, len };
	unsigned int settings = read_number(&input, 1);
	struct reloc_auth auth = { KEY, 1 };

	start_network(settings);
	while (input.left)
		inject(&input, &auth, settings & HAS_KEY);
	run_for(10 * SECOND);

	for (struct node *node = net.node; node < net.node + ROUTERS; node++) {
		json_object *row = row_new();

		reloc_show(&node->reloc, row, net.now);
		json_object_put(row);
	}
	tear_down(NULL);
}

static void seed_packet(const struct packet *packet, unsigned int settings)
{
	uint8_t len = packet->datagram.len - (settings & HAS_KEY ? RELOC_SIGNATURE_SIZE : 0);
	uint8_t manner = (addr_is_multicast(&packet->datagram.destination) ? BY_MULTICAST : 0) |
			 (packet->protocol == IPPROTO_PIM ? BY_PIM : 0) |
			 (settings & HAS_KEY ? WE_SIGN : 0) | 1;

	seed_add((uint8_t[]){ packet->to, packet->ifindex - 1, packet->from, packet->datagram.ttl,
			      manner, len }, 6);
	seed_add(packet->bytes, len);
}

/* The first message of each type that the routers send each other, left alone. */
static void make_seeds(void)
{
	for (uint8_t settings = 0; settings < 2 * USES_PIM; settings++) {
		unsigned int seen = 0;

		start_network(settings);
		run_for(10 * SECOND);
		configure(MID, "");
		run_for(4 * SECOND);
		seed_add(&settings, 1);
		vector_for_each(packet, &net.packets) {
			if (!(seen & 1U << type_of(packet)))
				seed_packet(packet, settings);
			seen |= 1U << type_of(packet);
		}
		seed_end();
		tear_down(NULL);
	}
}

FUZZER(reloc, run, make_seeds)
