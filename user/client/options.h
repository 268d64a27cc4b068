/* SPDX-License-Identifier: GPL-2.0 */
/* The options of a table: their grammar and their netlink form. */
#ifndef PIMRP_CLIENT_OPTIONS_H
#define PIMRP_CLIENT_OPTIONS_H

#include "client/family.h"
#include "util/words.h"

/* An option is a choice of @names, an address of @family, or else a number.
 * @meaning and the number's @unit, if it has one, are for the help.
 */
struct option_kind {
	const char *keyword;
	const char *meaning;
	const char *unit;
	const struct names *names;
	int family;
	uint32_t min;
	uint32_t max;
};

struct option_value {
	bool given;
	uint32_t number;
	struct addr addr;
};

/* Both are indexed by PIMRP_A_OPTION_*. */
extern const struct option_kind option_kinds[PIMRP_A_OPTION_MAX + 1];

struct options {
	struct option_value value[PIMRP_A_OPTION_MAX + 1];
};

int options_parse(struct words *words, int family, struct options *options);
uint32_t options_number(const struct options *options, int type, uint32_t otherwise);
struct options options_from_attrs(const struct nl_attrs *attrs);
int options_get(struct nl *nl, uint32_t vrf, struct options *options);
int options_apply(struct nl *nl, uint32_t vrf, const struct options *options, bool managed);

#endif /* PIMRP_CLIENT_OPTIONS_H */
