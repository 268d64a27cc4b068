/* SPDX-License-Identifier: GPL-2.0 */
/* Ordered lists of rules that permit or deny adverts. */
#ifndef PIMRPD_LEARN_FILTER_H
#define PIMRPD_LEARN_FILTER_H

#include "learn/advert.h"

/* A prefix that was left out has no family, and matches anything. */
struct filter_rule {
	bool permit;
	struct prefix rp;
	struct prefix group;
};

struct filter {
	struct filter_rule *items;
	size_t count;
	size_t room;
};

int filter_parse(struct words *words, int family, struct filter *filter);
int filter_parse_match(struct words *words, int family, bool permit, struct filter *filter);
bool filter_permits(const struct filter *filter, const struct advert *advert);

#endif /* PIMRPD_LEARN_FILTER_H */
