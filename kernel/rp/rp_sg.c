// SPDX-License-Identifier: GPL-2.0
/*
 * The RP's state for a source that registers: RFC 7761 section 4.4.2.
 *
 * A round starts with a source's first Register, with each Null-Register, and
 * when Registers resume. It ends in a Register-Stop once nobody needs them: the
 * packets come natively or the PIM daemon has no receiver, and each other
 * member of the anycast set has said the same.
 */

#include <linux/slab.h>

#include "core/memcg.h"
#include "core/notify.h"
#include "core/trace.h"
#include "dr/dr_sg.h"
#include "fwd/dedup.h"
#include "lib/stamp.h"
#include "rp/rp_sg.h"
#include "tunnel/tunnel.h"

/* The least time between rounds, and between Register-Stops. */
#define MIN_GAP		(HZ / 10)
/* See refresh_gap(). The longest is well inside a daemon's keepalive time. */
#define REFRESHES_PER_SECOND	1000
#define MAX_REFRESH_GAP		30
/* How long the daemon may take to learn that it is the group's RP. */
#define EXPORT_TIME	(2 * HZ)
/* A source tree that is not up after so many seconds is worth a mention. */
#define JOIN_SECONDS	3

/* kmalloc() would round a source up by half. */
static struct kmem_cache *source_cache __read_mostly;

int pimrp_sources_init(void)
{
	source_cache = KMEM_CACHE(pimrp_source, 0);
	return source_cache ? 0 : -ENOMEM;
}

/* After pimrp_netns_exit(), which waits for source_free_rcu(). */
void pimrp_sources_exit(void)
{
	kmem_cache_destroy(source_cache);
}

static void source_free_rcu(struct rcu_head *head)
{
	kmem_cache_free(source_cache, container_of(head, struct pimrp_source, entry.rcu));
}

static const struct pimrp_options *options_of(const struct pimrp_source *source)
{
	return pimrp_table_options(source->entry.table);
}

static void trace_state(const struct pimrp_source *source)
{
	trace_pimrp_rp_state(source->entry.table->vrf, &source->entry, &source->rp,
			     pimrp_source_state(source));
}

static bool members_are_done(const struct pimrp_source *source)
{
	u32 timeout = pimrp_option(options_of(source), ANYCAST_TIMEOUT);

	return !source->waiting || (timeout && !pimrp_within(source->round_start, timeout * HZ));
}

/* Receivers on the source's own link have had its packets. */
static u32 links_to_serve(const struct pimrp_source *source, const struct pimrp_oil *oil)
{
	return (pimrp_oil_onward(oil) | oil->back | oil->doubtful) &
	       ~pimrp_vif_bit(oil->vifs, READ_ONCE(source->source_link));
}

static bool has_receivers(const struct pimrp_source *source, const struct pimrp_oil *oil)
{
	return links_to_serve(source, oil) & pimrp_oil_onward(oil);
}

/* Our holding back the daemon's Register-Stop keeps a first hop that has no
 * daemon registering, as it will never serve the Join. A daemon that has made no
 * route may just not have been told yet that the group is ours.
 */
static bool we_are_done(const struct pimrp_source *source)
{
	struct pimrp_oil oil;

	if (source->first_native || source->is_over_time)
		return true;
	if (!source->daemon_stopped || !pimrp_mroutes_are_known(source->entry.table->pn->mroutes))
		return false;

	oil = pimrp_oil_at_rp(source->entry.table, &source->entry.sg, U8_MAX);
	if (pimrp_mroute_is_offloaded(oil.source_route))
		return true;
	return !has_receivers(source, &oil) &&
	       (oil.source_route || !pimrp_within(source->round_start, EXPORT_TIME));
}

/* Drops the lock, and sends a Register-Stop if one is due. @again says that the
 * sender has registered since any that we sent before.
 */
static void unlock_and_stop(struct pimrp_source *source, bool again)
	__releases(&source->entry.lock)
{
	struct pimrp_sg_entry *entry = &source->entry;
	union pimrp_addr from = source->asked, to = source->sender;
	bool due = again ? !pimrp_within(source->stop_sent, MIN_GAP) : !source->stop_sent;
	enum pimrp_stat outcome = PIMRP_A_STAT_RP_STOPS_SENT;

	due = due && !entry->dead && source->round_start && members_are_done(source) &&
	      we_are_done(source);
	if (due) {
		WRITE_ONCE(source->stop_sent, pimrp_stamp());
		trace_state(source);
	}
	spin_unlock_bh(&entry->lock);
	if (!due)
		return;

	if (!pimrp_tunnel_send_stop(entry->table, &entry->sg, &from, &to, false))
		outcome = PIMRP_A_STAT_RP_STOPS_FAILED;
	pimrp_count(entry->table, outcome);
}

