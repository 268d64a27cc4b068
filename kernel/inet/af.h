/* SPDX-License-Identifier: GPL-2.0 */
/* All that differs between IPv4 and IPv6 on the packet path. */
#ifndef _PIMRP_INET_AF_H
#define _PIMRP_INET_AF_H

#include <linux/netfilter.h>
#include <linux/pimrp.h>
#include <linux/skbuff.h>

#include "lib/addr.h"

struct pimrp_af;
struct pimrp_table;
struct pimrp_watch;

struct pimrp_sg {
	union pimrp_addr source;
	union pimrp_addr group;
};

static inline bool pimrp_sg_equal(const struct pimrp_sg *a, const struct pimrp_sg *b)
{
	return pimrp_addr_equal(&a->source, &b->source) && pimrp_addr_equal(&a->group, &b->group);
}

/**
 * struct pimrp_packet - a multicast data packet in a netfilter hook
 * @skb: still the stack's; we only clone it
 * @af: its family
 * @table: of the VRF of @dev
 * @dev: the link that it came in on, or is going out of
 * @way_out: the dst of its group on some link, if one is at hand
 * @sg: its addresses
 * @ttl: or hop limit
 * @own: this router is the sender
 */
struct pimrp_packet {
	struct sk_buff *skb;
	const struct pimrp_af *af;
	struct pimrp_table *table;
	struct net_device *dev;
	struct dst_entry *way_out;
	struct pimrp_sg sg;
	u8 ttl;
	bool own;
};

/**
 * struct pimrp_payload - what follows the headers that a hop may change
 * @start: its offset in the skb
 * @serial: the ID of an IPv4 packet, unless DF leaves an offload free to change it
 * @fragment_id: or 0 in a packet that is whole
 * @offset: in the datagram
 * @protocol: of the datagram
 * @more: fragments follow
 */
struct pimrp_payload {
	unsigned int start;
	u32 serial;
	u32 fragment_id;
	u16 offset;
	u8 protocol;
	bool more;
};

/**
 * struct pimrp_message - a PIM or ICMPv6 packet, to or from this router
 * @skb: still the stack's
 * @source: from the IP header
 * @destination: likewise
 * @offset: of the upper-layer header
 * @flow_label: or 0
 * @protocol: of that header
 * @ttl: or hop limit
 * @dsfield: its DSCP and ECN bits
 */
struct pimrp_message {
	struct sk_buff *skb;
	union pimrp_addr source;
	union pimrp_addr destination;
	unsigned int offset;
	u32 flow_label;
	u8 protocol;
	u8 ttl;
	u8 dsfield;
};

#define PIMRP_DEFAULT_TTL (-1)

/* What a message of ours has beside its addresses. The hash, unless it is 0, picks the
 * queue that it leaves by, and in IPv6 gives the flow label.
 */
struct pimrp_envelope {
	u8 dsfield;
	s16 ttl;
	u32 mark;
	u32 hash;
};

/* The packet in a Register: its addresses, and its sizes as its header has them. */
struct pimrp_inner {
	struct pimrp_sg sg;
	unsigned int header_len;
	unsigned int len;
	u8 ttl;
	bool checksum_ok;
};

/**
 * struct pimrp_location - where the unicast routes put an address
 * @ifindex: the link toward it, or 0 if there is no route or it is @local
 * @metric: of the route
 * @prefix_len: of the route
 * @on_link: with no gateway
 * @local: it is one of ours
 */
struct pimrp_location {
	int ifindex;
	u32 metric;
	u8 prefix_len;
	bool on_link;
	bool local;
};

/**
 * struct pimrp_path - the way to an RP; never changed once a flow has it, only replaced
 * @generation: of the table when it was resolved
 * @cookie: for dst_check()
 * @dst: a reference to the route to @rp, or NULL
 * @watch: on the routes to @rp, or NULL
 * @looked_up: a stamp of when @dst was
 * @problem: 0 if Registers can be sent; if not, the counter that says why
 * @to_self: @rp is this router
 * @is_proxy: the source need not be connected
 * @register_gap: nanoseconds between Registers at the rate limit, or 0
 * @rp: zero unless the group is sparse
 * @source: the Registers' source address
 * @rcu: for freeing
 */
struct pimrp_path {
	u32 generation;
	u32 cookie;
	struct dst_entry *dst;
	const struct pimrp_watch *watch;
	unsigned long looked_up;
	enum pimrp_stat problem;
	bool to_self;
	bool is_proxy;
	u32 register_gap;
	union pimrp_addr rp;
	union pimrp_addr source;
	struct rcu_head rcu;
};

