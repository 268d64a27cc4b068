// SPDX-License-Identifier: GPL-2.0
/* The commands about Registers: their source, rate, filter and anycast copies. */

#include "import/ranges.h"
#include "import/translator.h"

/* Older releases count packets. Newer ones count bits, and start here. */
#define MIN_BIT_RATE		8000
/* What the module holds for one VRF. */
#define MAX_ACCEPT_RULES	1024

struct rules {
	struct acl_entry *items;
	size_t count;
	size_t room;
};

int register_anycast(struct translator *t)
{
	struct addr rp, member;

	if (words_unicast(&t->words, t->line->family, &rp) ||
	    words_unicast(&t->words, t->line->family, &member) || words_end(&t->words))
		return -1;
	if (addr_equal(&rp, &member))
		return usage_error("a member needs an address other than the anycast one");
	emit(t, "anycast %s member %s", addr_str(&rp), addr_str(&member));
	return 0;
}

int register_source(struct translator *t)
{
	struct addr addr;

	if (parse_own_address(t, &addr) || words_end(&t->words))
		return -1;
	emit(t, "option register-source %s", addr_str(&addr));
	return 0;
}

int register_rate(struct translator *t)
{
	uint32_t rate;

	if (words_number(&t->words, 1, UINT32_MAX, &rate) || words_end(&t->words))
		return -1;
	if (rate >= MIN_BIT_RATE)
		return usage_error("%u may be bits or packets a second, by the release; %s", rate,
				   "give \"option register-rate\" in packets");
	emit(t, "option register-rate %u", rate);
	return 0;
}

/* What two prefixes have in common, or NULL. */
static const struct prefix *overlap(const struct prefix *a, const struct prefix *b)
{
	return prefix_contains(a, b) ? b : prefix_contains(b, a) ? a : NULL;
}

/* Adds a copy of @rule for each piece that is left of its source or its groups. */
static void add_pieces(struct rules *rules, struct acl_entry rule, bool of_source,
		       const struct prefix *hole)
{
	struct prefix *field = of_source ? &rule.source : &rule.prefix;
	struct prefixes pieces = {};

	*vector_add(&pieces) = *field;
	ranges_subtract(&pieces, hole);
	vector_for_each(piece, &pieces) {
		*field = *piece;
		*vector_add(rules) = rule;
	}
	vector_free(&pieces);
}

static void cut_from_denials(struct rules *rules, const struct acl_entry *hole)
{
	struct rules left = {};

	vector_for_each(rule, rules) {
		const struct prefix *sources = overlap(&rule->source, &hole->source);
		struct acl_entry shared = *rule;

		if (rule->permit || !sources || !overlap(&rule->prefix, &hole->prefix)) {
			*vector_add(&left) = *rule;
			continue;
		}
		shared.source = *sources;
		add_pieces(&left, *rule, true, &hole->source);
		add_pieces(&left, shared, false, &hole->prefix);
	}
	vector_free(rules);
	*rules = left;
}

/* In pimrp any "deny" wins, so each loses what a "permit" before it matches. After
 * the last "permit" none is needed. The rules come out last first.
 */
static struct rules unordered_rules(const struct acl *acl, int family)
{
	struct rules rules = {};

	for (size_t i = acl->entries.count; i-- && rules.count <= MAX_ACCEPT_RULES;) {
		const struct acl_entry *entry = &acl->entries.items[i];
		struct acl_entry rule = *entry;

		if (!ranges_of_entry(entry, &rule.prefix) || (!rule.permit && !rules.count))
			continue;
		if (rule.permit)
			cut_from_denials(&rules, &rule);
		*vector_add(&rules) = rule;
	}
	if (!rules.count)
		vector_add(&rules)->prefix = prefix_all_groups(family);
	return rules;
}

int register_accept(struct translator *t)
{
	int family = t->line->family;
	struct words *words = &t->words;
	const struct acl *acl;
	struct rules rules;
	bool fits;

	if (keyword_accept(words, "r[oute-map]"))
		return usage_error("route maps are not read; write \"accept\" lines");
	if (!keyword_accept(words, "l[ist]"))
		return words_expect(words, "list");
	if (acls_parse_name(&t->config->acls, words, family == AF_INET ? ACL_EXTENDED : ACL_IPV6,
			    &acl) || words_end(words))
		return -1;

	rules = unordered_rules(acl, family);
	fits = t->vrf->accept_rules + rules.count <= MAX_ACCEPT_RULES;
	for (size_t i = rules.count; fits && i--; t->vrf->accept_rules++) {
		const struct acl_entry *rule = &rules.items[i];

		emit(t, "accept %s%s%s group %s", name_of(&action_names, rule->permit),
		     rule->source.len ? " source " : "",
		     rule->source.len ? prefix_str(&rule->source) : "", prefix_str(&rule->prefix));
	}
	vector_free(&rules);
	return fits ? 0 : usage_error("it needs more than %d accept rules", MAX_ACCEPT_RULES);
}