/* The conditions that time alone can fulfil are looked at each quarter second. */
static void arm_timer(struct pimrp_source *source)
{
	unsigned long span = pimrp_option(options_of(source), ANYCAST_TIMEOUT) * HZ;

	span = max_t(unsigned long, span, EXPORT_TIME);
	pimrp_sg_arm_timer(&source->entry, source->held ||
			   (!source->stop_sent && pimrp_within(source->round_start, span)),
			   jiffies + HZ / 4);
}

static void set_way_out(struct pimrp_source *source, struct pimrp_path *path)
{
	struct pimrp_path *old = rcu_replace_pointer(source->way_out, path,
						     lockdep_is_held(&source->entry.lock));

	if (old)
		pimrp_path_free(old);
}

static void source_kill(struct pimrp_source *source)
{
	set_way_out(source, NULL);
	pimrp_held_purge(&source->held, &source->entry);
	pimrp_sg_kill(&source->entry.table->sources, &source->entry);
	trace_state(source);
	pimrp_notify->source(&source->entry);
	call_rcu(&source->entry.rcu, source_free_rcu);
}

static void source_timer(struct timer_list *timer)
{
	struct pimrp_source *source = container_of(timer, struct pimrp_source, entry.timer);
	struct pimrp_sg_entry *entry = &source->entry;

	rcu_read_lock();
	pimrp_held_review(&source->held, entry);
	spin_lock_bh(&entry->lock);
	if (!entry->dead && time_after_eq(jiffies, pimrp_sg_expires(entry)))
		source_kill(source);
	else if (!entry->dead)
		arm_timer(source);
	unlock_and_stop(source, false);
	rcu_read_unlock();
}

/* A source belongs to no link, so @ifindex is always 0. */
void pimrp_source_flush(struct pimrp_sg_entry *entry, int ifindex)
{
	spin_lock_bh(&entry->lock);
	if (!entry->dead)
		source_kill(pimrp_source_of(entry));
	spin_unlock_bh(&entry->lock);
}

/* Finds or makes the state. If it returns NULL, @problem has the counter for why. */
struct pimrp_source *pimrp_source_get(struct pimrp_table *table, const struct pimrp_sg *sg,
				      enum pimrp_stat *problem)
{
	struct pimrp_source *source = pimrp_source_find(table, sg);
	int err;

	if (likely(source))
		return source;

	*problem = PIMRP_A_STAT_RP_SOURCE_LIMIT;
	if (pimrp_sg_is_full(&table->sources, table))
		return NULL;

	*problem = PIMRP_A_STAT_DROP_NO_MEMORY;
	source = pimrp_charged_cache_alloc(table->pn, source_cache);
	if (!source)
		return NULL;

	pimrp_sg_entry_init(&source->entry, table, sg, source_timer);
	seqcount_spinlock_init(&source->selected, &source->entry.lock);
	spin_lock_bh(&source->entry.lock);
	err = pimrp_sg_insert(&table->sources, &source->entry);
	spin_unlock_bh(&source->entry.lock);
	if (!err)
		return source;

	if (err == -ENOSPC)
		*problem = PIMRP_A_STAT_RP_SOURCE_LIMIT;
	kmem_cache_free(source_cache, source);
	return pimrp_source_find(table, sg);
}

enum pimrp_source_state pimrp_source_state(const struct pimrp_source *source)
{
	if (READ_ONCE(source->first_native))
		return PIMRP_SOURCE_NATIVE;
	return READ_ONCE(source->stop_sent) ? PIMRP_SOURCE_STOPPED : PIMRP_SOURCE_REGISTERING;
}

/* The seconds for which its packets have come only in Registers, or 0 if that is no
 * longer than a source tree takes. Under the source's lock.
 */
u32 pimrp_source_registers_only(const struct pimrp_source *source)
{
	unsigned long last = READ_ONCE(source->last_forwarded);
	u32 seconds = 0;

	if (!source->first_forwarded)
		return 0;
	if (last && time_after(last, source->first_forwarded))
		seconds = (last - source->first_forwarded) / HZ;
	if (source->is_over_time)
		return max(seconds, 1U);
	return seconds >= JOIN_SECONDS && !source->stop_sent ? seconds : 0;
}

/* A filter between us and the source lets Registers through and blocks the source
 * tree. No PIM router can tell that from a first hop with no daemon; the operator can.
 */
