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
#include "lib/stamp.h"
#include "rp/consent.h"
#include "rp/rp_sg.h"
#include "tunnel/tunnel.h"

/* The least time between rounds, and between Register-Stops. */
#define MIN_GAP		(HZ / 10)
/* See refresh_gap(). The longest is well inside a daemon's keepalive time. */
#define REFRESHES_PER_SECOND	1000
#define MAX_REFRESH_GAP		30
/* How long the daemon may take to learn that it is the group's RP. */
#define EXPORT_TIME	(2 * HZ)
/* How long a Join usually takes, at most. A longer wait is worth a mention. */
#define JOIN_TIME	(2 * HZ)
/* The option register-time-limit, in seconds, for a followed flow while that is 0. */
#define FOLLOWED_TIME_LIMIT	5
/* A source tree that is quiet for this long while Registers come has failed. */
#define QUIET_TIME	HZ
/* From the first native packet to the last Register that is not a copy, at most. */
#define OVERLAP_TIME	(2 * PIMRP_MAX_LEAD)

/* kmalloc() would round a source up by a third. No two share a cache line. */
static struct kmem_cache *source_cache __read_mostly;

int pimrp_rp_sg_cache_init(void)
{
	source_cache = KMEM_CACHE(pimrp_rp_sg, SLAB_HWCACHE_ALIGN);
	return source_cache ? 0 : -ENOMEM;
}

/* After pimrp_netns_exit(), which waits for source_free_rcu(). */
void pimrp_rp_sg_cache_exit(void)
{
	kmem_cache_destroy(source_cache);
}

static void source_free_rcu(struct rcu_head *head)
{
	struct pimrp_rp_sg *rp_sg = container_of(head, struct pimrp_rp_sg, entry.rcu);

	pimrp_way_out_release(&rp_sg->way_out);
	kmem_cache_free(source_cache, rp_sg);
}

static const struct pimrp_options *options_of(const struct pimrp_rp_sg *rp_sg)
{
	return pimrp_table_options(rp_sg->entry.table);
}

static void trace_state(const struct pimrp_rp_sg *rp_sg)
{
	trace_pimrp_rp_state(rp_sg->entry.table->vrf, &rp_sg->entry, &rp_sg->rp,
			     pimrp_rp_sg_state(rp_sg));
}

static bool members_are_done(const struct pimrp_rp_sg *rp_sg)
{
	u32 timeout = pimrp_option(options_of(rp_sg), ANYCAST_TIMEOUT);

	if (pimrp_anycast_has_asked(rp_sg->entry.table, rp_sg->waiting, rp_sg->round_start))
		return false;
	return !rp_sg->waiting || (timeout && !pimrp_within(rp_sg->round_start, timeout * HZ));
}

/* Receivers on the source's own link have had its packets. */
static u32 links_to_serve(const struct pimrp_rp_sg *rp_sg, const struct pimrp_olist *olist)
{
	return (pimrp_olist_onward(olist) | olist->back | olist->doubtful) &
	       ~pimrp_vif_bit(olist->vifs, READ_ONCE(rp_sg->source_link));
}

static bool has_receivers(const struct pimrp_rp_sg *rp_sg, const struct pimrp_olist *olist)
{
	return links_to_serve(rp_sg, olist) & pimrp_olist_onward(olist);
}

/* The Registers have had time to catch up with the source tree. */
static bool is_long_native(const struct pimrp_rp_sg *rp_sg)
{
	unsigned long first = READ_ONCE(rp_sg->first_native);

	return first && !pimrp_within(first, OVERLAP_TIME);
}

/* Just after a move, what seems to be the source tree may be the old RP's decapsulation,
 * which ends as the Registers turn to us. Only what comes beside them, and lasts, counts.
 */
static bool has_just_moved(const struct pimrp_rp_sg *rp_sg)
{
	return pimrp_former_route(rp_sg->entry.table, &rp_sg->entry.sg);
}

/* Under the source's lock. */
void pimrp_rp_sg_refuse(struct pimrp_rp_sg *rp_sg)
{
	WRITE_ONCE(rp_sg->consent, PIMRP_CONSENT_REFUSED);
	pimrp_held_purge(&rp_sg->unanswered, &rp_sg->entry);
}

