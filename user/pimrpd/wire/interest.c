// SPDX-License-Identifier: GPL-2.0
/* The messages that show a group to be wanted: IGMP, MLD, Join/Prune and Register. */

#include "util/error.h"
#include "wire/interest.h"

enum report_type {
	IGMP_V1_REPORT = 0x12,
	IGMP_V2_REPORT = 0x16,
	IGMP_V3_REPORT = 0x22,
	MLD_V1_REPORT = 131,
	MLD_V2_REPORT = 143,
};

/* Only these ask for any source, and so for the shared tree. */
enum record_type { MODE_IS_EXCLUDE = 2, CHANGE_TO_EXCLUDE = 4 };

/* The flags of an encoded source: RFC 7761 section 4.9.1. */
#define SOURCE_SPARSE	0x04
#define SOURCE_SHARED	0x03	/* wildcard, and on the RP tree */

#define NULL_REGISTER		0x40000000
#define IPV4_HEADER_SIZE	20
#define PROBE_TTL		64

static void add_group(struct groups *groups, const struct reader *reader, struct addr group)
{
	if (!reader->overrun && addr_is_multicast(&group))
		*vector_add(groups) = group;
}

/* IGMPv3 and MLDv2 share a layout, but for the size of an address. */
static void decode_records(struct reader *reader, int family, struct groups *groups)
{
	read_part(reader, 2);
	for (uint32_t records = read_number(reader, 2); records && !reader->overrun; records--) {
		size_t type = read_number(reader, 1), aux_words = read_number(reader, 1);
		size_t sources = read_number(reader, 2);
		struct addr group = read_addr(reader, family);

		read_part(reader, sources * family_addr_len(family) + 4 * aux_words);
		if (type == MODE_IS_EXCLUDE || type == CHANGE_TO_EXCLUDE)
			add_group(groups, reader, group);
	}
}

/* The groups that an IGMP or ICMPv6 message joins; none if it is no report. */
struct groups report_decode(const struct datagram *datagram)
{
	struct reader reader = { datagram->data, datagram->len };
	uint32_t type = read_number(&reader, 4) >> 24;
	int family = datagram->source.family;
	struct groups groups = {};

	if (type == (family == AF_INET ? IGMP_V3_REPORT : MLD_V2_REPORT)) {
		decode_records(&reader, family, &groups);
	} else if (family == AF_INET ? type == IGMP_V1_REPORT || type == IGMP_V2_REPORT :
				       type == MLD_V1_REPORT) {
		read_part(&reader, family == AF_INET ? 0 : 4);
		add_group(&groups, &reader, read_addr(&reader, family));
	}
	return groups;
}

static bool decode_group_set(struct reader *reader, struct shared_tree_entry entry,
			     struct shared_tree_entries *entries)
{
	int family = entry.upstream.family;
	struct prefix group, source;
	uint32_t joins, prunes;
	uint8_t flags;

	if (!pim_read_group(reader, family, &group, &flags))
		return false;
	joins = read_number(reader, 2);
	prunes = read_number(reader, 2);

	for (uint32_t i = 0; i < joins + prunes; i++) {
		if (!pim_read_group(reader, family, &source, &flags))
			return false;
		entry.group = group.addr;
		entry.rp = source.addr;
		entry.is_join = i < joins;
		if ((flags & SOURCE_SHARED) == SOURCE_SHARED && prefix_is_multicast(&group))
			*vector_add(entries) = entry;
	}
	return !reader->overrun;
}

/* RFC 7761 section 4.9.5. An error leaves @entries empty. */
int join_prune_decode(const struct pim_message *message, struct shared_tree_entries *entries)
{
	struct shared_tree_entry common = {};
	struct reader reader = message->body;
	uint32_t groups;
	bool valid;

	valid = pim_read_unicast(&reader, message->datagram->source.family, &common.upstream);
	groups = read_number(&reader, 2) & 0xff;
	common.holdtime = read_number(&reader, 2);
	while (valid && groups--)
		valid = decode_group_set(&reader, common, entries);
	if (valid && !reader.overrun)
		return 0;

	vector_free(entries);
	return refusal("the Join/Prune is malformed");
}

/* A message from @sender with this one Join. */
struct datagram join_encode(struct writer *writer, const struct shared_tree_entry *join,
			    const struct addr *sender)
{
	struct addr all_routers = pim_all_routers(sender->family);
	struct prefix group = prefix_of_host(&join->group), rp = prefix_of_host(&join->rp);

	pim_write_header(writer, PIM_JOIN_PRUNE, 0);
	pim_write_unicast(writer, &join->upstream);
	write_number(writer, 1, 2);
	write_number(writer, join->holdtime, 2);
	pim_write_group(writer, &group, 0);
	write_number(writer, 1, 2);
	write_number(writer, 0, 2);
	pim_write_group(writer, &rp, SOURCE_SPARSE | SOURCE_SHARED);
	return pim_seal(writer, sender, &all_routers);
}

/* RFC 7761 section 4.9.3. Returns whether it is a Register; it may be cut short after its
 * packet's addresses. The module has checked its checksum.
 */
bool register_decode(const struct datagram *datagram, struct registration *registration)
{
	struct reader reader = { datagram->data, datagram->len };
	int family = datagram->source.family;
	uint32_t kind = read_number(&reader, PIM_HEADER_SIZE) >> 24, version;

	read_part(&reader, 4);
	version = read_number(&reader, 4) >> 28;
	read_part(&reader, family == AF_INET ? 8 : 4);
	registration->source = read_addr(&reader, family);
	registration->group = read_addr(&reader, family);
	registration->sender = datagram->source;
	registration->rp = datagram->destination;
	return !reader.overrun && kind == (PIM_VERSION << 4 | PIM_REGISTER) &&
	       version == (family == AF_INET ? 4 : 6) && addr_is_multicast(&registration->group);
}

/* IPv4's checksum stays zero: the kernel fills in an outer one, and a dummy needs none. */
static void write_ip_header(struct writer *writer, const struct addr *source,
			    const struct addr *destination, size_t payload_len)
{
	if (source->family == AF_INET) {
		write_number(writer, 0x45000000 | (IPV4_HEADER_SIZE + payload_len), 4);
		write_number(writer, 0, 4);
		write_number(writer, PROBE_TTL << 24 | IPPROTO_PIM << 16, 4);
	} else {
		write_number(writer, 0x60000000, 4);
		write_number(writer, payload_len << 16 | IPPROTO_PIM << 8 | PROBE_TTL, 4);
	}
	write_addr(writer, source);
	write_addr(writer, destination);
}

/* A whole IP packet: RFC 7761 section 4.9.3. The checksum leaves out the dummy IP
 * header. IPv6's dummy PIM header is left out, as FRR 8.4 cannot take it.
 */
void null_register_encode(struct writer *writer, const struct registration *registration)
{
	static struct writer message;

	pim_write_header(&message, PIM_REGISTER, 0);
	write_number(&message, NULL_REGISTER, 4);
	pim_seal(&message, &registration->sender, &registration->rp);
	write_ip_header(&message, &registration->source, &registration->group, 0);

	writer->len = 0;
	write_ip_header(writer, &registration->sender, &registration->rp, message.len);
	memcpy(writer->data + writer->len, message.data, message.len);
	writer->len += message.len;
}
