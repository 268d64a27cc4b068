/* SPDX-License-Identifier: GPL-2.0 */
/* The life of a namespace and of its tables. */
#ifndef _PIMRP_CONTROL_NETNS_H
#define _PIMRP_CONTROL_NETNS_H

#include "core/table.h"

int pimrp_netns_init(void);
void pimrp_netns_exit(void);
struct pimrp_table *pimrp_table_get(struct pimrp_net *pn, int vrf);
struct pimrp_table *pimrp_table_for_reading(struct pimrp_net *pn, int vrf);
void pimrp_table_remove(struct pimrp_net *pn, int vrf);

#endif /* _PIMRP_CONTROL_NETNS_H */
