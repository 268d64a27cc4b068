/* SPDX-License-Identifier: GPL-2.0 */
/* The messages that show a group to be wanted: IGMP, MLD, Join/Prune and Register. */
#ifndef PIMRPD_WIRE_INTEREST_H
#define PIMRPD_WIRE_INTEREST_H

#include "wire/pim.h"

/**
 * struct shared_tree_entry - a (*,G) Join or Prune in a Join/Prune message
 * @upstream: the router that it is for
 * @group: G
 * @rp: as the sender has it
 * @holdtime: of the message
 * @is_join: and not a Prune
 */
struct shared_tree_entry {
	struct addr upstream;
	struct addr group;
	struct addr rp;
	uint16_t holdtime;
	bool is_join;
};

struct shared_tree_entries {
	struct shared_tree_entry *items;
	size_t count;
	size_t room;
};

/* @sender has registered a source to @rp, which is an address of ours. */
struct registration {
	struct addr source;
	struct addr group;
	struct addr sender;
	struct addr rp;
};

/* What register_decode() reads of a Register, at most. */
#define REGISTER_HEADERS_SIZE (8 + 40)

struct groups {
	struct addr *items;
	size_t count;
	size_t room;
};

struct groups report_decode(const struct datagram *datagram);
int join_prune_decode(const struct pim_message *message, struct shared_tree_entries *entries);
struct datagram join_encode(struct writer *writer, const struct shared_tree_entry *join,
			    const struct addr *sender);
bool register_decode(const struct datagram *datagram, struct registration *registration);
void null_register_encode(struct writer *writer, const struct registration *registration);

#endif /* PIMRPD_WIRE_INTEREST_H */
