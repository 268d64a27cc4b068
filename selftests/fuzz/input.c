// SPDX-License-Identifier: GPL-2.0
/*
 * A fuzzer's bytes, as a series of datagrams or as a file. Before each datagram
 * come a byte of flags, a byte of delay in seconds, and two of length.
 */

#include "input.h"
#include "util/util.h"

#define SENDER_MASK 0x07

/* 10.0.0.N or 2001:db8::N */
struct addr host_addr(int family, unsigned int host)
{
	if (family == AF_INET)
		return addr_from_ipv4(0x0a000000 + host);
	return (struct addr){ AF_INET6, { 0x20, 0x01, 0x0d, 0xb8, [15] = host } };
}

/* 239.N.0.0/16 or ff05:N00::/24 */
struct prefix some_groups(int family, unsigned int number)
{
	if (family == AF_INET)
		return (struct prefix){ { AF_INET, { 239, number } }, 16 };
	return (struct prefix){ { AF_INET6, { 0xff, 0x05, number } }, 24 };
}

/* To be called until it returns false. */
bool arrivals_next(struct arrivals *arrivals)
{
	struct datagram *datagram = &arrivals->datagram;
	struct reader *rest = &arrivals->rest;
	uint32_t flags = read_number(rest, 1), delay = read_number(rest, 1);
	size_t len = read_number(rest, 2);
	int family = flags & ARRIVES_BY_IPV6 ? AF_INET6 : AF_INET;
	uint16_t checksum;
	uint8_t *copy;

	free((void *)datagram->data);
	if (!rest->left)
		return false;

	len = MIN(len, rest->left);
	copy = memcpy(must(malloc(len)), read_part(rest, len).data, len);
	arrivals->delay = delay * SECOND;
	*datagram = (struct datagram){
		.source = host_addr(family, 1 + (flags & SENDER_MASK)),
		.destination = flags & ARRIVES_BY_UNICAST ? host_addr(family, OUR_HOST) :
							    pim_all_routers(family),
		.data = copy,
		.len = len,
	};

	if (arrivals->is_pim && !(flags & ARRIVES_UNSEALED) && len >= PIM_HEADER_SIZE) {
		memset(copy + PIM_CHECKSUM_OFFSET, 0, sizeof(checksum));
		checksum = htons(pim_checksum(datagram));
		memcpy(copy + PIM_CHECKSUM_OFFSET, &checksum, sizeof(checksum));
	}
	return true;
}

void seed_arrival(const struct writer *writer, int family, unsigned int host, unsigned int flags)
{
	uint8_t header[] = { flags | (family == AF_INET6 ? ARRIVES_BY_IPV6 : 0) | (host - 1), 1,
			     writer->len >> 8, writer->len };

	seed_add(header, sizeof(header));
	seed_add(writer->data, writer->len);
}

/* Returns whether there is a file to read and close. */
bool input_as_file(struct textfile *file, const void *data, size_t len)
{
	if (len)
		textfile_from_stream(file, "input", must(fmemopen((void *)data, len, "r")),
				     TEXTFILE_MAX_SIZE);
	return len;
}

/* Whatever the input, a message must not drive the terminal or start a line. */
void assert_inert(const char *text)
{
	for (const unsigned char *c = (const unsigned char *)text; *c; c++)
		assert(*c >= ' ' && *c != 0x7f);
}
