// SPDX-License-Identifier: GPL-2.0
/* The IPv6 side of &struct pimrp_af. */

#include <linux/pim.h>
#include <net/addrconf.h>
#include <net/dsfield.h>
#include <net/ip6_checksum.h>
#include <net/ip6_route.h>
#include <net/ipv6.h>
#include <net/nexthop.h>
#include <net/protocol.h>

#include "inet/af.h"
#include "inet/inner.h"
#include "lib/compat.h"

/* MLD reports go to the group that they report, from a link-local address. */
static bool is_mld(const struct ipv6hdr *ip)
{
	return ip->nexthdr == NEXTHDR_HOP && ip->hop_limit == 1;
}

static bool ipv6_parse_packet(struct pimrp_packet *packet)
{
	const struct ipv6hdr *ip = ipv6_hdr(packet->skb);

	if (!ipv6_addr_is_multicast(&ip->daddr) || is_mld(ip))
		return false;

	packet->sg.source.ip6 = ip->saddr;
	packet->sg.group.ip6 = ip->daddr;
	packet->ttl = ip->hop_limit;
	return true;
}

/* Steps over the extension headers that leave a packet whole and ours. It stops
 * at a real fragment, at a route that goes on, and at AH: IPsec sends the packet
 * through the hooks again once it has checked that. Returns the offset, or -1.
 */
static int walk_extensions(const struct sk_buff *skb, u8 *nexthdr)
{
	int offset = sizeof(struct ipv6hdr);
	union {
		struct ipv6_opt_hdr options;
		struct ipv6_rt_hdr routing;
		struct frag_hdr fragment;
	} header;

	while (ipv6_ext_hdr(*nexthdr) && *nexthdr != NEXTHDR_AUTH && *nexthdr != NEXTHDR_NONE) {
		bool is_fragment = *nexthdr == NEXTHDR_FRAGMENT;

		if (skb_copy_bits(skb, offset, &header, sizeof(header)))
			return -1;
		if (is_fragment && header.fragment.frag_off & htons(IP6_OFFSET | IP6_MF))
			break;
		if (*nexthdr == NEXTHDR_ROUTING && header.routing.segments_left)
			break;
		offset += is_fragment ? sizeof(header.fragment) : ipv6_optlen(&header.options);
		*nexthdr = header.options.nexthdr;
	}
	return offset <= skb->len ? offset : -1;
}

static __always_inline int skip_extensions(const struct sk_buff *skb, u8 *nexthdr)
{
	*nexthdr = ipv6_hdr(skb)->nexthdr;
	if (*nexthdr == IPPROTO_PIM)
		return sizeof(struct ipv6hdr);
	return walk_extensions(skb, nexthdr);
}

/* A router that has reassembled a datagram cuts it up with an ID of its own. */
static struct pimrp_payload ipv6_parse_payload(const struct sk_buff *skb)
{
	struct pimrp_payload payload = {};
	int offset = skip_extensions(skb, &payload.protocol);
	struct frag_hdr fragment;

	payload.start = offset < 0 ? sizeof(struct ipv6hdr) : offset;
	if (offset < 0 || payload.protocol != NEXTHDR_FRAGMENT ||
	    skb_copy_bits(skb, offset, &fragment, sizeof(fragment)))
		return payload;

	payload.start += sizeof(fragment);
	payload.fragment_id = ntohl(fragment.identification);
	payload.offset = ntohs(fragment.frag_off) & IP6_OFFSET;
	payload.protocol = fragment.nexthdr;
	payload.more = fragment.frag_off & htons(IP6_MF);
	return payload;
}

/* The stack has not yet looked at the extension headers. */
static bool ipv6_parse_message(struct pimrp_message *message)
{
	const struct ipv6hdr *ip = ipv6_hdr(message->skb);
	int offset = skip_extensions(message->skb, &message->protocol);

	if (offset < 0 || (message->protocol != IPPROTO_PIM && message->protocol != IPPROTO_ICMPV6))
		return false;

	message->source.ip6 = ip->saddr;
	message->destination.ip6 = ip->daddr;
	message->offset = offset;
	message->flow_label = ntohl(ip6_flowlabel(ip));
	message->ttl = ip->hop_limit;
	message->dsfield = ipv6_get_dsfield(ip);
	return true;
}

