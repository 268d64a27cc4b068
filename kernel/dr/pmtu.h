/* SPDX-License-Identifier: GPL-2.0 */
/* Path MTU discovery for the IPv6 Register tunnel. */
#ifndef _PIMRP_DR_PMTU_H
#define _PIMRP_DR_PMTU_H

#include "inet/af.h"

#if IS_ENABLED(CONFIG_IPV6)
void pimrp_pmtu_check(const struct pimrp_table *table, struct sk_buff *skb, unsigned int mtu);
void pimrp_pmtu_learn(struct pimrp_table *table, const struct pimrp_message *message);
#else
static inline void pimrp_pmtu_check(const struct pimrp_table *table, struct sk_buff *skb,
				    unsigned int mtu)
{
}

static inline void pimrp_pmtu_learn(struct pimrp_table *table,
				    const struct pimrp_message *message)
{
}
#endif

#endif /* _PIMRP_DR_PMTU_H */
