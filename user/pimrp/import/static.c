// SPDX-License-Identifier: GPL-2.0
/* Static RPs, and the commands that give a range its mode. */

#include "client/mapping.h"
#include "import/ranges.h"
#include "import/translator.h"

static bool at_prefix(const struct translator *t)
{
	const char *word = words_peek(&t->words) ?: "";

	return strchr(word, '/') && !acls_find(&t->config->acls, word, ACL_STANDARD);
}

/* Takes an access list, or a prefix as NX-OS has it, for the groups that it permits. */
static int parse_groups(struct translator *t, struct prefixes *groups)
{
	const struct acl *acl;

	if (at_prefix(t))
		return words_groups(&t->words, t->line->family, vector_add(groups));
	if (parse_group_list(t, &acl))
		return -1;

	*groups = ranges_permitted(acl);
	return groups->count ? 0 : usage_error("access list \"%s\" permits no group", acl->name);
}

/* A list may be called "BIDIR", so one that exists goes before a keyword. */
static bool at_list(const struct translator *t)
{
	return acls_find(&t->config->acls, words_peek(&t->words),
			 t->line->family == AF_INET ? ACL_STANDARD : ACL_IPV6);
}

static int parse_rp_option(struct translator *t, struct static_range *range,
			   struct prefixes *groups)
{
	struct words *words = &t->words;
	bool *flag = keyword_at(words, "o[verride]") ? &range->override :
		     keyword_at(words, "b[idir]") ? &range->bidir : NULL;

	if (flag && (groups->count || !at_list(t))) {
		words->next++;
		if (*flag)
			return usage_error("\"%s\" is given twice, or names a list that is missing",
					   words_last(words));
		*flag = true;
		return 0;
	}
	if (groups->count)
		return words_end(words);
	keyword_accept(words, "group-list");
	range->by_address &= !at_prefix(t);
	return parse_groups(t, groups);
}

int static_rp_address(struct translator *t)
{
	int family = t->line->family;
	struct static_range range = {
		t->vrf, t->line, .by_address = family == AF_INET && !t->config->dialect
	};
	struct prefixes groups = {};
	int err = words_unicast(&t->words, family, &range.rp);

	while (!err && words_peek(&t->words))
		err = parse_rp_option(t, &range, &groups);
	if (!groups.count)
		*vector_add(&groups) = prefix_all_groups(family);

	for (size_t i = 0; !err && i < groups.count; i++) {
		range.prefix = groups.items[i];
		range.statement = t->out.count;
		*vector_add(&t->statics) = range;
		t->vrf->maps_ssm |= prefix_contains(&range.prefix, &default_ssm4) ||
				    prefix_contains(&default_ssm4, &range.prefix);
		emit(t, "map %s rp %s%s%s", prefix_str(&range.prefix), addr_str(&range.rp),
		     range.bidir ? " mode bidir" : "", range.override ? " override" : "");
	}
	vector_free(&groups);
	return err;
}

/* Of the lines that match a group, IOS takes the highest RP and pimrp the longest
 * prefix. They agree once a range that lies within a higher RP's is left out.
 */
static bool hides(const struct static_range *other, const struct static_range *range)
{
	if (other->vrf != range->vrf || !prefix_contains(&other->prefix, &range->prefix))
		return false;
	if (addr_equal(&other->rp, &range->rp))
		return other->line > range->line && other->prefix.len == range->prefix.len;
	return other->by_address && range->by_address && other->override == range->override &&
	       addr_cmp(&other->rp, &range->rp) > 0;
}

static bool withdraw_if_hidden(struct translator *t, const struct static_range *range)
{
	struct statement *statement = &t->out.items[range->statement];

	vector_for_each(other, &t->statics) {
		if (!hides(other, range))
			continue;
		free(statement->text);
		statement->is_problem = true;
		statement->text = string_of("%s goes to %s of line %u, %s",
					    prefix_str(&range->prefix), addr_str(&other->rp),
					    other->line->number,
					    addr_equal(&other->rp, &range->rp) ? "which is later" :
					    "as IOS takes the highest RP that matches");
		return true;
	}
	return false;
}

void static_finish(struct translator *t)
{
	vector_for_each(range, &t->statics) {
		struct prefix all = prefix_all_groups(AF_INET);

		t->vrf = range->vrf;
		t->line = range->line;
		if (!withdraw_if_hidden(t, range) && range->by_address && !range->override &&
		    range->prefix.len > all.len && (t->vrf->uses_autorp || t->vrf->uses_bsr))
			emit_problem(t, "it is mapped, but will beat a learned RP %s",
				     "with a shorter prefix, which IOS would prefer");
	}
}

int static_ssm(struct translator *t)
{
	struct words *words = &t->words;
	struct prefixes groups = {};
	bool keeps_default = false;
	int err = 0;

	t->vrf->sets_ssm = true;
	if (keyword_accept(words, "d[efault]"))
		*vector_add(&groups) = default_ssm4;
	else if (keyword_accept(words, "r[ange]"))
		err = parse_groups(t, &groups);
	else
		err = words_expect(words, "range");
	err = err ?: words_end(words);

	for (size_t i = 0; !err && i < groups.count; i++) {
		emit(t, "map %s mode ssm", prefix_str(&groups.items[i]));
		keeps_default |= prefix_contains(&groups.items[i], &default_ssm4);
	}
	if (!err && !keeps_default)
		emit(t, "map del %s mode ssm", prefix_str(&default_ssm4));
	vector_free(&groups);
	return err;
}

static int emit_switch(struct translator *t, const char *option)
{
	if (words_end(&t->words))
		return -1;
	emit(t, "option %s %s", option, name_of(&switch_names, !t->line->negated));
	return 0;
}

int static_dm_fallback(struct translator *t)
{
	return emit_switch(t, "dense-fallback");
}

int static_embedded(struct translator *t)
{
	return emit_switch(t, "embedded");
}
