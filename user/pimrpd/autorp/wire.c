// SPDX-License-Identifier: GPL-2.0
/* The messages of Auto-RP v1+: section 4 of its specification. */

#include "autorp/wire.h"

#define VERSION		1
#define RP_COUNT_AT	1
#define RP_SIZE		6
#define PREFIX_SIZE	6

#define PIM_VERSION_MASK	0x03
#define FLAG_NEGATIVE		0x01
/* The specification calls this bit reserved; IOS sets it for BIDIR. */
#define FLAG_BIDIR		0x02

/* 224.0.1.39 or 224.0.1.40 */
struct addr autorp_group(enum autorp_type type)
{
	return addr_from_ipv4(type == AUTORP_ANNOUNCEMENT ? GROUP_AUTORP_ANNOUNCE :
							    GROUP_AUTORP_DISCOVERY);
}

static enum autorp_fault decode_prefix(struct reader *reader, struct advert *advert)
{
	uint8_t flags = read_number(reader, 1), len = read_number(reader, 1);
	struct addr group = read_addr(reader, AF_INET);

	if (reader->overrun)
		return refusal("there are fewer prefixes than their count");
	if (len > 32)
		return refusal("a mask is longer than 32");

	advert->prefix = prefix_of(&group, len);
	advert->negative = flags & FLAG_NEGATIVE;
	advert->bidir = flags & FLAG_BIDIR;
	return prefix_is_multicast(&advert->prefix) ? AUTORP_VALID :
						      refusal("a prefix is outside 224.0.0.0/4");
}

static enum autorp_fault decode_rp(struct reader *reader, struct autorp_message *message)
{
	struct advert advert = { .rp = read_addr(reader, AF_INET), .holdtime = message->holdtime };
	unsigned int prefixes;

	advert.pim_version = read_number(reader, 1) & PIM_VERSION_MASK;
	prefixes = read_number(reader, 1);
	if (reader->overrun)
		return refusal("there are fewer RPs than their count");
	if (!addr_is_routable(&advert.rp)) {
		error_set(EXIT_REFUSED, "RP %s is not a routable unicast address",
			  addr_str(&advert.rp));
		return AUTORP_BAD_RP;
	}

	while (prefixes--) {
		if (decode_prefix(reader, &advert))
			return AUTORP_MALFORMED;
		*vector_add(&message->adverts) = advert;
	}
	return AUTORP_VALID;
}

/* A fault leaves nothing to free, and its cause in error_text(). Bytes after
 * the last RP are ignored, as FRR sends some.
 */
enum autorp_fault autorp_decode(const uint8_t *data, size_t len, struct autorp_message *message)
{
	struct reader reader = { data, len };
	unsigned int first = read_number(&reader, 1), rps = read_number(&reader, 1);
	enum autorp_fault fault = AUTORP_VALID;

	*message = (struct autorp_message){ first & 0x0f, read_number(&reader, 2) };
	read_part(&reader, 4);
	if (reader.overrun)
		return refusal("the header is cut short");
	if (first >> 4 != VERSION)
		return refusal("the version is not 1");
	if (message->type != AUTORP_ANNOUNCEMENT && message->type != AUTORP_MAPPING)
		return refusal("the type is unknown");

	while (rps-- && !fault)
		fault = decode_rp(&reader, message);
	if (fault)
		vector_free(&message->adverts);
	return fault;
}

static void encode_prefix(struct writer *writer, const struct advert *advert)
{
	write_number(writer, (advert->negative ? FLAG_NEGATIVE : 0) |
			     (advert->bidir ? FLAG_BIDIR : 0), 1);
	write_number(writer, advert->prefix.len, 1);
	write_addr(writer, &advert->prefix.addr);
}

/**
 * autorp_encode() - write one datagram of a message
 * @message: with the adverts of each RP next to each other
 * @first: the advert to start at
 * @max_len: of the datagram; from AUTORP_MIN_PAYLOAD to the size of @writer
 * @writer: gets it
 *
 * The counts are one byte each, so an RP with more prefixes is listed again.
 *
 * Return: where the next datagram starts, which is the count after the last.
 */
size_t autorp_encode(const struct autorp_message *message, size_t first, size_t max_len,
		     struct writer *writer)
{
	const struct advert *adverts = message->adverts.items;
	uint8_t *rps = &writer->data[RP_COUNT_AT], *prefixes = NULL;
	size_t next;

	writer->len = 0;
	write_number(writer, VERSION << 4 | message->type, 1);
	write_number(writer, 0, 1);
	write_number(writer, message->holdtime, 2);
	write_number(writer, 0, 4);

	for (next = first; next < message->adverts.count; next++) {
		bool new_rp = !prefixes || *prefixes == UINT8_MAX ||
			      !addr_equal(&adverts[next].rp, &adverts[next - 1].rp);

		if (writer->len + PREFIX_SIZE + (new_rp ? RP_SIZE : 0) > max_len ||
		    (new_rp && *rps == UINT8_MAX))
			break;
		if (new_rp) {
			(*rps)++;
			write_addr(writer, &adverts[next].rp);
			write_number(writer, adverts[next].pim_version, 1);
			prefixes = &writer->data[writer->len];
			write_number(writer, 0, 1);
		}
		(*prefixes)++;
		encode_prefix(writer, &adverts[next]);
	}
	return next;
}
