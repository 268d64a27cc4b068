// SPDX-License-Identifier: GPL-2.0
/* The IPv4 side of &struct pimrp_af. */

#include <linux/igmp.h>
#include <linux/inetdevice.h>
#include <net/inet_ecn.h>
#include <net/ip.h>
#include <net/ip_fib.h>
#include <net/route.h>

#include "inet/af.h"
#include "inet/inner.h"
#include "inet/ipv4_id.h"

static bool ipv4_parse_packet(struct pimrp_packet *packet)
{
	const struct iphdr *ip = ip_hdr(packet->skb);

	if (!ipv4_is_multicast(ip->daddr) || ip->protocol == IPPROTO_IGMP)
		return false;

	pimrp_addr_set(&packet->sg.source, &ip->saddr, sizeof(ip->saddr));
	pimrp_addr_set(&packet->sg.group, &ip->daddr, sizeof(ip->daddr));
	packet->ttl = ip->ttl;
	return true;
}

/* RFC 6864 section 4.1: the ID of a packet that cannot be fragmented means nothing. */
static struct pimrp_payload ipv4_parse_payload(const struct sk_buff *skb)
{
	const struct iphdr *ip = ip_hdr(skb);

	return (struct pimrp_payload){
		.start = ip_hdrlen(skb),
		.serial = ip->frag_off & htons(IP_DF) ? 0 : ntohs(ip->id),
		.fragment_id = ip_is_fragment(ip) ? ntohs(ip->id) : 0,
		.offset = (ntohs(ip->frag_off) & IP_OFFSET) * 8,
		.protocol = ip->protocol,
		.more = ip->frag_off & htons(IP_MF),
	};
}

/* ip_local_deliver() has reassembled the packet. */
static bool ipv4_parse_message(struct pimrp_message *message)
{
	const struct iphdr *ip = ip_hdr(message->skb);

	if (ip->protocol != IPPROTO_PIM)
		return false;

	pimrp_addr_set(&message->source, &ip->saddr, sizeof(ip->saddr));
	pimrp_addr_set(&message->destination, &ip->daddr, sizeof(ip->daddr));
	message->offset = ip_hdrlen(message->skb);
	message->flow_label = 0;
	message->protocol = ip->protocol;
	message->ttl = ip->ttl;
	message->dsfield = ip->tos;
	return true;
}

/* ip_route_output_key() would take any address to be on the link that it is given. */
static bool find_route(struct net *net, int oif, __be32 addr, struct fib_result *result)
{
	struct flowi4 key = { .flowi4_oif = oif, .flowi4_iif = LOOPBACK_IFINDEX, .daddr = addr };

	return !fib_lookup(net, &key, result, 0);
}

static struct pimrp_location ipv4_locate(struct net *net, int oif, const union pimrp_addr *addr)
{
	struct pimrp_location location = {};
	struct fib_result route;

	if (!find_route(net, oif, addr->ip4, &route))
		return location;

	if (route.type == RTN_UNICAST) {
		location.ifindex = route.nhc->nhc_oif;
		location.metric = route.fi->fib_priority;
		location.prefix_len = route.prefixlen;
		location.on_link = !route.nhc->nhc_gw_family;
	}
	location.local = route.type == RTN_LOCAL;
	return location;
}

static bool ipv4_is_on_subnet(struct net_device *dev, const union pimrp_addr *addr)
{
	const struct in_device *in_dev = __in_dev_get_rcu(dev);
	const struct in_ifaddr *ifa;

	if (!in_dev)
		return false;

	in_dev_for_each_ifa_rcu(ifa, in_dev)
		if (ifa->ifa_local == addr->ip4 || inet_ifa_match(addr->ip4, ifa))
			return true;
	return false;
}

static bool has_joined(const struct net_device *dev, __be32 group)
{
	const struct in_device *in_dev = dev ? __in_dev_get_rcu(dev) : NULL;
	const struct ip_mc_list *joined = in_dev ? rcu_dereference(in_dev->mc_list) : NULL;

	while (joined && joined->multiaddr != group)
		joined = rcu_dereference(joined->next_rcu);
	return joined;
}

/* An option may be Router Alert, and a socket may have joined on the link's VRF. */
static bool ipv4_is_for_router(const struct pimrp_packet *packet)
{
	return ip_hdrlen(packet->skb) > sizeof(struct iphdr) ||
	       has_joined(packet->dev, packet->sg.group.ip4) ||
	       (netif_is_l3_slave(packet->dev) &&
		has_joined(l3mdev_master_dev_rcu(packet->dev), packet->sg.group.ip4));
}

