// SPDX-License-Identifier: GPL-2.0
/*
 * While a flow changes trees it arrives by several ways, and any of them may be
 * ahead by any number of packets. Each way numbers its packets, and keeps a few
 * as markers. A packet that another way has as a marker is known to be a copy,
 * and tells how the two numberings line up. That places the packets between the
 * markers: one is a duplicate if it falls in the other way's run, which is what
 * that way has brought since it last left a packet to another.
 *
 * So whichever way is ahead goes out, and one that is behind takes over when the
 * other ends. Only the first packets of a new way cannot be placed. They wait.
 *
 * A packet that the source repeats says nothing about where a way is. It goes by
 * its number alone, and until more is known two ways are assumed to be level.
 */

#include <linux/bits.h>
#include <linux/minmax.h>

#include "switchover/align.h"

/* Loss and reordering can put a packet this far from its place and do no harm. */
#define SLACK		8
/* Probes are taken in groups, each so much further on, so that no one loss takes all. */
#define PROBE_GROUP	4
#define PROBE_STRIDE	10
/* A lead is firm once so many packets in a row agree on it. Those of a way that has
 * only some of the flow never do, and after so many in all the two count as uneven.
 */
#define FIRM_AFTER	3
#define UNEVEN_AFTER	8
/* The run of a way that had brought packets before anyone counted. */
#define LONG_AGO	(0U - BIT(30))

#define FIRST_PROBE	PIMRP_RUN_MARKERS
#define FIRST_RECENT	(PIMRP_RUN_MARKERS + PIMRP_PROBE_MARKERS)

/* The flags of a marker. */
#define SEEN_BY(slot)	BIT(slot)
#define SENT		BIT(PIMRP_MAX_WAYS)
#define REPEATED	BIT(PIMRP_MAX_WAYS + 1)

#define for_each_other(other, align, slot)					\
	for (other = next_other(align, slot, 0); other < PIMRP_MAX_WAYS;	\
	     other = next_other(align, slot, (other) + 1))

#define for_each_marker(marker, way) \
	for (marker = (way)->markers; marker < (way)->markers + PIMRP_MARKERS; marker++)

/* The first slot from @other on that has a way, and is not @slot. */
static unsigned int next_other(const struct pimrp_align *align, unsigned int slot,
			       unsigned int other)
{
	while (other < PIMRP_MAX_WAYS && (other == slot || !align->ways[other]))
		other++;
	return other;
}

static unsigned int pair_of(unsigned int a, unsigned int b)
{
	return max(a, b) * (max(a, b) - 1) / 2 + min(a, b);
}

static struct pimrp_lead *lead_of(struct pimrp_align *align, unsigned int a, unsigned int b)
{
	return &align->leads[pair_of(a, b)];
}

/* Turns the offset from the way in @slot to that in @other into a lead's, or back. */
static u32 oriented(u32 offset, unsigned int slot, unsigned int other)
{
	return slot < other ? offset : -offset;
}

static bool is_same(const struct pimrp_fingerprint *a, const struct pimrp_fingerprint *b)
{
	return a->whole && b->whole ? a->whole == b->whole : a->head == b->head;
}

static const struct pimrp_marker *find(const struct pimrp_way *way,
				       const struct pimrp_marker *packet)
{
	const struct pimrp_marker *marker;

	for_each_marker(marker, way)
		if (is_same(&marker->print, &packet->print))
			return marker;
	return NULL;
}

/* One packet can be several markers. */
static void set_flag(struct pimrp_way *way, struct pimrp_marker *packet, u8 flag)
{
	struct pimrp_marker *marker;

	for_each_marker(marker, way)
		if (is_same(&marker->print, &packet->print))
			marker->flags |= flag;
}

/* Whether a packet that is about at @index would be a marker. */
static bool has_markers_around(const struct pimrp_way *way, u32 index)
{
	u32 length = way->count - way->run, depth = index - way->run;

	if (way->count - index <= min_t(u32, SLACK, way->count))
		return true;
	return depth < length &&
	       (depth < SLACK || length <= PIMRP_RUN_MARKERS + PIMRP_RECENT_MARKERS);
}

static bool is_in_a_run(const struct pimrp_way *way, u32 index)
{
	return (!way->wait_until && index - way->run < way->count - way->run) ||
	       index - way->former_run < way->former_length;
}

