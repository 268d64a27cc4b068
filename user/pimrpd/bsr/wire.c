// SPDX-License-Identifier: GPL-2.0
/* Bootstrap messages and Candidate-RP-Advertisements: RFC 5059 section 4. */

#include "bsr/wire.h"

#define NO_FORWARD 0x80

static int read_router(struct reader *reader, int family, const char *what, struct addr *addr)
{
	if (!pim_read_unicast(reader, family, addr))
		return refusal("%s is cut short, or not of the packet's family", what);
	if (!addr_is_routable(addr))
		return refusal("%s, %s, is not a routable unicast address", what, addr_str(addr));
	return 0;
}

static int read_groups(struct reader *reader, int family, struct advert *advert, bool *is_scope)
{
	uint8_t flags;

	if (!pim_read_group(reader, family, &advert->prefix, &flags))
		return refusal("a range is cut short, or has a bad family or length");
	if (!prefix_is_multicast(&advert->prefix))
		return refusal("%s is not a multicast prefix", prefix_str(&advert->prefix));
	advert->bidir = flags & PIM_GROUP_BIDIR;
	*is_scope = flags & PIM_GROUP_ADMIN_SCOPE;
	return 0;
}

static int read_rps(struct reader *reader, struct advert *advert, struct adverts *ranges)
{
	uint32_t total = read_number(reader, 1), here = read_number(reader, 1);

	read_part(reader, 2);
	if (here > total)
		return refusal("%s has %u of %u RPs", prefix_str(&advert->prefix), here, total);
	if (!total)
		*vector_add(ranges) = *advert;

	advert->rp_count = here < total ? total : 0;
	while (here--) {
		if (read_router(reader, advert->prefix.addr.family, "an RP", &advert->rp))
			return -1;
		advert->holdtime = read_number(reader, 2);
		advert->priority = read_number(reader, 1);
		read_part(reader, 1);
		*vector_add(ranges) = *advert;
	}
	return reader->overrun ? refusal("it is cut short") : 0;
}

static int read_ranges(struct reader *reader, struct bsr_bootstrap *bootstrap)
{
	struct bsr_header *header = &bootstrap->header;

	for (bool first = true; reader->left; first = false) {
		struct advert advert = {};
		bool is_scope;

		if (read_groups(reader, header->addr.family, &advert, &is_scope) ||
		    read_rps(reader, &advert, &bootstrap->ranges))
			return -1;
		if (!first || !is_scope)
			continue;

		header->scope = bsr_scope_named_by(&advert.prefix);
		if (!bsr_is_scoped(&header->scope))
			return refusal("%s is too short to name a zone",
				       prefix_str(&advert.prefix));
		/* Section 3.1.5: alone, it only names the zone and withdraws nothing. */
		if (!reader->left && !advert.rp.family)
			bootstrap->ranges.count = 0;
	}
	return 0;
}

/* After a success, the caller frees the ranges. */
int bsr_decode_bootstrap(const struct pim_message *message, struct bsr_bootstrap *bootstrap)
{
	int family = message->datagram->source.family;
	struct bsr_header *header = &bootstrap->header;
	struct reader reader = message->body;

	*bootstrap = (struct bsr_bootstrap){ .no_forward = message->flags & NO_FORWARD };
	header->scope = bsr_scope_global(family);
	header->tag = read_number(&reader, 2);
	header->hash_len = read_number(&reader, 1);
	header->priority = read_number(&reader, 1);
	if (read_router(&reader, family, "the BSR", &header->addr))
		return -1;
	if (header->hash_len > 8 * family_addr_len(family))
		return refusal("its hash mask has %u bits", header->hash_len);

	if (read_ranges(&reader, bootstrap)) {
		vector_free(&bootstrap->ranges);
		return -1;
	}
	adverts_make_set(&bootstrap->ranges);
	return 0;
}

static size_t rps_to_list(const struct adverts *range)
{
	return range->count && range->items->rp.family ? range->count : 0;
}

static void write_range(struct writer *writer, const struct prefix *prefix, uint8_t flags,
			size_t total, const struct advert *rps, size_t here)
{
	pim_write_group(writer, prefix, flags | (rps && rps->bidir ? PIM_GROUP_BIDIR : 0));
	write_number(writer, total, 1);
	write_number(writer, here, 1);
	write_number(writer, 0, 2);
	for (size_t i = 0; i < here; i++) {
		pim_write_unicast(writer, &rps[i].rp);
		write_number(writer, rps[i].holdtime, 2);
		write_number(writer, rps[i].priority, 1);
		write_number(writer, 0, 1);
	}
}

