// SPDX-License-Identifier: GPL-2.0
/* The "relocate" lines of the configuration. The draft gives no defaults. */

#include "reloc/config.h"

#define DEFAULT_INTERVAL	60
#define DEFAULT_THRESHOLD	2
#define MIN_HOLDTIME		4
#define MAX_DEFAULT_HOLDTIME	35
#define MIN_KEY			16

const struct names reloc_transport_names = NAMES([RELOC_UDP] = "udp", [RELOC_PIM] = "pim");

const struct reloc_rule *reloc_config_rule(const struct reloc_config *config,
					   const struct addr *group)
{
	const struct reloc_rule *best = NULL;

	vector_for_each(rule, &config->rules)
		if (prefix_has(&rule->groups, group) &&
		    (!best || rule->groups.len > best->groups.len))
			best = rule;
	return best;
}

/* For what holds in the whole VRF, and so may be repeated but not changed. */
static int set_once(const struct words *words, uint32_t *setting, uint32_t value)
{
	if (*setting && *setting != value)
		return usage_error("\"%s\" contradicts an earlier line", words_last(words));
	*setting = value;
	return 0;
}

/* Errors end up in logs, so none of these shows the key. */
static int parse_key(struct words *words, struct reloc_config *config)
{
	const char *key;

	if (words_string(words, "a secret", &key))
		return -1;
	if (strlen(key) < MIN_KEY || strlen(key) > RELOC_MAX_KEY)
		return usage_error("\"key\" takes one word of %d to %d bytes", MIN_KEY,
				   RELOC_MAX_KEY);
	if (*config->key && !streq(config->key, key))
		return usage_error("\"key\" contradicts an earlier line");
	memcpy(config->key, key, strlen(key) + 1);
	return 0;
}

static int parse_word(struct words *words, struct reloc_config *config, struct reloc_rule *rule,
		      const char **needs_group)
{
	const char *keyword = words_peek(words);
	uint32_t value;

	if (words_accept(words, "group"))
		return words_groups(words, AF_UNSPEC, &rule->groups);
	if (words_accept(words, "key"))
		return parse_key(words, config);
	if (words_accept(words, "transport"))
		return words_choice(words, &reloc_transport_names, &value) ?:
		       set_once(words, &config->transport, value);
	if (words_accept(words, "port"))
		return words_number(words, 1, UINT16_MAX, &value) ?:
		       set_once(words, &config->port, value);
	if (words_accept(words, "join-prune-interval"))
		return words_number(words, 1, UINT16_MAX, &value) ?:
		       set_once(words, &config->join_prune_interval, value);

	*needs_group = keyword;
	if (words_accept(words, "interval"))
		return words_number(words, 1, UINT16_MAX, &rule->interval);
	if (words_accept(words, "threshold"))
		return words_number(words, 0, UINT16_MAX, &rule->threshold);
	if (words_accept(words, "holdtime"))
		return words_number(words, MIN_HOLDTIME, UINT16_MAX, &rule->holdtime);
	return words_end(words);
}

static int add_rule(struct reloc_config *config, const struct reloc_rule *rule)
{
	vector_for_each(old, &config->rules) {
		if (!prefix_equal(&old->groups, &rule->groups))
			continue;
		if (old->interval == rule->interval && old->threshold == rule->threshold &&
		    old->holdtime == rule->holdtime)
			return 0;
		return usage_error("\"%s\" contradicts an earlier line", prefix_str(&rule->groups));
	}
	*vector_add(&config->rules) = *rule;
	return 0;
}

int reloc_config_parse(struct words *words, const char *vrf_name, void *lines)
{
	struct reloc_config *config = lines;
	struct reloc_rule rule = { .interval = DEFAULT_INTERVAL, .threshold = DEFAULT_THRESHOLD };
	const char *needs_group = words_peek(words) ? NULL : words_last(words);

	while (words_peek(words))
		if (words_once(words, 0) || parse_word(words, config, &rule, &needs_group))
			return -1;

	if (!rule.groups.addr.family && needs_group)
		return usage_error("\"group\" is missing for \"%s\"", needs_group);
	if (!rule.groups.addr.family)
		return 0;
	if (!rule.holdtime)
		rule.holdtime = MIN((7 * rule.interval + 1) / 2, MAX_DEFAULT_HOLDTIME);
	return add_rule(config, &rule);
}

void reloc_config_free(void *lines)
{
	struct reloc_config *config = lines;

	vector_free(&config->rules);
	explicit_bzero(config->key, sizeof(config->key));
}
