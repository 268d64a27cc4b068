/* SPDX-License-Identifier: GPL-2.0 */
/* The words of an IOS command. */
#ifndef PIMRP_IMPORT_KEYWORD_H
#define PIMRP_IMPORT_KEYWORD_H

#include "util/words.h"

#define BLANKS " \t\f\v"
#define DIGITS "0123456789"

void keyword_split(struct words *words, char *line);
bool keyword_accept(struct words *words, const char *phrase);
bool keyword_accept_any(struct words *words, const char *const *phrases);
bool keyword_at(const struct words *words, const char *phrase);
bool keyword_at_number(const struct words *words);
bool keyword_starts(const char *word, const char *phrase);
char *keyword_join(const struct words *words, size_t from, const char *between);
__printf(1, 2) char *string_of(const char *format, ...);

#endif /* PIMRP_IMPORT_KEYWORD_H */