static void limit_register_time(struct pimrp_source *source)
{
	u32 limit = pimrp_option(options_of(source), REGISTER_TIME_LIMIT);

	if (!source->first_forwarded)
		source->first_forwarded = pimrp_stamp();
	else if (limit && !pimrp_within(source->first_forwarded, (unsigned long)limit * HZ))
		WRITE_ONCE(source->is_over_time, true);
}

/* How often a source has its routes looked up, and a Register shown to the daemon,
 * which needs only enough to keep its state. Among many sources, once a second
 * would be most Registers, and would swamp the daemon.
 */
static unsigned long refresh_gap(const struct pimrp_table *table)
{
	u32 seconds = READ_ONCE(table->sources.count) / REFRESHES_PER_SECOND;

	return clamp_t(u32, seconds, 1, MAX_REFRESH_GAP) * HZ;
}

/* The lookups that are too dear for each Register. */
static void look_around(struct pimrp_source *source, const struct pimrp_register *reg,
			const struct pimrp_anycast_set *set)
{
	struct pimrp_table *table = reg->table;
	const struct pimrp_flow *flow = pimrp_flow_find(table, &reg->sg);
	struct pimrp_location location;

	write_seqcount_begin(&source->selected);
	source->generation = reg->generation;
	source->rp = reg->rp;
	write_seqcount_end(&source->selected);

	source->looked_at = pimrp_stamp();
	source->peers = pimrp_anycast_peers(table, reg->af, set);
	source->waiting &= source->peers;

	location = reg->af->locate(table->pn->net, table->vrf, &reg->sg.source);
	WRITE_ONCE(source->rpf_link, flow ? flow->at.ifindex : location.ifindex);
	WRITE_ONCE(source->source_link, flow || location.on_link ? source->rpf_link : 0);
}

/* Data in a Register, and none natively, means that the source tree is not up.
 * While the DR is suppressed, any packet since its last probe shows that it is.
 */
static void age_native(struct pimrp_source *source, const struct pimrp_register *reg)
{
	unsigned long span = PIMRP_TWIN_TIME;

	if (reg->is_null)
		span = 2 * pimrp_option(options_of(source), REGISTER_SUPPRESS) * HZ;
	if (!pimrp_within(READ_ONCE(source->last_native), span))
		WRITE_ONCE(source->first_native, 0);
}

static bool starts_round(const struct pimrp_source *source, const struct pimrp_register *reg)
{
	if (reg->is_null || !source->round_start)
		return !pimrp_within(source->round_start, MIN_GAP);
	return source->stop_sent && !pimrp_within(source->stop_sent, PIMRP_TWIN_TIME);
}

/* Members that disagree on the set could hand a Register back and forth, and on
 * one link its TTL would never fall. So only one DR at a time is copied.
 */
static bool is_current_dr(struct pimrp_source *source, const union pimrp_addr *sender)
{
	if (!pimrp_addr_equal(&source->dr, sender) && pimrp_within(source->dr_seen, HZ))
		return false;

	source->dr = *sender;
	source->dr_seen = pimrp_stamp();
	return true;
}

/* Fills in the RP of @reg, and returns true, if no mapping has changed since the last one. */
bool pimrp_source_recall_rp(struct pimrp_source *source, struct pimrp_register *reg)
{
	unsigned int sequence = read_seqcount_begin(&source->selected);
	bool is_current = source->generation == reg->generation;

	reg->rp = source->rp;
	return !read_seqcount_retry(&source->selected, sequence) && is_current;
}

/* @oil is that of the packet in @reg, or NULL if the packet is left to the daemon. */
struct pimrp_source_verdict pimrp_source_register(struct pimrp_source *source,
						  const struct pimrp_register *reg,
						  const struct pimrp_anycast_set *set,
						  const struct pimrp_oil *oil, bool from_member)
{
	const struct pimrp_message *message = reg->message;
	unsigned long gap = refresh_gap(reg->table);
	struct pimrp_source_verdict verdict = {};

	spin_lock_bh(&source->entry.lock);
	WRITE_ONCE(source->entry.last_seen, jiffies);
	source->sender = message->source;
	source->asked = message->destination;
	age_native(source, reg);
	if (!pimrp_within(source->looked_at, gap) || source->generation != reg->generation)
		look_around(source, reg, set);

	verdict.peers = source->peers;
	verdict.copy = set->count && !from_member && is_current_dr(source, &message->source);
	verdict.tell_daemon = !pimrp_within(source->daemon_told, gap);

	if (!source->entry.dead && starts_round(source, reg)) {
		source->round_start = pimrp_stamp();
		source->waiting = verdict.copy ? source->peers : 0;
		source->daemon_stopped = false;
		WRITE_ONCE(source->stop_sent, 0);
		verdict.tell_daemon = true;
		arm_timer(source);
		trace_state(source);
	}
	if (verdict.tell_daemon)
		source->daemon_told = pimrp_stamp();

	WRITE_ONCE(source->registers, source->registers + 1);
	if (source->registers == 1)
		pimrp_notify->source(&source->entry);

	if (oil && !reg->is_null && !source->first_native && links_to_serve(source, oil))
		limit_register_time(source);

	/* The usual case, which is spared a second look at the routes. */
	if (oil && !source->first_native && !source->is_over_time && has_receivers(source, oil))
		spin_unlock_bh(&source->entry.lock);
	else
		unlock_and_stop(source, true);
	return verdict;
}

