/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The words of a command or of a line in a file. Each function that takes a
 * value returns 0, or -1 with an error that names the word at fault.
 */
#ifndef PIMRP_UTIL_WORDS_H
#define PIMRP_UTIL_WORDS_H

#include <net/if.h>

#include "util/addr.h"
#include "util/error.h"

/* The keywords that the word with the index @at has turned out not to be. */
struct tried {
	const char **items;
	size_t count;
	size_t room;
	size_t at;
};

/**
 * struct words - a vector of words
 * @items: see DECLARE_VECTOR()
 * @count: likewise
 * @room: likewise
 * @next: the index of the one to take next
 * @tried: kept up while spelling_parse() runs
 * @link_names: if set, a link's name may stand for an address of this router
 */
struct words {
	char **items;
	size_t count;
	size_t room;
	size_t next;
	struct tried *tried;
	struct link_names *link_names;
};

/* The names of an enum's values, indexed by value. Gaps are NULL. */
struct names {
	const char *const *name;
	size_t count;
};

#define NAMES(...) { \
	(const char *const[]){ __VA_ARGS__ }, ARRAY_SIZE(((const char *const[]){ __VA_ARGS__ })) \
}

extern const struct names switch_names, action_names;

/* The string lasts until the end of the enclosing block. */
#define NAMES_STRLEN		256
#define names_str(names)	names_format(names, (char[NAMES_STRLEN]) {})

const char *name_of(const struct names *names, unsigned int value);
const char *names_format(const struct names *names, char text[static NAMES_STRLEN]);

void words_split(struct words *words, char *line);
const char *words_peek(const struct words *words);
const char *words_last(const struct words *words);
bool words_accept(struct words *words, const char *keyword);
void words_take_name(struct words *words);
int words_expect(struct words *words, const char *keyword);
int words_end(const struct words *words);
int words_once(const struct words *words, size_t from);

int words_string(struct words *words, const char *what, const char **value);
int words_ifname(struct words *words, char name[static IFNAMSIZ]);
int words_choice(struct words *words, const struct names *names, uint32_t *value);
int words_number(struct words *words, uint32_t min, uint32_t max, uint32_t *value);
int words_addr(struct words *words, int family, struct addr *addr);
int words_unicast(struct words *words, int family, struct addr *addr);
int words_group(struct words *words, int family, struct addr *group);
int words_prefix(struct words *words, int family, struct prefix *prefix);
int words_groups(struct words *words, int family, struct prefix *prefix);

#endif /* PIMRP_UTIL_WORDS_H */
