/* SPDX-License-Identifier: GPL-2.0 */
/* The mappings that one protocol has given the module, and their upkeep. */
#ifndef PIMRPD_LEARN_LEARNED_H
#define PIMRPD_LEARN_LEARNED_H

#include "learn/advert.h"

/**
 * struct learned - our copy of the module's mappings of one origin
 * @origin: the protocol
 * @vrf_name: for the log
 * @apply: hands operations to the module as one change; returns 0, or -1 and sets errno
 * @context: for @apply
 * @limit: the most adverts that @set may grow to
 * @set: what the module has, or will be given when it is loaded
 */
struct learned {
	enum pimrp_origin origin;
	const char *vrf_name;
	int (*apply)(void *context, const struct mappings *changes);
	void *context;
	size_t limit;
	struct adverts set;
};

struct router;

void learned_init(struct learned *learned, struct router *router, enum pimrp_origin origin);
size_t learned_limit(const struct router *router);
bool learned_update(struct learned *learned, struct adverts *news, msec_t now);
void learned_forget(struct learned *learned, msec_t now,
		    bool (*unwanted)(const struct advert *advert, const void *context),
		    const void *context);
void learned_resync(struct learned *learned, const struct mappings *in_module, msec_t now);

#endif /* PIMRPD_LEARN_LEARNED_H */
