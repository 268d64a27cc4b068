/* SPDX-License-Identifier: GPL-2.0 */
/* pimrpd.conf, parsed. */
#ifndef PIMRPD_CORE_CONFIG_H
#define PIMRPD_CORE_CONFIG_H

#include "client/link_names.h"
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

/**
 * struct config - a whole file
 * @vrfs: the first is the default one
 * @link_names: those that stand for addresses. A line waits while one of its own has none.
 * @name: the file's
 * @text: its lines, to parse again when one of those addresses changes
 */
struct config {
	DECLARE_VECTOR(struct vrf_config, vrfs);
	struct link_names link_names;
	const char *name;
	char *text;
};

int config_read(struct config *config, struct textfile *file);
int config_load(struct config *config, const char *path);
int config_parse_again(struct config *config, const struct config *old);
void config_free(struct config *config);
const struct vrf_config *config_of_vrf(const struct config *config, const char *name);
const void *config_of_service(const struct vrf_config *vrf, const struct service *service);
const struct map_line *config_find_map(const struct vrf_config *vrf, const struct mapping *key);

#endif /* PIMRPD_CORE_CONFIG_H */
