// SPDX-License-Identifier: GPL-2.0
/* The way from a source to its RP: the lookups that a flow caches. Under RCU. */

#include <net/l3mdev.h>

#include "core/link.h"
#include "core/memcg.h"
#include "core/rpf.h"
#include "core/table.h"
#include "fwd/mroute.h"
#include "fwd/policy.h"
#include "lib/rate.h"
#include "lib/stamp.h"
#include "tunnel/path.h"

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

static bool is_ours(const struct pimrp_table *table, const struct pimrp_af *af,
		    const union pimrp_addr *addr)
{
	return pimrp_addr_is_routable(addr, af->addr_len) &&
	       af->locate(table->pn->net, table->vrf, addr).local;
}

/* The RP's filters and routes were made for the daemon's Registers. Those take the
 * route to the RP whatever their source, so no rule about it must divert ours.
 */
static void take_daemons_source(const struct pimrp_table *table, const struct pimrp_af *af,
				const struct pimrp_attachment *at, struct pimrp_path *path)
{
	const struct net_device *in = dev_get_by_index_rcu(table->pn->net, at->ifindex);

	if (is_ours(table, af, &at->daemon_source))
		path->source = at->daemon_source;
	else if (in && pimrp_register_dev(table, af))
		af->daemon_source(in, path->dst->dev, &path->source);
}

static enum pimrp_stat route_to_rp(const struct pimrp_table *table, bool ipv6,
				   const struct pimrp_attachment *at, struct pimrp_path *path)
{
	const union pimrp_addr *source = &pimrp_table_options(table)->register_source[ipv6];
	const struct pimrp_af *af = pimrp_af(ipv6);
	bool is_automatic = pimrp_addr_is_zero(source) || !pimrp_addr_is_zero(&at->daemon_rp);
	enum pimrp_stat problem;

	if (!is_automatic && !is_ours(table, af, source))
		return PIMRP_A_STAT_DROP_NO_SOURCE_ADDRESS;

	if (!is_automatic)
		path->source = *source;
	problem = pimrp_path_route(table, af, path);
	if (problem || !is_automatic || path->to_self)
		return problem;

	take_daemons_source(table, af, at, path);
	if (!ipv6 || !pimrp_has_ipsec_policy(table->pn->net))
		return 0;

	/* In IPv6 alone, IPsec looks the daemon's Registers up by their real source. */
	dst_release(path->dst);
	path->dst = NULL;
	return pimrp_path_route(table, af, path);
}

static enum pimrp_stat find_rp(const struct pimrp_table *table, const struct pimrp_sg *sg,
			       const struct pimrp_attachment *at, struct pimrp_path *path)
{
	struct pimrp_selection selection;

	path->rp = at->daemon_rp;
	if (!pimrp_addr_is_zero(&path->rp))
		return 0;

	pimrp_table_select(table, &sg->group, &selection);
	if (pimrp_table_follows(table, &selection))
		return PIMRP_A_STAT_SKIP_FOLLOWED;
	if (selection.mode == PIMRP_MODE_NONE)
		return PIMRP_A_STAT_DROP_NO_MAPPING;
	if (selection.mode != PIMRP_MODE_SPARSE)
		return PIMRP_A_STAT_SKIP_NOT_SPARSE;
	path->rp = selection.rp;
	return 0;
}

static enum pimrp_stat resolve(const struct pimrp_table *table, const struct pimrp_sg *sg,
			       const struct pimrp_attachment *at, struct pimrp_path *path)
{
	enum pimrp_stat problem = find_rp(table, sg, at, path);

	if (problem)
		return problem;
	if (!pimrp_addr_is_routable(&sg->source, pimrp_group_addr_len(&sg->group)))
		return PIMRP_A_STAT_DROP_SOURCE_SCOPE;

	/* A daemon that we follow has shown that it is the DR, whatever the link's roles. */
	if (pimrp_addr_is_zero(&at->daemon_rp))
		problem = pimrp_rpf_check_source(table, sg, at->ifindex, at->own);
	else
		problem = pimrp_rpf_check_connected(table, sg, at->ifindex, at->own);
	return problem ?: route_to_rp(table, pimrp_group_is_ipv6(&sg->group), at, path);
}

/* Fills in @path. The caller gets the reference to its dst. */
void pimrp_path_resolve(const struct pimrp_table *table, const struct pimrp_sg *sg,
			const struct pimrp_attachment *at, struct pimrp_path *path)
{
	memset(path, 0, sizeof(*path));
	path->generation = pimrp_table_generation(table);
	path->register_gap =
		pimrp_rate_gap(pimrp_option(pimrp_table_options(table), REGISTER_RATE));
	path->is_proxy = pimrp_link_roles(table->pn, at->ifindex) & PIMRP_LINK_PROXY_REGISTER;
	path->problem = resolve(table, sg, at, path);
}

/* Moves @resolved to the heap. If there is no memory, its dst is released. */
struct pimrp_path *pimrp_path_keep(const struct pimrp_table *table,
				   const struct pimrp_path *resolved)
{
	struct pimrp_path *path = pimrp_memcg_alloc(table->pn, sizeof(*path), true);

	if (!path) {
		dst_release(resolved->dst);
		return NULL;
	}

	*path = *resolved;
	path->looked_up = pimrp_stamp();
	if (path->dst && !pimrp_addr_is_zero(&path->rp))
		path->watch = pimrp_churn_watch(&table->pn->churn, &path->rp,
						path->dst->ops->family == AF_INET6);
	return path;
}

/* For a path whose dst has failed dst_check(). One whose link or next hop has gone
 * is marked as such. A new IPsec policy looks like any other change, and cannot wait.
 */
bool pimrp_path_outlasts_churn(const struct pimrp_path *path)
{
	const struct dst_entry *dst = path->dst;

	return path->watch && pimrp_churn_spares(path->watch, path->looked_up) &&
	       READ_ONCE(dst->obsolete) == DST_OBSOLETE_FORCE_CHK && !dst_xfrm(dst) &&
	       !pimrp_has_ipsec_policy(dev_net(dst->dev));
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
