// SPDX-License-Identifier: GPL-2.0
/* What an access list comes to as prefixes. */

#include "import/ranges.h"

/* Returns whether the entry matches any group, and which in @groups. */
bool ranges_of_entry(const struct acl_entry *entry, struct prefix *groups)
{
	struct prefix all = prefix_all_groups(entry->prefix.addr.family);

	*groups = prefix_contains(&entry->prefix, &all) ? all : entry->prefix;
	return prefix_is_multicast(groups);
}

/* Cuts @hole out of each of @pieces. */
void ranges_subtract(struct prefixes *pieces, const struct prefix *hole)
{
	struct prefixes left = {};

	vector_for_each(piece, pieces) {
		struct prefix rest = *piece;

		while (rest.len < hole->len && prefix_contains(&rest, hole)) {
			struct prefix upper = prefix_half(&rest, true);
			bool in_upper = prefix_contains(&upper, hole);

			*vector_add(&left) = prefix_half(&rest, !in_upper);
			rest = prefix_half(&rest, in_upper);
		}
		if (!prefix_contains(hole, &rest))
			*vector_add(&left) = rest;
	}
	vector_free(pieces);
	*pieces = left;
}

/* Each permitted range as it was written, less what is denied before it. */
struct prefixes ranges_permitted(const struct acl *acl)
{
	struct prefixes permitted = {};

	vector_for_each(entry, &acl->entries) {
		struct prefixes pieces = {};

		if (entry->permit && ranges_of_entry(entry, vector_add(&pieces))) {
			for (const struct acl_entry *before = acl->entries.items; before < entry;
			     before++)
				if (!before->permit)
					ranges_subtract(&pieces, &before->prefix);
			vector_for_each(piece, &pieces)
				*vector_add(&permitted) = *piece;
		}
		vector_free(&pieces);
	}
	return permitted;
}
