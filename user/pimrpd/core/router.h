/* SPDX-License-Identifier: GPL-2.0 */
/* The helper's part in one VRF. */
#ifndef PIMRPD_CORE_ROUTER_H
#define PIMRPD_CORE_ROUTER_H

#include "core/config.h"
#include "os/netdevs.h"

/**
 * struct host - what the routers of all VRFs share
 * @module: for requests; its family is 0 while the module is not loaded
 * @rtnl: for requests
 * @netdevs: up to date whenever a service is called
 * @lacks_socket: one could not be opened, or the links may have changed; a listing and
 *	the services' links_changed() are to follow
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
 * @ports: the list of all services' sockets
 * @instances: of each of services[], or NULL if it is not built in
 */
struct router {
	struct host *host;
	int vrf;
	char name[IFNAMSIZ];
	const struct vrf_config *config;
	DECLARE_VECTOR(struct router_link, links);
	struct port *ports;
	struct instance *instances[MAX_SERVICES];
};

/* Calls an operation of each service that has it. */
#define router_call(router, operation, ...) ({						\
	for (int _i = 0; services[_i]; _i++)						\
		if (services[_i]->operation)						\
			services[_i]->operation((router)->instances[_i], ##__VA_ARGS__);	\
})

struct router *router_create(struct host *host, int vrf, const char *name);
void router_destroy(struct router *router);
void router_configure(struct router *router, const struct vrf_config *config);
void router_update_links(struct router *router);
int router_show(struct router *router, const char *name, json_object *rows);

/* For the services. */
const struct router_link *router_link(const struct router *router, int ifindex);
bool router_has_addr(const struct router *router, const struct addr *addr);
void router_expect_links(const struct instance *instance);

#endif /* PIMRPD_CORE_ROUTER_H */