static void restart_probes(struct pimrp_way *way)
{
	way->probed_at = way->count;
	way->probe_markers = 0;
}

static void restart_run(struct pimrp_way *way, u32 index)
{
	way->run = index;
	way->run_markers = 0;
}

/* The packet at @index is not part of it. A third way may be yet to pass through it. */
static void end_run(struct pimrp_way *way, u32 index)
{
	if (index != way->run) {
		way->former_run = way->run;
		way->former_length = index - way->run;
	}
	restart_run(way, index + 1);
}

/* Puts @way, which is all zero, in a free slot. With @has_past, packets that it brought
 * before have gone out.
 */
void pimrp_align_add(struct pimrp_align *align, unsigned int slot, struct pimrp_way *way,
		     bool has_past, unsigned long now)
{
	struct pimrp_marker *marker;
	unsigned int other;

	align->ways[slot] = way;
	way->run = has_past ? LONG_AGO : 0;
	way->heard = now;

	for_each_other(other, align, slot) {
		struct pimrp_way *elder = align->ways[other];

		*lead_of(align, slot, other) = (struct pimrp_lead){
			.since = now,
			.offset = oriented(elder->count, slot, other),
		};
		elder->elders &= ~BIT(slot);
		restart_probes(elder);
		for_each_marker(marker, elder)
			marker->flags &= ~SEEN_BY(slot);

		if (elder->count - elder->run <= PIMRP_RUN_MARKERS)
			continue;

		/* If it is inside that run, it gets to the end within so many, losses included. */
		way->wait_until = max_t(u32, way->wait_until,
					2 * min_t(u32, elder->count - elder->run, -LONG_AGO));
		way->elders |= BIT(other);
	}
}

/* Frees the slot of a way that no packet can be a copy of any more. Returns it, or NULL. */
struct pimrp_way *pimrp_align_retire(struct pimrp_align *align, unsigned int slot,
				     unsigned long now)
{
	struct pimrp_way *way = align->ways[slot];
	unsigned int other;

	if (!way || way->wait_until || now - way->heard < PIMRP_MAX_LEAD)
		return NULL;
	for_each_other(other, align, slot)
		if (align->ways[other]->wait_until)
			return NULL;

	align->ways[slot] = NULL;
	return way;
}

static bool is_aligned(const struct pimrp_lead *lead)
{
	return lead->trust == PIMRP_LEAD_FIRM || lead->trust == PIMRP_LEAD_UNEVEN;
}

/* The index that a packet of the way in @slot would have on that in @other. */
static u32 place_of(const struct pimrp_lead *lead, unsigned int slot, unsigned int other,
		    const struct pimrp_marker *packet)
{
	return packet->index + oriented(lead->offset, slot, other);
}

/* One packet proves nothing, as the source may repeat it at long intervals. */
static void vote(struct pimrp_lead *lead, u32 offset, u32 witness)
{
	if (lead->votes && witness == lead->witness)
		return;

	if (offset - lead->candidate + SLACK > 2 * SLACK)
		lead->agreed = 0;
	lead->agreed = min(lead->agreed + 1, FIRM_AFTER);
	lead->votes = min(lead->votes + 1, UNEVEN_AFTER);
	lead->candidate = offset;
	lead->witness = witness;

	if (lead->agreed == FIRM_AFTER || lead->trust == PIMRP_LEAD_UNKNOWN) {
		lead->offset = offset;
		lead->trust = lead->agreed == FIRM_AFTER ? PIMRP_LEAD_FIRM : PIMRP_LEAD_ASSUMED;
	} else if (lead->votes == UNEVEN_AFTER && lead->trust != PIMRP_LEAD_FIRM) {
		lead->trust = PIMRP_LEAD_UNEVEN;
	}
}

/* What a packet that the source has not been seen to repeat says about two ways. */
static void compare(struct pimrp_align *align, unsigned int slot, unsigned int other,
		    struct pimrp_marker *packet, const struct pimrp_marker *twin)
{
	struct pimrp_lead *lead = lead_of(align, slot, other);
	struct pimrp_way *way = align->ways[other];

	if (!twin) {
		if (lead->trust == PIMRP_LEAD_ASSUMED &&
		    place_of(lead, slot, other, packet) < way->count)
			lead->trust = PIMRP_LEAD_UNKNOWN;
		return;
	}

