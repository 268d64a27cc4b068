/* SPDX-License-Identifier: GPL-2.0 */
/* The way from a source to its RP, as a flow caches it. */
#ifndef _PIMRP_TUNNEL_PATH_H
#define _PIMRP_TUNNEL_PATH_H

#include <net/dst.h>

#include "inet/af.h"
#include "lib/stamp.h"

/**
 * struct pimrp_attachment - how a source's packets reach us
 * @ifindex: the first-hop link
 * @own: the router itself sends them out of it
 * @daemon_source: where the PIM daemon has registered them from, or zero
 * @daemon_rp: where it has registered them to, if we follow it; otherwise zero
 */
struct pimrp_attachment {
	int ifindex;
	bool own;
	union pimrp_addr daemon_source;
	union pimrp_addr daemon_rp;
};

/* CouldRegister(S,G) of RFC 7761 section 4.4.1. */
static inline bool pimrp_path_could_register(const struct pimrp_path *path)
{
	return !path->problem || path->problem == PIMRP_A_STAT_DROP_NO_ROUTE ||
	       path->problem == PIMRP_A_STAT_DROP_NO_SOURCE_ADDRESS;
}

bool pimrp_path_outlasts_churn(const struct pimrp_path *path);

static inline bool pimrp_path_is_current(const struct pimrp_path *path, u32 generation)
{
	if (path->generation != generation)
		return false;
	/* In IPv6, a change of the route to the source leaves the dst to the RP valid. */
	if (unlikely(path->is_proxy) && path->dst && !pimrp_within(path->looked_up, HZ))
		return false;
	if (path->dst)
		return dst_check(path->dst, path->cookie) || pimrp_path_outlasts_churn(path);
	/* Nothing tells us when a missing route or address appears. */
	return pimrp_addr_is_zero(&path->rp);
}

enum pimrp_stat pimrp_path_route(const struct pimrp_table *table, const struct pimrp_af *af,
				 struct pimrp_path *path);
void pimrp_path_resolve(const struct pimrp_table *table, const struct pimrp_sg *sg,
			const struct pimrp_attachment *at, struct pimrp_path *path);
struct pimrp_path *pimrp_path_keep(const struct pimrp_table *table,
				   const struct pimrp_path *resolved);
void pimrp_path_free(struct pimrp_path *path);

#endif /* _PIMRP_TUNNEL_PATH_H */
