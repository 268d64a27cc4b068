/* SPDX-License-Identifier: GPL-2.0 */
/* Encoded groups, and writing PIM messages: RFC 7761 section 4.9. */
#ifndef PIMRPD_WIRE_PIM_H
#define PIMRPD_WIRE_PIM_H

#include "pim/wire.h"

/* The flags of an encoded group. */
#define PIM_GROUP_BIDIR		0x80
#define PIM_GROUP_ADMIN_SCOPE	0x01

bool pim_read_group(struct reader *reader, int family, struct prefix *prefix, uint8_t *flags);

void pim_write_header(struct writer *writer, enum pim_type type, uint8_t flags);
void pim_write_unicast(struct writer *writer, const struct addr *addr);
void pim_write_group(struct writer *writer, const struct prefix *prefix, uint8_t flags);
struct datagram pim_seal(struct writer *writer, const struct addr *source,
			 const struct addr *destination);

#endif /* PIMRPD_WIRE_PIM_H */
