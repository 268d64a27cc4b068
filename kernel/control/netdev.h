/* SPDX-License-Identifier: GPL-2.0 */
/* Giving links their roles, and following links as they come and go. */
#ifndef _PIMRP_CONTROL_NETDEV_H
#define _PIMRP_CONTROL_NETDEV_H

#include "core/link.h"

int pimrp_links_init(void);
void pimrp_links_exit(void);
int pimrp_link_set(struct pimrp_net *pn, struct net_device *dev, unsigned long roles);

#endif /* _PIMRP_CONTROL_NETDEV_H */
