// SPDX-License-Identifier: GPL-2.0
/*
 * FRR's static RP entries. Up to 10.0 they read "ip pim rp ADDR PREFIX", at the
 * top or under "vrf NAME". Later they read "rp ADDR PREFIX" under "router pim".
 */

#include <stdio.h>

#include "export/frr_config.h"

struct parser {
	struct frr_config *config;
	int family;
	const char *vrf;
	bool in_our_vrf;
	bool in_interface;
	int bootstrap_interfaces;
	char list_name[sizeof("pimrp-ssm-") + IFNAMSIZ];
};

/* Compares two things that start with a prefix. */
static int by_prefix(const void *a, const void *b)
{
	return prefix_cmp(a, b);
}

static void parse_entry(struct parser *parser, struct words *words)
{
	struct export_entry entry = { .prefix = prefix_all_groups(parser->family) };

	if (words_addr(words, parser->family, &entry.rp))
		return;
	if (words_accept(words, "prefix-list"))
		*vector_add(&parser->config->listed_rps) = entry.rp;
	else if (!words_peek(words) || !words_prefix(words, parser->family, &entry.prefix))
		*vector_add(&parser->config->entries) = entry;
}

/* For what follows "ip prefix-list". */
static void parse_list_line(struct parser *parser, struct words *words)
{
	struct frr_list_line line;

	if (!words_accept(words, parser->list_name) || !words_accept(words, "seq") ||
	    words_number(words, 1, UINT32_MAX, &line.sequence))
		return;
	if (!words_accept(words, "permit") || words_prefix(words, parser->family, &line.permits) ||
	    words_peek(words))
		line.permits = (struct prefix){};
	*vector_add(&parser->config->list) = line;
}

/* For a line of our VRF, after any "ip pim". */
static void parse_setting(struct parser *parser, struct words *words)
{
	if (words_accept(words, "rp"))
		parse_entry(parser, words);
	else if (words_accept(words, frr_list_kind(parser->family)) &&
		 words_accept(words, "prefix-list") && words_peek(words))
		parser->config->list_use = words_accept(words, parser->list_name) ?
					   FRR_USES_OUR_LIST : FRR_USES_OTHER_LIST;
}

/* Returns whether the line, which is not indented, starts a section. */
static bool parse_section(struct parser *parser, struct words *words)
{
	bool is_router = words_accept(words, "router");
	const char *vrf = "";

	if (is_router)
		words->next++;
	if (words_accept(words, "vrf"))
		vrf = words_peek(words) ?: "";

	parser->in_interface = words_accept(words, "interface");
	parser->in_our_vrf = streq(streq(vrf, "default") ? "" : vrf, parser->vrf);
	return is_router || *vrf || parser->in_interface;
}

/* For what follows "ip pim" in an interface's section. From FRR 10.4 on, a mode may. */
static void parse_interface(struct parser *parser, struct words *words)
{
	bool is_dense = words_accept(words, "sm-dm") || words_accept(words, "dm");

	parser->config->is_loaded = true;
	parser->config->has_dense_link |= is_dense;
	parser->bootstrap_interfaces += is_dense || !words_peek(words) ||
					words_accept(words, "sm") || words_accept(words, "ssm");
}

static void parse_line(struct parser *parser, struct words *words, bool is_indented)
{
	bool negated, is_ip, is_pim;

	if (!words->count || (!is_indented && parse_section(parser, words)))
		return;

	negated = words_accept(words, "no");
	is_ip = words_accept(words, parser->family == AF_INET ? "ip" : "ipv6");
	is_pim = is_ip && words_accept(words, "pim");
	if (is_ip && !is_pim && !negated && words_accept(words, "prefix-list")) {
		parse_list_line(parser, words);
	} else if (!parser->in_interface) {
		if (parser->in_our_vrf && !negated)
			parse_setting(parser, words);
	} else if (is_pim && !negated) {
		parse_interface(parser, words);
	} else if (is_pim && negated && words_accept(words, "bsm")) {
		parser->bootstrap_interfaces--;
	}
}

/* @text is the output of "show running-config", and is cut up. */
void frr_config_parse(struct frr_config *config, char *text, int family, const char *vrf)
{
	struct parser parser = { config, family, vrf };
	struct words words = {};
	char *line;

	*config = (struct frr_config){};
	snprintf(parser.list_name, sizeof(parser.list_name), FRR_LIST_NAME_FORMAT,
		 FRR_LIST_NAME(family, vrf));
	while ((line = strsep(&text, "\r\n"))) {
		bool is_indented = *line == ' ';

		words_split(&words, line);
		parse_line(&parser, &words, is_indented);
	}
	vector_free(&words);
	vector_sort(&config->entries, export_entry_cmp);
	vector_sort(&config->list, by_prefix);
	config->is_loaded |= config->entries.count || config->listed_rps.count;
	config->takes_bootstrap = parser.bootstrap_interfaces > 0;
}

void frr_config_free(struct frr_config *config)
{
	vector_free(&config->entries);
	vector_free(&config->listed_rps);
	vector_free(&config->list);
	config->is_loaded = false;
}

static bool holds(const struct export_entries *entries, const struct export_entry *entry)
{
	return vector_search(entries, entry, export_entry_cmp);
}

/* An entry for an RP makes FRR forget that RP's prefix list. */
static bool has_prefix_list(const struct frr_config *config, const struct addr *rp)
{
	vector_for_each(listed, &config->listed_rps)
		if (addr_equal(listed, rp))
			return true;
	return false;
}

/* Whether the operator's @entry wins in FRR over a different one of ours. */
static bool overrules(const struct export_entry *entry, const struct export_entries *wanted)
{
	const struct export_entry *match = export_entries_match(wanted, &entry->prefix.addr);

	return match && match->prefix.len <= entry->prefix.len &&
	       !addr_equal(&match->rp, &entry->rp);
}

/* What takes @config to @wanted. Only the entries in @ours are ever deleted. */
struct frr_changes frr_changes(const struct frr_config *config, const struct export_entries *ours,
			       const struct export_entries *wanted)
{
	struct frr_changes changes = {};

	vector_for_each(entry, &config->entries) {
		if (holds(ours, entry) && !holds(wanted, entry))
			*vector_add(&changes.batch[FRR_DELETE]) = *entry;
		else if (overrules(entry, wanted))
			*vector_add(&changes.clashes) = *entry;
	}

	vector_for_each(entry, wanted) {
		const struct export_entry *there =
			vector_search(&config->entries, entry, by_prefix);

		if (holds(&config->entries, entry) || (there && !holds(ours, there)))
			continue;
		if (has_prefix_list(config, &entry->rp))
			*vector_add(&changes.clashes) = *entry;
		else
			*vector_add(&changes.batch[there ? FRR_ADD_LAST : FRR_ADD_FIRST]) = *entry;
	}
	return changes;
}

void frr_changes_free(struct frr_changes *changes)
{
	for (int i = 0; i < FRR_BATCHES; i++)
		vector_free(&changes->batch[i]);
	vector_free(&changes->clashes);
}
