/* SPDX-License-Identifier: GPL-2.0 */
/* The settings of one table. */
#ifndef _PIMRP_RPMAP_OPTION_H
#define _PIMRP_RPMAP_OPTION_H

#include <linux/pimrp.h>
#include <linux/rcupdate.h>

#include "lib/addr.h"

/**
 * struct pimrp_options - never changed once published, only replaced
 * @value: the numeric options, by attribute
 * @register_source: for IPv4 and IPv6; zero leaves it to the route
 * @managed: a bit for each attribute that the helper set
 * @rcu: for freeing
 */
struct pimrp_options {
	u32 value[PIMRP_A_OPTION_MAX + 1];
	union pimrp_addr register_source[2];
	u64 managed;
	struct rcu_head rcu;
};

#define pimrp_option(options, name) ((options)->value[PIMRP_A_OPTION_##name])

extern const struct pimrp_options pimrp_default_options;

bool pimrp_options_equal(const struct pimrp_options *a, const struct pimrp_options *b);

#endif /* _PIMRP_RPMAP_OPTION_H */