/* Strict mode takes the paths of the first route, and not those of an equal one. */
static bool ipv4_rp_filter_refuses(const struct net_device *dev, const union pimrp_addr *source)
{
	struct in_device *in_dev = __in_dev_get_rcu(dev);
	struct fib_result route;

	return in_dev && IN_DEV_RPFILTER(in_dev) == 1 &&
	       !(find_route(dev_net(dev), l3mdev_master_ifindex_rcu(dev), source->ip4, &route) &&
		 fib_info_nh_uses_dev(route.fi, dev));
}

/* The primary address of the source's link. */
static void ipv4_daemon_source(const struct net_device *in, const struct net_device *out,
			       union pimrp_addr *source)
{
	const struct in_device *in_dev = __in_dev_get_rcu(in);
	const struct in_ifaddr *ifa;

	if (!in_dev)
		return;

	in_dev_for_each_ifa_rcu(ifa, in_dev) {
		if (ifa->ifa_scope < RT_SCOPE_LINK) {
			source->ip4 = ifa->ifa_local;
			return;
		}
	}
}

/* Martians and rp_filter. */
static bool ipv4_accepts_source(const struct pimrp_packet *packet)
{
	struct sk_buff *probe = skb_clone(packet->skb, GFP_ATOMIC);
	bool accepted;

	if (!probe)
		return false;

	skb_dst_drop(probe);
	probe->dev = l3mdev_master_dev_rcu(packet->dev) ?: packet->dev;
	accepted = !ip_route_input_noref(probe, packet->sg.group.ip4, packet->sg.source.ip4, 0,
					 packet->dev);
	consume_skb(probe);
	return accepted;
}

static enum pimrp_stat ipv4_route(struct net *net, int vrf, struct pimrp_path *path)
{
	struct flowi4 key = {
		.flowi4_oif = vrf,
		.flowi4_proto = IPPROTO_PIM,
		.saddr = path->source.ip4,
		.daddr = path->rp.ip4,
	};
	struct rtable *rt;

	rt = ip_route_output_key(net, &key);
	if (IS_ERR(rt))
		return PIMRP_A_STAT_DROP_NO_ROUTE;

	path->dst = &rt->dst;
	path->source.ip4 = key.saddr;
	path->to_self = rt->rt_type == RTN_LOCAL;
	return rt->rt_type == RTN_BROADCAST ? PIMRP_A_STAT_DROP_NO_ROUTE : 0;
}

/* The key is ipmr's, down to its odd protocol, so that IPsec finds the same policy. */
static struct dst_entry *ipv4_route_multicast(struct net_device *dev,
					      const union pimrp_addr *group, u8 dsfield,
					      u32 *cookie)
{
	struct flowi4 key;
	struct rtable *rt;

	rt = ip_route_output_ports(dev_net(dev), &key, NULL, group->ip4, 0, 0, 0, IPPROTO_IPIP,
				   dsfield & ~INET_ECN_MASK, dev->ifindex);
	*cookie = 0;
	return IS_ERR(rt) ? NULL : &rt->dst;
}

/* With no gateway, the next hop is the packet's own destination. */
static bool ipv4_routes_are_alike(const struct dst_entry *a, const struct dst_entry *b)
{
	const struct rtable *rt_a = container_of(a, struct rtable, dst);
	const struct rtable *rt_b = container_of(b, struct rtable, dst);

	return a->dev == b->dev && a->output == b->output && a->flags == b->flags &&
	       DST_METRICS_PTR(a) == DST_METRICS_PTR(b) && a->lwtstate == b->lwtstate &&
	       rt_a->rt_flags == rt_b->rt_flags && !rt_a->rt_gw_family && !rt_b->rt_gw_family &&
	       !rt_a->rt_pmtu && !rt_b->rt_pmtu;
}

static bool ipv4_route_skips_member(const struct dst_entry *dst, const union pimrp_addr *group)
{
	return !(container_of(dst, struct rtable, dst)->rt_flags & RTCF_LOCAL) &&
	       has_joined(dst->dev, group->ip4);
}

static void ipv4_note_arrival(struct sk_buff *skb, const struct net_device *link)
{
	IPCB(skb)->iif = link->ifindex;
	if (netif_is_l3_slave(link))
		IPCB(skb)->flags |= IPSKB_L3SLAVE;
}

static __sum16 ipv4_pim_checksum(const union pimrp_addr *source,
				 const union pimrp_addr *destination,
				 unsigned int len, __wsum sum)
{
	return csum_fold(sum);
}

