// SPDX-License-Identifier: GPL-2.0
/* Forwarding a multicast packet ourselves. */

#include <linux/if_vlan.h>
#include <linux/netdevice.h>
#include <net/dst.h>

#include "core/table.h"
#include "fwd/conntrack.h"
#include "fwd/forward.h"
#include "fwd/mrule.h"
#include "fwd/policy.h"
#include "lib/compat.h"

static bool set_route(const struct pimrp_packet *packet, struct sk_buff *skb,
		      struct net_device *out)
{
	const struct pimrp_af *af = packet->af;
	u32 cookie;

	skb_dst_drop(skb);
	if (packet->way_out && packet->way_out->dev == out)
		skb_dst_set_noref(skb, packet->way_out);
	else
		skb_dst_set(skb, af->route_multicast(out, &packet->sg.group, af->dsfield(skb),
						     &cookie));
	return skb_dst(skb);
}

/* Makes @skb, which is the packet's own or a clone, what ipmr hands to the forward
 * chain for @out. Returns -EPERM if a multicast routing rule refuses it, and
 * -ENETUNREACH if IPsec's policy or the link does.
 */
int pimrp_forward_prepare(const struct pimrp_packet *packet, struct sk_buff *skb,
			  struct net_device *out)
{
	if (pimrp_mrules_block(pimrp_routed_dev(packet), packet->af->nfproto, skb->mark))
		return -EPERM;
	if (!set_route(packet, skb, out))
		return -ENETUNREACH;
	if (skb_cow(skb, LL_RESERVED_SPACE(skb_dst(skb)->dev) + skb_dst(skb)->header_len))
		return -ENOMEM;

	/* A bridge shows us packets that still have their tag. */
	__vlan_hwaccel_clear_tag(skb);
	skb_forward_csum(skb);
	skb_clear_tstamp(skb);
	skb->dev = pimrp_routed_dev(packet);
	packet->af->note_arrival(skb, packet->dev);
	packet->af->decrement_ttl(skb);
	return 0;
}

/* Sends @skb, which is the packet's own or a clone or NULL, as ipmr would: through
 * the forward and postrouting chains. Consumes it.
 */
enum pimrp_fate pimrp_forward(const struct pimrp_packet *packet, struct sk_buff *skb,
			      struct net_device *out)
{
	const struct pimrp_net *pn = packet->table->pn;
	unsigned int users = skb != packet->skb ? pimrp_conntrack_new_users(packet->skb) : 0;
	int err;

	if (!skb || skb_warn_if_lro(skb) || pimrp_forward_prepare(packet, skb, out)) {
		kfree_skb(skb);
		return PIMRP_DROPPED;
	}

	/* Our own hook stops what we send only at a boundary. */
	err = NF_HOOK_COND(packet->af->nfproto, NF_INET_FORWARD, pn->net, NULL, skb, skb->dev,
			   skb_dst(skb)->dev, packet->af->finish_forward,
			   READ_ONCE(pn->filter_hints) ||
			   !pimrp_chain_is_ours(pn, packet->af->nfproto, NF_INET_FORWARD));
	if (net_xmit_eval(err))
		return PIMRP_DROPPED;

	/* NFQUEUE drops a clone of a new connection's packet in silence, except on older
	 * kernels. One that has gone out has confirmed the connection, and one that waits
	 * still uses it.
	 */
	if (users && pimrp_conntrack_new_users(packet->skb) < users &&
	    pimrp_conntrack_is_new(packet->skb))
		return PIMRP_UNQUEUED;
	return PIMRP_SENT;
}

/* As pimrp_forward(), on each link in @mask, which is not 0.
 * The order is ipmr's, as the first link decides a new connection's NAT for them all.
 */
struct pimrp_fates pimrp_forward_on(const struct pimrp_packet *packet, struct sk_buff *skb,
				    const struct pimrp_vifs *vifs, u32 mask)
{
	struct pimrp_fates fates = {};

	while (skb && mask) {
		unsigned int vif = __fls(mask);
		struct net_device *out;
		struct sk_buff *copy;
		enum pimrp_fate fate;

		mask &= ~BIT(vif);
		copy = mask ? skb_clone(skb, GFP_ATOMIC) : skb;
		out = dev_get_by_index_rcu(packet->table->pn->net, READ_ONCE(vifs->ifindex[vif]));
		if (!out) {
			kfree_skb(copy);
			continue;
		}

		fate = pimrp_forward(packet, copy, out);
		if (fate == PIMRP_SENT)
			fates.sent |= BIT(vif);
		else if (fate == PIMRP_UNQUEUED)
			fates.unqueued |= BIT(vif);
	}
	return fates;
}
