// SPDX-License-Identifier: GPL-2.0
/* The way from a source to its RP: the lookups that a flow caches. Under RCU. */

#include <net/l3mdev.h>

#include "charge.h"
#include "path.h"
#include "rate.h"
#include "table.h"

/* DirectlyConnected(S) of RFC 7761: the route to the source leaves by the link
 * that its packets use, with no gateway.
 */
bool pimrp_path_is_attached(const struct pimrp_table *table, const struct pimrp_sg *sg,
			    struct pimrp_attachment at)
{
	const struct pimrp_af *af = pimrp_af(pimrp_group_is_ipv6(&sg->group));
	struct pimrp_location source = af->locate(table->pn->net, table->vrf, &sg->source);

	return source.local ? at.own : source.on_link && source.ifindex == at.ifindex;
}

static enum pimrp_stat check_route(const struct pimrp_table *table, const struct pimrp_af *af,
				   const struct pimrp_path *path)
{
	/* A lookup that misses in a VRF goes on to the main table. */
	if (l3mdev_master_ifindex_rcu(path->dst->dev) != table->vrf)
		return PIMRP_A_STAT_DROP_NO_ROUTE;
	if (!pimrp_addr_is_routable(&path->source, af->addr_len))
		return PIMRP_A_STAT_DROP_NO_SOURCE_ADDRESS;
	return 0;
}

/* Routes from the path's source, which is chosen if it is zero, to its RP. On
 * success the caller gets the reference to the dst. An RP that is this router
 * is reached through the loopback device, and so needs no case of its own.
 */
enum pimrp_stat pimrp_path_route(const struct pimrp_table *table, const struct pimrp_af *af,
				 struct pimrp_path *path)
{
	enum pimrp_stat problem;

	problem = af->route(table->pn->net, table->vrf, path) ?: check_route(table, af, path);
	if (problem) {
		dst_release(path->dst);
		path->dst = NULL;
		memset(&path->source, 0, sizeof(path->source));
	}
	return problem;
}

static enum pimrp_stat route_to_rp(const struct pimrp_table *table, bool ipv6,
				   struct pimrp_path *path)
{
	const union pimrp_addr *source = &pimrp_table_options(table)->register_source[ipv6];
	const struct pimrp_af *af = pimrp_af(ipv6);

	if (!pimrp_addr_is_zero(source) && !af->locate(table->pn->net, table->vrf, source).local)
		return PIMRP_A_STAT_DROP_NO_SOURCE_ADDRESS;

	path->source = *source;
	return pimrp_path_route(table, af, path);
}

static enum pimrp_stat resolve(const struct pimrp_table *table, const struct pimrp_sg *sg,
			       struct pimrp_attachment at, struct pimrp_path *path)
{
	struct pimrp_selection selection;

	pimrp_table_select(table, &sg->group, &selection);
	if (selection.mode == PIMRP_MODE_NONE)
		return PIMRP_A_STAT_DROP_NO_MAPPING;
	if (selection.mode != PIMRP_MODE_SPARSE)
		return PIMRP_A_STAT_SKIP_NOT_SPARSE;
	path->rp = selection.rp;

	if (!pimrp_addr_is_routable(&sg->source, pimrp_group_addr_len(&sg->group)))
		return PIMRP_A_STAT_DROP_SOURCE_SCOPE;
	if (!pimrp_path_is_attached(table, sg, at))
		return PIMRP_A_STAT_SKIP_NOT_CONNECTED;
	return route_to_rp(table, pimrp_group_is_ipv6(&sg->group), path);
}

/* Fills in @path. The caller gets the reference to its dst. */
void pimrp_path_resolve(const struct pimrp_table *table, const struct pimrp_sg *sg,
			struct pimrp_attachment at, struct pimrp_path *path)
{
	memset(path, 0, sizeof(*path));
	path->generation = pimrp_table_generation(table);
	path->register_gap =
		pimrp_rate_gap(pimrp_option(pimrp_table_options(table), REGISTER_RATE));
	path->problem = resolve(table, sg, at, path);
}

/* Moves @resolved to the heap. If there is no memory, its dst is released. */
struct pimrp_path *pimrp_path_keep(const struct pimrp_table *table,
				   const struct pimrp_path *resolved)
{
	struct pimrp_path *path = pimrp_charged_alloc(table->pn, sizeof(*path), true);

	if (path)
		*path = *resolved;
	else
		dst_release(resolved->dst);
	return path;
}

static void path_free_rcu(struct rcu_head *head)
{
	struct pimrp_path *path = container_of(head, struct pimrp_path, rcu);

	dst_release(path->dst);
	kfree(path);
}

/* Packets borrow the dst without a reference, so it too outlives the readers. */
void pimrp_path_free(struct pimrp_path *path)
{
	call_rcu(&path->rcu, path_free_rcu);
}
