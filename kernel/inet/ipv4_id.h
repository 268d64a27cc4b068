/* SPDX-License-Identifier: GPL-2.0 */
/* The IDs of our IPv4 messages. */
#ifndef _PIMRP_INET_IPV4_ID_H
#define _PIMRP_INET_IPV4_ID_H

#include <linux/ip.h>

void pimrp_ipv4_select_id(struct net *net, struct iphdr *ip);

#endif /* _PIMRP_INET_IPV4_ID_H */
