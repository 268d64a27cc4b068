// SPDX-License-Identifier: GPL-2.0
/* Ordered lists of rules that permit or deny adverts. */

#include "learn/filter.h"

int filter_parse_action(struct words *words, struct filter_rule *rule)
{
	uint32_t permit;

	if (words_choice(words, &action_names, &permit))
		return -1;
	rule->permit = permit;
	return 0;
}

/* Parses "[rp PREFIX] [group PREFIX]" to the end of the line. */
int filter_parse_match(struct words *words, int family, struct filter_rule *rule)
{
	size_t first = words->next;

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
