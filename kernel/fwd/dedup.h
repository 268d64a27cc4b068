/* SPDX-License-Identifier: GPL-2.0 */
/* Letting one copy out of a packet that reaches the router in several ways. */
#ifndef _PIMRP_FWD_DEDUP_H
#define _PIMRP_FWD_DEDUP_H

#include "inet/af.h"

/* The most by which two copies of a packet may be apart. */
#define PIMRP_DEDUP_TIME		HZ

/* A way in is the bit of one of ipmr's interfaces, or this. */
#define PIMRP_WAY_REGISTER	0U

struct pimrp_dedup;

struct pimrp_dedup *pimrp_dedup_alloc(void);
u32 pimrp_dedup_claim(const struct pimrp_packet *packet, u64 digest, u32 way, u32 vifs);
void pimrp_dedup_release(const struct pimrp_table *table, u64 digest, u32 vifs);
bool pimrp_dedup_admit(const struct pimrp_packet *packet, u32 vif);

#endif /* _PIMRP_FWD_DEDUP_H */
