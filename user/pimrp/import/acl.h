/* SPDX-License-Identifier: GPL-2.0 */
/* The standard access lists of IOS. */
#ifndef PIMRP_IMPORT_ACL_H
#define PIMRP_IMPORT_ACL_H

#include "util/words.h"

struct acl_entry {
	bool permit;
	uint32_t sequence;
	struct prefix prefix;
};

/**
 * struct acl - the first entry that matches decides, and with none it denies
 * @name: or number
 * @problem: why it cannot be used, or NULL
 * @entries: in order
 */
struct acl {
	char *name;
	char *problem;
	DECLARE_VECTOR(struct acl_entry, entries);
};

/* One "ip pim rp-announce-filter". A list that was left out is NULL. */
struct announce_filter {
	const struct acl *rps;
	const struct acl *groups;
};

struct announce_filters {
	struct announce_filter *items;
	size_t count;
	size_t room;
};

typedef void announce_rule_t(void *context, bool permit, const struct prefix *rp,
			     const struct prefix *group);

int acl_parse_entry(struct acl *acl, struct words *words);
void acl_free(struct acl *acl);
bool acl_entry_groups(const struct acl_entry *entry, struct prefix *groups);
struct prefixes acl_permitted_groups(const struct acl *acl);
void acl_combine_filters(const struct announce_filters *filters, announce_rule_t *rule,
			 void *context);

#endif /* PIMRP_IMPORT_ACL_H */
