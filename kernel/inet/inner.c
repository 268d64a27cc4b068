// SPDX-License-Identifier: GPL-2.0
/* The IP header of the packet in a Register. It needs nothing of the stack, and so is fuzzed. */

#include <linux/ip.h>
#include <linux/ipv6.h>
#include <linux/pim.h>
#include <net/ip6_checksum.h>

#include "inet/inner.h"

/* RFC 7761 section 4.9.3: of a Null-Register's dummy header only the addresses
 * count, and its checksum unless that is zero.
 */
bool pimrp_ipv4_parse_inner(const struct sk_buff *skb, unsigned int offset, bool is_null,
			    struct pimrp_inner *inner)
{
	struct iphdr ip;

	if (!pimrp_read(skb, offset, &ip, sizeof(ip)))
		return false;

	pimrp_addr_set(&inner->sg.source, &ip.saddr, sizeof(ip.saddr));
	pimrp_addr_set(&inner->sg.group, &ip.daddr, sizeof(ip.daddr));
	inner->ttl = ip.ttl;
	inner->header_len = is_null ? sizeof(ip) : 4 * ip.ihl;
	inner->len = is_null ? sizeof(ip) : ntohs(ip.tot_len);
	if ((!is_null && ip.version != 4) || inner->header_len < sizeof(ip) ||
	    inner->header_len > skb->len - offset)
		return false;

	inner->checksum_ok = (is_null && !ip.check) ||
			     !csum_fold(skb_checksum(skb, offset, inner->header_len, 0));
	return true;
}

/* RFC 7761 section 4.9.3: a Null-Register may have a dummy PIM header, whose
 * checksum then counts.
 */
bool pimrp_ipv6_parse_inner(const struct sk_buff *skb, unsigned int offset, bool is_null,
			    struct pimrp_inner *inner)
{
	struct pimhdr dummy;
	struct ipv6hdr ip;

	if (!pimrp_read(skb, offset, &ip, sizeof(ip)) || (!is_null && ip.version != 6))
		return false;

	inner->sg.source.ip6 = ip.saddr;
	inner->sg.group.ip6 = ip.daddr;
	inner->ttl = ip.hop_limit;
	inner->header_len = sizeof(ip);
	inner->len = sizeof(ip) + (is_null ? 0 : ntohs(ip.payload_len));
	inner->checksum_ok = !is_null || ip.nexthdr != IPPROTO_PIM ||
			     skb_copy_bits(skb, offset + sizeof(ip), &dummy, sizeof(dummy)) ||
			     !csum_ipv6_magic(&ip.saddr, &ip.daddr, sizeof(dummy), IPPROTO_PIM,
					      csum_partial(&dummy, sizeof(dummy), 0));
	return true;
}
