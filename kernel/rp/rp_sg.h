/* SPDX-License-Identifier: GPL-2.0 */
/* The RP's state for a source that registers. */
#ifndef _PIMRP_RP_RP_SG_H
#define _PIMRP_RP_RP_SG_H

#include "core/table.h"
#include "fwd/olist.h"
#include "fwd/way_out.h"
#include "rp/anycast.h"
#include "rp/held.h"
#include "switchover/switchover.h"

/* Whether the PIM daemon takes the source: see consent.c. */
enum pimrp_consent {
	PIMRP_CONSENT_GIVEN,
	PIMRP_CONSENT_AWAITED,
	PIMRP_CONSENT_REFUSED,
};

/**
 * struct pimrp_course - what became of a source's last Register: see steady.h
 * @links: that its packet went on, or 0 if the next Register needs a closer look
 * @arrival: the ifindex of the link that the firewall saw it come in on, or 0
 * @routes: the generation of ipmr's routes that those came from
 * @until: the low half of the jiffies at which something is due
 * @ttl: of the packet
 * @may_loop: see &struct pimrp_olist
 * @copies: it was copied to the other members
 */
struct pimrp_course {
	u32 links;
	int arrival;
	u32 routes;
	u32 until;
	u8 ttl;
	bool may_loop;
	bool copies;
};

/**
 * struct pimrp_rp_sg - one (S,G) at the RP; the entry's lock covers it all
 * @entry: in &pimrp_table.sources
 * @sender: of the last Register
 * @asked: the address that it was sent to, and so the Register-Stop's source
 * @dr: the last sender that was not a member of our anycast set
 * @rp: of the group, as of @looked_at
 * @peers: the other members, as of @looked_at; read without the lock
 * @waiting: those of them that have not stopped us in this round
 * @generation: of the table at @looked_at
 * @sequence: for reading without the lock @sender, @asked, @rp, @generation, @is_followed
 *	and @course
 * @rpf_link: the ifindex of the link toward the source, or 0
 * @source_link: the same if the source is directly connected, or 0
 * @native_link: the ifindex of the link that the last native packet came in on
 * @way: of the last Register whose packet we took, or 0; needs no lock
 * @consent: an &enum pimrp_consent; read without the lock
 * @is_followed: the daemon maps the group, as of @looked_at
 * @daemon_stopped: in this round the daemon has asked for a Register-Stop
 * @is_from_member: the last Register was a copy; read without the lock
 * @is_over_time: the option register-time-limit has ended it; read without the lock
 * @course: of the last Register
 * @way_out: to the group on one outgoing link; needs no lock
 * @held: packets that wait for a doubtful link, or NULL
 * @unanswered: those that wait for @consent, or NULL
 * @looked_at: when the routes were last asked for @peers and the links
 * @dr_seen: when @dr last sent; needs no lock
 * @round_start: see rp_sg.c
 * @grace_start: from when the daemon has had time to learn that it is the RP
 * @daemon_told: when the PIM daemon last got a Register
 * @stop_sent: when we last sent a Register-Stop in this round, or 0
 * @first_forwarded: when we first had a packet to send out of a Register since one
 *	came natively, or 0
 * @first_native: when a packet first came on the source tree, or 0
 * @last_native: when one last did; needs no lock
 * @last_forwarded: when we last took a packet out of a Register, or 0; needs no lock
 * @registers: received; likewise
 */
struct pimrp_rp_sg {
	struct pimrp_sg_entry entry;
	union pimrp_addr sender;
	union pimrp_addr asked;
	union pimrp_addr dr;
	union pimrp_addr rp;
	u64 peers;
	u64 waiting;
	u32 generation;
	seqcount_spinlock_t sequence;
	int rpf_link;
	int source_link;
	int native_link;
	u32 way;
	u8 consent;
	bool is_followed;
	bool daemon_stopped;
	bool is_from_member;
	bool is_over_time;
	struct pimrp_course course;
	struct pimrp_way_out way_out;
	struct pimrp_held *held;
	struct pimrp_held *unanswered;
	unsigned long looked_at;
	unsigned long dr_seen;
	unsigned long round_start;
	unsigned long grace_start;
	unsigned long daemon_told;
	unsigned long stop_sent;
	unsigned long first_forwarded;
	unsigned long first_native;
	unsigned long last_native;
	unsigned long last_forwarded;
	atomic_long_t registers;
};

