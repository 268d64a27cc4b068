// SPDX-License-Identifier: GPL-2.0
/* Sending the module's own PIM messages. Under RCU. */

#include <linux/if_vlan.h>
#include <net/route.h>

#include "core/table.h"
#include "tunnel/tunnel.h"

/* Consumes @skb, which starts at the PIM header. It leaves as a new packet of
 * the router's own, through the firewall's output and postrouting chains.
 */
bool pimrp_tunnel_send(const struct pimrp_table *table, const struct pimrp_af *af,
		       const struct pimrp_path *path, struct sk_buff *skb,
		       struct pimrp_envelope envelope)
{
	int err;

	skb_scrub_packet(skb, true);
	__vlan_hwaccel_clear_tag(skb);
	skb_set_hash(skb, envelope.hash, envelope.hash ? PKT_HASH_TYPE_L4 : PKT_HASH_TYPE_NONE);
	skb_reset_transport_header(skb);
	memset(skb->cb, 0, sizeof(skb->cb));
	skb->ip_summed = CHECKSUM_NONE;
	skb->encapsulation = 0;
	skb->priority = rt_tos2priority(envelope.dsfield);
	skb->mark = envelope.mark;
	skb->dev = path->dst->dev;
	skb_dst_set_noref(skb, path->dst);

	err = af->send_pim(table->pn->net, path, skb, envelope);
	return !net_xmit_eval(err);
}

/* With @to_daemon, @to is an address of ours and @from is not. */
bool pimrp_tunnel_send_stop(const struct pimrp_table *table, const struct pimrp_sg *sg,
			    const union pimrp_addr *from, const union pimrp_addr *to,
			    bool to_daemon)
{
	const struct pimrp_af *af = pimrp_af(pimrp_group_is_ipv6(&sg->group));
	struct pimrp_envelope envelope = PIMRP_CONTROL_ENVELOPE;
	struct pimrp_path path = { .source = to_daemon ? *to : *from, .rp = *to };
	struct sk_buff *skb;
	bool sent = false;

	if (pimrp_path_route(table, af, &path))
		return false;

	path.source = *from;
	if (to_daemon)
		envelope.ttl = PIMRP_DAEMON_TTL;

	skb = pimrp_pim_make_register_stop(af, sg, &path, pimrp_tunnel_headroom(af, &path));
	if (skb)
		sent = pimrp_tunnel_send(table, af, &path, skb, envelope);
	dst_release(path.dst);
	return sent;
}
