/* SPDX-License-Identifier: GPL-2.0 */
/* The "relocate" lines of the configuration. */
#ifndef PIMRPD_RELOC_CONFIG_H
#define PIMRPD_RELOC_CONFIG_H

#include "core/service.h"
#include "util/words.h"

/* RFC 4727 keeps this one for experiments, and only root can bind it. */
#define RELOC_DEFAULT_PORT	1021
#define RELOC_MAX_KEY		128
/* t_periodic of RFC 7761, in seconds. */
#define RELOC_DEFAULT_JOIN_PRUNE_INTERVAL 60

enum reloc_transport { RELOC_UDP = 1, RELOC_PIM };

/**
 * struct reloc_rule - groups that may be moved
 * @groups: the longest prefix that has a group is its rule
 * @interval: the draft's tr, in seconds
 * @threshold: its q, in links
 * @holdtime: how long a relocation outlives its RP, in seconds
 */
struct reloc_rule {
	struct prefix groups;
	uint32_t interval;
	uint32_t threshold;
	uint32_t holdtime;
};

/**
 * struct reloc_config - relocation in one VRF
 * @rules: with none, it is off
 * @transport: an &enum reloc_transport, or 0 for UDP
 * @port: or 0 for the default
 * @join_prune_interval: how often the routers repeat their Joins, or 0 for the default
 * @key: or empty
 */
struct reloc_config {
	DECLARE_VECTOR(struct reloc_rule, rules);
	uint32_t transport;
	uint32_t port;
	uint32_t join_prune_interval;
	char key[RELOC_MAX_KEY + 1];
};

extern const struct names reloc_transport_names;

static inline uint16_t reloc_config_port(const struct reloc_config *config)
{
	return config->port ?: RELOC_DEFAULT_PORT;
}

static inline uint32_t reloc_config_join_prune_interval(const struct reloc_config *config)
{
	return config->join_prune_interval ?: RELOC_DEFAULT_JOIN_PRUNE_INTERVAL;
}

extern const struct service reloc_service;

int reloc_config_parse(struct words *words, const char *vrf_name, void *lines);
const struct reloc_rule *reloc_config_rule(const struct reloc_config *config,
					   const struct addr *group);
void reloc_config_free(void *lines);

#endif /* PIMRPD_RELOC_CONFIG_H */
