/* SPDX-License-Identifier: GPL-2.0 */
/* Addresses and prefixes of either family. */
#ifndef PIMRP_UTIL_ADDR_H
#define PIMRP_UTIL_ADDR_H

#include <netinet/in.h>

#include "util/util.h"

#define GROUP_AUTORP_ANNOUNCE	0xe0000127	/* 224.0.1.39 */
#define GROUP_AUTORP_DISCOVERY	0xe0000128	/* 224.0.1.40 */

/* Bytes that the family does not use are zero. All zeros is "no address". */
struct addr {
	uint8_t family;
	uint8_t bytes[16];
};

struct prefix {
	struct addr addr;
	uint8_t len;
};

struct prefixes {
	struct prefix *items;
	size_t count;
	size_t room;
};

#define PREFIX_STRLEN (INET6_ADDRSTRLEN + sizeof("/128"))

/* The strings last until the end of the enclosing block. */
#define addr_str(addr)		addr_format(addr, (char[PREFIX_STRLEN]) {})
#define prefix_str(prefix)	prefix_format(prefix, (char[PREFIX_STRLEN]) {})

static inline size_t family_addr_len(int family)
{
	return family == AF_INET ? 4 : 16;
}

static inline size_t addr_len(const struct addr *addr)
{
	return family_addr_len(addr->family);
}

/* Orders by family, and then as numbers. */
static inline int addr_cmp(const struct addr *a, const struct addr *b)
{
	return memcmp(a, b, sizeof(*a));
}

static inline bool addr_equal(const struct addr *a, const struct addr *b)
{
	return addr_cmp(a, b) == 0;
}

/* A prefix sorts directly before those that it contains. */
static inline int prefix_cmp(const struct prefix *a, const struct prefix *b)
{
	return memcmp(a, b, sizeof(*a));
}

static inline bool prefix_equal(const struct prefix *a, const struct prefix *b)
{
	return prefix_cmp(a, b) == 0;
}

struct addr addr_from_bytes(const void *bytes, size_t len);
struct addr addr_from_ipv4(uint32_t host_order);
bool addr_parse(const char *text, struct addr *addr);
const char *addr_format(const struct addr *addr, char text[static PREFIX_STRLEN]);
bool addr_is_zero(const struct addr *addr);
bool addr_is_multicast(const struct addr *addr);
bool addr_is_link_local_group(const struct addr *group);
bool addr_is_routable(const struct addr *addr);

struct prefix prefix_of(const struct addr *addr, unsigned int len);
struct prefix prefix_of_host(const struct addr *addr);
struct prefix prefix_all_groups(int family);
struct prefix prefix_half(const struct prefix *prefix, bool upper);
const char *prefix_format(const struct prefix *prefix, char text[static PREFIX_STRLEN]);
bool prefix_contains(const struct prefix *outer, const struct prefix *inner);
bool prefix_has(const struct prefix *prefix, const struct addr *addr);
bool prefix_is_multicast(const struct prefix *prefix);

#endif /* PIMRP_UTIL_ADDR_H */
