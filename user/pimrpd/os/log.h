/* SPDX-License-Identifier: GPL-2.0 */
/* Logging to standard error. Each call site has a rate limit, except for LOG_DEBUG. */
#ifndef PIMRPD_OS_LOG_H
#define PIMRPD_OS_LOG_H

#include <syslog.h>

#include "os/clock.h"
#include "util/util.h"

struct log_site {
	msec_t window_end;
	unsigned int count;
};

/* Messages of a less urgent level than this are left out. */
extern int log_threshold;

/* @vrf is the name of the VRF that the message is about, or empty. */
#define log_at(level, vrf, ...) do {				\
	static struct log_site site;				\
	log_write(&site, level, vrf, __VA_ARGS__);		\
} while (0)

#define log_error(vrf, ...)	log_at(LOG_ERR, vrf, __VA_ARGS__)
#define log_warning(vrf, ...)	log_at(LOG_WARNING, vrf, __VA_ARGS__)
#define log_info(vrf, ...)	log_at(LOG_INFO, vrf, __VA_ARGS__)

__printf(4, 5) void log_write(struct log_site *site, int level, const char *vrf,
			      const char *format, ...);

#endif /* PIMRPD_OS_LOG_H */