/* Runs the stack's own reassembly one step early, so that we see a large
 * Register whole. That of netfilter would make the module depend on conntrack's,
 * and change how the router forwards other fragments.
 *
 * Any fragment may be the one that completes a Register, whatever it says that it
 * holds. So to be @strict we take them all, and drop those that we cannot take.
 */
static unsigned int ipv6_reassemble(struct sk_buff *skb, bool strict)
{
	const struct inet6_protocol *reassembly;
	int offset, result;
	u8 nexthdr;

	offset = skip_extensions(skb, &nexthdr);
	if (likely(nexthdr != NEXTHDR_FRAGMENT) || offset < 0)
		return NF_ACCEPT;
	if (offset != sizeof(struct ipv6hdr))
		return strict ? NF_DROP : NF_ACCEPT;
	if (!strict && (skb_copy_bits(skb, offset, &nexthdr, 1) || nexthdr != IPPROTO_PIM))
		return NF_ACCEPT;

	/* It shares a lock with its timer, and NFQUEUE may resume us in process context. */
	reassembly = rcu_dereference(inet6_protos[IPPROTO_FRAGMENT]);
	local_bh_disable();
	result = reassembly->handler(skb);
	local_bh_enable();
	return result > 0 ? NF_ACCEPT : NF_STOLEN;
}

/* Older kernels pick from such a group by hash, whatever link the lookup asks for. */
static bool is_in_next_hop_group(struct net *net, const struct fib6_info *route, int ifindex)
{
	const struct net_device *dev = route->nh ? dev_get_by_index_rcu(net, ifindex) : NULL;

	return dev && !netif_is_l3_master(dev) && nexthop_uses_dev(route->nh, dev);
}

static struct pimrp_location ipv6_locate(struct net *net, int oif, const union pimrp_addr *addr)
{
	struct flowi6 key = { .flowi6_oif = oif, .daddr = addr->ip6 };
	struct pimrp_location location = {};
	const struct fib6_info *route;
	struct dst_entry *dst;
	u32 flags;

	/* Netlink can ask about an address even with ipv6.disable=1. */
	if (!ipv6_mod_enabled())
		return location;

	dst = ip6_route_output(net, NULL, &key);
	flags = dst_rt6_info(dst)->rt6i_flags;
	route = rcu_dereference(dst_rt6_info(dst)->from);
	if (!dst->error && flags & RTF_LOCAL) {
		location.local = true;
	} else if (!dst->error && route) {
		location.ifindex = is_in_next_hop_group(net, route, oif) ? oif : dst->dev->ifindex;
		location.metric = route->fib6_metric;
		location.prefix_len = route->fib6_dst.plen;
		location.on_link = !(flags & RTF_GATEWAY);
	}
	dst_release(dst);
	return location;
}

static bool ipv6_is_on_subnet(struct net_device *dev, const union pimrp_addr *addr)
{
	return ipv6_chk_prefix(&addr->ip6, dev);
}

static bool ipv6_is_for_router(const struct pimrp_packet *packet)
{
	struct inet6_dev *idev = __in6_dev_get(packet->dev);
	const struct ifmcaddr6 *joined;

	if (!idev)
		return false;

	pimrp_ipv6_groups_lock(idev);
	joined = rcu_dereference(idev->mc_list);
	while (joined && !ipv6_addr_equal(&joined->mca_addr, &packet->sg.group.ip6))
		joined = rcu_dereference(joined->next);
	pimrp_ipv6_groups_unlock(idev);
	return joined;
}

/* The lowest global address of the link toward the RP. */
static void ipv6_daemon_source(const struct net_device *in, const struct net_device *out,
			       union pimrp_addr *source)
{
	const struct inet6_dev *idev = __in6_dev_get(out);
	const struct inet6_ifaddr *ifa;
	bool found = false;

