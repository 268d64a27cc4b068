// SPDX-License-Identifier: GPL-2.0
/* The words of a command or of a line in a file. Keywords match exactly: see spelling.c. */

#include <stdio.h>

#include "util/words.h"

const struct names switch_names = NAMES("off", "on");
const struct names action_names = NAMES("deny", "permit");

const char *name_of(const struct names *names, unsigned int value)
{
	/* A newer module may know values that we do not. */
	return value < names->count && names->name[value] ? names->name[value] : "unknown";
}

/* As "a|b|c". */
const char *names_format(const struct names *names, char text[static NAMES_STRLEN])
{
	*text = '\0';
	for (size_t i = 0; i < names->count; i++) {
		size_t len = strlen(text);

		if (names->name[i])
			snprintf(text + len, NAMES_STRLEN - len, "%s%s", len ? "|" : "",
				 names->name[i]);
	}
	return text;
}

/* Cuts @line up in place. A word that starts with '#' starts a comment. */
void words_split(struct words *words, char *line)
{
	char *word;

	words->count = 0;
	words->next = 0;
	while ((word = strsep(&line, " \t\f\v")) && *word != '#')
		if (*word)
			*vector_add(words) = word;
}

/* The next word, or NULL at the end. */
const char *words_peek(const struct words *words)
{
	return words->next < words->count ? words->items[words->next] : NULL;
}

/* The word that was taken last. */
const char *words_last(const struct words *words)
{
	return words->next ? words->items[words->next - 1] : "";
}

/* Takes the next word as the user's own, which no keyword is to replace. */
void words_take_name(struct words *words)
{
	if (words->tried)
		words->tried->count = 0;
	words->next++;
}

bool words_accept(struct words *words, const char *keyword)
{
	const char *word = words_peek(words);
	struct tried *tried = words->tried;

	if (word && streq(word, keyword)) {
		words_take_name(words);
		return true;
	}

	if (word && tried) {
		if (tried->at != words->next)
			tried->count = 0;
		tried->at = words->next;
		*vector_add(tried) = keyword;
	}
	return false;
}

int words_expect(struct words *words, const char *keyword)
{
	const char *word = words_peek(words);

	if (words_accept(words, keyword))
		return 0;
	if (!word)
		return usage_error("\"%s\" is missing after \"%s\"", keyword, words_last(words));
	return usage_error("expected \"%s\", not \"%s\"", keyword, word);
}

/* Fails if a word is left, which is also how to refuse an unknown keyword. */
int words_end(const struct words *words)
{
	const char *word = words_peek(words);

	return word ? usage_error("unexpected word \"%s\"", word) : 0;
}

/* Fails if the next word has been seen already, at index @from or later. */
int words_once(const struct words *words, size_t from)
{
	const char *word = words_peek(words);

	for (size_t i = from; word && i < words->next; i++)
		if (streq(words->items[i], word))
			return usage_error("\"%s\" is given twice", word);
	return 0;
}

int words_string(struct words *words, const char *what, const char **value)
{
	*value = words_peek(words);
	if (!*value)
		return usage_error("%s is missing after \"%s\"", what, words_last(words));
	words->next++;
	return 0;
}

/* The rules are those of the kernel's dev_valid_name(). */
int words_ifname(struct words *words, char name[static IFNAMSIZ])
{
	const char *word = words_peek(words);

	if (!word)
		return usage_error("a name is missing after \"%s\"", words_last(words));
	words_take_name(words);
	if (!*word || strlen(word) >= IFNAMSIZ || strpbrk(word, "/: \t\n"))
		return usage_error("\"%s\" cannot be the name of a link or VRF", word);
	snprintf(name, IFNAMSIZ, "%s", word);
	return 0;
}

int words_choice(struct words *words, const struct names *names, uint32_t *value)
{
	const char *choices, *word;
	char text[NAMES_STRLEN];

	for (*value = 0; *value < names->count; (*value)++)
		if (names->name[*value] && words_accept(words, names->name[*value]))
			return 0;

	choices = names_format(names, text);
	if (words_string(words, choices, &word))
		return -1;
	return usage_error("expected %s, not \"%s\"", choices, word);
}

static bool parse_decimal(const char *text, uint32_t max, uint32_t *value)
{
	unsigned long long number = strtoull(text, NULL, 10);

	*value = number;
	return *text && !text[strspn(text, "0123456789")] && number <= max;
}

int words_number(struct words *words, uint32_t min, uint32_t max, uint32_t *value)
{
	const char *keyword = words_last(words), *word;

	if (words_string(words, "a number", &word))
		return -1;
	if (!parse_decimal(word, max, value) || *value < min)
		return usage_error("%s \"%s\" is not a number from %u to %u", keyword, word, min,
				   max);
	return 0;
}

static int check_family(const char *word, int wanted, const struct addr *addr)
{
	if (wanted && addr->family != wanted)
		return usage_error("\"%s\" is not IPv%d", word, wanted == AF_INET ? 4 : 6);
	return 0;
}

/* In these, @family may be AF_UNSPEC for either. */
int words_addr(struct words *words, int family, struct addr *addr)
{
	const char *word;

	if (words_string(words, "an address", &word))
		return -1;
	if (!addr_parse(word, addr))
		return usage_error("\"%s\" is not an address", word);
	return check_family(word, family, addr);
}

int words_unicast(struct words *words, int family, struct addr *addr)
{
	if (words_addr(words, family, addr))
		return -1;
	if (!addr_is_routable(addr))
		return usage_error("\"%s\" is not a routable unicast address", words_last(words));
	return 0;
}

int words_group(struct words *words, int family, struct addr *group)
{
	if (words_addr(words, family, group))
		return -1;
	if (!addr_is_multicast(group))
		return usage_error("\"%s\" is not a multicast group", words_last(words));
	return 0;
}

/* An address alone is a prefix of full length. */
int words_prefix(struct words *words, int family, struct prefix *prefix)
{
	char text[PREFIX_STRLEN], *len_text;
	struct addr addr;
	const char *word;
	uint32_t len;

	if (words_string(words, "a prefix", &word))
		return -1;
	snprintf(text, sizeof(text), "%s", word);
	len_text = strchr(text, '/');
	if (len_text)
		*len_text++ = '\0';
	if (strlen(word) >= sizeof(text) || !addr_parse(text, &addr))
		return usage_error("\"%s\" is not a prefix", word);

	len = 8 * addr_len(&addr);
	if (len_text && !parse_decimal(len_text, len, &len))
		return usage_error("the length of \"%s\" is not a number from 0 to %zu", word,
				   8 * addr_len(&addr));

	*prefix = prefix_of(&addr, len);
	if (!addr_equal(&prefix->addr, &addr))
		return usage_error("\"%s\" has bits set past its length; the prefix is %s", word,
				   prefix_str(prefix));
	return check_family(word, family, &addr);
}

int words_groups(struct words *words, int family, struct prefix *prefix)
{
	if (words_prefix(words, family, prefix))
		return -1;
	if (!prefix_is_multicast(prefix))
		return usage_error("\"%s\" is not a multicast prefix", words_last(words));
	return 0;
}
