/* SPDX-License-Identifier: GPL-2.0 */
/* What the parts of the Bootstrap state machine offer to each other. */
#ifndef PIMRPD_BSR_PARTS_H
#define PIMRPD_BSR_PARTS_H

#include "bsr/bsr.h"
#include "os/log.h"

#define bsr_info(bsr, ...)	log_info((bsr)->learned.vrf_name, "bsr: " __VA_ARGS__)
#define bsr_warning(bsr, ...)	log_warning((bsr)->learned.vrf_name, "bsr: " __VA_ARGS__)

static inline bool bsr_is_local(const struct bsr *bsr, const struct addr *addr)
{
	return bsr->port.is_local(bsr->port.context, addr);
}

/* zone.c */
struct bsr_zone *bsr_zone_find(const struct bsr *bsr, const struct prefix *scope);
struct bsr_zone *bsr_zone_add(struct bsr *bsr, const struct prefix *scope);
struct bsr_zone *bsr_zone_of(const struct bsr *bsr, const struct prefix *range);
msec_t bsr_zone_timeout(const struct bsr *bsr, const struct bsr_zone *zone);
void bsr_zone_merge(struct bsr *bsr, struct adverts *set, struct adverts *news,
		    enum merge_rule rule);
void bsr_zone_free(struct bsr_zone *zone);

/* election.c */
const char *bsr_election_obstacle(const struct bsr *bsr, const struct bsr_candidate *candidate);
bool bsr_election_receive(struct bsr *bsr, struct bsr_zone *zone, struct bsr_bootstrap *bootstrap,
			  msec_t now);
void bsr_election_run(struct bsr *bsr, struct bsr_zone *zone, msec_t now);

/* rpset.c */
struct adverts bsr_rpset_usable(const struct adverts *set);
void bsr_rpset_store(struct bsr *bsr, struct bsr_zone *zone, struct bsr_bootstrap *bootstrap,
		     msec_t now);
void bsr_rpset_refresh(struct bsr *bsr, struct bsr_zone *zone, msec_t now);

/* elected.c */
void bsr_elected_begin(struct bsr *bsr, struct bsr_zone *zone, msec_t now);
void bsr_elected_send_soon(struct bsr_zone *zone, msec_t now);
void bsr_elected_take(struct bsr *bsr, const struct adverts *ranges, const struct addr *from,
		      msec_t now);
void bsr_elected_filter(struct bsr *bsr, struct bsr_zone *zone, msec_t now);
msec_t bsr_elected_run(struct bsr *bsr, struct bsr_zone *zone, msec_t now);
void bsr_elected_resign(struct bsr *bsr, struct bsr_zone *zone, msec_t now);

/* candidate_rp.c */
void bsr_candidate_rp_trigger(struct bsr *bsr, int family, msec_t now);
void bsr_candidate_rp_withdraw(struct bsr *bsr, const struct bsr_config *next, msec_t now);
msec_t bsr_candidate_rp_run(struct bsr *bsr, msec_t now);

/* flood.c */
struct bsr_link *bsr_flood_link(const struct bsr *bsr, int ifindex);
bool bsr_flood_stops_at(const struct bsr *bsr, const struct bsr_link *link,
			const struct prefix *scope);
void bsr_flood_send(struct bsr *bsr, int ifindex, const struct datagram *datagram,
		    enum bsr_counter counter);
void bsr_flood_originate(struct bsr *bsr, const struct bsr_bootstrap *bootstrap);
void bsr_flood_forward(struct bsr *bsr, const struct prefix *scope,
		       const struct datagram *datagram, msec_t now);
msec_t bsr_flood_run(struct bsr *bsr, msec_t now);

#endif /* PIMRPD_BSR_PARTS_H */
