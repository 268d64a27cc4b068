/* SPDX-License-Identifier: GPL-2.0 */
/* A link's name in the place of its address, as in "rp lo". */
#ifndef PIMRP_CLIENT_LINK_NAMES_H
#define PIMRP_CLIENT_LINK_NAMES_H

#include "util/words.h"

/**
 * struct link_name - one name, and what it stood for
 * @link: the name
 * @vrf: that the link must be in; empty for the default one
 * @family: of the address
 * @except: an address that it may not stand for
 * @addr: the result, or "no address"
 * @problem: why there is none
 * @line: where it was first used
 */
struct link_name {
	char link[IFNAMSIZ];
	char vrf[IFNAMSIZ];
	int family;
	struct addr except;
	struct addr addr;
	char problem[128];
	unsigned int line;
};

/**
 * struct link_names - the names of a command or a file; each is looked up once
 * @used: so far
 * @vrf: that the next words are about; empty for the default one
 * @line: that they are on
 * @may_wait: a link with no address is no error. It gets a stand-in, so that the
 *	rest of its line can be checked.
 * @missing: why the last stand-in was needed; the owner clears this
 */
struct link_names {
	DECLARE_VECTOR(struct link_name, used);
	char vrf[IFNAMSIZ];
	unsigned int line;
	bool may_wait;
	const char *missing;
};

bool words_at_link_name(const struct words *words);
int words_own_addr(struct words *words, int family, struct addr *addr);
int words_own_addr_except(struct words *words, int family, const struct addr *except,
			  struct addr *addr);
int link_names_check_new(const struct link_names *names, const struct link_names *old,
			 const char *file);
bool link_names_have_changed(const struct link_names *names);

#endif /* PIMRP_CLIENT_LINK_NAMES_H */