/* Every fragment of a scoped message starts with the zone's range. Returns the
 * flags for the next range, which may be that one.
 */
static uint8_t write_scope(const struct bsr_bootstrap *bootstrap, size_t next,
			   struct writer *writer)
{
	const struct prefix *scope = &bootstrap->header.scope;
	struct adverts own = adverts_of_prefix(&bootstrap->ranges, scope);

	if (!bsr_is_scoped(scope))
		return 0;
	/* It sorts before all else in the zone. */
	if (next < own.count)
		return PIM_GROUP_ADMIN_SCOPE;
	write_range(writer, scope, PIM_GROUP_ADMIN_SCOPE, rps_to_list(&own), own.items, 0);
	return 0;
}

/**
 * bsr_encode_bootstrap() - write one fragment
 * @bootstrap: its ranges lie in its zone. Each has one advert that withdraws,
 *	or up to BSR_MAX_RPS_PER_RANGE of one mode that do not.
 * @next: the index of the first advert to write
 * @max_len: at least BSR_MIN_PAYLOAD
 * @writer: gets the fragment, not yet sealed
 *
 * A range is only split if no fragment could hold it (section 4.1.1).
 *
 * Return: @next for the following fragment; the number of adverts after the last.
 */
size_t bsr_encode_bootstrap(const struct bsr_bootstrap *bootstrap, size_t next, size_t max_len,
			    struct writer *writer)
{
	const struct bsr_header *header = &bootstrap->header;
	size_t range_len = 8 + addr_len(&header->addr), rp_len = 6 + addr_len(&header->addr);
	size_t start = next;
	uint8_t flags;

	pim_write_header(writer, PIM_BOOTSTRAP, bootstrap->no_forward ? NO_FORWARD : 0);
	write_number(writer, header->tag, 2);
	write_number(writer, header->hash_len, 1);
	write_number(writer, header->priority, 1);
	pim_write_unicast(writer, &header->addr);

	for (flags = write_scope(bootstrap, next, writer); next < bootstrap->ranges.count;) {
		const struct advert *first = &bootstrap->ranges.items[next];
		struct adverts range = adverts_of_prefix(&bootstrap->ranges, &first->prefix);
		size_t total = rps_to_list(&range);
		size_t here = total - (first - range.items);

		if (writer->len + range_len + here * rp_len > max_len) {
			if (next > start)
				break;
			here = (max_len - writer->len - range_len) / rp_len;
		}
		write_range(writer, &first->prefix, flags, total, first, here);
		flags = 0;
		next += total ? here : range.count;
	}
	return next;
}

/* After a success, the caller frees @ranges, which is a set. */
int bsr_decode_advertisement(const struct pim_message *message, struct adverts *ranges)
{
	int family = message->datagram->source.family;
	struct advert advert = { .prefix = prefix_all_groups(family) };
	struct reader reader = message->body;
	uint32_t count = read_number(&reader, 1);
	bool at_boundary;

	*ranges = (struct adverts){};
	advert.priority = read_number(&reader, 1);
	advert.holdtime = read_number(&reader, 2);
	if (read_router(&reader, family, "the RP", &advert.rp))
		return -1;

	/* Section 3.3: older routers list nothing to mean everything. */
	if (!count)
		*vector_add(ranges) = advert;
	while (count--) {
		if (read_groups(&reader, family, &advert, &at_boundary)) {
			vector_free(ranges);
			return -1;
		}
		*vector_add(ranges) = advert;
	}
	adverts_make_set(ranges);
	return 0;
}

/* Writes from index @next on, and returns where the following message starts.
 * All of @ranges have the same RP, priority and holdtime.
 */
size_t bsr_encode_advertisement(const struct adverts *ranges, size_t next, bool at_boundary,
				struct writer *writer)
{
	size_t count = MIN(ranges->count - next, UINT8_MAX);
	const struct advert *first = &ranges->items[next];

	pim_write_header(writer, PIM_CANDIDATE_RP, 0);
	write_number(writer, count, 1);
	write_number(writer, first->priority, 1);
	write_number(writer, first->holdtime, 2);
	pim_write_unicast(writer, &first->rp);
	for (const struct advert *range = first; range < first + count; range++)
		pim_write_group(writer, &range->prefix, (range->bidir ? PIM_GROUP_BIDIR : 0) |
				(at_boundary ? PIM_GROUP_ADMIN_SCOPE : 0));
	return next + count;
}
