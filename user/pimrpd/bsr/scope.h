/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The scope of a Bootstrap zone, as a prefix: a range of IPv4 groups, ff0X::/16
 * for IPv6 scope X, or one of length 0 for the zone that is not scoped.
 */
#ifndef PIMRPD_BSR_SCOPE_H
#define PIMRPD_BSR_SCOPE_H

#include "util/addr.h"

#define BSR_SCOPE6_LEN 16

static inline struct prefix bsr_scope_global(int family)
{
	return (struct prefix){ .addr.family = family };
}

static inline bool bsr_is_scoped(const struct prefix *scope)
{
	return scope->len;
}

/* The scope that a range names, RFC 5059 section 3.1; global if it is too short. */
static inline struct prefix bsr_scope_named_by(const struct prefix *range)
{
	struct prefix scope = prefix_of(&range->addr, BSR_SCOPE6_LEN);

	if (range->addr.family == AF_INET)
		return *range;
	scope.addr.bytes[1] &= 0x0f;
	return range->len < BSR_SCOPE6_LEN ? bsr_scope_global(AF_INET6) : scope;
}

static inline bool bsr_scope_contains(const struct prefix *scope, const struct prefix *range)
{
	struct prefix named = bsr_scope_named_by(range);

	return prefix_contains(scope, &named);
}

/* Section 3.4: a boundary holds in its own scope and every smaller one. */
static inline bool bsr_scope_stops_at(const struct prefix *scope, const struct prefix *boundary)
{
	if (!bsr_is_scoped(scope) || scope->addr.family != boundary->addr.family)
		return false;
	if (scope->addr.family == AF_INET)
		return prefix_contains(boundary, scope);
	return prefix_cmp(scope, boundary) <= 0;
}

#define bsr_scope_str(scope)						\
	(bsr_is_scoped(scope) ? prefix_str(scope) :			\
	 (scope)->addr.family == AF_INET ? "IPv4" : "IPv6")

#endif /* PIMRPD_BSR_SCOPE_H */