/* Our holding back the daemon's Register-Stop keeps a first hop that has no
 * daemon registering, as it will never serve the Join. A daemon that has made no
 * route may just not have been told yet that the group is ours. If it still has
 * none after that time, it has refused the source.
 */
static bool we_are_done(struct pimrp_rp_sg *rp_sg)
{
	struct pimrp_olist olist;

	if (rp_sg->consent == PIMRP_CONSENT_REFUSED)
		return !rp_sg->is_followed;
	if (rp_sg->is_over_time || is_long_native(rp_sg))
		return true;
	if (rp_sg->first_native)
		return !has_just_moved(rp_sg) &&
		       pimrp_switchover_is_done(rp_sg->entry.table, &rp_sg->entry.sg);
	if (!rp_sg->daemon_stopped || !pimrp_mroutes_are_known(rp_sg->entry.table->pn->mroutes))
		return false;

	olist = pimrp_olist_at_rp(rp_sg->entry.table, &rp_sg->entry.sg, U8_MAX);
	if (olist.source_route) {
		rp_sg->grace_start = rp_sg->round_start;
		return pimrp_mroute_is_offloaded(olist.source_route) ||
		       !has_receivers(rp_sg, &olist);
	}
	if (pimrp_within(rp_sg->grace_start, EXPORT_TIME))
		return false;

	if (has_receivers(rp_sg, &olist))
		pimrp_rp_sg_refuse(rp_sg);
	return true;
}

/* Drops the lock, and sends a Register-Stop if one is due. @again says that the
 * sender has registered since any that we sent before.
 */
static void unlock_and_stop(struct pimrp_rp_sg *rp_sg, bool again)
	__releases(&rp_sg->entry.lock)
{
	struct pimrp_sg_entry *entry = &rp_sg->entry;
	union pimrp_addr from = rp_sg->asked, to = rp_sg->sender;
	bool due = again ? !pimrp_within(rp_sg->stop_sent, MIN_GAP) : !rp_sg->stop_sent;
	enum pimrp_stat outcome = PIMRP_A_STAT_RP_STOPS_SENT;

	/* In this order, so that no member can put the daemon's refusal off. */
	due = due && !entry->dead && rp_sg->round_start && we_are_done(rp_sg) &&
	      members_are_done(rp_sg);
	if (due) {
		WRITE_ONCE(rp_sg->stop_sent, pimrp_stamp());
		trace_state(rp_sg);
	}
	spin_unlock_bh(&entry->lock);
	if (!due)
		return;

	if (!pimrp_tunnel_send_stop(entry->table, &entry->sg, &from, &to, false))
		outcome = PIMRP_A_STAT_RP_STOPS_FAILED;
	pimrp_count(entry->table, outcome);
}

/* The conditions that time alone can fulfil are looked at each quarter second. */
static void arm_timer(struct pimrp_rp_sg *rp_sg)
{
	unsigned long span = pimrp_option(options_of(rp_sg), ANYCAST_TIMEOUT) * HZ;
	bool may_stop = pimrp_within(rp_sg->round_start, max_t(unsigned long, span, EXPORT_TIME)) ||
			pimrp_within(rp_sg->first_native, OVERLAP_TIME);

	if (rp_sg->unanswered)
		pimrp_sg_arm_timer(&rp_sg->entry, true, jiffies + PIMRP_CONSENT_TIME);
	else
		pimrp_sg_arm_timer(&rp_sg->entry, rp_sg->held || (!rp_sg->stop_sent && may_stop),
				   jiffies + HZ / 4);
}

static void source_kill(struct pimrp_rp_sg *rp_sg)
{
	pimrp_held_purge(&rp_sg->held, &rp_sg->entry);
	pimrp_held_purge(&rp_sg->unanswered, &rp_sg->entry);
	pimrp_sg_kill(&rp_sg->entry.table->sources, &rp_sg->entry);
	trace_state(rp_sg);
	pimrp_notify->source(&rp_sg->entry);
	call_rcu(&rp_sg->entry.rcu, source_free_rcu);
}

