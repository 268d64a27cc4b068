// SPDX-License-Identifier: GPL-2.0
/* The helper's part in one VRF: its links, and the services that run on them. */

#include <stdio.h>

#include "core/router.h"
#include "os/log.h"

/* Calls an operation of each service that has it. */
#define call_each(router, operation, ...) ({					\
	vector_for_each(each, &(router)->instances)				\
		if ((*each)->service->operation)				\
			(*each)->service->operation(*each, ##__VA_ARGS__);	\
})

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
	for (const struct service *const *service = services; *service; service++) {
		struct instance *instance;

		if (!(*service)->state_size)
			continue;
		instance = must(calloc(1, (*service)->state_size));
		*instance = (struct instance){ *service, router };
		timer_init(&instance->timer, on_timer, instance);
		*vector_add(&router->instances) = instance;
	}
	call_each(router, init);
	return router;
}

/* Later services rest on earlier ones, and so go first. */
void router_destroy(struct router *router)
{
	for (size_t i = router->instances.count; i--;) {
		struct instance *instance = router->instances.items[i];

		instance->service->destroy(instance);
		timer_set(&instance->timer, NEVER);
		free(instance);
	}
	vector_free(&router->instances);
	vector_free(&router->links);
	vector_free(&router->ports);
	free(router);
}

/* NULL for a service that is not built in. */
void *router_state_of(const struct router *router, const struct service *service)
{
	vector_for_each(each, &router->instances)
		if ((*each)->service == service)
			return *each;
	return NULL;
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
	return netdevs_have_addr(&router->host->netdevs, router->vrf, addr);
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
	call_each(router, links_changed);
}

static void resync_services(struct router *router)
{
	struct mappings in_module = {};

	if (!router->host->module.family)
		return;
	if (mappings_dump(&router->host->module, router->vrf, &in_module)) {
		log_warning(router->name, "cannot list the mappings: %s", error_text());
		return;
	}

	call_each(router, resync, &in_module);
	vector_free(&in_module);
}

/* Also for when the module has been loaded again, with the same @config. */
void router_configure(struct router *router, const struct vrf_config *config)
{
	router->config = config;
	vector_for_each(each, &router->instances)
		(*each)->config = config_of_service(config, (*each)->service);
	find_links(router, true);
	resync_services(router);
	call_each(router, configure);
}

void router_event(struct router *router, uint8_t cmd, const struct nl_attrs *attrs)
{
	call_each(router, event, cmd, attrs);
}

/* The roles that a link is to have. @have is what the module has from us. */
struct roles router_roles(struct router *router, const struct router_link *link, struct roles have)
{
	struct roles want = link->config->roles;

	call_each(router, decide_roles, link, have, &want);
	return want;
}

/* Reads the PIMRP_A_MESSAGE of an event, and returns the ifindex of its link. */
int datagram_from_event(struct datagram *datagram, const struct nl_attrs *event)
{
	const struct nlattr *pim;
	struct nl_attrs attrs;

	nl_parse_nest(&attrs, event->attr[PIMRP_A_MESSAGE]);
	pim = attrs.attr[PIMRP_A_MESSAGE_PIM];
	*datagram = (struct datagram){
		.source = nl_addr(&attrs, PIMRP_A_MESSAGE_SOURCE),
		.destination = nl_addr(&attrs, PIMRP_A_MESSAGE_DESTINATION),
		.data = pim ? mnl_attr_get_payload(pim) : NULL,
		.len = pim ? mnl_attr_get_payload_len(pim) : 0,
	};
	return (int)nl_number(&attrs, PIMRP_A_MESSAGE_IFINDEX);
}

int router_show(struct router *router, const char *name, json_object *rows)
{
	for (const struct service *const *service = services; *service; service++) {
		if (!streq((*service)->name, name))
			continue;
		if (service_check_built_in(*service, name))
			return -1;
		instance_run(router_state_of(router, *service));
		(*service)->show(router_state_of(router, *service), rows);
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
