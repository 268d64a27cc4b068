/* SPDX-License-Identifier: GPL-2.0 */
/* A short list of RPs. */
#ifndef _PIMRP_RPMAP_RP_SET_H
#define _PIMRP_RPMAP_RP_SET_H

#include "rpmap/mapping.h"

struct pimrp_rp_addr {
	union pimrp_addr addr;
	bool ipv6;
};

/* It never changes once published, and NULL is the empty one. */
struct pimrp_rp_set {
	struct rcu_head rcu;
	unsigned int count;
	struct pimrp_rp_addr rps[];
};

static inline struct pimrp_rp_addr pimrp_rp_addr_of(const struct pimrp_mapping *mapping)
{
	return (struct pimrp_rp_addr){ mapping->rp, pimrp_group_is_ipv6(&mapping->prefix.addr) };
}

static inline bool pimrp_rp_addr_is(const struct pimrp_rp_addr *rp,
				    const struct pimrp_mapping *mapping)
{
	return pimrp_addr_equal(&rp->addr, &mapping->rp) &&
	       rp->ipv6 == pimrp_group_is_ipv6(&mapping->prefix.addr);
}

/* Whether @mapping, which may be NULL, leads to one of the RPs. */
static inline bool pimrp_rp_set_has(const struct pimrp_rp_set *set,
				    const struct pimrp_mapping *mapping)
{
	unsigned int i;

	if (!set || !mapping || !pimrp_mapping_has_rp(mapping))
		return false;

	for (i = 0; i < set->count; i++)
		if (pimrp_rp_addr_is(&set->rps[i], mapping))
			return true;
	return false;
}

#endif /* _PIMRP_RPMAP_RP_SET_H */
