/* SPDX-License-Identifier: GPL-2.0 */
/* How a mapping agent resolves conflicts between candidates. */
#ifndef PIMRPD_AUTORP_RESOLVE_H
#define PIMRPD_AUTORP_RESOLVE_H

#include "learn/advert.h"

struct adverts autorp_winners(const struct adverts *candidates);
struct adverts autorp_without_duplicates(const struct adverts *winners, const struct adverts *held);

#endif /* PIMRPD_AUTORP_RESOLVE_H */
