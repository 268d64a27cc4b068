/* SPDX-License-Identifier: GPL-2.0 */
/* The access lists of IOS. */
#ifndef PIMRP_IMPORT_ACL_H
#define PIMRP_IMPORT_ACL_H

#include "util/words.h"

enum acl_kind {
	ACL_STANDARD,
	ACL_EXTENDED,
	ACL_IPV6,
};

/* @prefix is the destination, or all that a standard entry has: its @source is any. */
struct acl_entry {
	bool permit;
	uint32_t sequence;
	struct prefix source;
	struct prefix prefix;
};

/**
 * struct acl - the first entry that matches decides, and with none it denies
 * @name: or number
 * @kind: IPv6 lists have names of their own
 * @problem: why it cannot be used, or NULL
 * @entries: in order
 */
struct acl {
	char *name;
	enum acl_kind kind;
	char *problem;
	DECLARE_VECTOR(struct acl_entry, entries);
};

struct acls {
	struct acl **items;
	size_t count;
	size_t room;
};

struct acl *acls_find(const struct acls *acls, const char *name, enum acl_kind kind);
bool acls_configure(struct acls *acls, struct words words, bool negated, unsigned int line,
		    struct acl **entered);
bool acl_configure(struct acl *acl, struct words words, bool negated, unsigned int line);
int acls_parse_name(const struct acls *acls, struct words *words, enum acl_kind kind,
		    const struct acl **acl);
void acls_free(struct acls *acls);

#endif /* PIMRP_IMPORT_ACL_H */
