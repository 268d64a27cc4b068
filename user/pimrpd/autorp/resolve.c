// SPDX-License-Identifier: GPL-2.0
/* How a mapping agent resolves conflicts: Auto-RP v1+ sections 3.2 and 6. */

#include "autorp/resolve.h"

/* Rules 1 and 2: each prefix stays, with one RP. A negative entry wins, and
 * then the highest address, which in a set is the last.
 */
struct adverts autorp_winners(const struct adverts *candidates)
{
	struct adverts winners = {};
	struct advert *winner = NULL;

	vector_for_each(candidate, candidates) {
		if (!winner || !prefix_equal(&winner->prefix, &candidate->prefix))
			winner = vector_add(&winners);
		if (candidate->negative >= winner->negative)
			*winner = *candidate;
	}
	return winners;
}

/* Listeners keep a prefix that a message omits until its holdtime is over. */
static bool corrects(const struct advert *winner, const struct adverts *held)
{
	struct adverts old = adverts_of_prefix(held, &winner->prefix);

	return old.count && !advert_equivalent(old.items, winner);
}

/**
 * autorp_without_duplicates() - rule 3
 * @winners: one advert for each prefix
 * @held: what listeners have been told before
 *
 * A prefix is left out only if no lookup changes: the next shorter prefix that
 * contains it must say the same, and no listener may hold something else for it.
 *
 * Return: the set to advertise.
 */
struct adverts autorp_without_duplicates(const struct adverts *winners, const struct adverts *held)
{
	/* Each is longer than the one before, so IPv4 needs no more. */
	const struct advert *covers[33];
	struct adverts kept = {};
	size_t depth = 0;

	vector_for_each(winner, winners) {
		while (depth && !prefix_contains(&covers[depth - 1]->prefix, &winner->prefix))
			depth--;
		if (!depth || !advert_equivalent(covers[depth - 1], winner) ||
		    corrects(winner, held))
			*vector_add(&kept) = *winner;
		covers[depth++] = winner;
	}
	return kept;
}
