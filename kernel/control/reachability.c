// SPDX-License-Identifier: GPL-2.0
/*
 * Which of a table's RPs have a route: the option rp-reachability. Under the namespace's lock.
 *
 * A route can go with no event, as when a rule changes or a next hop dies, so the RPs are
 * looked up ten times a second. One that loses its route is passed over at once. It is used
 * again once the route has stayed for a while, which doubles each time that it goes.
 */

#include <linux/slab.h>
#include <net/l3mdev.h>

#include "control/reachability.h"
#include "core/notify.h"
#include "fwd/mroute.h"
#include "lib/stamp.h"

#define POLL_GAP	(HZ / 10)
#define FIRST_HOLD	(5 * HZ)
#define LONGEST_HOLD	(80 * HZ)
/* An RP that has been in use for this long starts again from FIRST_HOLD. */
#define FORGIVEN_AFTER	(300 * HZ)

/**
 * struct watch - one RP
 * @rp: its address
 * @mappings: how many name it
 * @since: when its route last came or went; 0 until it has been looked up
 * @hold: for how long a route must stay before the RP is used again
 * @has_route: at the last look
 * @is_down: selection is to pass over it
 */
struct watch {
	struct pimrp_rp_addr rp;
	unsigned int mappings;
	unsigned long since;
	unsigned long hold;
	bool has_route;
	bool is_down;
};

/**
 * struct pimrp_reachability - the RPs of a table's mappings
 * @has_news: some have yet to be looked up
 * @is_stale: &pimrp_table.unreachable does not match @watches
 * @has_overflowed: some have had no room, so the counts in @watches may be too low
 * @count: of @watches; an RP for which there is no room counts as reachable
 * @watches: in no order
 */
struct pimrp_reachability {
	bool has_news;
	bool is_stale;
	bool has_overflowed;
	unsigned int count;
	struct watch watches[PIMRP_MAX_WATCHED_RPS];
};

#define for_each_watch(watch, all) \
	for (watch = (all)->watches; watch < (all)->watches + (all)->count; watch++)

/* A mapping, which may be NULL, has come (@delta is 1) or gone (-1). */
void pimrp_reachability_count(struct pimrp_table *table, const struct pimrp_mapping *mapping,
			      int delta)
{
	struct pimrp_reachability *all = table->reachability;
	struct watch *watch;

	if (!all || !mapping || !pimrp_mapping_has_rp(mapping))
		return;

	for_each_watch(watch, all) {
		if (!pimrp_rp_addr_is(&watch->rp, mapping))
			continue;
		watch->mappings += delta;
		if (!watch->mappings) {
			all->is_stale |= watch->is_down;
			*watch = all->watches[--all->count];
		}
		return;
	}

	if (delta > 0 && all->count == ARRAY_SIZE(all->watches)) {
		pimrp_count(table, PIMRP_A_STAT_RP_WATCH_LIMIT);
		all->has_overflowed = true;
	} else if (delta > 0) {
		all->watches[all->count++] = (struct watch){ pimrp_rp_addr_of(mapping), 1 };
		all->has_news = true;
	}
}

static void count_anew(struct pimrp_table *table)
{
	const struct pimrp_mapping *mapping;
	struct watch *watch;

	table->reachability->has_overflowed = false;
	for_each_watch(watch, table->reachability)
		watch->mappings = 0;
	pimrp_trie_for_each(mapping, pimrp_map_root(&table->map)) {
		pimrp_reachability_count(table, mapping, 1);
		cond_resched();
	}
}

/* A lookup that misses in a VRF goes on to the main table. */
static bool has_route(const struct pimrp_table *table, const struct pimrp_rp_addr *rp)
{
	struct net *net = table->pn->net;
	struct pimrp_location location;
	int vrf;

	rcu_read_lock();
	location = pimrp_af(rp->ipv6)->locate(net, table->vrf, &rp->addr);
	vrf = l3mdev_master_ifindex_rcu(dev_get_by_index_rcu(net, location.ifindex));
	rcu_read_unlock();
	return location.local || (location.prefix_len && vrf == table->vrf);
}

static void update(struct watch *watch, bool is_routed)
{
	if (!watch->since || is_routed != watch->has_route) {
		watch->since = pimrp_stamp();
		watch->has_route = is_routed;
		watch->is_down |= !is_routed;
		if (!is_routed)
			watch->hold = clamp_val(2 * watch->hold, FIRST_HOLD, LONGEST_HOLD);
	} else if (is_routed) {
		watch->is_down &= pimrp_within(watch->since, watch->hold);
		if (!pimrp_within(watch->since, FORGIVEN_AFTER))
			watch->hold = 0;
	}
}

