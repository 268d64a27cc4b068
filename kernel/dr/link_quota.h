/* SPDX-License-Identifier: GPL-2.0 */
/* Each first-hop link's share of the flow table. */
#ifndef _PIMRP_DR_LINK_QUOTA_H
#define _PIMRP_DR_LINK_QUOTA_H

struct pimrp_table;

void pimrp_quota_init(struct pimrp_table *table);

/* Under RCU. */
int pimrp_quota_take(struct pimrp_table *table, int ifindex);
void pimrp_quota_return(struct pimrp_table *table, int ifindex);

#endif /* _PIMRP_DR_LINK_QUOTA_H */
