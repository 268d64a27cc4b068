// SPDX-License-Identifier: GPL-2.0
/* Addresses and prefixes of either family. */

#include <arpa/inet.h>
#include <stdio.h>

#include "util/addr.h"

/* Any length but 4 and 16 gives "no address". */
struct addr addr_from_bytes(const void *bytes, size_t len)
{
	struct addr addr = {};

	if (len == 4 || len == 16) {
		addr.family = len == 4 ? AF_INET : AF_INET6;
		memcpy(addr.bytes, bytes, len);
	}
	return addr;
}

struct addr addr_from_ipv4(uint32_t host_order)
{
	uint32_t bytes = htonl(host_order);

	return addr_from_bytes(&bytes, sizeof(bytes));
}

bool addr_parse(const char *text, struct addr *addr)
{
	*addr = (struct addr){ .family = strchr(text, ':') ? AF_INET6 : AF_INET };
	return inet_pton(addr->family, text, addr->bytes) == 1;
}

const char *addr_format(const struct addr *addr, char text[static PREFIX_STRLEN])
{
	if (!inet_ntop(addr->family, addr->bytes, text, PREFIX_STRLEN))
		snprintf(text, PREFIX_STRLEN, "none");
	return text;
}

bool addr_is_zero(const struct addr *addr)
{
	static const uint8_t zeros[sizeof(addr->bytes)];

	return memcmp(addr->bytes, zeros, sizeof(zeros)) == 0;
}

bool addr_is_multicast(const struct addr *addr)
{
	return addr->family == AF_INET ? addr->bytes[0] >> 4 == 0xe : addr->bytes[0] == 0xff;
}

/* 224.0.0.0/24, or an IPv6 scope up to that of a link. */
bool addr_is_link_local_group(const struct addr *group)
{
	if (group->family == AF_INET)
		return group->bytes[0] == 224 && !group->bytes[1] && !group->bytes[2];
	return (group->bytes[1] & 0x0f) <= 2;
}

/* Unicast, and of use beyond one link. The module has the last word on this;
 * here it lets a file or a message be refused before any of it is applied.
 */
bool addr_is_routable(const struct addr *addr)
{
	uint8_t first = addr->bytes[0], second = addr->bytes[1];

	if (addr->family == AF_INET)
		return first != 0 && first != 127 && first < 224 &&
		       !(first == 169 && second == 254);

	return (first || second) && first != 0xff && !(first == 0xfe && (second & 0xc0) == 0x80);
}

/* The first @len bits of @addr. */
struct prefix prefix_of(const struct addr *addr, unsigned int len)
{
	struct prefix prefix = { *addr, len };

	for (size_t i = len / 8; i < sizeof(addr->bytes); i++)
		prefix.addr.bytes[i] &= i == len / 8 ? 0xff00 >> len % 8 : 0;
	return prefix;
}

struct prefix prefix_of_host(const struct addr *addr)
{
	return (struct prefix){ *addr, 8 * addr_len(addr) };
}

/* 224.0.0.0/4 or ff00::/8 */
struct prefix prefix_all_groups(int family)
{
	if (family == AF_INET)
		return (struct prefix){ { AF_INET, { 0xe0 } }, 4 };
	return (struct prefix){ { AF_INET6, { 0xff } }, 8 };
}

struct prefix prefix_half(const struct prefix *prefix, bool upper)
{
	struct prefix half = { prefix->addr, prefix->len + 1 };

	if (upper)
		half.addr.bytes[prefix->len / 8] |= 0x80 >> prefix->len % 8;
	return half;
}

const char *prefix_format(const struct prefix *prefix, char text[static PREFIX_STRLEN])
{
	size_t len = strlen(addr_format(&prefix->addr, text));

	snprintf(text + len, PREFIX_STRLEN - len, "/%u", prefix->len);
	return text;
}

bool prefix_has(const struct prefix *prefix, const struct addr *addr)
{
	struct prefix masked = prefix_of(addr, prefix->len);

	return prefix_equal(&masked, prefix);
}

bool prefix_contains(const struct prefix *outer, const struct prefix *inner)
{
	return outer->len <= inner->len && prefix_has(outer, &inner->addr);
}

bool prefix_is_multicast(const struct prefix *prefix)
{
	struct prefix all = prefix_all_groups(prefix->addr.family);

	return prefix_contains(&all, prefix);
}
