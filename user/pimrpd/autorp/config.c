// SPDX-License-Identifier: GPL-2.0
/* The "autorp" lines of the configuration. */

#include "autorp/config.h"
#include "autorp/wire.h"
#include "client/link_names.h"

#define DEFAULT_SCOPE		16
/* So that three intervals and a second fit the holdtime field. */
#define MAX_INTERVAL		((UINT16_MAX - 1) / 3)
#define HOLDTIME_UNSET		UINT32_MAX

static const struct autorp_sender default_sender = {
	.scope = DEFAULT_SCOPE,
	.interval = AUTORP_DEFAULT_INTERVAL,
	.holdtime = HOLDTIME_UNSET,
};

static int parse_sender_word(struct words *words, struct autorp_sender *sender)
{
	if (words_accept(words, "source"))
		return words_own_addr(words, AF_INET, &sender->source);
	if (words_accept(words, "scope"))
		return words_number(words, 1, UINT8_MAX, &sender->scope);
	if (words_accept(words, "interval"))
		return words_number(words, 1, MAX_INTERVAL, &sender->interval);
	if (words_accept(words, "holdtime"))
		return words_number(words, 0, UINT16_MAX, &sender->holdtime);
	return words_end(words);
}

static void finish_sender(struct autorp_sender *sender)
{
	if (sender->holdtime == HOLDTIME_UNSET)
		sender->holdtime = autorp_default_holdtime(sender->interval);
}

static int parse_announcement_word(struct words *words, struct autorp_announcement *announcement)
{
	if (words_accept(words, "group"))
		return adverts_parse(words, AF_INET, false, &announcement->adverts);
	if (words_accept(words, "deny"))
		return adverts_parse(words, AF_INET, true, &announcement->adverts);
	if (words_once(words, 0))
		return -1;
	if (words_accept(words, "rp"))
		return words_own_addr(words, AF_INET, &announcement->rp);
	return parse_sender_word(words, &announcement->sender);
}

static int parse_announcement(struct words *words, struct autorp_announcement *announcement)
{
	announcement->sender = default_sender;
	while (words_peek(words))
		if (parse_announcement_word(words, announcement))
			return -1;
	if (!announcement->rp.family)
		return usage_error("\"rp\" is missing after \"announce\"");

	finish_sender(&announcement->sender);
	if (!announcement->adverts.count)
		vector_add(&announcement->adverts)->prefix = prefix_all_groups(AF_INET);
	vector_for_each(advert, &announcement->adverts) {
		advert->rp = announcement->rp;
		advert->local = true;
		advert->pim_version = AUTORP_PIM_VERSION_2;
	}
	adverts_make_set(&announcement->adverts);
	return 0;
}

static int parse_agent(struct words *words, struct autorp_config *config)
{
	if (config->is_agent)
		return usage_error("\"agent\" is given twice in one VRF");

	config->is_agent = true;
	config->listen = true;
	config->agent = default_sender;
	while (words_peek(words))
		if (words_once(words, 0) || parse_sender_word(words, &config->agent))
			return -1;
	finish_sender(&config->agent);
	return 0;
}

int autorp_config_parse(struct words *words, const char *vrf_name, void *lines)
{
	struct autorp_config *config = lines;
	enum { LISTEN, ANNOUNCE, AGENT, FILTER, TRUST };
	const struct names keywords = NAMES("listen", "announce", "agent", "filter", "trust");
	uint32_t keyword;

	if (words_choice(words, &keywords, &keyword))
		return -1;

	switch (keyword) {
	case LISTEN:
		config->listen = true;
		return 0;
	case ANNOUNCE:
		return parse_announcement(words, vector_add(&config->announcements));
	case AGENT:
		return parse_agent(words, config);
	case FILTER:
		return filter_parse(words, AF_INET, &config->announcement_filter);
	default:
		return words_prefix(words, AF_INET, vector_add(&config->trusted));
	}
}

int autorp_config_parse_filter(struct words *words, bool permit, void *lines)
{
	struct autorp_config *config = lines;

	return filter_parse_match(words, AF_INET, permit, &config->mapping_filter);
}

void autorp_config_free(void *lines)
{
	struct autorp_config *config = lines;

	vector_for_each(announcement, &config->announcements)
		vector_free(&announcement->adverts);
	vector_free(&config->announcements);
	vector_free(&config->announcement_filter);
	vector_free(&config->mapping_filter);
	vector_free(&config->trusted);
}
