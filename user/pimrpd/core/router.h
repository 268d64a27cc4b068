/* SPDX-License-Identifier: GPL-2.0 */
/* The helper's part in one VRF. */
#ifndef PIMRPD_CORE_ROUTER_H
#define PIMRPD_CORE_ROUTER_H

#include "core/config.h"
#include "os/netdevs.h"
#include "os/socket.h"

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

/**
 * struct router - one VRF
 * @host: the namespace
 * @vrf: its ifindex, or 0
 * @name: empty for the default VRF
 * @config: its lines in the file
 * @links: see &struct router_link
 * @ports: those of all services, which ports.c keeps track of
 * @instances: of the services that are built in
 */
struct router {
	struct host *host;
	int vrf;
	char name[IFNAMSIZ];
	const struct vrf_config *config;
	DECLARE_VECTOR(struct router_link, links);
	DECLARE_VECTOR(struct ports *, ports);
	DECLARE_VECTOR(struct instance *, instances);
};

struct router *router_create(struct host *host, int vrf, const char *name);
void router_destroy(struct router *router);
void router_configure(struct router *router, const struct vrf_config *config);
void router_update_links(struct router *router);
void router_event(struct router *router, uint8_t cmd, const struct nl_attrs *attrs);
int router_show(struct router *router, const char *name, json_object *rows);
struct roles router_roles(struct router *router, const struct router_link *link, struct roles have);

/* For the services. */
void *router_state_of(const struct router *router, const struct service *service);
const struct router_link *router_link(const struct router *router, int ifindex);
int datagram_from_event(struct datagram *datagram, const struct nl_attrs *event);
bool router_has_addr(const struct router *router, const struct addr *addr);
void router_expect_links(const struct instance *instance);

#endif /* PIMRPD_CORE_ROUTER_H */
