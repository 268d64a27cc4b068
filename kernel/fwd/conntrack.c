// SPDX-License-Identifier: GPL-2.0
/* Keeping a packet's new connection as it was while the firewall judges a copy. */

#include <linux/module.h>
#include <net/netfilter/nf_conntrack_zones.h>

#include "fwd/conntrack.h"
#include "lib/compat.h"

/* A connection that is in the table has had its NAT decided, and gives NULL. */
static __maybe_unused struct nf_conn *new_connection(const struct sk_buff *skb)
{
	return pimrp_conntrack_is_new(skb) ? (struct nf_conn *)skb_nfct(skb) : NULL;
}

u32 pimrp_conntrack_mark(const struct sk_buff *skb)
{
#ifdef CONFIG_NF_CONNTRACK_MARK
	if (new_connection(skb))
		return READ_ONCE(new_connection(skb)->mark);
#endif
	return 0;
}

void pimrp_conntrack_restore_mark(const struct sk_buff *skb, u32 mark)
{
#ifdef CONFIG_NF_CONNTRACK_MARK
	if (new_connection(skb))
		WRITE_ONCE(new_connection(skb)->mark, mark);
#endif
}

/* Linking to the allocator would keep the module from loading without conntrack's. */
static struct nf_conn *alloc_like(const struct nf_conn *model)
{
	typeof(nf_conntrack_alloc) *alloc = symbol_get(nf_conntrack_alloc);
	struct nf_conn *ct;

	if (!alloc)
		return ERR_PTR(-ENOENT);

	ct = alloc(nf_ct_net(model), nf_ct_zone(model), &model->tuplehash[IP_CT_DIR_ORIGINAL].tuple,
		   &model->tuplehash[IP_CT_DIR_REPLY].tuple, GFP_ATOMIC);
	symbol_put_addr(alloc);
	return ct;
}

/* NAT rules run only for a new connection, and bind it for good. So @skb swaps such
 * a one for a lookalike, which is never to be confirmed and is freed with the skb.
 */
int pimrp_conntrack_use_stand_in(struct sk_buff *skb)
{
	u32 mark = pimrp_conntrack_mark(skb);
	enum ip_conntrack_info info;
	struct nf_conn *real, *ct;

	if (!pimrp_conntrack_is_new(skb))
		return 0;

	real = nf_ct_get(skb, &info);
	ct = alloc_like(real);
	if (IS_ERR(ct))
		return PTR_ERR(ct);

	refcount_set(pimrp_conntrack_refs(ct), 1);
	pimrp_conntrack_seem_listed(ct);
	ct->status = READ_ONCE(real->status) & (IPS_DST_NAT | IPS_DST_NAT_DONE);
	nf_reset_ct(skb);
	nf_ct_set(skb, ct, info);
	pimrp_conntrack_restore_mark(skb, mark);
	return 0;
}
