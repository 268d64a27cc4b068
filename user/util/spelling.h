/* SPDX-License-Identifier: GPL-2.0 */
/* Abbreviations, synonyms and misspellings of keywords. */
#ifndef PIMRP_UTIL_SPELLING_H
#define PIMRP_UTIL_SPELLING_H

#include "util/words.h"

enum spelling {
	SPELLING_TYPED,		/* an abbreviation need only be clear where it stands */
	SPELLING_STORED,	/* it must also be clear in every later release */
};

int spelling_parse(struct words *words, enum spelling spelling, int (*parse)(void *context),
		   void *context);
int spelling_suggest(const char *word, const struct names *keywords);

#endif /* PIMRP_UTIL_SPELLING_H */