/* Returns NULL for an empty set, or an error pointer. */
static struct pimrp_rp_set *list_down(const struct pimrp_reachability *all)
{
	const struct watch *watch;
	struct pimrp_rp_set *set;
	unsigned int count = 0;

	for_each_watch(watch, all)
		count += watch->is_down;
	if (!count)
		return NULL;

	set = kzalloc(struct_size(set, rps, count), GFP_KERNEL_ACCOUNT);
	if (!set)
		return ERR_PTR(-ENOMEM);

	for_each_watch(watch, all)
		if (watch->is_down)
			set->rps[set->count++] = watch->rp;
	return set;
}

struct change {
	const struct pimrp_table *table;
	const struct pimrp_rp_set *new;
};

/* Whether the group is about to leave an RP that still works. */
static bool leaves_live_rp(const union pimrp_addr *group, const void *context)
{
	const struct change *change = context;
	struct pimrp_query query = pimrp_table_query(change->table, group);
	struct pimrp_selection before, after;

	pimrp_select(&query, &before);
	query.unreachable = change->new;
	pimrp_select(&query, &after);
	return !pimrp_addr_equal(&before.rp, &after.rp) &&
	       !pimrp_rp_set_has(change->new, before.winner);
}

/* The tree to a backup RP serves on while the daemon builds the other, as in a relocation. */
static void publish(struct pimrp_table *table, struct pimrp_rp_set *new)
{
	struct pimrp_rp_set *old = pimrp_table_unreachable(table);
	const struct pimrp_mapping *mapping;

	if (old)
		pimrp_mroutes_keep_former_if(table, leaves_live_rp, &(struct change){ table, new });
	rcu_assign_pointer(table->unreachable, new);
	pimrp_table_changed(table);

	pimrp_trie_for_each(mapping, pimrp_map_root(&table->map)) {
		if (pimrp_rp_set_has(old, mapping) != pimrp_rp_set_has(new, mapping))
			pimrp_notify->mapping(table, mapping, mapping, false);
		cond_resched();
	}
	if (old)
		kfree_rcu(old, rcu);
}

/* With no memory, the next look tries again. */
static void review(struct pimrp_table *table)
{
	struct pimrp_reachability *all = table->reachability;
	struct pimrp_rp_set *down;
	struct watch *watch;

	if (all->has_overflowed && all->count < ARRAY_SIZE(all->watches))
		count_anew(table);

	for_each_watch(watch, all) {
		bool was_down = watch->is_down;

		update(watch, has_route(table, &watch->rp));
		all->is_stale |= watch->is_down != was_down;
	}
	all->has_news = false;
	if (!all->is_stale)
		return;

	down = list_down(all);
	all->is_stale = IS_ERR(down);
	if (!all->is_stale)
		publish(table, down);
}

/* After a change of mappings, so that an RP that never had a route is never used. */
void pimrp_reachability_review_new(struct pimrp_table *table)
{
	if (table->reachability && table->reachability->has_news)
		review(table);
}

void pimrp_reachability_poll(struct work_struct *work)
{
	struct pimrp_net *pn = container_of(work, struct pimrp_net, reachability_poll.work);
	struct pimrp_table *table;
	unsigned long vrf;

	mutex_lock(&pn->lock);
	xa_for_each(&pn->tables, vrf, table) {
		if (table->reachability) {
			review(table);
			queue_delayed_work(system_long_wq, &pn->reachability_poll, POLL_GAP);
		}
	}
	mutex_unlock(&pn->lock);
}

/* The RPs are first looked up by pimrp_reachability_review_new(). */
int pimrp_reachability_start(struct pimrp_table *table)
{
	if (table->reachability)
		return 0;

	table->reachability = kvzalloc(sizeof(*table->reachability), GFP_KERNEL_ACCOUNT);
	if (!table->reachability)
		return -ENOMEM;

	count_anew(table);
	queue_delayed_work(system_long_wq, &table->pn->reachability_poll, POLL_GAP);
	return 0;
}

void pimrp_reachability_stop(struct pimrp_table *table)
{
	kvfree(table->reachability);
	table->reachability = NULL;
	if (pimrp_table_unreachable(table))
		publish(table, NULL);
}
