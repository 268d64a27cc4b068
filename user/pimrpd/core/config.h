/* SPDX-License-Identifier: GPL-2.0 */
/* pimrpd.conf, parsed. */
#ifndef PIMRPD_CORE_CONFIG_H
#define PIMRPD_CORE_CONFIG_H

#include "client/options.h"
#include "client/ruleset.h"
#include "core/service.h"
#include "util/textfile.h"

struct link_config {
	char name[IFNAMSIZ];
	struct roles roles;
};

/* The operation of a "map" line is REPLACE, or WITHDRAW for "map del". */
struct map_line {
	struct mapping mapping;
	unsigned int line;
};

/**
 * struct vrf_config - the lines for one VRF
 * @name: empty for the default VRF
 * @links: each name once
 * @maps: sorted by key, each once
 * @anycast: the members of all sets
 * @accept: the rules for Registers
 * @options: from all "option" lines
 * @option_line: the last of those
 * @of_service: the lines of each of services[], or NULL if it has none
 */
struct vrf_config {
	char name[IFNAMSIZ];
	DECLARE_VECTOR(struct link_config, links);
	DECLARE_VECTOR(struct map_line, maps);
	struct anycast_members anycast;
	struct accept_rules accept;
	struct options options;
	unsigned int option_line;
	void *of_service[MAX_SERVICES];
};

/* The first VRF is the default one. */
struct config {
	DECLARE_VECTOR(struct vrf_config, vrfs);
};

int config_read(struct config *config, struct textfile *file);
int config_load(struct config *config, const char *path);
void config_free(struct config *config);
const struct vrf_config *config_of_vrf(const struct config *config, const char *name);
const void *config_of_service(const struct vrf_config *vrf, const struct service *service);
const struct map_line *config_find_map(const struct vrf_config *vrf, const struct mapping *key);

#endif /* PIMRPD_CORE_CONFIG_H */
