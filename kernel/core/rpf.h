/* SPDX-License-Identifier: GPL-2.0 */
/* Whether a link leads to a source. */
#ifndef _PIMRP_CORE_RPF_H
#define _PIMRP_CORE_RPF_H

#include "inet/af.h"

/* Under RCU. Each returns 0 if it does, and otherwise the counter for why not. */
enum pimrp_stat pimrp_rpf_check_connected(const struct pimrp_table *table,
					  const struct pimrp_sg *sg, int ifindex, bool own);
enum pimrp_stat pimrp_rpf_check_source(const struct pimrp_table *table, const struct pimrp_sg *sg,
				       int ifindex, bool own);
enum pimrp_stat pimrp_rpf_check_flooded(const struct pimrp_packet *packet);

#endif /* _PIMRP_CORE_RPF_H */
