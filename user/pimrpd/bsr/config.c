// SPDX-License-Identifier: GPL-2.0
/* The "bsr" lines of the configuration. The defaults are those of RFC 5059. */

#include "bsr/config.h"
#include "client/link_names.h"

#define DEFAULT_BSR_PRIORITY	64
#define DEFAULT_RP_PRIORITY	192
/* So that the default holdtime fits its field. */
#define MAX_INTERVAL		(2 * UINT16_MAX / 5)

const struct bsr_candidate *bsr_config_candidate(const struct bsr_config *config,
						 const struct prefix *scope)
{
	vector_for_each(candidate, &config->candidates)
		if (prefix_equal(&candidate->scope, scope))
			return candidate;
	return NULL;
}

static int parse_scope(struct words *words, int family, struct prefix *scope)
{
	struct prefix range;

	if (words_groups(words, family, &range))
		return -1;
	*scope = bsr_scope_named_by(&range);
	if (!prefix_equal(scope, &range))
		return usage_error("\"%s\" is not an IPv6 zone, such as ff05::/16 for scope 5",
				   words_last(words));
	return 0;
}

static int check_timeout(const struct bsr_config *config)
{
	vector_for_each(candidate, &config->candidates)
		if (config->timeout && config->timeout <= candidate->interval)
			return usage_error("timeout \"%u\" is not longer than interval \"%u\"",
					   config->timeout, candidate->interval);
	return 0;
}

static int parse_candidate_word(struct words *words, struct bsr_candidate *candidate)
{
	if (words_accept(words, "priority"))
		return words_number(words, 0, UINT8_MAX, &candidate->priority);
	if (words_accept(words, "hashlen"))
		return words_number(words, 0, 8 * addr_len(&candidate->addr), &candidate->hash_len);
	if (words_accept(words, "interval"))
		return words_number(words, 1, MAX_INTERVAL, &candidate->interval);
	if (words_accept(words, "zone"))
		return parse_scope(words, candidate->addr.family, &candidate->scope);
	return words_end(words);
}

static int parse_candidate(struct words *words, struct bsr_config *config)
{
	struct bsr_candidate candidate = {
		.priority = DEFAULT_BSR_PRIORITY,
		.interval = BSR_DEFAULT_INTERVAL,
	};

	if (words_own_addr(words, AF_UNSPEC, &candidate.addr))
		return -1;
	candidate.scope = bsr_scope_global(candidate.addr.family);
	candidate.hash_len = 8 * addr_len(&candidate.addr) - 2;
	while (words_peek(words))
		if (words_once(words, 0) || parse_candidate_word(words, &candidate))
			return -1;

	if (bsr_config_candidate(config, &candidate.scope))
		return usage_error("\"candidate\" is given twice for %s in one VRF",
				   bsr_scope_str(&candidate.scope));
	*vector_add(&config->candidates) = candidate;
	return check_timeout(config);
}

static int parse_candidate_rp_word(struct words *words, struct bsr_candidate_rp *rp)
{
	if (words_accept(words, "group"))
		return adverts_parse(words, rp->addr.family, false, &rp->ranges);
	if (words_once(words, 0))
		return -1;
	if (words_accept(words, "priority"))
		return words_number(words, 0, UINT8_MAX, &rp->priority);
	if (words_accept(words, "interval"))
		return words_number(words, 1, MAX_INTERVAL, &rp->interval);
	if (words_accept(words, "holdtime"))
		return words_number(words, 1, UINT16_MAX, &rp->holdtime);
	return words_end(words);
}

static int parse_candidate_rp(struct words *words, struct bsr_candidate_rp *rp)
{
	rp->priority = DEFAULT_RP_PRIORITY;
	rp->interval = BSR_DEFAULT_INTERVAL;
	if (words_own_addr(words, AF_UNSPEC, &rp->addr))
		return -1;
	while (words_peek(words))
		if (parse_candidate_rp_word(words, rp))
			return -1;

	if (!rp->holdtime)
		rp->holdtime = bsr_default_holdtime(rp->interval);
	if (rp->holdtime <= rp->interval)
		return usage_error("holdtime \"%u\" is not longer than the interval of %u seconds",
				   rp->holdtime, rp->interval);

	if (!rp->ranges.count)
		vector_add(&rp->ranges)->prefix = prefix_all_groups(rp->addr.family);
	vector_for_each(range, &rp->ranges) {
		range->rp = rp->addr;
		range->priority = rp->priority;
		range->holdtime = rp->holdtime;
	}
	adverts_make_set(&rp->ranges);
	return 0;
}