static void source_timer(struct timer_list *timer)
{
	struct pimrp_rp_sg *rp_sg = container_of(timer, struct pimrp_rp_sg, entry.timer);
	struct pimrp_sg_entry *entry = &rp_sg->entry;

	rcu_read_lock();
	pimrp_consent_review(rp_sg, false);
	pimrp_held_review(&rp_sg->held, entry);
	spin_lock_bh(&entry->lock);
	if (!entry->dead && time_after_eq(jiffies, pimrp_sg_expires(entry)))
		source_kill(rp_sg);
	else if (!entry->dead)
		arm_timer(rp_sg);
	unlock_and_stop(rp_sg, false);
	rcu_read_unlock();
}

/* A source belongs to no link, so @ifindex is always 0. */
void pimrp_rp_sg_flush(struct pimrp_sg_entry *entry, int ifindex)
{
	spin_lock_bh(&entry->lock);
	if (!entry->dead)
		source_kill(pimrp_rp_sg_of(entry));
	spin_unlock_bh(&entry->lock);
}

/* Finds or makes the state. If it returns NULL, @problem has the counter for why. */
struct pimrp_rp_sg *pimrp_rp_sg_get(struct pimrp_table *table, const struct pimrp_sg *sg,
				    enum pimrp_stat *problem)
{
	struct pimrp_rp_sg *rp_sg = pimrp_rp_sg_find(table, sg);
	int err;

	if (likely(rp_sg))
		return rp_sg;

	*problem = PIMRP_A_STAT_RP_SOURCE_LIMIT;
	if (pimrp_sg_is_full(&table->sources, pimrp_max_flows(table)))
		return NULL;

	*problem = PIMRP_A_STAT_DROP_NO_MEMORY;
	rp_sg = pimrp_memcg_cache_alloc(table->pn, source_cache);
	if (!rp_sg)
		return NULL;

	pimrp_sg_entry_init(&rp_sg->entry, table, sg, source_timer);
	seqcount_spinlock_init(&rp_sg->sequence, &rp_sg->entry.lock);
	spin_lock_bh(&rp_sg->entry.lock);
	err = pimrp_sg_insert(&table->sources, &rp_sg->entry, pimrp_max_flows(table));
	spin_unlock_bh(&rp_sg->entry.lock);
	if (!err)
		return rp_sg;

	if (err == -ENOSPC)
		*problem = PIMRP_A_STAT_RP_SOURCE_LIMIT;
	kmem_cache_free(source_cache, rp_sg);
	return pimrp_rp_sg_find(table, sg);
}

enum pimrp_source_state pimrp_rp_sg_state(const struct pimrp_rp_sg *rp_sg)
{
	if (READ_ONCE(rp_sg->first_native))
		return PIMRP_SOURCE_NATIVE;
	return READ_ONCE(rp_sg->stop_sent) ? PIMRP_SOURCE_STOPPED : PIMRP_SOURCE_REGISTERING;
}

/* The seconds for which its packets have come only in Registers, or 0 if that is no
 * longer than a source tree takes. Under the source's lock.
 */
u32 pimrp_rp_sg_registers_only(const struct pimrp_rp_sg *rp_sg)
{
	unsigned long last = READ_ONCE(rp_sg->last_forwarded);
	u32 seconds = 0;

	if (!rp_sg->first_forwarded)
		return 0;
	if (last && time_after(last, rp_sg->first_forwarded))
		seconds = (last - rp_sg->first_forwarded) / HZ;
	if (rp_sg->is_over_time)
		return max(seconds, 1U);
	return seconds > JOIN_TIME / HZ && !rp_sg->stop_sent ? seconds : 0;
}

/* In jiffies, or 0 for none. */
static unsigned long time_limit(const struct pimrp_rp_sg *rp_sg)
{
	unsigned long seconds = pimrp_option(options_of(rp_sg), REGISTER_TIME_LIMIT);

	return (seconds ?: rp_sg->is_followed ? FOLLOWED_TIME_LIMIT : 0) * HZ;
}

/* A filter between us and the source lets Registers through and blocks the source
 * tree. No PIM router can tell that from a first hop with no daemon; the operator can.
 */
