/* SPDX-License-Identifier: GPL-2.0 */
/* What an access list comes to as prefixes. */
#ifndef PIMRP_IMPORT_RANGES_H
#define PIMRP_IMPORT_RANGES_H

#include "import/acl.h"

bool ranges_of_entry(const struct acl_entry *entry, struct prefix *groups);
void ranges_subtract(struct prefixes *pieces, const struct prefix *hole);
struct prefixes ranges_permitted(const struct acl *acl);

#endif /* PIMRP_IMPORT_RANGES_H */