	set_flag(way, packet, SEEN_BY(slot));
	vote(lead, oriented(twin->index - packet->index, slot, other),
	     packet->print.head ^ (u32)packet->print.whole);

	/* Each loss shifts the offset, so it is taken again each time that the lead has passed. */
	if (lead->agreed == FIRM_AFTER && (s32)(twin->index - way->probed_at) >= PROBE_STRIDE)
		restart_probes(way);
}

/* Whether @twin, on the way in @other, shows that the source sends @packet more than once. */
static bool shows_repeat(struct pimrp_align *align, unsigned int slot, unsigned int other,
			 const struct pimrp_marker *packet, const struct pimrp_marker *twin)
{
	const struct pimrp_lead *lead = lead_of(align, slot, other);

	return twin->flags & (REPEATED | SEEN_BY(slot)) ||
	       (lead->trust == PIMRP_LEAD_FIRM &&
		(s32)(place_of(lead, slot, other, packet) - twin->index) > 2 * SLACK);
}

static bool probe_is_due(const struct pimrp_way *way)
{
	u32 distance = 0;
	unsigned int group;

	for (group = way->probe_markers / PROBE_GROUP; group; group--)
		distance = (distance ?: 1) * PROBE_STRIDE;
	return way->probe_markers < PIMRP_PROBE_MARKERS && way->count - way->probed_at >= distance;
}

static void record(struct pimrp_way *way, const struct pimrp_marker *packet, unsigned long now)
{
	if (!(packet->flags & REPEATED) && probe_is_due(way))
		way->markers[FIRST_PROBE + way->probe_markers++] = *packet;

	/* A long row of padding must not push the other packets out. */
	if (!is_same(&way->markers[FIRST_RECENT + way->newest].print, &packet->print))
		way->newest = (way->newest + 1) % PIMRP_RECENT_MARKERS;
	way->markers[FIRST_RECENT + way->newest] = *packet;
	way->count++;
	way->heard = now;
}

/* Each outweighs those before it. */
enum finding {
	NOT_SENT,
	NOT_KNOWN,
	SENT_BY_NUMBER,
	SENT_AS_MARKER,
};

/* Whether the way in @other has seen to a packet of that in @slot. */
static enum finding examine(struct pimrp_align *align, unsigned int slot, unsigned int other,
			    struct pimrp_marker *packet, unsigned long now)
{
	const struct pimrp_lead *lead = lead_of(align, slot, other);
	const struct pimrp_way *way = align->ways[other];
	const struct pimrp_marker *twin = find(way, packet);
	u32 place = place_of(lead, slot, other, packet);
	bool is_in_run = is_in_a_run(way, place);

	if (twin)
		packet->flags |= twin->flags & REPEATED;
	if (packet->flags & REPEATED &&
	    (lead->trust == PIMRP_LEAD_UNKNOWN || lead->trust == PIMRP_LEAD_UNEVEN))
		return NOT_KNOWN;
	if (packet->flags & REPEATED)
		return is_in_run ? SENT_BY_NUMBER : NOT_SENT;
	if (twin)
		return twin->flags & SENT ? SENT_AS_MARKER : NOT_SENT;
	if (lead->trust == PIMRP_LEAD_FIRM)
		return is_in_run && !has_markers_around(way, place) ? SENT_BY_NUMBER : NOT_SENT;
	if (align->ways[slot]->elders & BIT(other))
		return NOT_KNOWN;
	return !lead->votes && now - lead->since > PIMRP_MAX_LEAD ? NOT_KNOWN : NOT_SENT;
}

static enum pimrp_verdict judge(struct pimrp_align *align, unsigned int slot,
				struct pimrp_marker *packet, unsigned long now)
{
	struct pimrp_way *way = align->ways[slot];
	enum finding finding = NOT_SENT;
	unsigned int other;
	bool is_unique;

	for_each_other(other, align, slot) {
		enum finding found = examine(align, slot, other, packet, now);

		finding = max(finding, found);
	}
	is_unique = !(packet->flags & REPEATED);

	/* A run must not take in a packet that may be new, or two ways could both leave it. */
	if (finding >= SENT_BY_NUMBER &&
	    (way->run == packet->index || (finding == SENT_BY_NUMBER && is_unique)))
		end_run(way, packet->index);
	else if (is_unique && way->run_markers < PIMRP_RUN_MARKERS)
		way->markers[way->run_markers++] = *packet;
	if (finding >= SENT_BY_NUMBER)
		return PIMRP_DUPLICATE;

