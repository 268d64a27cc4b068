/* SPDX-License-Identifier: GPL-2.0 */
/* Lining up the ways by which one flow arrives. It builds in user space too. */
#ifndef _PIMRP_SWITCHOVER_ALIGN_H
#define _PIMRP_SWITCHOVER_ALIGN_H

#include <linux/jiffies.h>

#include "inet/fingerprint.h"

/* Two copies of a packet must be closer than this. */
#define PIMRP_MAX_LEAD		(3 * HZ)
#define PIMRP_MAX_WAYS		4

#define PIMRP_RUN_MARKERS	16
#define PIMRP_PROBE_MARKERS	16
#define PIMRP_RECENT_MARKERS	16
#define PIMRP_MARKERS		(PIMRP_RUN_MARKERS + PIMRP_PROBE_MARKERS + PIMRP_RECENT_MARKERS)

enum pimrp_verdict {
	PIMRP_SEND,
	PIMRP_SEND_IN_DOUBT,
	PIMRP_WAIT,
	PIMRP_DUPLICATE,
	PIMRP_LOOPED,
};

/**
 * struct pimrp_marker - a packet that a way has brought
 * @print: all zero if there is none; that of a first fragment has only its head
 * @index: the number of packets that the way brought before it
 * @ttl: or hop limit; 0 if the packet cannot have been round a loop
 * @flags: private to align.c
 */
struct pimrp_marker {
	struct pimrp_fingerprint print;
	u32 index;
	u8 ttl;
	u8 flags;
};

/**
 * struct pimrp_way - one copy of the flow, which is in order or nearly so
 * @count: of the packets that it has brought
 * @run: the index from which all of those have gone out, by this way or by another
 * @former_run: where the run before that began
 * @former_length: and its length
 * @wait_until: the count at which its packets no longer wait, or 0 if they do not
 * @probed_at: its count when it began to take probes
 * @heard: when it last brought a packet
 * @elders: a mask of the ways in whose run it may have begun
 * @run_markers: how many of them have been taken
 * @probe_markers: likewise
 * @newest: the last of the recent markers
 * @markers: the first packets of its run, probes from @probed_at on, and the last ones
 */
struct pimrp_way {
	u32 count;
	u32 run;
	u32 former_run;
	u32 former_length;
	u32 wait_until;
	u32 probed_at;
	unsigned long heard;
	u8 elders;
	u8 run_markers;
	u8 probe_markers;
	u8 newest;
	struct pimrp_marker markers[PIMRP_MARKERS];
};

enum pimrp_trust {
	PIMRP_LEAD_ASSUMED,	/* good enough for packets that repeat */
	PIMRP_LEAD_UNKNOWN,
	PIMRP_LEAD_UNEVEN,	/* the ways overlap, but have no steady offset */
	PIMRP_LEAD_FIRM,
};

/**
 * struct pimrp_lead - how two ways line up
 * @since: when the second of them appeared
 * @offset: a packet's index on the way in the higher slot, less that on the other
 * @candidate: the same for the last packet that both have brought
 * @witness: the head of that packet's fingerprint
 * @votes: the packets that both have brought, up to a few
 * @agreed: those of the last that gave about the same offset
 * @trust: in @offset
 */
struct pimrp_lead {
	unsigned long since;
	u32 offset;
	u32 candidate;
	u32 witness;
	u8 votes;
	u8 agreed;
	enum pimrp_trust trust:8;
};

/* Zero is empty. The caller owns the ways, and keeps all calls apart. */
struct pimrp_align {
	struct pimrp_way *ways[PIMRP_MAX_WAYS];
	struct pimrp_lead leads[PIMRP_MAX_WAYS * (PIMRP_MAX_WAYS - 1) / 2];
};

void pimrp_align_add(struct pimrp_align *align, unsigned int slot, struct pimrp_way *way,
		     bool has_past, unsigned long now);
struct pimrp_way *pimrp_align_retire(struct pimrp_align *align, unsigned int slot,
				     unsigned long now);
enum pimrp_verdict pimrp_align_packet(struct pimrp_align *align, unsigned int slot,
				      struct pimrp_marker *packet, unsigned long now);
bool pimrp_align_review(struct pimrp_align *align, unsigned int slot, bool give_up,
			unsigned long now);
enum pimrp_verdict pimrp_align_waited(struct pimrp_align *align, unsigned int slot,
				      struct pimrp_marker *packet, unsigned long now);
void pimrp_align_discard(struct pimrp_align *align, unsigned int slot);
bool pimrp_align_is_done(const struct pimrp_align *align, unsigned long now);

#endif /* _PIMRP_SWITCHOVER_ALIGN_H */
