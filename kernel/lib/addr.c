// SPDX-License-Identifier: GPL-2.0
/* Addresses and prefixes of either family. */

#include "lib/addr.h"

/* Clears all but the first @len bits. */
void pimrp_addr_mask(union pimrp_addr *addr, unsigned int len)
{
	unsigned int i;

	for (i = 0; i < ARRAY_SIZE(addr->word); i++) {
		unsigned int keep = min(len, 32U);

		addr->word[i] &= keep ? htonl(~0U << (32 - keep)) : 0;
		len -= keep;
	}
}

bool pimrp_addr_is_multicast(const union pimrp_addr *addr, unsigned int addr_len)
{
	if (addr_len == sizeof(addr->ip4))
		return ipv4_is_multicast(addr->ip4);
	return pimrp_group_is_ipv6(addr);
}

/* Whether @addr is a unicast address that means something beyond one link, as
 * an RP and a source must be. The IPv6 exclusions are those of RFC 3956
 * section 4: ::/16, fe80::/10 and ff00::/8.
 */
bool pimrp_addr_is_routable(const union pimrp_addr *addr, unsigned int addr_len)
{
	u8 first = addr->byte[0], second = addr->byte[1];

	if (addr_len == sizeof(addr->ip4))
		return first != 0 && first != 127 && first < 224 &&
		       !(first == 169 && second == 254);

	return (first || second) && first != 0xff &&
	       !(first == 0xfe && (second & 0xc0) == 0x80);
}
