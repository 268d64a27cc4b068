/* SPDX-License-Identifier: GPL-2.0 */
/* Reading and writing the fields of a message, in network order. */
#ifndef PIMRPD_OS_BYTES_H
#define PIMRPD_OS_BYTES_H

#include "util/addr.h"

/* Reading past the end gives zeros and sets @overrun, so one check does for many. */
struct reader {
	const uint8_t *data;
	size_t left;
	bool overrun;
};

/* Room for the largest IP payload. Writers check @len against their own limit. */
struct writer {
	uint8_t data[UINT16_MAX];
	size_t len;
};

static inline struct reader read_part(struct reader *reader, size_t len)
{
	struct reader part = { reader->data, len };

	if (len > reader->left) {
		*reader = (struct reader){ reader->data, .overrun = true };
		return *reader;
	}
	reader->data += len;
	reader->left -= len;
	return part;
}

static inline uint32_t read_number(struct reader *reader, size_t len)
{
	struct reader part = read_part(reader, len);
	uint32_t number = 0;

	for (size_t i = 0; i < part.left; i++)
		number = number << 8 | part.data[i];
	return number;
}

static inline struct addr read_addr(struct reader *reader, int family)
{
	struct reader part = read_part(reader, family_addr_len(family));

	return addr_from_bytes(part.data, part.left);
}

static inline void write_number(struct writer *writer, uint32_t number, size_t len)
{
	while (len--)
		writer->data[writer->len++] = number >> 8 * len;
}

static inline void write_addr(struct writer *writer, const struct addr *addr)
{
	memcpy(writer->data + writer->len, addr->bytes, addr_len(addr));
	writer->len += addr_len(addr);
}

#endif /* PIMRPD_OS_BYTES_H */
