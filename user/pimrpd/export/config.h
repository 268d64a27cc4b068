/* SPDX-License-Identifier: GPL-2.0 */
/* The "export" lines of the configuration. */
#ifndef PIMRPD_EXPORT_CONFIG_H
#define PIMRPD_EXPORT_CONFIG_H

#include "core/service.h"
#include "util/words.h"

#define EXPORT_DEFAULT_LIMIT	4096
#define PATHSPACE_SIZE		64

/**
 * struct export_config - where one VRF's result of selection goes
 * @frr: to FRR
 * @pathspace: that FRR's, or empty
 * @argv: to this program, if there is one; the last item is NULL
 * @limit: the most entries in one family, or 0 for the default
 */
struct export_config {
	bool frr;
	char pathspace[PATHSPACE_SIZE];
	DECLARE_VECTOR(char *, argv);
	uint32_t limit;
};

extern const struct service export_service;

int export_config_parse(struct words *words, const char *vrf_name, void *lines);
void export_config_free(void *lines);

#endif /* PIMRPD_EXPORT_CONFIG_H */
