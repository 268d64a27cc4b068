/* SPDX-License-Identifier: GPL-2.0 */
/* The RP's state for a source that registers. */
#ifndef _PIMRP_RP_RP_SG_H
#define _PIMRP_RP_RP_SG_H

#include "core/table.h"
#include "fwd/olist.h"
#include "rp/anycast.h"
#include "rp/held.h"

/**
 * struct pimrp_source - one (S,G) at the RP; the entry's lock covers it all
 * @entry: in &pimrp_table.sources
 * @sender: of the last Register
 * @asked: the address that it was sent to, and so the Register-Stop's source
 * @dr: the last sender that was not a member of our anycast set
 * @rp: of the group, as of @looked_at
 * @peers: the other members, as of @looked_at
 * @waiting: those of them that have not stopped us in this round
 * @generation: of the table at @looked_at
 * @selected: for reading @rp and @generation without the lock
 * @rpf_link: the ifindex of the link toward the source, or 0
 * @source_link: the same if the source is directly connected, or 0
 * @daemon_stopped: in this round the daemon has asked for a Register-Stop
 * @is_over_time: the option register-time-limit has ended it; read without the lock
 * @way_out: to the group on one outgoing link, or NULL; read under RCU
 * @held: packets that wait, or NULL
 * @looked_at: when the routes were last asked for @peers and the links
 * @dr_seen: when @dr last sent
 * @round_start: see rp_sg.c
 * @daemon_told: when the PIM daemon last got a Register
 * @stop_sent: when we last sent a Register-Stop in this round, or 0
 * @first_forwarded: when we first had a packet to send out of a Register since one
 *	came natively, or 0
 * @first_native: when ipmr first forwarded a native packet, or 0
 * @last_native: when it last did; needs no lock
 * @last_forwarded: when we last sent a packet out of a Register, or 0; needs no lock
 * @registers: received
 */
struct pimrp_source {
	struct pimrp_sg_entry entry;
	union pimrp_addr sender;
	union pimrp_addr asked;
	union pimrp_addr dr;
	union pimrp_addr rp;
	u64 peers;
	u64 waiting;
	u32 generation;
	seqcount_spinlock_t selected;
	int rpf_link;
	int source_link;
	bool daemon_stopped;
	bool is_over_time;
	struct pimrp_path __rcu *way_out;
	struct pimrp_held *held;
	unsigned long looked_at;
	unsigned long dr_seen;
	unsigned long round_start;
	unsigned long daemon_told;
	unsigned long stop_sent;
	unsigned long first_forwarded;
	unsigned long first_native;
	unsigned long last_native;
	unsigned long last_forwarded;
	unsigned long registers;
};

/**
 * struct pimrp_source_verdict - what to do with a Register
 * @copy: to the other members, which are @peers
 * @tell_daemon: the PIM daemon is due one
 * @peers: a mask for the anycast set
 */
struct pimrp_source_verdict {
	bool copy;
	bool tell_daemon;
	u64 peers;
};

static inline struct pimrp_source *pimrp_source_of(const struct pimrp_sg_entry *entry)
{
	return entry ? container_of(entry, struct pimrp_source, entry) : NULL;
}

int pimrp_sources_init(void);
void pimrp_sources_exit(void);

/* All under RCU. */
static inline struct pimrp_source *pimrp_source_find(struct pimrp_table *table,
						     const struct pimrp_sg *sg)
{
	return pimrp_source_of(pimrp_sg_find(&table->sources, sg));
}

struct pimrp_source *pimrp_source_get(struct pimrp_table *table, const struct pimrp_sg *sg,
				      enum pimrp_stat *problem);
void pimrp_source_flush(struct pimrp_sg_entry *entry, int ifindex);
enum pimrp_source_state pimrp_source_state(const struct pimrp_source *source);
u32 pimrp_source_registers_only(const struct pimrp_source *source);

bool pimrp_source_recall_rp(struct pimrp_source *source, struct pimrp_register *reg);
struct pimrp_source_verdict pimrp_source_register(struct pimrp_source *source,
						  const struct pimrp_register *reg,
						  const struct pimrp_anycast_set *set,
						  const struct pimrp_oil *oil, bool from_member);
void pimrp_source_daemon_stop(struct pimrp_source *source);
void pimrp_source_member_stop(struct pimrp_source *source, u64 member);
u32 pimrp_source_claim(struct pimrp_source *source, const struct pimrp_packet *packet, u64 digest,
		       const struct pimrp_oil *oil);
struct dst_entry *pimrp_source_way_out(struct pimrp_source *source, const struct pimrp_af *af,
				       int ifindex);
bool pimrp_source_native(struct pimrp_source *source, const struct pimrp_packet *packet);

#endif /* _PIMRP_RP_RP_SG_H */
