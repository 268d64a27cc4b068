// SPDX-License-Identifier: GPL-2.0
/* pimrp check: does any link register its sources, and does rp_filter let traffic in? */

#include "check/check.h"
#include "client/roles.h"
#include "util/text.h"

#define RP_FILTER_STRICT 1

/* Returns the address of the link's DR, if that is another router. */
static const char *other_dr(json_object *neighbours, const struct module_link *link, int family)
{
	char name[IFNAMSIZ * sizeof("\\xNN")];

	text_escape(name, sizeof(name), link->name);
	for (size_t i = 0; neighbours && i < json_object_array_length(neighbours); i++) {
		json_object *row = json_object_array_get_idx(neighbours, i);
		const char *address = check_field(row, "address");

		if (streq(check_field(row, "dev"), name) && streq(check_field(row, "dr"), "true") &&
		    !streq(check_field(row, "local"), "true") &&
		    (family == AF_INET6) == !!strchr(address, ':'))
			return address;
	}
	return NULL;
}

static void check_first_hops(struct check *check, const struct module_links *links, int family)
{
	uint32_t role = family == AF_INET ? ROLE(FIRST_HOP4) : ROLE(FIRST_HOP6);
	json_object *neighbours;
	bool any = false;

	if (!check_has_complaint(check, family))
		return;

	neighbours = helper_ask("neighbour", check->command->vrf);
	vector_for_each(link, links) {
		const char *dr = other_dr(neighbours, link, family);

		if (dr && link->roles.given & role && !(link->roles.on & role))
			check_report(check, WARNING, "dr",
				     "check that router, or raise this one's DR priority in its PIM daemon",
				     "the DR of %s is %s, so its sources are left to that router",
				     link->name, dr);
		any |= link->roles.on & (role | ROLE(PROXY_REGISTER)) ||
		       (dr && link->roles.given & role);
	}
	json_object_put(neighbours);

	/* With a daemon, the router has other uses. */
	if (!any && !check_only_follows(check))
		check_report(check, check_daemon_runs(family) ? WARNING : PROBLEM, "first-hop",
			     "if there are sources here, give their \"link\" line \"first-hop auto\"",
			     "no link is a first hop for IPv%d", family == AF_INET ? 4 : 6);
}

static bool has_role(const struct module_links *links, const char *name)
{
	vector_for_each(link, links)
		if (link->roles.on && streq(link->name, name))
			return true;
	return false;
}

/* The shared tree brings packets from the RP's side, wherever their source is. */
static int check_rp_filter(struct check *check, const struct module_links *links)
{
	int all = check_link_setting(AF_INET, "all", "rp_filter");
	struct if_nameindex *names = if_nameindex();

	if (!names)
		return refusal("cannot list the links: %m");

	for (const struct if_nameindex *each = names; each->if_index; each++) {
		const char *name = each->if_name;
		int own = check_link_setting(AF_INET, name, "rp_filter");

		if (MAX(all, own) == RP_FILTER_STRICT &&
		    (has_role(links, name) || check_link_setting(AF_INET, name, "mc_forwarding")))
			check_report(check, WARNING, "rp-filter",
				     "set the sysctl net.ipv4.conf.all.rp_filter to 2",
				     "rp_filter is strict on %s, and drops what comes from the RP's side if its source lies another way",
				     name);
	}
	if_freenameindex(names);
	return 0;
}

int check_links(struct check *check)
{
	struct module_links links = {};
	int err = roles_dump(check->command->nl, check->command->vrf, &links);

	if (!err && check->ipv6)
		check_first_hops(check, &links, AF_INET6);
	if (!err && check->ipv4) {
		check_first_hops(check, &links, AF_INET);
		err = check_rp_filter(check, &links);
	}
	vector_free(&links);
	return err;
}
