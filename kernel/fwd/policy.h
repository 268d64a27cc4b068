/* SPDX-License-Identifier: GPL-2.0 */
/* What the operator's firewall and IPsec policy would do to a packet. */
#ifndef _PIMRP_FWD_POLICY_H
#define _PIMRP_FWD_POLICY_H

#include <net/xfrm.h>

#include "core/table.h"

static inline const struct nf_hook_entries *pimrp_chain(const struct net *net, u8 nfproto,
							enum nf_inet_hooks hook)
{
	return nfproto == NFPROTO_IPV6 ? rcu_dereference(net->nf.hooks_ipv6[hook]) :
					 rcu_dereference(net->nf.hooks_ipv4[hook]);
}

/* Whether the module's is the only hook there. */
static inline bool pimrp_chain_is_ours(const struct pimrp_net *pn, u8 nfproto,
				       enum nf_inet_hooks hook)
{
	const struct nf_hook_entries *chain = pimrp_chain(pn->net, nfproto, hook);

	return chain && chain->num_hook_entries == 1 && chain->hooks[0].priv == pn;
}

static inline bool pimrp_has_ipsec_policy(const struct net *net)
{
#ifdef CONFIG_XFRM
	return READ_ONCE(net->xfrm.policy_count[XFRM_POLICY_OUT]) ||
	       READ_ONCE(net->xfrm.policy_default[XFRM_POLICY_OUT]) == XFRM_USERPOLICY_BLOCK;
#else
	return false;
#endif
}

bool pimrp_policy_exists(const struct pimrp_packet *packet);
enum pimrp_stat pimrp_policy_rehearse(const struct pimrp_packet *packet, struct net_device *out,
				      struct sk_buff **copy);

#endif /* _PIMRP_FWD_POLICY_H */
