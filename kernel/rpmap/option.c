// SPDX-License-Identifier: GPL-2.0
/* The settings of one table. */

#include "rpmap/option.h"

/* The times are those of RFC 7761 section 4.11. */
const struct pimrp_options pimrp_default_options = {
	.value = {
		[PIMRP_A_OPTION_SELECTION] = PIMRP_SELECTION_RFC6226,
		[PIMRP_A_OPTION_NEGATIVE] = PIMRP_NEGATIVE_LONGEST,
		[PIMRP_A_OPTION_EMBEDDED] = true,
		[PIMRP_A_OPTION_REGISTER_SUPPRESS] = PIMRP_DEFAULT_REGISTER_SUPPRESS,
		[PIMRP_A_OPTION_REGISTER_PROBE] = PIMRP_DEFAULT_REGISTER_PROBE,
		[PIMRP_A_OPTION_KEEPALIVE] = 210,
		[PIMRP_A_OPTION_MAX_MAPPINGS] = PIMRP_DEFAULT_MAX_MAPPINGS,
		[PIMRP_A_OPTION_MAX_RPS] = 255,
		[PIMRP_A_OPTION_MAX_FLOWS] = 65536,
		[PIMRP_A_OPTION_MAX_MEMBERS] = 32,
		/* Less than the probe time, so that a dead member costs nothing. */
		[PIMRP_A_OPTION_ANYCAST_TIMEOUT] = 3,
		[PIMRP_A_OPTION_STOP_RATE] = 1000,
		[PIMRP_A_OPTION_HANDOVER_TIME] = 15,
		[PIMRP_A_OPTION_MAX_SWITCHOVERS] = 8192,
		[PIMRP_A_OPTION_MAX_HELD] = 16 << 20,
	},
};

/* Compares the settings, whoever made them. */
bool pimrp_options_equal(const struct pimrp_options *a, const struct pimrp_options *b)
{
	return !memcmp(a->value, b->value, sizeof(a->value)) &&
	       !memcmp(a->register_source, b->register_source, sizeof(a->register_source));
}
