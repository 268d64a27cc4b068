/* SPDX-License-Identifier: GPL-2.0 */
/* Each first-hop link's share of the flow table. */
#ifndef _PIMRP_DR_LINK_QUOTA_H
#define _PIMRP_DR_LINK_QUOTA_H

struct pimrp_table;

void pimrp_shares_init(struct pimrp_table *table);

/* Under RCU. */
int pimrp_share_take(struct pimrp_table *table, int ifindex);
void pimrp_share_return(struct pimrp_table *table, int ifindex);

#endif /* _PIMRP_DR_LINK_QUOTA_H */
