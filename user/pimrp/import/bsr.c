// SPDX-License-Identifier: GPL-2.0
/* The commands of BSR. IOS's defaults are not all those of RFC 5059. */

#include "import/translator.h"

#define DEFAULT_HASH_LEN6	126
#define DEFAULT_RP_PRIORITY6	192

static int parse_optional(struct words *words, uint32_t max, uint32_t *value)
{
	return keyword_at_number(words) ? words_number(words, 0, max, value) : 0;
}

static int end_of_candidate(const struct words *words)
{
	if (keyword_at(words, "a[ccept-rp-candidate]"))
		return usage_error("for \"accept-rp-candidate\", write \"bsr filter\" lines");
	return words_end(words);
}

int bsr_candidate4(struct translator *t)
{
	struct words *words = &t->words;
	uint32_t hash_len = 0, priority = 0;
	struct addr addr;

	if (parse_own_address(t, &addr) || parse_optional(words, 32, &hash_len) ||
	    parse_optional(words, UINT8_MAX, &priority) || end_of_candidate(words))
		return -1;
	emit(t, "bsr candidate %s priority %u hashlen %u", addr_str(&addr), priority, hash_len);
	t->vrf->uses_bsr = true;
	return 0;
}

int bsr_candidate6(struct translator *t)
{
	uint32_t hash_len = DEFAULT_HASH_LEN6, priority = 0;
	struct words *words = &t->words;
	struct addr addr;

	if (words_unicast(words, AF_INET6, &addr) || parse_optional(words, 128, &hash_len) ||
	    (keyword_accept(words, "p[riority]") && words_number(words, 0, UINT8_MAX, &priority)))
		return -1;
	if (keyword_at(words, "s[cope]"))
		return usage_error("for \"scope\", write a \"bsr candidate\" line with a \"zone\"");
	if (end_of_candidate(words))
		return -1;
	emit(t, "bsr candidate %s priority %u hashlen %u", addr_str(&addr), priority, hash_len);
	return 0;
}

int bsr_candidate_rp(struct translator *t)
{
	bool is_ipv4 = t->line->family == AF_INET;
	struct sender sender = { .priority = is_ipv4 ? 0 : DEFAULT_RP_PRIORITY6 };
	char *ranges;

	if (parse_own_address(t, &sender.addr) ||
	    parse_sender(t, SENDER_PRIORITY | SENDER_GROUPS, &sender))
		return -1;
	ranges = sender_ranges(&sender, false);
	if (!ranges)
		return -1;

	emit(t, "bsr candidate-rp %s%s priority %u interval %u", addr_str(&sender.addr), ranges,
	     sender.priority, sender.interval);
	free(ranges);
	t->vrf->uses_bsr |= is_ipv4;
	return 0;
}
