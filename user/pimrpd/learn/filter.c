// SPDX-License-Identifier: GPL-2.0
/* Ordered lists of rules that permit or deny adverts. */

#include "learn/filter.h"

/* Adds a rule from "[rp PREFIX] [group PREFIX]", to the end of the line. */
int filter_parse_match(struct words *words, int family, bool permit, struct filter *filter)
{
	struct filter_rule *rule = vector_add(filter);
	size_t first = words->next;

	rule->permit = permit;
	while (words_peek(words)) {
		int err;

		if (words_once(words, first))
			return -1;
		if (words_accept(words, "rp"))
			err = words_prefix(words, rule->group.addr.family ?: family, &rule->rp);
		else if (words_accept(words, "group"))
			err = words_groups(words, rule->rp.addr.family ?: family, &rule->group);
		else
			err = words_end(words);
		if (err)
			return -1;
	}
	return 0;
}

/* The same, after "permit" or "deny". */
int filter_parse(struct words *words, int family, struct filter *filter)
{
	uint32_t permit;

	return words_choice(words, &action_names, &permit) ?:
	       filter_parse_match(words, family, permit, filter);
}

/* The first rule decides whose prefixes contain the advert's RP and all of its
 * groups. What no rule matches is permitted.
 */
bool filter_permits(const struct filter *filter, const struct advert *advert)
{
	vector_for_each(rule, filter)
		if ((!rule->rp.addr.family || prefix_has(&rule->rp, &advert->rp)) &&
		    (!rule->group.addr.family || prefix_contains(&rule->group, &advert->prefix)))
			return rule->permit;
	return true;
}
