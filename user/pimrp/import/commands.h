/* SPDX-License-Identifier: GPL-2.0 */
/* Which lines are about multicast, and what is done with each. */
#ifndef PIMRP_IMPORT_COMMANDS_H
#define PIMRP_IMPORT_COMMANDS_H

#include "import/ios.h"

#define NOT_IOS "it is %s syntax, and only IOS is translated"

enum {
	FOR_IPV4 = 1 << 0,
	FOR_IPV6 = 1 << 1,
	FOR_BOTH = FOR_IPV4 | FOR_IPV6,
	ON_INTERFACE = 1 << 2,
	ON_BY_DEFAULT = 1 << 3,	/* so its "no" form is translated too */
	IOS_DEFAULTS = 1 << 4,	/* other systems have the command, with other defaults */
	KEY_HAS_CASE = 1 << 5,
	DENSE = 1 << 6,
};

struct translator;

/**
 * struct ios_command - a command that is translated
 * @phrase: see keyword.c
 * @translate: commands that share this set the same thing
 * @flags: from above
 * @write_key: if the command can be given several times, tells those apart
 */
struct ios_command {
	const char *phrase;
	int (*translate)(struct translator *t);
	unsigned int flags;
	void (*write_key)(FILE *to, struct words *arguments);
};

bool commands_identify(struct words *words, struct ios_line *line);

#endif /* PIMRP_IMPORT_COMMANDS_H */
