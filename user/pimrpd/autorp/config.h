/* SPDX-License-Identifier: GPL-2.0 */
/* The "autorp" lines of the configuration. */
#ifndef PIMRPD_AUTORP_CONFIG_H
#define PIMRPD_AUTORP_CONFIG_H

#include "core/service.h"
#include "learn/filter.h"

#define AUTORP_DEFAULT_INTERVAL 60

static inline uint32_t autorp_default_holdtime(uint32_t interval)
{
	return 3 * interval + 1;
}

/* How a candidate or an agent sends. @source may be "no address". */
struct autorp_sender {
	struct addr source;
	uint32_t scope;
	uint32_t interval;
	uint32_t holdtime;
};

struct autorp_announcement {
	struct addr rp;
	struct autorp_sender sender;
	struct adverts adverts;
};

/**
 * struct autorp_config - our roles in one VRF
 * @listen: take mappings from agents; an agent does so too
 * @is_agent: and @agent says how
 * @agent: see above
 * @announcements: one for each "autorp announce"
 * @announcement_filter: what the agent takes from candidates
 * @mapping_filter: what becomes a mapping here (RFC 6226 section 11)
 * @trusted: the agents that we heed; all if it is empty
 */
struct autorp_config {
	bool listen;
	bool is_agent;
	struct autorp_sender agent;
	DECLARE_VECTOR(struct autorp_announcement, announcements);
	struct filter announcement_filter;
	struct filter mapping_filter;
	struct prefixes trusted;
};

extern const struct service autorp_service;

int autorp_config_parse(struct words *words, const char *vrf_name, void *lines);
int autorp_config_parse_filter(struct words *words, bool permit, void *lines);
void autorp_config_free(void *lines);

#endif /* PIMRPD_AUTORP_CONFIG_H */
