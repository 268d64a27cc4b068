/* SPDX-License-Identifier: GPL-2.0 */
/* The helper's part in one VRF. */
#ifndef PIMRPD_CORE_ROUTER_H
#define PIMRPD_CORE_ROUTER_H

#include "core/config.h"
#include "learn/learned.h"
#include "os/netdevs.h"
#include "pim/neighbours.h"

/**
 * struct host - what the routers of all VRFs share
 * @module: for requests; its family is 0 while the module is not loaded
 * @rtnl: for requests
 * @netdevs: up to date whenever a service is called
 * @lacks_socket: one could not be opened; the services' links_changed() is to follow
 */
struct host {
	struct nl module;
	struct nl rtnl;
	struct netdevs netdevs;
	bool lacks_socket;
};

/* A link that the configuration lists, and that is in the VRF now. */
struct router_link {
	struct netdev dev;
	const struct link_config *config;
};

enum service_id {
	SERVICE_PIM,
	SERVICE_AUTORP,
	SERVICE_BSR,
	SERVICE_RELOC,
	SERVICE_EXPORT,
	SERVICE_COUNT
};

/**
 * struct router - one VRF
 * @host: the namespace
 * @vrf: its ifindex, or 0
 * @name: empty for the default VRF
 * @config: its lines in the file
 * @links: see &struct router_link
 * @ports: those of all services, which ports.c keeps track of
 * @service: the state of each &struct service
 */
struct router {
	struct host *host;
	int vrf;
	char name[IFNAMSIZ];
	const struct vrf_config *config;
	DECLARE_VECTOR(struct router_link, links);
	DECLARE_VECTOR(struct ports *, ports);
	void *service[SERVICE_COUNT];
};

/**
 * struct service - a protocol or task, with its sockets and timers
 * @name: the object that "pimrp NAME show" asks for
 * @create: make its state
 * @resync: optional; the module holds these mappings, and may be a new one
 * @links_changed: the router's links, or their addresses, may have changed
 * @configure: the router has a new configuration, and the old one is going
 * @event: optional; the module sent an event for this VRF
 * @neighbour_up: optional; a PIM router, maybe our own daemon, is new or restarted
 * @show: optional; append rows to a list
 * @destroy: free the state. What the module holds stays there.
 */
struct service {
	const char *name;
	void *(*create)(struct router *router);
	void (*resync)(void *state, const struct mappings *in_module);
	void (*links_changed)(void *state);
	void (*configure)(void *state);
	void (*event)(void *state, uint8_t cmd, const struct nl_attrs *attrs);
	void (*neighbour_up)(void *state, const struct neighbour *neighbour);
	void (*show)(void *state, json_object *rows);
	void (*destroy)(void *state);
};

extern const struct service pim_service, autorp_service, bsr_service, reloc_service, export_service;

struct router *router_create(struct host *host, int vrf, const char *name);
void router_destroy(struct router *router);
void router_configure(struct router *router, const struct vrf_config *config);
void router_update_links(struct router *router);
void router_event(struct router *router, uint8_t cmd, const struct nl_attrs *attrs);
bool router_show(struct router *router, const char *name, json_object *rows);

/* For the services. */
const struct router_link *router_link(const struct router *router, int ifindex);
void router_neighbour_up(struct router *router, const struct neighbour *neighbour);
int datagram_from_event(struct datagram *datagram, const struct nl_attrs *event);
bool router_has_addr(const struct router *router, const struct addr *addr);
void router_init_learned(struct router *router, struct learned *learned, enum pimrp_origin origin);
size_t router_mapping_limit(const struct router *router);

#endif /* PIMRPD_CORE_ROUTER_H */
