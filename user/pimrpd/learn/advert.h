/* SPDX-License-Identifier: GPL-2.0 */
/* What a protocol has heard: "this RP serves this prefix, for this long". */
#ifndef PIMRPD_LEARN_ADVERT_H
#define PIMRPD_LEARN_ADVERT_H

#include "client/mapping.h"
#include "os/clock.h"
#include "util/row.h"

/**
 * struct advert - one RP for one prefix
 * @prefix: first part of the key
 * @rp: second part
 * @from: the router that said so
 * @rp_count: BSR only; the prefix's RPs in all if other fragments have some, or 0
 * @was_withdrawn: BSR only; we have sent it with a holdtime of 0
 * @expires: or NEVER
 * @holdtime: as it was on the wire
 * @priority: BSR only
 * @hash_len: BSR only
 * @pim_version: Auto-RP only
 * @negative: Auto-RP only
 * @bidir: the prefix is BIDIR
 * @local: it comes from our own configuration
 */
struct advert {
	struct prefix prefix;
	struct addr rp;
	struct addr from;
	uint8_t rp_count;
	bool was_withdrawn;
	msec_t expires;
	uint16_t holdtime;
	uint8_t priority;
	uint8_t hash_len;
	uint8_t pim_version;
	bool negative;
	bool bidir;
	bool local;
};

/* A set of these is sorted by key, and has no key twice. */
struct adverts {
	struct advert *items;
	size_t count;
	size_t room;
};

enum merge_rule {
	MERGE_EACH_RP,		/* news replaces the advert with its key */
	MERGE_EACH_PREFIX,	/* news replaces every advert of its prefix */
};

typedef void advert_show_t(json_object *row, const struct advert *advert, const void *context);

int advert_cmp(const void *a, const void *b);
bool advert_equivalent(const struct advert *a, const struct advert *b);

int adverts_parse(struct words *words, int family, bool negative, struct adverts *adverts);
void adverts_show(json_object *row, const char *key, const struct adverts *set, msec_t now,
		  advert_show_t *more, const void *context);
void adverts_make_set(struct adverts *adverts);
struct adverts adverts_of_prefix(const struct adverts *set, const struct prefix *prefix);
void adverts_append(struct adverts *to, const struct adverts *more);
struct adverts adverts_merged(const struct adverts *set, const struct adverts *news,
			      enum merge_rule rule);
size_t adverts_count_merged(const struct adverts *set, const struct adverts *news,
			    enum merge_rule rule);
void adverts_update(struct adverts *set, const struct adverts *news, enum merge_rule rule);
bool adverts_merge(struct adverts *set, struct adverts *news, enum merge_rule rule, size_t limit);
bool adverts_equivalent(const struct adverts *a, const struct adverts *b);

#endif /* PIMRPD_LEARN_ADVERT_H */
