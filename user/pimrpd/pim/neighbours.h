/* SPDX-License-Identifier: GPL-2.0 */
/* The PIM routers on our links, as their Hellos tell of them. */
#ifndef PIMRPD_PIM_NEIGHBOURS_H
#define PIMRPD_PIM_NEIGHBOURS_H

#include "os/clock.h"
#include "pim/wire.h"

#define MAX_NEIGHBOURS_PER_LINK 256

/* @is_local marks this router itself, as its PIM daemon presents it. */
struct neighbour {
	int ifindex;
	struct addr addr;
	bool is_local;
	msec_t expires;
	struct pim_hello hello;
};

struct neighbours {
	struct neighbour *items;
	size_t count;
	size_t room;
};

enum neighbour_news {
	NEIGHBOUR_KNOWN,
	NEIGHBOUR_NEW,		/* or it has restarted */
	NEIGHBOUR_CHANGED,	/* its priority */
	NEIGHBOUR_REFUSED,	/* the link has too many */
};

/* The routers of one link and family, this one included. */
#define neighbours_for_each(each, neighbours, link, af)	\
	vector_for_each(each, neighbours)		\
		if (each->ifindex == (link) && each->addr.family == (af))

enum neighbour_news neighbours_update(struct neighbours *neighbours, struct neighbour *heard,
				      msec_t now);
msec_t neighbours_expire(struct neighbours *neighbours, msec_t now);
const struct neighbour *neighbours_find(const struct neighbours *neighbours, int ifindex,
					const struct addr *addr);
const struct neighbour *neighbours_local(const struct neighbours *neighbours, int ifindex,
					 int family);
size_t neighbours_others(const struct neighbours *neighbours, int ifindex, int family);
const struct neighbour *neighbours_dr(const struct neighbours *neighbours, int ifindex, int family,
				      const struct neighbour *without);

#endif /* PIMRPD_PIM_NEIGHBOURS_H */
