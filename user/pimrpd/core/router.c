// SPDX-License-Identifier: GPL-2.0
/* The helper's part in one VRF: its links, and the services that run on them. */

#include <stdio.h>

#include "core/ports.h"
#include "core/sync.h"
#include "os/log.h"

void instance_run(struct instance *instance)
{
	if (instance->service->run)
		timer_set(&instance->timer, instance->service->run(instance, clock_now()));
}

static void on_timer(struct ev_loop *loop, ev_timer *timer, int events)
{
	instance_run(timer->data);
}

/* router_configure() must follow before the event loop runs again. */
struct router *router_create(struct host *host, int vrf, const char *name)
{
	struct router *router = must(calloc(1, sizeof(*router)));

	router->host = host;
	router->vrf = vrf;
	snprintf(router->name, sizeof(router->name), "%s", name);
	for (int i = 0; services[i]; i++) {
		if (!services[i]->state_size)
			continue;
		router->instances[i] = must(calloc(1, services[i]->state_size));
		*router->instances[i] = (struct instance){ services[i], router };
		timer_init(&router->instances[i]->timer, on_timer, router->instances[i]);
	}
	router_call(router, init);
	return router;
}

/* Later services rest on earlier ones, and so go first. */
void router_destroy(struct router *router)
{
	for (int i = MAX_SERVICES; i--;) {
		if (!router->instances[i])
			continue;
		services[i]->destroy(router->instances[i]);
		timer_set(&router->instances[i]->timer, NEVER);
		free(router->instances[i]);
	}
	ports_close_link(router, 0);
	vector_free(&router->links);
	free(router);
}

const struct router_link *router_link(const struct router *router, int ifindex)
{
	vector_for_each(link, &router->links)
		if (link->dev.ifindex == ifindex)
			return link;
	return NULL;
}

bool router_has_addr(const struct router *router, const struct addr *addr)
{
	vector_for_each(own, &router->host->netdevs.addrs)
		if (own->vrf == router->vrf && addr_equal(&own->addr, addr))
			return true;
	return false;
}

static bool had_link(const struct router *router, const char *name)
{
	vector_for_each(link, &router->links)
		if (streq(link->dev.name, name))
			return true;
	return false;
}

static void find_links(struct router *router, bool config_is_new)
{
	typeof(router->links) links = {};

	vector_for_each(config, &router->config->links) {
		const struct netdev *dev = netdevs_by_name(&router->host->netdevs, config->name);
		bool was_here = had_link(router, config->name);

		if (dev && dev->vrf == router->vrf) {
			*vector_add(&links) = (struct router_link){ *dev, config };
			if (!was_here)
				log_info(router->name, "using link %s", config->name);
		} else if (was_here || config_is_new) {
			log_warning(router->name, "waiting for link %s, which %s", config->name,
				    dev ? "is in another VRF" : "does not exist");
		}
	}
	vector_free(&router->links);
	router->links = links;
}

void router_update_links(struct router *router)
{
	find_links(router, false);
	router_call(router, links_changed);
	sync_links(router);
}

/* Also for when the module has been loaded again, with the same @config. */
void router_configure(struct router *router, const struct vrf_config *config)
{
	struct nl *module = &router->host->module;
	struct mappings in_module = {};

	router->config = config;
	for (int i = 0; services[i]; i++)
		if (router->instances[i])
			router->instances[i]->config = config_of_service(config, services[i]);
	find_links(router, true);
	if (module->family && mappings_dump(module, router->vrf, &in_module))
		log_warning(router->name, "cannot list the mappings: %s", error_text());
	else if (module->family)
		router_call(router, resync, &in_module);
	vector_free(&in_module);
	router_call(router, configure);
	sync_links(router);
}

int router_show(struct router *router, const char *name, json_object *rows)
{
	for (int i = 0; services[i]; i++) {
		if (!streq(services[i]->name, name))
			continue;
		if (service_check_built_in(services[i], name))
			return -1;
		instance_run(router->instances[i]);
		services[i]->show(router->instances[i], rows);
		return 0;
	}
	return refusal("this pimrpd does not know that object");
}

/* For a service that is turned on, and runs on the listed links. */
void router_expect_links(const struct instance *instance)
{
	if (!instance->router->config->links.count)
		log_warning(instance->router->name, "%s has no \"link\" line to run on",
			    instance->service->keyword);
}