	if (!idev)
		return;

	list_for_each_entry_rcu(ifa, &idev->addr_list, if_list) {
		if (ifa->scope || READ_ONCE(ifa->flags) & IFA_F_TENTATIVE ||
		    (found && ipv6_addr_cmp(&ifa->addr, &source->ip6) > 0))
			continue;
		source->ip6 = ifa->addr;
		found = true;
	}
}

/* IPv6 has no reverse-path filter but the firewall's. */
static bool ipv6_accepts_source(const struct pimrp_packet *packet)
{
	return pimrp_addr_is_routable(&packet->sg.source, sizeof(packet->sg.source.ip6));
}

static enum pimrp_stat ipv6_route(struct net *net, int vrf, struct pimrp_path *path)
{
	struct flowi6 key = {
		.flowi6_oif = vrf,
		.flowi6_proto = IPPROTO_PIM,
		.saddr = path->source.ip6,
		.daddr = path->rp.ip6,
	};
	struct dst_entry *dst;

	dst = ip6_dst_lookup_flow(net, NULL, &key, NULL);
	if (dst == ERR_PTR(-EADDRNOTAVAIL))
		return PIMRP_A_STAT_DROP_NO_SOURCE_ADDRESS;
	if (IS_ERR(dst))
		return PIMRP_A_STAT_DROP_NO_ROUTE;

	path->dst = dst;
	path->cookie = rt6_get_cookie(dst_rt6_info(dst));
	path->source.ip6 = key.saddr;
	path->to_self = dst_rt6_info(dst)->rt6i_flags & RTF_LOCAL;
	return 0;
}

/* ip6mr heeds neither the DSCP nor IPsec's policy. */
static struct dst_entry *ipv6_route_multicast(struct net_device *dev,
					      const union pimrp_addr *group, u8 dsfield,
					      u32 *cookie)
{
	struct flowi6 key = { .flowi6_oif = dev->ifindex, .daddr = group->ip6 };
	struct dst_entry *dst = ip6_route_output(dev_net(dev), NULL, &key);

	*cookie = rt6_get_cookie(dst_rt6_info(dst));
	if (!dst->error)
		return dst;
	dst_release(dst);
	return NULL;
}

static void ipv6_note_arrival(struct sk_buff *skb, const struct net_device *link)
{
	IP6CB(skb)->iif = link->ifindex;
	if (netif_is_l3_slave(link))
		IP6CB(skb)->flags |= IP6SKB_L3SLAVE;
}

static __sum16 ipv6_pim_checksum(const union pimrp_addr *source,
				 const union pimrp_addr *destination,
				 unsigned int len, __wsum sum)
{
	return csum_ipv6_magic(&source->ip6, &destination->ip6, len, IPPROTO_PIM, sum);
}

static void ipv6_fill_header(struct ipv6hdr *ip, const union pimrp_addr *source,
			     const union pimrp_addr *destination, u8 dsfield)
{
	memset(ip, 0, sizeof(*ip));
	ip6_flow_hdr(ip, dsfield, 0);
	ip->nexthdr = IPPROTO_PIM;
	ip->saddr = source->ip6;
	ip->daddr = destination->ip6;
}

static void ipv6_fill_dummy(void *header, const struct pimrp_sg *sg, unsigned int payload_len)
{
	struct ipv6hdr *ip = header;

	ipv6_fill_header(ip, &sg->source, &sg->group, 0);
	ip->payload_len = htons(payload_len);
}

static void ipv6_readdress(struct sk_buff *skb, const union pimrp_addr *destination)
{
	struct ipv6hdr *ip = ipv6_hdr(skb);

	ip->daddr = destination->ip6;
	ip->payload_len = htons(skb->len - sizeof(*ip));
}

static int ipv6_send_pim(struct net *net, const struct pimrp_path *path,
			 struct sk_buff *skb, struct pimrp_envelope envelope)
{
	struct ipv6hdr *ip = skb_push(skb, sizeof(*ip));