static int parse_boundary(struct words *words, struct bsr_boundary *boundary)
{
	return words_ifname(words, boundary->link) ?: words_expect(words, "zone") ?:
	       parse_scope(words, AF_UNSPEC, &boundary->scope);
}

static int parse_mroute(struct words *words, struct bsr_mroute *mroute)
{
	if (words_prefix(words, AF_UNSPEC, &mroute->prefix))
		return -1;
	if (prefix_is_multicast(&mroute->prefix))
		return usage_error("\"%s\" has groups, and not the addresses of BSRs",
				   words_last(words));
	if (words_accept(words, "dev"))
		return words_ifname(words, mroute->link);
	return words_expect(words, "via") ?:
	       words_addr(words, mroute->prefix.addr.family, &mroute->neighbour);
}

int bsr_config_parse(struct words *words, const char *vrf_name, void *lines)
{
	struct bsr_config *config = lines;
	enum { LISTEN, CANDIDATE, CANDIDATE_RP, BOUNDARY, FILTER, TIMEOUT, UNICAST, MROUTE };
	const struct names keywords = NAMES("listen", "candidate", "candidate-rp", "boundary",
					    "filter", "timeout", "unicast", "mroute");
	const struct names unicast_settings = NAMES("accept", "send", "off");
	uint32_t keyword;

	if (words_choice(words, &keywords, &keyword))
		return -1;

	config->listen |= keyword == LISTEN || keyword == CANDIDATE || keyword == CANDIDATE_RP;
	switch (keyword) {
	case CANDIDATE:
		return parse_candidate(words, config);
	case CANDIDATE_RP:
		return parse_candidate_rp(words, vector_add(&config->candidate_rps));
	case BOUNDARY:
		return parse_boundary(words, vector_add(&config->boundaries));
	case FILTER:
		return filter_parse(words, AF_UNSPEC, &config->advertisement_filter);
	case TIMEOUT:
		return words_number(words, 2, UINT16_MAX, &config->timeout) ?:
		       check_timeout(config);
	case UNICAST:
		return words_choice(words, &unicast_settings, &config->unicast);
	case MROUTE:
		return parse_mroute(words, vector_add(&config->mroutes));
	default:
		return 0;
	}
}

/* A later word for a link overrides an earlier one. */
int bsr_config_parse_link(struct words *words, const char *link, void *lines)
{
	struct bsr_config *config = lines;
	uint32_t is_border;

	if (words_choice(words, &switch_names, &is_border))
		return -1;

	vector_remove_if(border, &config->boundaries,
			 !bsr_is_scoped(&border->scope) && streq(border->link, link));
	if (is_border)
		memcpy(vector_add(&config->boundaries)->link, link, strlen(link));
	return 0;
}

bool bsr_config_is_border(const struct bsr_config *config, const char *link)
{
	vector_for_each(border, &config->boundaries)
		if (!bsr_is_scoped(&border->scope) && streq(border->link, link))
			return true;
	return false;
}

int bsr_config_parse_filter(struct words *words, bool permit, void *lines)
{
	struct bsr_config *config = lines;

	return filter_parse_match(words, AF_UNSPEC, permit, &config->mapping_filter);
}

void bsr_config_free(void *lines)
{
	struct bsr_config *config = lines;

	vector_for_each(rp, &config->candidate_rps)
		vector_free(&rp->ranges);
	vector_free(&config->candidate_rps);
	vector_free(&config->candidates);
	vector_free(&config->boundaries);
	vector_free(&config->mroutes);
	vector_free(&config->advertisement_filter);
	vector_free(&config->mapping_filter);
}
