/* SPDX-License-Identifier: GPL-2.0 */
/* The interfaces of IOS: their names, ranges, addresses and VRFs. */
#ifndef PIMRP_IMPORT_INTERFACE_H
#define PIMRP_IMPORT_INTERFACE_H

#include "util/words.h"

#define INTERFACE_NAME_SIZE 64

/**
 * struct ios_interface - as the commands so far have left it
 * @name: spelled out
 * @vrf: NULL for the default one
 * @addr4: the primary address
 * @addr6: the first global address
 * @has_ipv6: with any address, or "ipv6 enable"
 * @is_shut: by "shutdown"
 * @index: in order of appearance
 * @last_line: its latest multicast line, counted from 1, or 0
 */
struct ios_interface {
	char name[INTERFACE_NAME_SIZE];
	char *vrf;
	struct addr addr4;
	struct addr addr6;
	bool has_ipv6;
	bool is_shut;
	size_t index;
	size_t last_line;
};

struct interface_list {
	struct ios_interface **items;
	size_t count;
	size_t room;
};

struct interface_macro {
	char *name;
	char *ranges;
};

/* @by_name is a tree of tsearch(), as a router can have tens of thousands. */
struct interfaces {
	struct interface_list all;
	void *by_name;
	DECLARE_VECTOR(struct interface_macro, macros);
};

/* The default VRF's name is empty here, however it was written. */
static inline const char *vrf_name(const char *written)
{
	return written && !streq(written, "default") ? written : "";
}

int interface_parse_name(struct words *words, char name[static INTERFACE_NAME_SIZE]);
const struct ios_interface *interfaces_find(const struct interfaces *interfaces, const char *name);
int interfaces_select(struct interfaces *interfaces, struct words *words,
		      struct interface_list *selected);
void interfaces_define_macro(struct interfaces *interfaces, const struct words *words);
void interfaces_free(struct interfaces *interfaces);
bool interface_configure(struct ios_interface *interface, struct words words, bool negated);
void interface_reset(struct ios_interface *interface);

#endif /* PIMRP_IMPORT_INTERFACE_H */