/**
 * struct pimrp_af - an address family
 * @nfproto: netfilter's number for it
 * @iana_family: PIM's number for it
 * @addr_len: size of an address
 * @header_len: size of the fixed IP header
 * @min_fragment: the smallest size that packets are cut to
 * @parse_packet: fill in the addresses and TTL; false unless it is multicast data
 * @parse_payload: of a packet that @parse_packet has taken
 * @parse_message: fill in all but the skb; false unless it is PIM or ICMPv6
 * @reassemble: of PIM for this router, if the stack does that only after the
 *	input hook; optional. Returns a netfilter verdict.
 * @parse_inner: read the IP header at an offset; false if there is none
 * @locate: look an address up in the unicast routes of a VRF, or in those that
 *	leave by one link
 * @is_on_subnet: whether an address is in a prefix that a link has an address in
 * @is_for_router: whether the stack may give a multicast packet to a local socket
 * @rp_filter_refuses: a source on a link, in that link's VRF; optional
 * @daemon_source: the source that FRR gives Registers, from a source's link and
 *	the link toward its RP; left as it is if those links have none
 * @accepts_source: whether the stack would, for a packet that has come in
 * @route: fill in a path's dst, cookie and to_self, and its source if that is
 *	zero. Returns 0 or the counter for what is wrong.
 * @route_multicast: the dst that ipmr would use for a group and a DSCP on a link,
 *	or NULL; gives its cookie too
 * @routes_are_alike: whether one of those would do for the other; optional
 * @route_skips_member: whether the router has joined the group on the link of such a dst
 *	since its lookup, and would get no packet by it; optional
 * @note_arrival: record a packet's incoming link, as the receive path does
 * @pim_checksum: finish the checksum of a PIM message
 * @fill_dummy: write the IP header in a Null-Register, for so many bytes after it
 * @readdress: give a writable packet a new destination, and its present length
 * @send_pim: add an IP header to a PIM message, and send it along its dst
 * @dsfield: a packet's DSCP and ECN bits
 * @decrement_ttl: of a writable packet
 * @reassembled_from: the size of a packet's largest fragment, or 0
 * @fragment: cut a packet into pieces of at most a size; returns 0 or an error
 * @finish_forward: mark a packet as forwarded, and send it along its dst
 */
struct pimrp_af {
	u8 nfproto;
	u8 iana_family;
	u8 addr_len;
	u8 header_len;
	u16 min_fragment;
	bool (*parse_packet)(struct pimrp_packet *packet);
	struct pimrp_payload (*parse_payload)(const struct sk_buff *skb);
	bool (*parse_message)(struct pimrp_message *message);
	unsigned int (*reassemble)(struct sk_buff *skb, bool strict);
	bool (*parse_inner)(const struct sk_buff *skb, unsigned int offset, bool is_null,
			    struct pimrp_inner *inner);
	struct pimrp_location (*locate)(struct net *net, int oif, const union pimrp_addr *addr);
	bool (*is_on_subnet)(struct net_device *dev, const union pimrp_addr *addr);
	bool (*is_for_router)(const struct pimrp_packet *packet);
	bool (*rp_filter_refuses)(const struct net_device *dev, const union pimrp_addr *source);
	void (*daemon_source)(const struct net_device *in, const struct net_device *out,
			      union pimrp_addr *source);
	bool (*accepts_source)(const struct pimrp_packet *packet);
	enum pimrp_stat (*route)(struct net *net, int vrf, struct pimrp_path *path);
	struct dst_entry *(*route_multicast)(struct net_device *dev,
					     const union pimrp_addr *group, u8 dsfield,
					     u32 *cookie);
	bool (*routes_are_alike)(const struct dst_entry *a, const struct dst_entry *b);
	bool (*route_skips_member)(const struct dst_entry *dst, const union pimrp_addr *group);
	void (*note_arrival)(struct sk_buff *skb, const struct net_device *link);
	__sum16 (*pim_checksum)(const union pimrp_addr *source,
				const union pimrp_addr *destination,
				unsigned int len, __wsum sum);
	void (*fill_dummy)(void *header, const struct pimrp_sg *sg, unsigned int payload_len);
	void (*readdress)(struct sk_buff *skb, const union pimrp_addr *destination);
	int (*send_pim)(struct net *net, const struct pimrp_path *path,
			struct sk_buff *skb, struct pimrp_envelope envelope);
	u8 (*dsfield)(const struct sk_buff *skb);
	void (*decrement_ttl)(struct sk_buff *skb);
	unsigned int (*reassembled_from)(const struct sk_buff *skb);
	int (*fragment)(struct sk_buff *skb, unsigned int size, struct sk_buff_head *pieces);
	int (*finish_forward)(struct net *net, struct sock *sk, struct sk_buff *skb);
};

extern const struct pimrp_af pimrp_ipv4, pimrp_ipv6;

static inline const struct pimrp_af *pimrp_af(bool ipv6)
{
	return IS_ENABLED(CONFIG_IPV6) && ipv6 ? &pimrp_ipv6 : &pimrp_ipv4;
}

#endif /* _PIMRP_INET_AF_H */
