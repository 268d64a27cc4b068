// SPDX-License-Identifier: GPL-2.0
/* The PIM routers on our links, and the DR election: RFC 7761 section 4.3. */

#include "pim/neighbours.h"

/* The local daemon has one entry, whatever address it sends from. */
static struct neighbour *entry_for(struct neighbours *neighbours, const struct neighbour *heard)
{
	neighbours_for_each(known, neighbours, heard->ifindex, heard->addr.family)
		if (known->is_local == heard->is_local &&
		    (heard->is_local || addr_equal(&known->addr, &heard->addr)))
			return known;
	return NULL;
}

static enum neighbour_news compare(const struct neighbour *known, const struct neighbour *heard)
{
	if (!heard->hello.holdtime)
		return NEIGHBOUR_KNOWN;
	if (known->hello.generation != heard->hello.generation ||
	    !addr_equal(&known->addr, &heard->addr))
		return NEIGHBOUR_NEW;
	if (known->hello.has_priority != heard->hello.has_priority ||
	    known->hello.priority != heard->hello.priority)
		return NEIGHBOUR_CHANGED;
	return NEIGHBOUR_KNOWN;
}

/* A Hello that came back by multicast loopback may have passed for a neighbour's. */
static void forget_echo(struct neighbours *neighbours, const struct neighbour *local)
{
	vector_remove_if(known, neighbours, !known->is_local && known->ifindex == local->ifindex &&
			 addr_equal(&known->addr, &local->addr));
}

/* A goodbye takes effect in the neighbours_expire() that is to follow. */
enum neighbour_news neighbours_update(struct neighbours *neighbours, struct neighbour *heard,
				      msec_t now)
{
	uint16_t holdtime = heard->hello.holdtime;
	enum neighbour_news news;
	struct neighbour *known;

	if (heard->is_local)
		forget_echo(neighbours, heard);
	known = entry_for(neighbours, heard);
	heard->expires = holdtime == PIM_HOLDTIME_FOREVER ? NEVER : now + holdtime * SECOND;
	if (known) {
		news = compare(known, heard);
		*known = *heard;
		return news;
	}

	if (!holdtime)
		return NEIGHBOUR_KNOWN;
	if (!heard->is_local && neighbours_others(neighbours, heard->ifindex, heard->addr.family) >=
				MAX_NEIGHBOURS_PER_LINK)
		return NEIGHBOUR_REFUSED;
	*vector_add(neighbours) = *heard;
	return NEIGHBOUR_NEW;
}

/* Removes those that have timed out, and returns when the next one will. */
msec_t neighbours_expire(struct neighbours *neighbours, msec_t now)
{
	return vector_expire(neighbours, now);
}

static bool has_address(const struct neighbour *neighbour, const struct addr *addr)
{
	for (size_t i = 0; i < neighbour->hello.secondary_count; i++)
		if (addr_equal(&neighbour->hello.secondaries[i], addr))
			return true;
	return addr_equal(&neighbour->addr, addr);
}

/* Another router, by its primary address or a secondary one (section 4.3.4). */
const struct neighbour *neighbours_find(const struct neighbours *neighbours, int ifindex,
					const struct addr *addr)
{
	neighbours_for_each(neighbour, neighbours, ifindex, addr->family)
		if (!neighbour->is_local && has_address(neighbour, addr))
			return neighbour;
	return NULL;
}

/* NULL if no PIM daemon of ours speaks on the link. */
const struct neighbour *neighbours_local(const struct neighbours *neighbours, int ifindex,
					 int family)
{
	neighbours_for_each(neighbour, neighbours, ifindex, family)
		if (neighbour->is_local)
			return neighbour;
	return NULL;
}

size_t neighbours_others(const struct neighbours *neighbours, int ifindex, int family)
{
	size_t count = 0;

	neighbours_for_each(neighbour, neighbours, ifindex, family)
		count += !neighbour->is_local;
	return count;
}

/* Section 4.3.2. @without, which may be NULL, is left out of the election. */
const struct neighbour *neighbours_dr(const struct neighbours *neighbours, int ifindex, int family,
				      const struct neighbour *without)
{
	const struct neighbour *dr = NULL;
	bool by_priority = true;

	neighbours_for_each(neighbour, neighbours, ifindex, family)
		by_priority &= neighbour == without || neighbour->hello.has_priority;

	neighbours_for_each(neighbour, neighbours, ifindex, family) {
		int order = !dr;

		if (dr && by_priority)
			order = COMPARE(neighbour->hello.priority, dr->hello.priority);
		if (!order)
			order = addr_cmp(&neighbour->addr, &dr->addr);
		if (neighbour != without && order > 0)
			dr = neighbour;
	}
	return dr;
}