	skb_reset_network_header(skb);
	ipv6_fill_header(ip, &path->source, &path->rp, envelope.dsfield);
	/* RFC 6438: the RP cannot look inside, so this is what spreads flows over its queues. */
	if (READ_ONCE(net->ipv6.sysctl.auto_flowlabels) != IP6_AUTO_FLOW_LABEL_OFF)
		ip6_flow_hdr(ip, envelope.dsfield, htonl(envelope.hash) & IPV6_FLOWLABEL_MASK);
	ip->hop_limit = envelope.ttl == PIMRP_DEFAULT_TTL ? ip6_dst_hoplimit(path->dst) :
							    envelope.ttl;
	skb->ignore_df = true;
	return ip6_local_out(net, NULL, skb);
}

static u8 ipv6_dsfield(const struct sk_buff *skb)
{
	return ipv6_get_dsfield(ipv6_hdr(skb));
}

static void ipv6_decrement_ttl(struct sk_buff *skb)
{
	ipv6_hdr(skb)->hop_limit--;
}

static unsigned int ipv6_reassembled_from(const struct sk_buff *skb)
{
	return IP6CB(skb)->frag_max_size;
}

static int ipv6_fragment(struct sk_buff *skb, unsigned int size, struct sk_buff_head *pieces)
{
	const struct ipv6hdr *ip = ipv6_hdr(skb);
	struct ip6_frag_state state;
	int header_len, room;
	u8 *nexthdr;

	header_len = ip6_find_1stfragopt(skb, &nexthdr);
	room = size - header_len - sizeof(struct frag_hdr);
	if (header_len < 0 || room < 8)
		return -EMSGSIZE;

	ip6_frag_init(skb, header_len, room, 0, skb_headroom(skb), nexthdr, *nexthdr,
		      ipv6_select_ident(dev_net(skb->dev), &ip->daddr, &ip->saddr), &state);
	while (state.left) {
		struct sk_buff *piece = ip6_frag_next(skb, &state);

		if (IS_ERR(piece))
			return PTR_ERR(piece);
		__skb_queue_tail(pieces, piece);
	}
	return 0;
}

/* As with ip6mr, postrouting sees the outgoing link as the incoming one too. */
static int ipv6_finish_forward(struct net *net, struct sock *sk, struct sk_buff *skb)
{
	skb->dev = skb_dst(skb)->dev;
	IP6CB(skb)->flags |= IP6SKB_FORWARDED;
	return dst_output(net, sk, skb);
}

const struct pimrp_af pimrp_ipv6 = {
	.nfproto = NFPROTO_IPV6,
	.iana_family = 2,
	.addr_len = sizeof(struct in6_addr),
	.header_len = sizeof(struct ipv6hdr),
	.min_fragment = IPV6_MIN_MTU,
	.parse_packet = ipv6_parse_packet,
	.parse_payload = ipv6_parse_payload,
	.parse_message = ipv6_parse_message,
	.reassemble = ipv6_reassemble,
	.parse_inner = pimrp_ipv6_parse_inner,
	.locate = ipv6_locate,
	.is_on_subnet = ipv6_is_on_subnet,
	.is_for_router = ipv6_is_for_router,
	.daemon_source = ipv6_daemon_source,
	.accepts_source = ipv6_accepts_source,
	.route = ipv6_route,
	.route_multicast = ipv6_route_multicast,
	.note_arrival = ipv6_note_arrival,
	.pim_checksum = ipv6_pim_checksum,
	.fill_dummy = ipv6_fill_dummy,
	.readdress = ipv6_readdress,
	.send_pim = ipv6_send_pim,
	.dsfield = ipv6_dsfield,
	.decrement_ttl = ipv6_decrement_ttl,
	.reassembled_from = ipv6_reassembled_from,
	.fragment = ipv6_fragment,
	.finish_forward = ipv6_finish_forward,
};
