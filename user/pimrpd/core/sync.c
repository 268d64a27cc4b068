// SPDX-License-Identifier: GPL-2.0
/*
 * Making the module's configuration match the file's. The module marks what we
 * set, so this is the same after a reload, our restart and its own, and it
 * never touches what the operator set by hand.
 */

#include "core/sync.h"
#include "os/log.h"

static void add_operation(struct mappings *changes, struct mapping mapping, enum pimrp_map_op op)
{
	mapping.op = op;
	*vector_add(changes) = mapping;
}

/* Puts back the default SSM ranges that @old deleted or overwrote. */
static void restore_ranges(struct mappings *changes, const struct vrf_config *old,
			   const struct vrf_config *config)
{
	vector_for_each(line, &old->maps) {
		struct mapping range = line->mapping;

		if (!mapping_is_range(&range) || !prefix_is_default_ssm(&range.prefix) ||
		    config_find_map(config, &range))
			continue;
		range.mode = PIMRP_MODE_SSM;
		range.origin = PIMRP_ORIGIN_DEFAULT;
		add_operation(changes, range, PIMRP_MAP_OP_REPLACE);
	}
}

/* Mappings with a "from" were learned, and are their protocol's to keep up. */
static void add_map_changes(struct mappings *changes, const struct mappings *in_module,
			    const struct vrf_config *config)
{
	vector_for_each(mapping, in_module) {
		const struct map_line *line = config_find_map(config, mapping);

		if (mapping->managed && !mapping->from.family &&
		    mapping->origin != PIMRP_ORIGIN_DEFAULT &&
		    (!line || line->mapping.op == PIMRP_MAP_OP_WITHDRAW))
			add_operation(changes, *mapping, PIMRP_MAP_OP_WITHDRAW);
	}

	vector_for_each(line, &config->maps) {
		const struct mapping *found = vector_search(in_module, &line->mapping, mapping_cmp);

		if (line->mapping.op == PIMRP_MAP_OP_WITHDRAW || !found || !found->managed ||
		    !mapping_equal(found, &line->mapping))
			add_operation(changes, line->mapping, line->mapping.op);
	}
}

static bool has_idle_priority(const struct vrf_config *config)
{
	vector_for_each(line, &config->maps)
		if (mapping_has_static_priority(&line->mapping))
			return !options_number(&config->options, PIMRP_A_OPTION_RP_REACHABILITY, 0);
	return false;
}

/* Sets a table's options and lists, and then its mappings as one change. @old is
 * the configuration that was synced last, which may be @new.
 */
int sync_table(struct router *router, const struct config *old, const struct config *new)
{
	const struct vrf_config *config = config_of_vrf(new, router->name);
	struct mappings in_module = {}, changes = {};
	struct nl *module = &router->host->module;
	int err;

	if (!module->family)
		return 0;
	if (has_idle_priority(config))
		log_warning(router->name, IDLE_PRIORITY);

	err = options_apply(module, router->vrf, &config->options, true) ?:
	      anycast_apply(module, router->vrf, &config->anycast, RECORDS_MANAGE) ?:
	      accept_apply(module, router->vrf, &config->accept, RECORDS_MANAGE) ?:
	      mappings_dump(module, router->vrf, &in_module);
	add_map_changes(&changes, &in_module, config);
	restore_ranges(&changes, config_of_vrf(old, router->name), config);
	err = err ?: mappings_apply(module, router->vrf, &changes, true);
	vector_free(&changes);
	vector_free(&in_module);
	return err && *router->name ? error_within("vrf %s", router->name) : err;
}

static void sync_link(struct router *router, int ifindex, struct roles have, struct roles want)
{
	const struct netdev *dev = netdevs_by_index(&router->host->netdevs, ifindex);

	if (have.given == want.given && (have.on & have.given) == want.on)
		return;
	if (roles_apply(&router->host->module, 0, ifindex, want, true))
		log_warning(router->name, "link %s: %s", dev ? dev->name : "gone", error_text());
}

/* A link that is refused, say because it has just gone, does not stop the rest. */
void sync_links(struct router *router)
{
	struct nl *module = &router->host->module;
	struct module_links links = {};

	if (!module->family)
		return;

	if (roles_dump(module, router->vrf, &links)) {
		log_warning(router->name, "cannot list the module's links: %s", error_text());
		return;
	}

	vector_for_each(link, &links)
		if (!router_link(router, link->ifindex))
			sync_link(router, link->ifindex, link->roles, (struct roles){});
	vector_for_each(link, &router->links) {
		struct roles have = {}, want = link->config->roles;

		vector_for_each(known, &links)
			if (known->ifindex == link->dev.ifindex)
				have = known->roles;
		router_call(router, decide_roles, link, have, &want);
		sync_link(router, link->dev.ifindex, have, want);
	}
	vector_free(&links);
}