/**
 * struct pimrp_rp_sg_verdict - what to do with a Register
 * @copy: to the other members
 * @tell_daemon: the PIM daemon is due one
 */
struct pimrp_rp_sg_verdict {
	bool copy;
	bool tell_daemon;
};

static inline struct pimrp_rp_sg *pimrp_rp_sg_of(const struct pimrp_sg_entry *entry)
{
	return entry ? container_of(entry, struct pimrp_rp_sg, entry) : NULL;
}

/* The counter for why the packets in its Registers are not forwarded, or 0. */
static inline enum pimrp_stat pimrp_rp_sg_bar(const struct pimrp_rp_sg *rp_sg)
{
	if (unlikely(READ_ONCE(rp_sg->consent) == PIMRP_CONSENT_REFUSED))
		return PIMRP_A_STAT_RP_DROP_REFUSED;
	return READ_ONCE(rp_sg->is_over_time) ? PIMRP_A_STAT_RP_DROP_TIME_LIMIT : 0;
}

int pimrp_rp_sg_cache_init(void);
void pimrp_rp_sg_cache_exit(void);

/* All under RCU. */
static inline struct pimrp_rp_sg *pimrp_rp_sg_find(struct pimrp_table *table,
						   const struct pimrp_sg *sg)
{
	return pimrp_rp_sg_of(pimrp_sg_find(&table->sources, sg));
}

struct pimrp_rp_sg *pimrp_rp_sg_get(struct pimrp_table *table, const struct pimrp_sg *sg,
				    enum pimrp_stat *problem);
void pimrp_rp_sg_flush(struct pimrp_sg_entry *entry, int ifindex);
enum pimrp_source_state pimrp_rp_sg_state(const struct pimrp_rp_sg *rp_sg);
u32 pimrp_rp_sg_registers_only(const struct pimrp_rp_sg *rp_sg);

bool pimrp_rp_sg_recall_rp(struct pimrp_rp_sg *rp_sg, struct pimrp_register *reg);
struct pimrp_rp_sg_verdict pimrp_rp_sg_register(struct pimrp_rp_sg *rp_sg,
						const struct pimrp_register *reg,
						const struct pimrp_anycast_set *set,
						const struct pimrp_olist *olist, bool from_member);
int pimrp_rp_sg_arrival(const struct pimrp_rp_sg *rp_sg, const struct pimrp_olist *olist);
bool pimrp_rp_sg_hold(struct pimrp_rp_sg *rp_sg, const struct pimrp_packet *packet);
bool pimrp_rp_sg_await(struct pimrp_rp_sg *rp_sg, const struct pimrp_packet *packet, u32 way);
void pimrp_rp_sg_refuse(struct pimrp_rp_sg *rp_sg);
void pimrp_rp_sg_disown(struct pimrp_rp_sg *rp_sg, const union pimrp_addr *rp);
bool pimrp_rp_sg_daemon_stop(struct pimrp_rp_sg *rp_sg, const union pimrp_addr *from);
void pimrp_rp_sg_member_stop(struct pimrp_rp_sg *rp_sg, u64 member);
struct pimrp_switchover *pimrp_rp_sg_admit(struct pimrp_rp_sg *rp_sg,
					   const struct pimrp_olist *olist,
					   struct pimrp_arrival *arrival);
u32 pimrp_rp_sg_serving_way(const struct pimrp_rp_sg *rp_sg);
bool pimrp_rp_sg_registers_go_on(const struct pimrp_rp_sg *rp_sg);
bool pimrp_rp_sg_stays_native(struct pimrp_rp_sg *rp_sg, const struct pimrp_packet *packet);
void pimrp_rp_sg_native(struct pimrp_rp_sg *rp_sg, const struct pimrp_packet *packet);

#endif /* _PIMRP_RP_RP_SG_H */
