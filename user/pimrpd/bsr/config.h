/* SPDX-License-Identifier: GPL-2.0 */
/* The "bsr" lines of the configuration. */
#ifndef PIMRPD_BSR_CONFIG_H
#define PIMRPD_BSR_CONFIG_H

#include "bsr/scope.h"
#include "core/service.h"
#include "learn/filter.h"

#define BSR_DEFAULT_INTERVAL 60

/* Two and a half intervals, rounded up. */
static inline uint32_t bsr_default_holdtime(uint32_t interval)
{
	return (5 * interval + 1) / 2;
}

struct bsr_candidate {
	struct addr addr;
	struct prefix scope;
	uint32_t priority;
	uint32_t hash_len;
	uint32_t interval;
};

/* @ranges is a set, whose adverts have the line's RP, priority and holdtime. */
struct bsr_candidate_rp {
	struct addr addr;
	uint32_t priority;
	uint32_t interval;
	uint32_t holdtime;
	struct adverts ranges;
};

/* With no @scope, it is the border of the whole domain. */
struct bsr_boundary {
	char link[IFNAMSIZ];
	struct prefix scope;
};

/* A route for the reverse-path check alone. It names a neighbour, or else a link. */
struct bsr_mroute {
	struct prefix prefix;
	struct addr neighbour;
	char link[IFNAMSIZ];
};

/* What to do about unicast Bootstrap messages; to send is also to accept. */
enum bsr_unicast { BSR_UNICAST_ACCEPT, BSR_UNICAST_SEND, BSR_UNICAST_OFF };

/**
 * struct bsr_config - our roles in one VRF
 * @listen: take part at all; every candidate does
 * @timeout: BS_Timeout in seconds, or 0 to derive it from the interval
 * @unicast: an &enum bsr_unicast
 * @candidates: at most one for each scope
 * @candidate_rps: one for each "bsr candidate-rp"
 * @boundaries: where the domain and scoped zones end
 * @mroutes: one for each "bsr mroute"
 * @advertisement_filter: what the elected BSR takes from candidate RPs
 * @mapping_filter: what becomes a mapping here (RFC 6226 section 11)
 */
struct bsr_config {
	bool listen;
	uint32_t timeout;
	uint32_t unicast;

	DECLARE_VECTOR(struct bsr_candidate, candidates);
	DECLARE_VECTOR(struct bsr_candidate_rp, candidate_rps);
	DECLARE_VECTOR(struct bsr_boundary, boundaries);
	DECLARE_VECTOR(struct bsr_mroute, mroutes);
	struct filter advertisement_filter;
	struct filter mapping_filter;
};

extern const struct service bsr_service;

int bsr_config_parse(struct words *words, const char *vrf_name, void *lines);
int bsr_config_parse_link(struct words *words, const char *link, void *lines);
int bsr_config_parse_filter(struct words *words, bool permit, void *lines);
bool bsr_config_is_border(const struct bsr_config *config, const char *link);
const struct bsr_candidate *bsr_config_candidate(const struct bsr_config *config,
						 const struct prefix *scope);
void bsr_config_free(void *lines);

#endif /* PIMRPD_BSR_CONFIG_H */