static void limit_register_time(struct pimrp_rp_sg *rp_sg)
{
	unsigned long limit = time_limit(rp_sg);

	if (!rp_sg->first_forwarded)
		WRITE_ONCE(rp_sg->first_forwarded, pimrp_stamp());
	else if (limit && !pimrp_within(rp_sg->first_forwarded, limit))
		WRITE_ONCE(rp_sg->is_over_time, true);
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
static void look_around(struct pimrp_rp_sg *rp_sg, const struct pimrp_register *reg,
			const struct pimrp_anycast_set *set)
{
	struct pimrp_table *table = reg->table;
	const struct pimrp_dr_sg *flow = pimrp_dr_sg_find(table, &reg->sg);
	struct pimrp_location location;

	if (reg->is_followed && !atomic_long_read(&rp_sg->registers))
		WRITE_ONCE(rp_sg->consent, PIMRP_CONSENT_AWAITED);

	write_seqcount_begin(&rp_sg->sequence);
	rp_sg->is_followed = reg->is_followed;
	rp_sg->generation = reg->generation;
	rp_sg->rp = reg->rp;
	write_seqcount_end(&rp_sg->sequence);

	rp_sg->looked_at = pimrp_stamp();
	WRITE_ONCE(rp_sg->peers, pimrp_anycast_peers(table, reg->af, set));
	rp_sg->waiting &= rp_sg->peers;

	location = reg->af->locate(table->pn->net, table->vrf, &reg->sg.source);
	WRITE_ONCE(rp_sg->rpf_link, flow ? flow->at.ifindex : location.ifindex);
	WRITE_ONCE(rp_sg->source_link, flow || location.on_link ? rp_sg->rpf_link : 0);
}

/* Data in a Register, and none natively, means that the source tree is not up.
 * While the DR is suppressed, any packet since its last probe shows that it is.
 */
static void age_native(struct pimrp_rp_sg *rp_sg, const struct pimrp_register *reg)
{
	unsigned long span = QUIET_TIME;

	if (reg->is_null)
		span = 2 * pimrp_option(options_of(rp_sg), REGISTER_SUPPRESS) * HZ;
	if (!pimrp_within(READ_ONCE(rp_sg->last_native), span) ||
	    (unlikely(rp_sg->generation != reg->generation) && has_just_moved(rp_sg)))
		WRITE_ONCE(rp_sg->first_native, 0);
}

/* A Join that was there before the source has brought its packets, and ipmr has sent them
 * unseen. They cannot be lined up with the Registers, which are not needed.
 */
static void find_source_tree(struct pimrp_rp_sg *rp_sg, const struct pimrp_olist *olist)
{
	const struct pimrp_mroute *route = olist->source_route;

	if (rp_sg->first_native || !pimrp_is_settled(route) ||
	    pimrp_takes_registers(olist->vifs, route) ||
	    !pimrp_mroute_is_in_use(route, PIMRP_MAX_LEAD) || has_just_moved(rp_sg))
		return;

	WRITE_ONCE(rp_sg->first_native, pimrp_stamp());
	WRITE_ONCE(rp_sg->consent, PIMRP_CONSENT_GIVEN);
	pimrp_touch(&rp_sg->last_native);
}

static bool starts_round(const struct pimrp_rp_sg *rp_sg, const struct pimrp_register *reg)
{
	if (reg->is_null || !rp_sg->round_start)
		return !pimrp_within(rp_sg->round_start, MIN_GAP);
	return rp_sg->stop_sent && !pimrp_within(rp_sg->stop_sent, QUIET_TIME);
}

/* Members that disagree on the set could hand a Register back and forth, and on
 * one link its TTL would never fall. So only one DR at a time is copied.
 */
static bool is_current_dr(struct pimrp_rp_sg *rp_sg, const union pimrp_addr *sender)
{
	if (!pimrp_addr_equal(&rp_sg->dr, sender) && pimrp_within(READ_ONCE(rp_sg->dr_seen), HZ))
		return false;

	rp_sg->dr = *sender;
	pimrp_touch(&rp_sg->dr_seen);
	return true;
}

/* Fills in the RP of @reg, and returns true, if no mapping has changed since the last one. */
bool pimrp_rp_sg_recall_rp(struct pimrp_rp_sg *rp_sg, struct pimrp_register *reg)
{
	unsigned int sequence = read_seqcount_begin(&rp_sg->sequence);
	bool is_current = rp_sg->generation == reg->generation;

	reg->rp = rp_sg->rp;
	reg->is_followed = rp_sg->is_followed;
	return !read_seqcount_retry(&rp_sg->sequence, sequence) && is_current;
}

/* The ifindex of the link that the source tree comes in on, or 0. The daemon's route says so
 * once it no longer follows the shared tree.
 */
int pimrp_rp_sg_arrival(const struct pimrp_rp_sg *rp_sg, const struct pimrp_olist *olist)
{
	u32 vif = pimrp_mroute_incoming(olist->source_route);

	if (vif && vif != pimrp_mroute_incoming(olist->shared_route) &&
	    !pimrp_takes_registers(olist->vifs, olist->source_route))
		return READ_ONCE(olist->vifs->ifindex[__ffs(vif)]);
	return READ_ONCE(rp_sg->rpf_link);
}

/* For a Register whose packet has receivers. Its course holds for the next ones, unless time
 * alone may change the routes' meaning or the source tree is still expected.
 */
static struct pimrp_course course_of(const struct pimrp_rp_sg *rp_sg,
				     const struct pimrp_register *reg,
				     const struct pimrp_olist *olist, bool copies)
{
	unsigned long limit = time_limit(rp_sg), until;

	if (reg->is_null || reg->inner_ttl <= 1 || olist->doubtful || !rp_sg->first_forwarded ||
	    pimrp_within(rp_sg->first_forwarded, JOIN_TIME) ||
	    (olist->source_route && !pimrp_is_settled(olist->source_route)))
		return (struct pimrp_course){};

	until = time_before(rp_sg->looked_at, rp_sg->daemon_told) ? rp_sg->looked_at :
								    rp_sg->daemon_told;
	until += refresh_gap(reg->table);
	if (limit && time_before(rp_sg->first_forwarded + limit, until))
		until = rp_sg->first_forwarded + limit;

	return (struct pimrp_course){
		.links = links_to_serve(rp_sg, olist),
		.arrival = pimrp_rp_sg_arrival(rp_sg, olist),
		.routes = reg->routes,
		.until = until,
		.ttl = reg->inner_ttl,
		.may_loop = pimrp_olist_may_loop(olist),
		.copies = copies,
	};
}

static void note_register(struct pimrp_rp_sg *rp_sg, const struct pimrp_message *message,
			  struct pimrp_course course)
{
	write_seqcount_begin(&rp_sg->sequence);
	rp_sg->sender = message->source;
	rp_sg->asked = message->destination;
	rp_sg->course = course;
	write_seqcount_end(&rp_sg->sequence);
}

/* @olist is that of the packet in @reg, or NULL if the packet is left to the daemon. */
struct pimrp_rp_sg_verdict pimrp_rp_sg_register(struct pimrp_rp_sg *rp_sg,
						const struct pimrp_register *reg,
						const struct pimrp_anycast_set *set,
						const struct pimrp_olist *olist, bool from_member)
{
	const struct pimrp_message *message = reg->message;
	unsigned long gap = refresh_gap(reg->table);
	struct pimrp_rp_sg_verdict verdict = {};

	spin_lock_bh(&rp_sg->entry.lock);
	WRITE_ONCE(rp_sg->entry.last_seen, jiffies);
	note_register(rp_sg, message, (struct pimrp_course){});
	WRITE_ONCE(rp_sg->is_from_member, from_member);
	age_native(rp_sg, reg);
	if (!pimrp_within(rp_sg->looked_at, gap) || rp_sg->generation != reg->generation)
		look_around(rp_sg, reg, set);
	if (unlikely(!atomic_long_read(&rp_sg->registers)) && olist)
		find_source_tree(rp_sg, olist);
	if (unlikely(rp_sg->consent == PIMRP_CONSENT_REFUSED) && !rp_sg->is_followed && olist &&
	    olist->source_route)
		WRITE_ONCE(rp_sg->consent, PIMRP_CONSENT_GIVEN);

	verdict.copy = set->count && !from_member && is_current_dr(rp_sg, &message->source);
	verdict.tell_daemon = !pimrp_within(rp_sg->daemon_told, gap);

	if (!rp_sg->entry.dead && starts_round(rp_sg, reg)) {
		/* A DR that withholds packets probes often. That must not extend the grace. */
		if (rp_sg->stop_sent || !pimrp_within(rp_sg->round_start, EXPORT_TIME))
			rp_sg->grace_start = pimrp_stamp();
		rp_sg->round_start = pimrp_stamp();
		rp_sg->waiting = verdict.copy ? rp_sg->peers : 0;
		rp_sg->daemon_stopped = false;
		WRITE_ONCE(rp_sg->stop_sent, 0);
		verdict.tell_daemon = true;
		arm_timer(rp_sg);
		trace_state(rp_sg);
	}
	if (verdict.tell_daemon)
		rp_sg->daemon_told = pimrp_stamp();

	if (atomic_long_inc_return(&rp_sg->registers) == 1)
		pimrp_notify->source(&rp_sg->entry);

	if (olist && !reg->is_null && !rp_sg->first_native &&
	    rp_sg->consent == PIMRP_CONSENT_GIVEN && links_to_serve(rp_sg, olist))
		limit_register_time(rp_sg);

	/* The usual case, which is spared a second look at the routes. */
	if (olist && !rp_sg->first_native && !pimrp_rp_sg_bar(rp_sg) &&
	    has_receivers(rp_sg, olist)) {
		/* A DR that is not copied now may be in a moment. */
		if (verdict.copy || from_member || !set->count)
			note_register(rp_sg, message, course_of(rp_sg, reg, olist, verdict.copy));
		spin_unlock_bh(&rp_sg->entry.lock);
	} else {
		unlock_and_stop(rp_sg, true);
	}
	return verdict;
}

/* Returns whether the skb of a packet out of a Register waits for the daemon's consent. */
bool pimrp_rp_sg_await(struct pimrp_rp_sg *rp_sg, const struct pimrp_packet *packet, u32 way)
{
	bool is_first, waits = false;

	spin_lock_bh(&rp_sg->entry.lock);
	if (rp_sg->consent == PIMRP_CONSENT_AWAITED) {
		is_first = !rp_sg->unanswered;
		waits = pimrp_held_add(&rp_sg->unanswered, &rp_sg->entry, packet);
		WRITE_ONCE(rp_sg->way, way);
		if (!waits) {
			pimrp_count(packet->table, PIMRP_A_STAT_FOLLOW_LEFT);
			pimrp_rp_sg_refuse(rp_sg);
		} else if (is_first) {
			arm_timer(rp_sg);
		}
	}
	spin_unlock_bh(&rp_sg->entry.lock);
	return waits;
}

/* Returns whether the skb of @packet waits until the routes leave no doubt of its links. */
bool pimrp_rp_sg_hold(struct pimrp_rp_sg *rp_sg, const struct pimrp_packet *packet)
{
	bool is_first, waits;

	spin_lock_bh(&rp_sg->entry.lock);
	is_first = !rp_sg->held;
	waits = pimrp_held_add(&rp_sg->held, &rp_sg->entry, packet);
	if (waits && is_first)
		arm_timer(rp_sg);
	spin_unlock_bh(&rp_sg->entry.lock);
	return waits;
}

/* A Register to @rp is no longer ours. The state must not hold back the daemon's answer. */
void pimrp_rp_sg_disown(struct pimrp_rp_sg *rp_sg, const union pimrp_addr *rp)
{
	spin_lock_bh(&rp_sg->entry.lock);
	if (!rp_sg->entry.dead && pimrp_addr_equal(&rp_sg->rp, rp))
		source_kill(rp_sg);
	spin_unlock_bh(&rp_sg->entry.lock);
}

/* The PIM daemon is sending a Register-Stop as the RP @from. Returns whether that is only a
 * vote, and is not to leave. Where we follow, it is final until the source tree is up.
 */
bool pimrp_rp_sg_daemon_stop(struct pimrp_rp_sg *rp_sg, const union pimrp_addr *from)
{
	bool is_vote;

	spin_lock_bh(&rp_sg->entry.lock);
	if (rp_sg->is_followed && !rp_sg->first_native) {
		pimrp_rp_sg_refuse(rp_sg);
		WRITE_ONCE(rp_sg->stop_sent, pimrp_stamp());
	}

	if (rp_sg->is_followed)
		is_vote = rp_sg->consent != PIMRP_CONSENT_REFUSED;
	else
		is_vote = pimrp_addr_equal(&rp_sg->rp, from);
	rp_sg->daemon_stopped |= is_vote;
	unlock_and_stop(rp_sg, false);
	return is_vote;
}

/* A Register-Stop has come from the member whose bit is @member. */
void pimrp_rp_sg_member_stop(struct pimrp_rp_sg *rp_sg, u64 member)
{
	spin_lock_bh(&rp_sg->entry.lock);
	rp_sg->waiting &= ~member;
	unlock_and_stop(rp_sg, false);
}

/* The way of the Registers that have been bringing the flow lately, or 0. */
u32 pimrp_rp_sg_serving_way(const struct pimrp_rp_sg *rp_sg)
{
	return pimrp_within(READ_ONCE(rp_sg->last_forwarded), PIMRP_MAX_LEAD) ?
	       READ_ONCE(rp_sg->way) : 0;
}

/* A DR registers until we stop it. Another member may have stopped it already. */
bool pimrp_rp_sg_registers_go_on(const struct pimrp_rp_sg *rp_sg)
{
	return !READ_ONCE(rp_sg->stop_sent) &&
	       (!READ_ONCE(rp_sg->is_from_member) ||
		pimrp_within(READ_ONCE(rp_sg->last_forwarded), MIN_GAP));
}

/* Fills in the rest of @arrival for a packet out of a Register, with no links if the source
 * tree has taken over. Returns the flow's switch-over, if it has or now needs one. The
 * source tree is expected only at first, and two routers on a LAN may both register.
 */
struct pimrp_switchover *pimrp_rp_sg_admit(struct pimrp_rp_sg *rp_sg,
					   const struct pimrp_olist *olist,
					   struct pimrp_arrival *arrival)
{
	struct pimrp_sg_entry *entry = &rp_sg->entry;
	struct pimrp_switchover *sw = pimrp_switchover_find(entry->table, &entry->sg);
	u32 serving = pimrp_rp_sg_serving_way(rp_sg);

	if (sw ? is_long_native(rp_sg) : READ_ONCE(rp_sg->first_native))
		return NULL;

	arrival->links = links_to_serve(rp_sg, olist);
	if (!arrival->links)
		return NULL;

	arrival->doubtful = olist->doubtful;
	arrival->expects_other = pimrp_within(READ_ONCE(rp_sg->first_forwarded), JOIN_TIME);
	if (!sw && (arrival->expects_other || (serving && serving != arrival->way)))
		sw = pimrp_switchover_start(entry->table, &entry->sg, serving);
	if (READ_ONCE(rp_sg->way) != arrival->way)
		WRITE_ONCE(rp_sg->way, arrival->way);
	pimrp_touch(&rp_sg->last_forwarded);
	return sw;
}

/* Whether the source tree has long been bringing the flow by the link of @packet. */
bool pimrp_rp_sg_stays_native(struct pimrp_rp_sg *rp_sg, const struct pimrp_packet *packet)
{
	if (!is_long_native(rp_sg) || READ_ONCE(rp_sg->native_link) != packet->dev->ifindex ||
	    packet->ttl <= 1)
		return false;

	pimrp_touch(&rp_sg->last_native);
	return true;
}

/* A packet has come on the source tree, and the switch-over, if any, has seen it. */
void pimrp_rp_sg_native(struct pimrp_rp_sg *rp_sg, const struct pimrp_packet *packet)
{
	pimrp_touch(&rp_sg->last_native);
	WRITE_ONCE(rp_sg->native_link, packet->dev->ifindex);
	if (READ_ONCE(rp_sg->first_native) &&
	    (READ_ONCE(rp_sg->stop_sent) || is_long_native(rp_sg)))
		return;

	spin_lock_bh(&rp_sg->entry.lock);
	if (!rp_sg->first_native && !rp_sg->entry.dead) {
		WRITE_ONCE(rp_sg->first_native, pimrp_stamp());
		WRITE_ONCE(rp_sg->first_forwarded, 0);
		arm_timer(rp_sg);
	}
	unlock_and_stop(rp_sg, false);
}
