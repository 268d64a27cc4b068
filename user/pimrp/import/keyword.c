// SPDX-License-Identifier: GPL-2.0
/*
 * The words of an IOS command, whose keywords may be cut short and in any case.
 *
 * A phrase is a list of keywords, as in "ip ad[dress]": the part in brackets may
 * be left off from any letter on. "*" stands for any word and "@" for an address.
 */

#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>

#include "import/keyword.h"

/* Cuts @line up in place, as far as a comment. A name may start with '#'. */
void keyword_split(struct words *words, char *line)
{
	char *word;

	words->count = 0;
	words->next = 0;
	while ((word = strsep(&line, BLANKS)) && *word != '!' && !streq(word, "#"))
		if (*word)
			*vector_add(words) = word;
}

/* Whether @word is the start, however short, of the first keyword of @phrase. */
bool keyword_starts(const char *word, const char *phrase)
{
	for (; *word; word++, phrase++) {
		phrase += *phrase == '[';
		if (*phrase == ']' || tolower((unsigned char)*word) != *phrase)
			return false;
	}
	return true;
}

static bool matches(const char *word, const char *phrase)
{
	struct addr addr;

	if (*phrase == '@')
		return addr_parse(word, &addr);
	return *phrase == '*' ||
	       (keyword_starts(word, phrase) && strlen(word) >= strcspn(phrase, "[ "));
}

/* Takes all of @phrase or nothing. */
bool keyword_accept(struct words *words, const char *phrase)
{
	size_t next = words->next;

	for (; *phrase; phrase += *phrase == ' ') {
		if (next == words->count || !matches(words->items[next++], phrase))
			return false;
		phrase += strcspn(phrase, " ");
	}
	words->next = next;
	return true;
}

/* @phrases ends with NULL. */
bool keyword_accept_any(struct words *words, const char *const *phrases)
{
	while (*phrases && !keyword_accept(words, *phrases))
		phrases++;
	return *phrases;
}

bool keyword_at(const struct words *words, const char *phrase)
{
	struct words ahead = *words;

	return keyword_accept(&ahead, phrase);
}

bool keyword_at_number(const struct words *words)
{
	return isdigit((unsigned char)*(words_peek(words) ?: ""));
}

/* The caller frees the results of these two. */
char *keyword_join(const struct words *words, size_t from, const char *between)
{
	char *text;
	size_t len;
	FILE *to = must(open_memstream(&text, &len));

	for (size_t i = from; i < words->count; i++)
		fprintf(to, "%s%s", i > from ? between : "", words->items[i]);
	fclose(to);
	return text;
}

char *string_of(const char *format, ...)
{
	va_list args;
	char *text;

	va_start(args, format);
	if (vasprintf(&text, format, args) < 0)
		text = NULL;
	va_end(args);
	return must(text);
}
