// SPDX-License-Identifier: GPL-2.0
/* pimrp status: what this router is doing. The text is a digest of the one JSON row. */

#include <stdio.h>

#include "check/check.h"
#include "client/mapping.h"
#include "client/options.h"
#include "client/roles.h"
#include "client/route.h"
#include "client/stats.h"
#include "objects.h"

/* What keeps the text on one screen. */
#define MAX_NAMES	6
#define MAX_RPS		5
#define MAX_FINDINGS	3

#define FIELD(row, key)	json_object_object_get(row, key)

static const char usage[] =
	"Usage: pimrp status [show]\n"
	"\n"
	"  show                 the router's roles, its RPs and where they came from, its\n"
	"                       flows, the routing daemon, pimrpd, and what check finds\n";

static size_t length(json_object *list)
{
	return list ? json_object_array_length(list) : 0;
}

#define list_for_each(row, list)						\
	for (size_t _i = 0; _i < length(list) && ((row) = json_object_array_get_idx(list, _i)); _i++)

static void add_role(json_object *status, const char *role)
{
	json_object *roles = FIELD(status, "roles"), *known;

	list_for_each(known, roles)
		if (streq(json_object_get_string(known), role))
			return;
	json_object_array_add(roles, must(json_object_new_string(role)));
}

static void add_link(const struct nlmsghdr *message, void *context)
{
	struct nl_attrs attrs;

	family_parse_object(&attrs, message, PIMRP_A_LINK);
	describe_link(row_append(FIELD(context, "links")), &attrs, &(struct flags){});
	if (roles_from_attrs(&attrs).on & (ROLE(FIRST_HOP4) | ROLE(FIRST_HOP6)))
		add_role(context, "first-hop");
}

static void add_member(const struct nlmsghdr *message, void *context)
{
	struct nl_attrs attrs;

	family_parse_object(&attrs, message, PIMRP_A_ANYCAST);
	if (attrs.attr[PIMRP_A_ANYCAST_LOCAL])
		add_role(context, "anycast-member");
}

static int by_source(const struct mapping *x, const struct mapping *y)
{
	return addr_cmp(&x->rp, &y->rp) ?: x->origin - y->origin ?: addr_cmp(&x->from, &y->from) ?:
	       x->managed - y->managed;
}

static int by_source_and_prefix(const void *a, const void *b)
{
	return by_source(a, b) ?: mapping_cmp(a, b);
}

/* One row for each RP and each way that we came to know it. */
static void describe_rps(struct check *check, json_object *status, struct mappings *mappings)
{
	json_object *row = NULL;
	size_t prefixes = 0;

	vector_remove_if(mapping, mappings, !mapping->rp.family || mapping->negative ||
			 !command_wants_family(check->command, mapping->rp.family));
	vector_sort(mappings, by_source_and_prefix);
	vector_for_each(mapping, mappings) {
		if (!row || by_source(mapping - 1, mapping)) {
			bool is_local = route_is_local(&check->rtnl, (int)check->command->vrf,
						       &mapping->rp);

			row = row_append(FIELD(status, "rps"));
			prefixes = 0;
			row_addr(row, "rp", &mapping->rp);
			row_switch(row, "local", is_local);
			row_string(row, "origin", name_of(&origin_names, mapping->origin));
			row_addr(row, "from", &mapping->from);
			row_flag(row, "managed", mapping->managed);
			row_prefix(row, "prefix", &mapping->prefix);
			if (is_local)
				add_role(status, "rp");
		}
		row_number(row, "prefixes", ++prefixes);
	}
}

static int add_rps(struct check *check, json_object *status)
{
	struct mappings mappings = {};

	if (nl_open(&check->rtnl, NETLINK_ROUTE))
		return -1;
	if (mappings_dump(check->command->nl, check->command->vrf, &mappings)) {
		nl_close(&check->rtnl);
		return -1;
	}
	describe_rps(check, status, &mappings);
	vector_free(&mappings);
	nl_close(&check->rtnl);
	return 0;
}

/* FRR's static RPs include what pimrpd has exported, so only those that we lack are added. */
static void add_followed_rp(json_object *status, const char *address, json_object *ranges)
{
	json_object *first = json_object_array_get_idx(ranges, 0), *row;
	bool is_local = json_object_get_boolean(FIELD(first, "iAmRP"));

	list_for_each(row, FIELD(status, "rps"))
		if (streq(check_field(row, "rp"), address))
			return;

	row = row_append(FIELD(status, "rps"));
	row_string(row, "rp", address);
	row_switch(row, "local", is_local);
	row_string(row, "origin", "frr");
	row_string(row, "prefix", check_field(first, FIELD(first, "group") ? "group" : "prefixList"));
	row_number(row, "prefixes", length(ranges));
	if (is_local)
		add_role(status, "rp");
}

