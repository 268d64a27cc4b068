// SPDX-License-Identifier: GPL-2.0
/* Encoded groups, and writing PIM messages: RFC 7761 section 4.9. */

#include "wire/pim.h"

/* Returns whether it is whole and of @family. An encoded source has this form too. */
bool pim_read_group(struct reader *reader, int family, struct prefix *prefix, uint8_t *flags)
{
	int found = pim_read_family(reader);
	struct addr addr;
	uint8_t len;

	*flags = read_number(reader, 1);
	len = read_number(reader, 1);
	addr = read_addr(reader, family);
	*prefix = prefix_of(&addr, len);
	return found == family && !reader->overrun && len <= 8 * family_addr_len(family);
}

/* Starts a message afresh. pim_seal() ends it. */
void pim_write_header(struct writer *writer, enum pim_type type, uint8_t flags)
{
	writer->len = 0;
	write_number(writer, PIM_VERSION << 28 | type << 24 | flags << 16, PIM_HEADER_SIZE);
}

static void write_family(struct writer *writer, int family)
{
	write_number(writer, family == AF_INET ? IANA_IPV4 : IANA_IPV6, 1);
	write_number(writer, 0, 1);
}

void pim_write_unicast(struct writer *writer, const struct addr *addr)
{
	write_family(writer, addr->family);
	write_addr(writer, addr);
}

void pim_write_group(struct writer *writer, const struct prefix *prefix, uint8_t flags)
{
	write_family(writer, prefix->addr.family);
	write_number(writer, flags, 1);
	write_number(writer, prefix->len, 1);
	write_addr(writer, &prefix->addr);
}

/* Sets the checksum, which in IPv6 covers the addresses: seal again for others. */
struct datagram pim_seal(struct writer *writer, const struct addr *source,
			 const struct addr *destination)
{
	struct datagram datagram = {
		*source, *destination, .data = writer->data, .len = writer->len
	};
	uint8_t *field = writer->data + PIM_CHECKSUM_OFFSET;
	uint16_t checksum;

	memset(field, 0, sizeof(checksum));
	checksum = htons(pim_checksum(&datagram));
	memcpy(field, &checksum, sizeof(checksum));
	return datagram;
}
