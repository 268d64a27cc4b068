/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Bootstrap routers on one simulated LAN, with their own clock. Each has one
 * address, and a route to any other that names no gateway.
 */
#ifndef PIMRP_UNIT_BSR_LAN_H
#define PIMRP_UNIT_BSR_LAN_H

#include "bsr/bsr.h"
#include "helper.h"
#include "os/log.h"

#define LAN 1

struct node {
	struct bsr bsr;
	struct config config;
	struct neighbours neighbours;
	struct addr addr;
	bool alive;
	unsigned int module_changes;
};

static DECLARE_VECTOR(struct datagram, in_flight);
static struct node nodes[6];
static size_t node_count;
static msec_t now;

#define for_each_node(each) for (struct node *each = nodes; each < nodes + node_count; each++)

static inline int send_on_lan(void *context, int ifindex, const struct datagram *datagram)
{
	struct datagram *copy = vector_add(&in_flight);

	*copy = *datagram;
	copy->data = memcpy(must(malloc(datagram->len)), datagram->data, datagram->len);
	return 0;
}

static inline bool is_local(void *context, const struct addr *addr)
{
	return addr_equal(addr, &((struct node *)context)->addr);
}

static inline struct next_hops route_on_lan(void *context, const struct addr *addr)
{
	struct next_hops hops = {};

	vector_add(&hops)->ifindex = LAN;
	return hops;
}

static inline int count_change(void *context, const struct mappings *changes)
{
	((struct node *)context)->module_changes++;
	return 0;
}

static inline bool deliver(void)
{
	typeof(in_flight) batch = in_flight;

	memset(&in_flight, 0, sizeof(in_flight));
	vector_for_each(datagram, &batch) {
		for_each_node(node)
			if (node->alive && !is_local(node, &datagram->source) &&
			    (addr_is_multicast(&datagram->destination) ||
			     is_local(node, &datagram->destination)))
				bsr_receive(&node->bsr, LAN, datagram, now);
		free((void *)datagram->data);
	}
	free(batch.items);
	return batch.count;
}

/* The nodes wake only at the times that they ask for, or for a message. */
static inline void run_for(msec_t duration)
{
	for (msec_t end = now + duration;;) {
		msec_t next = end;

		for_each_node(node) {
			msec_t due = node->alive ? bsr_run(&node->bsr, now) : NEVER;

			assert_true(due > now);
			next = MIN(next, due);
		}
		if (deliver())
			continue;
		if (now == end)
			return;
		now = next;
	}
}

static inline void hear_hello(struct node *node, const struct addr *from)
{
	struct neighbour heard = {
		LAN, *from, is_local(node, from), .hello.holdtime = PIM_HOLDTIME_FOREVER
	};

	if (neighbours_update(&node->neighbours, &heard, now) == NEIGHBOUR_NEW)
		bsr_neighbour_up(&node->bsr, &heard, now);
}

static inline void reconfigure(struct node *node, const char *text)
{
	struct config old = node->config;

	node->config = config_of(text);
	bsr_configure(&node->bsr, lines_of(&node->config, &bsr_service), now);
	config_free(&old);
	run_for(0);
}

static inline struct node *start_without_daemon(const char *addr, const char *config)
{
	struct node *node = &nodes[node_count++];

	*node = (struct node){ .addr = addr_of(addr), .alive = true };
	node->bsr.port = (struct bsr_port){
		send_on_lan, is_local, route_on_lan, node, &node->neighbours, .seed = node_count
	};
	*vector_add(&node->bsr.port.links) = (struct bsr_link){ LAN, "lan", 1500 };
	node->bsr.learned = (struct learned){ PIMRP_ORIGIN_BSR, "", count_change, node, 1000 };
	reconfigure(node, config);
	return node;
}

static inline struct node *start(const char *addr, const char *config)
{
	struct node *node = start_without_daemon(addr, config);

	for_each_node(other) {
		hear_hello(other, &node->addr);
		hear_hello(node, &other->addr);
	}
	run_for(0);
	return node;
}

static inline int stop_all(void **state)
{
	for_each_node(node) {
		bsr_free(&node->bsr);
		config_free(&node->config);
		vector_free(&node->neighbours);
	}
	node_count = 0;
	deliver();
	return 0;
}

static inline struct bsr_zone *global_zone(const struct node *node)
{
	return &node->bsr.zones.items[node->addr.family == AF_INET6];
}

#define assert_rp_set(node, text) assert_string_equal(text_of(&(node)->bsr.learned.set), text)
#define assert_bsr(node, text) assert_string_equal(addr_str(&global_zone(node)->current.addr), text)
#define assert_count(node, name, value) assert_int_equal((node)->bsr.counters[BSR_##name], value)
#define lan_test(name) cmocka_unit_test_teardown(name, stop_all)

#endif /* PIMRP_UNIT_BSR_LAN_H */
