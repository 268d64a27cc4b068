/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A datagram in fragments is lined up by its first, and the others follow that. One
 * way may bring whole what another has cut up, and in IPv6 two ways may give a datagram
 * different IDs, so a receiver must get all of it from one.
 */
#ifndef _PIMRP_SWITCHOVER_DATAGRAM_H
#define _PIMRP_SWITCHOVER_DATAGRAM_H

#include "inet/af.h"

/**
 * struct pimrp_datagram - the last one whose first fragment a way has brought
 * @id: of its fragments
 * @head: of its fingerprint, or 0 if there is none
 * @links: that it goes out on
 * @end: how much of it has come, or 0 once all has
 */
struct pimrp_datagram {
	u32 id;
	u32 head;
	u32 links;
	u32 end;
};

static inline bool pimrp_datagram_has(const struct pimrp_datagram *datagram,
				      const struct pimrp_payload *fragment)
{
	return datagram->head && datagram->id == fragment->fragment_id;
}

static inline void pimrp_datagram_extend(struct pimrp_datagram *datagram,
					 const struct pimrp_packet *packet,
					 const struct pimrp_payload *fragment)
{
	datagram->end = fragment->more ? fragment->offset + packet->skb->len - fragment->start : 0;
}

/* A way can end in the middle of a datagram. Returns the links on which @other has left
 * out @fragment of @datagram so far.
 */
static inline u32 pimrp_datagram_owed(const struct pimrp_datagram *other,
				      const struct pimrp_datagram *datagram,
				      const struct pimrp_payload *fragment)
{
	return other->head == datagram->head && other->id == datagram->id && other->end &&
	       other->end <= fragment->offset ? other->links : 0;
}

#endif /* _PIMRP_SWITCHOVER_DATAGRAM_H */
