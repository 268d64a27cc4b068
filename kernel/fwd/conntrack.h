/* SPDX-License-Identifier: GPL-2.0 */
/* What we need of conntrack, with no dependency on its module. */
#ifndef _PIMRP_FWD_CONNTRACK_H
#define _PIMRP_FWD_CONNTRACK_H

#include <linux/skbuff.h>

#if IS_ENABLED(CONFIG_NF_CONNTRACK)
#include <net/netfilter/nf_conntrack.h>
#include <net/netfilter/nf_conntrack_labels.h>

#include "lib/compat.h"

/* Whether @skb has a connection that is not yet in conntrack's table. */
static inline bool pimrp_conntrack_is_new(const struct sk_buff *skb)
{
	const struct nf_conn *ct = (const struct nf_conn *)skb_nfct(skb);

	return ct && !nf_ct_is_template(ct) && !nf_ct_is_confirmed(ct);
}

/* The number of packets that share the new connection of @skb, or 0 if it has none. */
static inline unsigned int pimrp_conntrack_new_users(const struct sk_buff *skb)
{
	struct nf_conn *ct = (struct nf_conn *)skb_nfct(skb);

	return pimrp_conntrack_is_new(skb) ? refcount_read(pimrp_conntrack_refs(ct)) : 0;
}

/* Whether the new connection of @skb has a label, which a stand-in would lack. */
static inline bool pimrp_conntrack_has_new_label(const struct sk_buff *skb)
{
	const struct nf_conn_labels *labels = NULL;

	if (pimrp_conntrack_is_new(skb))
		labels = nf_ct_labels_find((struct nf_conn *)skb_nfct(skb));
	return labels && memchr_inv(labels->bits, 0, sizeof(labels->bits));
}

static inline bool pimrp_conntrack_translates_source(const struct sk_buff *skb)
{
	const struct nf_conn *ct = (const struct nf_conn *)skb_nfct(skb);

	return ct && test_bit(IPS_SRC_NAT_BIT, &ct->status);
}

u32 pimrp_conntrack_mark(const struct sk_buff *skb);
void pimrp_conntrack_restore_mark(const struct sk_buff *skb, u32 mark);
int pimrp_conntrack_use_stand_in(struct sk_buff *skb);
#else
static inline bool pimrp_conntrack_is_new(const struct sk_buff *skb)
{
	return false;
}

static inline unsigned int pimrp_conntrack_new_users(const struct sk_buff *skb)
{
	return 0;
}

static inline bool pimrp_conntrack_has_new_label(const struct sk_buff *skb)
{
	return false;
}

static inline bool pimrp_conntrack_translates_source(const struct sk_buff *skb)
{
	return false;
}

static inline u32 pimrp_conntrack_mark(const struct sk_buff *skb)
{
	return 0;
}

static inline void pimrp_conntrack_restore_mark(const struct sk_buff *skb, u32 mark)
{
}

static inline int pimrp_conntrack_use_stand_in(struct sk_buff *skb)
{
	return 0;
}
#endif

#endif /* _PIMRP_FWD_CONNTRACK_H */