/* The PIM daemon has tried to send a Register-Stop. */
void pimrp_source_daemon_stop(struct pimrp_source *source)
{
	spin_lock_bh(&source->entry.lock);
	source->daemon_stopped = true;
	unlock_and_stop(source, false);
}

/* A Register-Stop has come from the member whose bit is @member. */
void pimrp_source_member_stop(struct pimrp_source *source, u64 member)
{
	spin_lock_bh(&source->entry.lock);
	source->waiting &= ~member;
	unlock_and_stop(source, false);
}

/* The Registers have had time to catch up with the source tree. */
static bool is_long_native(const struct pimrp_source *source)
{
	unsigned long first = READ_ONCE(source->first_native);

	return first && !pimrp_within(first, PIMRP_TWIN_TIME);
}

/* Returns the links of @oil that a packet out of a Register is to go on. */
u32 pimrp_source_claim(struct pimrp_source *source, const struct pimrp_packet *packet, u64 digest,
		       const struct pimrp_oil *oil)
{
	u32 vifs = links_to_serve(source, oil);

	if (is_long_native(source))
		return 0;

	vifs = pimrp_twins_claim(packet, digest, PIMRP_WAY_REGISTER, vifs);
	if (vifs)
		pimrp_touch(&source->last_forwarded);
	return vifs;
}

/* The route to the source's group on a link, or NULL. It is kept for the next Register. */
struct dst_entry *pimrp_source_way_out(struct pimrp_source *source, const struct pimrp_af *af,
				       int ifindex)
{
	const struct pimrp_table *table = source->entry.table;
	struct pimrp_path *path = rcu_dereference(source->way_out), found;
	struct net_device *out;

	if (likely(path && path->dst->dev->ifindex == ifindex &&
		   dst_check(path->dst, path->cookie)))
		return path->dst;

	out = dev_get_by_index_rcu(table->pn->net, ifindex);
	if (!out)
		return NULL;

	memset(&found, 0, sizeof(found));
	found.dst = af->route_multicast(out, &source->entry.sg.group, 0, &found.cookie);
	path = found.dst ? pimrp_path_keep(table, &found) : NULL;

	spin_lock_bh(&source->entry.lock);
	set_way_out(source, path);
	if (source->entry.dead)
		set_way_out(source, NULL);
	spin_unlock_bh(&source->entry.lock);
	return path ? path->dst : NULL;
}

static void note_first_native(struct pimrp_source *source)
{
	spin_lock_bh(&source->entry.lock);
	if (!source->first_native)
		WRITE_ONCE(source->first_native, pimrp_stamp());
	source->first_forwarded = 0;
	unlock_and_stop(source, false);
}

/* ipmr is forwarding a packet. Returns whether that may come in a Register too. */
bool pimrp_source_native(struct pimrp_source *source, const struct pimrp_packet *packet)
{
	/* A packet that we forwarded can come back to ipmr by multicast loopback. */
	bool is_from_wire = packet->skb->pkt_type != PACKET_LOOPBACK;
	struct pimrp_oil oil;

	if (likely(is_long_native(source) &&
		   !pimrp_within(READ_ONCE(source->last_forwarded), PIMRP_TWIN_TIME))) {
		if (is_from_wire)
			pimrp_touch(&source->last_native);
		return false;
	}

	pimrp_held_review(&source->held, &source->entry);
	oil = pimrp_oil(packet->table, &packet->sg, U8_MAX);
	if (!oil.vifs || pimrp_takes_registers(oil.vifs, oil.source_route))
		return false;

	/* ipmr replays what it had queued before it tells of the new route. */
	if (is_from_wire && oil.source_route) {
		pimrp_touch(&source->last_native);
		if (!READ_ONCE(source->first_native))
			note_first_native(source);
	}
	return true;
}
