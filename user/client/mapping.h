/* SPDX-License-Identifier: GPL-2.0 */
/* Mappings: their grammar and their netlink form. */
#ifndef PIMRP_CLIENT_MAPPING_H
#define PIMRP_CLIENT_MAPPING_H

#include "client/family.h"
#include "util/words.h"

/* The fields are those of PIMRP_A_MAPPING_*. */
struct mapping {
	struct prefix prefix;
	struct addr rp;
	struct addr from;
	uint32_t holdtime;
	uint32_t expires;
	uint8_t op;
	uint8_t origin;
	uint8_t mode;
	uint8_t priority;
	uint8_t hash_len;
	bool override;
	bool negative;
	bool managed;
	bool unreachable;
};

struct mappings {
	struct mapping *items;
	size_t count;
	size_t room;
};

#define IDLE_PRIORITY "priority orders static RPs only with the option rp-reachability"

extern const struct names mode_names, origin_names, stored_origins;
extern const struct prefix default_ssm4;

struct mapping mapping_new(const struct prefix *prefix, enum pimrp_origin origin);
bool mapping_is_range(const struct mapping *mapping);
bool prefix_is_default_ssm(const struct prefix *prefix);
int mapping_cmp(const void *a, const void *b);
bool mapping_equal(const struct mapping *a, const struct mapping *b);

int mapping_parse(struct words *words, int family, enum pimrp_map_op op, struct mappings *to);
struct mapping mapping_from_attrs(const struct nl_attrs *attrs);
struct mapping mapping_from_event(const struct nl_attrs *event);
bool mapping_event_is_return(const struct nl_attrs *event);
bool mapping_has_static_priority(const struct mapping *mapping);
int mappings_apply(struct nl *nl, uint32_t vrf, const struct mappings *mappings, bool managed);
int mappings_dump(struct nl *nl, uint32_t vrf, struct mappings *to);

#endif /* PIMRP_CLIENT_MAPPING_H */
