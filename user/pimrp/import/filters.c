// SPDX-License-Identifier: GPL-2.0
/* From the announcement filters of IOS to one first-match list. */

#include "import/translator.h"

static const struct prefix any = { { AF_INET } };

static bool acl_permits(const struct acl *acl, const struct prefix *prefix)
{
	vector_for_each(entry, &acl->entries)
		if (prefix_contains(&entry->prefix, prefix))
			return entry->permit;
	return false;
}

/* IOS drops a prefix if any filter permits its RP and denies its groups. */
static bool filters_pass(const struct announce_filters *filters, const struct prefix *rp,
			 const struct prefix *group)
{
	vector_for_each(filter, filters)
		if ((!filter->rps || acl_permits(filter->rps, rp)) &&
		    (!filter->groups || !acl_permits(filter->groups, group)))
			return false;
	return true;
}

static int longest_first(const void *a, const void *b)
{
	const struct prefix *x = a, *y = b;

	return y->len - x->len ?: prefix_cmp(x, y);
}

static void add_once(struct prefixes *prefixes, const struct prefix *prefix)
{
	vector_for_each(known, prefixes)
		if (prefix_equal(known, prefix))
			return;
	*vector_add(prefixes) = *prefix;
}

/* The prefixes in the RP lists or the group lists, ending with the whole space. */
static struct prefixes list_boundaries(const struct announce_filters *filters, bool of_groups)
{
	struct prefix all = of_groups ? prefix_all_groups(AF_INET) : any;
	struct prefixes found = {};

	add_once(&found, &all);
	vector_for_each(filter, filters) {
		const struct acl *acl = of_groups ? filter->groups : filter->rps;

		for (size_t i = 0; acl && i < acl->entries.count; i++)
			if (prefix_contains(&all, &acl->entries.items[i].prefix))
				add_once(&found, &acl->entries.items[i].prefix);
	}
	vector_sort(&found, longest_first);
	return found;
}

/* The next shorter boundary that contains @inner, or NULL for the last. */
static const struct prefix *enclosing(const struct prefixes *boundaries, const struct prefix *inner)
{
	vector_for_each(outer, boundaries)
		if (outer > inner && prefix_contains(outer, inner))
			return outer;
	return NULL;
}

static bool rps_differ(const struct announce_filters *filters, const struct prefixes *groups,
		       const struct prefix *a, const struct prefix *b)
{
	vector_for_each(group, groups)
		if (filters_pass(filters, a, group) != filters_pass(filters, b, group))
			return true;
	return false;
}

static void emit_rule(struct translator *t, bool permit, const struct prefix *rp,
		      const struct prefix *group)
{
	emit(t, "autorp filter %s%s%s%s%s", name_of(&action_names, permit),
	     rp ? " rp " : "", rp ? prefix_str(rp) : "",
	     group ? " group " : "", group ? prefix_str(group) : "");
}

/* In IOS any of a VRF's filters can drop, so their order means nothing.
 *
 * Every list decides alike between one of its prefixes and the next, so asking
 * the filters at each pair of those, longest first, describes them exactly. A
 * rule that says the same as the one that would match next is left out.
 */
void autorp_emit_filters(struct translator *t)
{
	const struct announce_filters *filters = &t->vrf->filters;
	struct prefixes rps = list_boundaries(filters, false),
			groups = list_boundaries(filters, true);

	vector_for_each(rp, &rps) {
		const struct prefix *wider_rp = enclosing(&rps, rp);

		if (wider_rp && !rps_differ(filters, &groups, rp, wider_rp))
			continue;
		vector_for_each(group, &groups) {
			const struct prefix *wider = enclosing(&groups, group);
			bool pass = filters_pass(filters, rp, group);

			if (wider ? pass != filters_pass(filters, rp, wider) : wider_rp || !pass)
				emit_rule(t, pass, wider_rp ? rp : NULL, wider ? group : NULL);
		}
	}
	vector_free(&rps);
	vector_free(&groups);
}
