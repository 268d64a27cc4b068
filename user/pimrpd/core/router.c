// SPDX-License-Identifier: GPL-2.0
/* The helper's part in one VRF: its links, and the services that run on them. */

#include <stdio.h>

#include "core/router.h"
#include "os/log.h"

static const struct service *const services[SERVICE_COUNT] = {
	[SERVICE_PIM] = &pim_service,
	[SERVICE_AUTORP] = &autorp_service,
	[SERVICE_BSR] = &bsr_service,
	[SERVICE_RELOC] = &reloc_service,
	[SERVICE_EXPORT] = &export_service,
};

/* router_configure() must follow before the event loop runs again. */
struct router *router_create(struct host *host, int vrf, const char *name)
{
	struct router *router = must(calloc(1, sizeof(*router)));

	router->host = host;
	router->vrf = vrf;
	snprintf(router->name, sizeof(router->name), "%s", name);
	for (size_t i = 0; i < SERVICE_COUNT; i++)
		router->service[i] = services[i]->create(router);
	return router;
}

/* Later services rest on earlier ones, and so go first. */
void router_destroy(struct router *router)
{
	for (size_t i = SERVICE_COUNT; i--;)
		services[i]->destroy(router->service[i]);
	vector_free(&router->links);
	vector_free(&router->ports);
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
	for (size_t i = 0; i < SERVICE_COUNT; i++)
		services[i]->links_changed(router->service[i]);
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

	for (size_t i = 0; i < SERVICE_COUNT; i++)
		if (services[i]->resync)
			services[i]->resync(router->service[i], &in_module);
	vector_free(&in_module);
}

/* Also for when the module has been loaded again, with the same @config. */
void router_configure(struct router *router, const struct vrf_config *config)
{
	router->config = config;
	find_links(router, true);
	resync_services(router);
	for (size_t i = 0; i < SERVICE_COUNT; i++)
		services[i]->configure(router->service[i]);
}

void router_event(struct router *router, uint8_t cmd, const struct nl_attrs *attrs)
{
	for (size_t i = 0; i < SERVICE_COUNT; i++)
		if (services[i]->event)
			services[i]->event(router->service[i], cmd, attrs);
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

void router_neighbour_up(struct router *router, const struct neighbour *neighbour)
{
	for (size_t i = 0; i < SERVICE_COUNT; i++)
		if (services[i]->neighbour_up)
			services[i]->neighbour_up(router->service[i], neighbour);
}

/* Returns whether there is a service of that name. */
bool router_show(struct router *router, const char *name, json_object *rows)
{
	for (size_t i = 0; i < SERVICE_COUNT; i++) {
		if (services[i]->show && streq(services[i]->name, name)) {
			services[i]->show(router->service[i], rows);
			return true;
		}
	}
	return false;
}

/* While there is no module we go on learning, and resync when one comes. */
static int apply_learned(void *context, const struct mappings *changes)
{
	struct router *router = context;
	struct nl *module = &router->host->module;

	return module->family ? mappings_apply(module, router->vrf, changes, true) : 0;
}

void router_init_learned(struct router *router, struct learned *learned, enum pimrp_origin origin)
{
	*learned = (struct learned){ origin, router->name, apply_learned, router };
}

/* Each of the protocols' sets is bounded as the module's table is. */
size_t router_mapping_limit(const struct router *router)
{
	return options_number(&router->config->options, PIMRP_A_OPTION_MAX_MAPPINGS,
			      PIMRP_DEFAULT_MAX_MAPPINGS);
}
