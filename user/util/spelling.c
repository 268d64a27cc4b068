// SPDX-License-Identifier: GPL-2.0
/*
 * Abbreviations, synonyms and misspellings of keywords. Parsers know only full words.
 * When one fails, the keywords that it tried last are those that may stand there, so
 * we spell that word out and parse again. A line that parses as it is never changes.
 */

#include <ctype.h>
#include <stdio.h>

#include "util/spelling.h"

#define MAX_KEYWORD 32

/* The spellings in a row mean the same, and a parser needs to know only one. */
static const struct names synonyms[] = {
	NAMES("show", "list", "ls", "lst"),
	NAMES("del", "delete"),
	NAMES("neighbour", "neighbor"),
	NAMES("reloc", "relocate"),
};

/* A file may have any start of one of these that starts no other. The list is closed:
 * one word more would make abbreviations ambiguous that users have stored. For the
 * same reason, no new keyword may be such a start. "off" is not here, because "of"
 * is as likely a slip for "on".
 */
static const struct names settled = NAMES(
	"accept", "add", "agent", "all", "announce", "anycast", "anycast-timeout", "auto", "autorp",
	"autorp-boundary", "bidir", "boundary", "bsr", "bsr-border", "candidate", "candidate-rp",
	"check", "default", "del", "dense", "dense-fallback", "dense-flood", "deny", "dev", "dot",
	"dr", "draft", "embedded", "exec", "export", "filter", "first", "first-hop", "first-hop6",
	"flood", "flow", "flush", "follow", "frr", "get", "group", "handover-time", "hashlen",
	"help", "holdtime", "import", "interval", "ios", "keepalive", "key", "limit", "link",
	"listen", "longest", "map", "max-flows", "max-held", "max-mappings", "max-members",
	"max-rps", "max-switchovers", "member", "mode", "monitor", "negative", "neighbour",
	"option", "origin", "other", "override", "pathspace", "permit", "pim", "pimreg", "plan",
	"port", "priority", "prometheus", "register-iif", "register-probe", "register-rate",
	"register-source", "register-source6", "register-suppress", "register-time-limit", "reloc",
	"relocated", "replace", "rfc6226", "rp", "rpf", "scope", "selection", "send", "set", "show",
	"source", "sparse", "ssm", "static", "stats", "status", "stop-rate", "threshold", "timeout",
	"transport", "trust", "udp", "unicast", "vrf", "zone");

#define names_for_each(each, names) \
	for (const char *const *each = (names)->name; each < (names)->name + (names)->count; each++)

typedef bool match_t(const char *word, const char *keyword);

static bool is_start_of(const char *word, const char *keyword)
{
	return *word && strncmp(word, keyword, strlen(word)) == 0;
}

static bool matches_any(const char *word, const struct names *keywords, match_t *match)
{
	names_for_each(keyword, keywords)
		if (match(word, *keyword))
			return true;
	return false;
}

static bool matches_a_spelling(const char *word, const char *keyword, match_t *match)
{
	for (size_t i = 0; i < ARRAY_SIZE(synonyms); i++)
		if (matches_any(keyword, &synonyms[i], streq))
			return matches_any(word, &synonyms[i], match);
	return match(word, keyword);
}

/* Returns the keyword that @word matches, or NULL if it is none or several. */
static const char *only_match(const char *word, const struct names *keywords, match_t *match)
{
	const char *found = NULL;

	names_for_each(keyword, keywords) {
		if (!matches_a_spelling(word, *keyword, match))
			continue;
		if (found && !streq(found, *keyword))
			return NULL;
		found = *keyword;
	}
	return found;
}

/* The edits that turn @word into @keyword. To swap two neighbouring letters is one. */
static size_t distance(const char *word, const char *keyword)
{
	size_t rows = strlen(word), columns = strlen(keyword);
	uint8_t cost[MAX_KEYWORD + 1][MAX_KEYWORD + 1];

	if (rows > MAX_KEYWORD || columns > MAX_KEYWORD)
		return SIZE_MAX;

	for (size_t i = 0; i <= rows; i++) {
		for (size_t j = 0; j <= columns; j++) {
			bool differs;

			if (!i || !j) {
				cost[i][j] = i + j;
				continue;
			}
			differs = tolower((unsigned char)word[i - 1]) != tolower(keyword[j - 1]);
			cost[i][j] = MIN(MIN(cost[i - 1][j], cost[i][j - 1]) + 1,
					 cost[i - 1][j - 1] + differs);
			if (i > 1 && j > 1 && word[i - 1] == keyword[j - 2] &&
			    word[i - 2] == keyword[j - 1])
				cost[i][j] = MIN(cost[i][j], cost[i - 2][j - 2] + 1);
		}
	}
	return cost[rows][columns];
}

/* Adds the nearest of @keywords to the current error, if any is near. Returns -1. */
int spelling_suggest(const char *word, const struct names *keywords)
{
	size_t least = 2 + strlen(word) / 4;
	const char *nearest = NULL;

	names_for_each(keyword, keywords) {
		size_t edits = distance(word, *keyword);

		if (edits < least) {
			least = edits;
			nearest = *keyword;
		}
	}
	return nearest ? usage_error("%s; did you mean \"%s\"?", error_text(), nearest) : -1;
}

static void explain(const char *word, const struct names *keywords)
{
	char meanings[512] = "";

	names_for_each(keyword, keywords) {
		size_t len = strlen(meanings);

		if (matches_a_spelling(word, *keyword, is_start_of))
			snprintf(meanings + len, sizeof(meanings) - len, "%s\"%s\"",
				 len ? " or " : "", *keyword);
	}

	if (only_match(word, keywords, is_start_of))
		error_set(EXIT_USAGE, "\"%s\" is too short for a file; write %s", word, meanings);
	else if (*meanings)
		error_set(EXIT_USAGE, "\"%s\" is ambiguous; write %s", word, meanings);
	else
		spelling_suggest(word, keywords);
}

/* Returns the keyword that @word stands for, or NULL with a better error if we have one. */
static const char *spell_out(const char *word, const struct names *keywords, enum spelling spelling)
{
	const char *keyword = only_match(word, keywords, streq);
	const char *lasting = only_match(word, &settled, is_start_of);

	if (!keyword && lasting)
		keyword = only_match(lasting, keywords, streq);
	if (!keyword && spelling == SPELLING_TYPED)
		keyword = only_match(word, keywords, is_start_of);
	if (!keyword)
		explain(word, keywords);
	return keyword;
}

/* Runs @parse, which reads @words, until it has them in full. So a usage error must
 * leave it free to start again.
 */
int spelling_parse(struct words *words, enum spelling spelling, int (*parse)(void *context),
		   void *context)
{
	struct tried tried = {};
	const char *keyword;
	int err;

	/* cppcheck-suppress autoVariables ; it is cleared below */
	words->tried = &tried;
	for (;;) {
		words->next = 0;
		tried.count = 0;
		err = parse(context);
		if (!err || error_status() != EXIT_USAGE || !tried.count)
			break;

		keyword = spell_out(words->items[tried.at],
				    &(struct names){ tried.items, tried.count }, spelling);
		if (!keyword)
			break;
		words->items[tried.at] = (char *)keyword;
	}
	words->tried = NULL;
	vector_free(&tried);
	return err;
}