static void add_followed_rps(const struct check *check, json_object *status, int family)
{
	json_object *rps = NULL;

	if (json_object_get_boolean(FIELD(FIELD(status, "routing_daemon"), "follow")) &&
	    command_wants_family(check->command, family))
		rps = check_ask_frr(check, family, "rp-info");
	if (!rps)
		return;

	json_object_object_foreach(rps, address, ranges)
		if (json_object_is_type(ranges, json_type_array) && length(ranges))
			add_followed_rp(status, address, ranges);
	json_object_put(rps);
}

static int add_flows(struct command *command, json_object *row)
{
	struct stats stats;

	if (stats_get(command->nl, command->vrf, &stats))
		return -1;
	row_number(row, "first-hop", stats.value[PIMRP_A_STAT_FLOWS]);
	row_number(row, "rp", stats.value[PIMRP_A_STAT_RP_SOURCES]);
	return 0;
}

static int add_routing_daemon(struct command *command, json_object *row)
{
	struct options options;

	if (options_get(command->nl, command->vrf, &options))
		return -1;
	row_switch(row, "ipv4", check_daemon_runs(AF_INET));
	row_switch(row, "ipv6", check_daemon_runs(AF_INET6));
	row_switch(row, "follow", options_number(&options, PIMRP_A_OPTION_FOLLOW, false));
	return 0;
}

/* A service that pimrpd was built without has no role. */
static void add_roles_in(const char *service, uint32_t vrf, json_object *status)
{
	json_object *rows = helper_ask(service, vrf), *row;
	char roles[64], name[64], *rest, *role;

	list_for_each(row, rows) {
		snprintf(roles, sizeof(roles), "%s", check_field(row, "role"));
		for (rest = roles; (role = strsep(&rest, ","));) {
			snprintf(name, sizeof(name), "%s-%s", service, role);
			if (!streq(role, "off"))
				add_role(status, name);
		}
	}
	json_object_put(rows);
}

static void add_pimrpd(uint32_t vrf, json_object *status)
{
	json_object *row = row_object(status, "pimrpd"), *exports = row_list(status, "exports");
	json_object *rows = helper_ask("neighbour", vrf), *each;
	size_t neighbours = 0;

	row_switch(row, "running", rows);
	if (!rows) {
		row_string(row, "reason", error_text());
		return;
	}
	list_for_each(each, rows)
		neighbours += !json_object_get_boolean(FIELD(each, "local"));
	row_number(row, "neighbours", neighbours);
	json_object_put(rows);

	add_roles_in("autorp", vrf, status);
	add_roles_in("bsr", vrf, status);
	rows = helper_ask("export", vrf);
	list_for_each(each, rows)
		json_object_array_add(exports, json_object_get(each));
	json_object_put(rows);
}

static int gather(struct command *command, json_object *status)
{
	struct check check = { command };

	row_list(status, "roles");
	row_list(status, "links");
	row_list(status, "rps");
	if (check_dump(&check, PIMRP_CMD_LINK_GET, add_link, status) || add_rps(&check, status) ||
	    check_dump(&check, PIMRP_CMD_ANYCAST_GET, add_member, status) ||
	    add_flows(command, row_object(status, "flows")) ||
	    add_routing_daemon(command, row_object(status, "routing-daemon")))
		return -1;

	add_followed_rps(&check, status, AF_INET);
	add_followed_rps(&check, status, AF_INET6);
	add_pimrpd(command->vrf, status);
	check.findings = row_list(status, "findings");
	return check_run(&check);
}

/* Only the first line of a topic has its title. */
static void begin_line(const char *title, size_t line)
{
	printf("%-16s", line ? "" : title);
}

static bool is_on(json_object *row, const char *key)
{
	return json_object_get_boolean(FIELD(row, key));
}

static void print_roles(json_object *roles)
{
	const char *separator = "";
	json_object *role;

	begin_line("Roles:", 0);
	list_for_each(role, roles) {
		printf("%s%s", separator, json_object_get_string(role));
		separator = ", ";
	}
	puts(*separator ? "" : "none");
}