	set_flag(way, packet, SENT);
	return finding == NOT_KNOWN ? PIMRP_SEND_IN_DOUBT : PIMRP_SEND;
}

/* The way in @slot has brought @packet, of which the caller gives the print and the TTL.
 * If it is to wait, the caller keeps it, and calls pimrp_align_review() after each packet.
 */
enum pimrp_verdict pimrp_align_packet(struct pimrp_align *align, unsigned int slot,
				      struct pimrp_marker *packet, unsigned long now)
{
	const struct pimrp_marker *twins[PIMRP_MAX_WAYS] = {};
	struct pimrp_way *way = align->ways[slot];
	const struct pimrp_marker *before = find(way, packet);
	bool is_repeated = before;
	unsigned int other;

	/* The TTL also falls when the flow changes trees upstream, and that costs one packet. */
	if (before && packet->ttl && packet->ttl < before->ttl && !(before->flags & REPEATED)) {
		set_flag(way, packet, REPEATED);
		return PIMRP_LOOPED;
	}

	packet->index = way->count;
	for_each_other(other, align, slot) {
		twins[other] = find(align->ways[other], packet);
		if (twins[other] && shows_repeat(align, slot, other, packet, twins[other]))
			is_repeated = true;
	}

	packet->flags = is_repeated ? REPEATED : 0;
	if (before)
		set_flag(way, packet, REPEATED);
	for_each_other(other, align, slot) {
		if (is_repeated)
			set_flag(align->ways[other], packet, REPEATED);
		else
			compare(align, slot, other, packet, twins[other]);
	}

	record(way, packet, now);
	return way->wait_until ? PIMRP_WAIT : judge(align, slot, packet, now);
}

/* Returns whether the packets of the way in @slot, which wait, are now to go. */
bool pimrp_align_review(struct pimrp_align *align, unsigned int slot, bool give_up,
			unsigned long now)
{
	struct pimrp_way *way = align->ways[slot];
	unsigned int other;

	if (way->count >= way->wait_until)
		way->elders = 0;

	for_each_other(other, align, slot) {
		const struct pimrp_lead *lead = lead_of(align, slot, other);

		if (!give_up && way->elders & BIT(other) && !is_aligned(lead) &&
		    now - lead->since < PIMRP_MAX_LEAD &&
		    now - align->ways[other]->heard < PIMRP_MAX_LEAD)
			return false;
	}
	way->wait_until = 0;
	return true;
}

/* For each packet that has waited, in their order, once pimrp_align_review() lets them go. */
enum pimrp_verdict pimrp_align_waited(struct pimrp_align *align, unsigned int slot,
				      struct pimrp_marker *packet, unsigned long now)
{
	const struct pimrp_marker *own = find(align->ways[slot], packet);
	unsigned int other;

	/* Few of them were markers, so another way may have brought one unnoticed. */
	for_each_other(other, align, slot) {
		const struct pimrp_marker *twin = find(align->ways[other], packet);

		if (twin && !((twin->flags | packet->flags) & REPEATED) &&
		    !(twin->flags & SEEN_BY(slot)) && !(own && own->flags & SEEN_BY(other)))
			compare(align, slot, other, packet, twin);
	}
	return judge(align, slot, packet, now);
}

/* The caller has dropped the waiting packets of a way, and counts on another for them. */
void pimrp_align_discard(struct pimrp_align *align, unsigned int slot)
{
	restart_run(align->ways[slot], align->ways[slot]->count);
}

/* Whether the older ways may be told to stop, or waiting for that is of no more use. */
bool pimrp_align_is_done(const struct pimrp_align *align, unsigned long now)
{
	unsigned int slot, other;

	for (slot = 0; slot < PIMRP_MAX_WAYS; slot++) {
		if (!align->ways[slot])
			continue;
		if (align->ways[slot]->wait_until)
			return false;
		for_each_other(other, align, slot) {
			const struct pimrp_lead *lead = &align->leads[pair_of(slot, other)];

			if (!is_aligned(lead) && now - lead->since < PIMRP_MAX_LEAD)
				return false;
		}
	}
	return true;
}