static void ipv4_fill_header(struct iphdr *ip, const union pimrp_addr *source,
			     const union pimrp_addr *destination)
{
	*ip = (struct iphdr){
		.version = 4,
		.ihl = sizeof(*ip) / 4,
		.protocol = IPPROTO_PIM,
	};
	ip->saddr = source->ip4;
	ip->daddr = destination->ip4;
}

/* RFC 7761 section 4.9.3 */
static void ipv4_fill_dummy(void *header, const struct pimrp_sg *sg, unsigned int payload_len)
{
	struct iphdr *ip = header;

	ipv4_fill_header(ip, &sg->source, &sg->group);
	ip->tot_len = htons(sizeof(*ip) + payload_len);
	ip_send_check(ip);
}

static void ipv4_readdress(struct sk_buff *skb, const union pimrp_addr *destination)
{
	struct iphdr *ip = ip_hdr(skb);

	ip->daddr = destination->ip4;
	ip->tot_len = htons(skb->len);
	ip_send_check(ip);
}

/* DF stays clear: a multicast sender would never hear that its packet is too
 * big, so the Register is fragmented and the RP gets the packet whole.
 */
static int ipv4_send_pim(struct net *net, const struct pimrp_path *path,
			 struct sk_buff *skb, struct pimrp_envelope envelope)
{
	struct iphdr *ip = skb_push(skb, sizeof(*ip));

	skb_reset_network_header(skb);
	ipv4_fill_header(ip, &path->source, &path->rp);
	ip->tos = envelope.dsfield;
	ip->ttl = envelope.ttl == PIMRP_DEFAULT_TTL ? ip4_dst_hoplimit(path->dst) : envelope.ttl;
	pimrp_ipv4_select_id(net, ip);
	return ip_local_out(net, NULL, skb);
}

static u8 ipv4_dsfield(const struct sk_buff *skb)
{
	return ip_hdr(skb)->tos;
}

static void ipv4_decrement_ttl(struct sk_buff *skb)
{
	ip_decrease_ttl(ip_hdr(skb));
}

static unsigned int ipv4_reassembled_from(const struct sk_buff *skb)
{
	return IPCB(skb)->frag_max_size;
}

static int ipv4_fragment(struct sk_buff *skb, unsigned int size, struct sk_buff_head *pieces)
{
	unsigned int header_len = ip_hdrlen(skb);
	struct ip_frag_state state;

	ip_frag_init(skb, header_len, skb_headroom(skb), size - header_len, false, &state);
	while (state.left) {
		struct sk_buff *piece = ip_frag_next(skb, &state);

		if (IS_ERR(piece))
			return PTR_ERR(piece);
		__skb_queue_tail(pieces, piece);
	}
	return 0;
}

static int ipv4_finish_forward(struct net *net, struct sock *sk, struct sk_buff *skb)
{
	IPCB(skb)->flags |= IPSKB_FORWARDED;
	return dst_output(net, sk, skb);
}

const struct pimrp_af pimrp_ipv4 = {
	.nfproto = NFPROTO_IPV4,
	.iana_family = 1,
	.addr_len = sizeof(struct in_addr),
	.header_len = sizeof(struct iphdr),
	.min_fragment = 576,
	.parse_packet = ipv4_parse_packet,
	.parse_payload = ipv4_parse_payload,
	.parse_message = ipv4_parse_message,
	.parse_inner = pimrp_ipv4_parse_inner,
	.locate = ipv4_locate,
	.is_on_subnet = ipv4_is_on_subnet,
	.is_for_router = ipv4_is_for_router,
	.rp_filter_refuses = ipv4_rp_filter_refuses,
	.daemon_source = ipv4_daemon_source,
	.accepts_source = ipv4_accepts_source,
	.route = ipv4_route,
	.route_multicast = ipv4_route_multicast,
	.routes_are_alike = ipv4_routes_are_alike,
	.route_skips_member = ipv4_route_skips_member,
	.note_arrival = ipv4_note_arrival,
	.pim_checksum = ipv4_pim_checksum,
	.fill_dummy = ipv4_fill_dummy,
	.readdress = ipv4_readdress,
	.send_pim = ipv4_send_pim,
	.dsfield = ipv4_dsfield,
	.decrement_ttl = ipv4_decrement_ttl,
	.reassembled_from = ipv4_reassembled_from,
	.fragment = ipv4_fragment,
	.finish_forward = ipv4_finish_forward,
};