/* Returns whether any link has the role. */
static bool print_links_with(const char *role, json_object *links, size_t line)
{
	json_object *link;
	size_t count = 0;

	list_for_each(link, links) {
		if (!json_object_get_boolean(row_get(link, role)))
			continue;
		if (!count) {
			begin_line("Links:", line);
			printf("%s on", role);
		}
		if (++count <= MAX_NAMES)
			printf(" %s", check_field(link, "dev"));
	}
	if (count > MAX_NAMES)
		printf(" and %zu more", count - MAX_NAMES);
	if (count)
		putchar('\n');
	return count;
}

static void print_links(json_object *links)
{
	size_t lines = 0;

	for (size_t type = 0; type < role_names.count; type++)
		if (role_names.name[type])
			lines += print_links_with(role_names.name[type], links, lines);
}

static void print_rp(json_object *rp)
{
	int others = json_object_get_int(FIELD(rp, "prefixes")) - 1;
	const char *origin = check_field(rp, "origin");

	printf("%s%s for %s", check_field(rp, "rp"), is_on(rp, "local") ? " (this router)" : "",
	       check_field(rp, "prefix"));
	if (others)
		printf(" and %d more", others);
	if (streq(origin, "frr"))
		puts(": chosen by FRR");
	else if (FIELD(rp, "from"))
		printf(": %s, from %s\n", origin, check_field(rp, "from"));
	else
		printf(": %s, by %s\n", origin, is_on(rp, "managed") ? "pimrpd" : "hand");
}

static void print_finding(json_object *finding)
{
	printf("%s: %s\n", check_field(finding, "level"), check_field(finding, "finding"));
}

static void print_list(const char *title, json_object *list, size_t most, const char *if_empty,
		       const char *command, void (*print)(json_object *row))
{
	for (size_t i = 0; i < MIN(length(list), most); i++) {
		begin_line(title, i);
		print(json_object_array_get_idx(list, i));
	}
	if (length(list) && length(list) <= most)
		return;

	begin_line(title, length(list));
	if (length(list))
		printf("and %zu more: see \"pimrp %s\"\n", length(list) - most, command);
	else
		puts(if_empty);
}

static void print_daemons(json_object *status)
{
	static const char *const states[] = {
		"not running", "running for IPv4", "running for IPv6", "running for IPv4 and IPv6",
	};
	json_object *daemon = FIELD(status, "routing_daemon"), *pimrpd = FIELD(status, "pimrpd");
	json_object *target;

	begin_line("Routing daemon:", 0);
	printf("%s%s\n", states[is_on(daemon, "ipv4") + 2 * is_on(daemon, "ipv6")],
	       is_on(daemon, "follow") ? "; pimrp follows its RPs" : "");

	begin_line("pimrpd:", 0);
	if (is_on(pimrpd, "running"))
		printf(is_on(pimrpd, "neighbours") ? "running; PIM neighbours: %s\n" : "running\n",
		       check_field(pimrpd, "neighbours"));
	else
		puts(check_field(pimrpd, "reason"));
	list_for_each(target, FIELD(status, "exports")) {
		begin_line("", 1);
		printf("export to %s: %s; entries: %s\n", check_field(target, "target"),
		       check_field(target, "state"), check_field(target, "entries"));
	}
}

static void print_status(json_object *status)
{
	json_object *flows = FIELD(status, "flows"), *findings = FIELD(status, "findings");

	print_roles(FIELD(status, "roles"));
	print_links(FIELD(status, "links"));
	print_list("RPs:", FIELD(status, "rps"), MAX_RPS, "none", "map", print_rp);
	begin_line("Flows:", 0);
	printf("%s as first hop, %s as RP\n", check_field(flows, "first_hop"),
	       check_field(flows, "rp"));
	print_daemons(status);
	print_list("Check:", findings, MAX_FINDINGS, "nothing is wrong", "check", print_finding);
	if (length(findings) && length(findings) <= MAX_FINDINGS) {
		begin_line("", 1);
		puts("\"pimrp check\" says what to do");
	}
}

static int status_show(struct command *command)
{
	json_object *status;
	int err;

	if (command_connect(command))
		return -1;

	status = row_new();
	err = gather(command, status);
	if (!err && command->flags.style.json)
		output_row(&command->out, json_object_get(status));
	else if (!err)
		print_status(status);
	json_object_put(status);
	return output_end(&command->out, err);
}

const struct object status_object = {
	"status", usage, (const struct verb[]){ { "show", status_show }, {} }
};
