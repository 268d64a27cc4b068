/* SPDX-License-Identifier: GPL-2.0 */
/* Flooding of the Auto-RP groups and of dense groups. */
#ifndef _PIMRP_TREE_FLOOD_H
#define _PIMRP_TREE_FLOOD_H

#include "inet/af.h"

bool pimrp_flood_covers(const struct pimrp_packet *packet);
void pimrp_flood(const struct pimrp_packet *packet);
bool pimrp_flood_has_sent(const struct pimrp_packet *packet);

#endif /* _PIMRP_TREE_FLOOD_H */
