// SPDX-License-Identifier: GPL-2.0
/* The messages of RP relocation. They have the same bytes over UDP as over PIM. */

#include "reloc/wire.h"
#include "util/error.h"

static bool has_probe(enum reloc_type type)
{
	return type >= RELOC_PROBE_REQUEST;
}

static bool has_query(enum reloc_type type)
{
	return type <= RELOC_OBJECTION;
}

static void write_query(struct writer *writer, const struct reloc_query *query)
{
	pim_write_unicast(writer, &query->router);
	write_number(writer, query->round, 4);
	write_number(writer, query->ticket, 4);
	write_number(writer, query->reason, 1);
	write_number(writer, query->hops, 1);
}

/* pim_seal() ends the message, once any signature has been added. */
void reloc_encode(struct writer *writer, const struct reloc_message *message)
{
	const struct reloc_probe *probe = &message->probe;
	struct prefix group = prefix_of_host(&message->group);

	pim_write_header(writer, (enum pim_type)message->type, 0);
	pim_write_unicast(writer, &message->upstream);
	pim_write_group(writer, &group, 0);
	pim_write_unicast(writer, &message->rp);
	if (has_query(message->type))
		write_query(writer, &message->query);
	if (!has_probe(message->type))
		return;

	pim_write_unicast(writer, &probe->first_hop);
	write_number(writer, probe->token, 4);
	write_number(writer, probe->router_id, 4);
	write_number(writer, probe->distance, 2);
	write_number(writer, probe->degree, 2);
}

static bool read_router(struct reader *reader, int family, struct addr *addr)
{
	return pim_read_unicast(reader, family, addr) && addr_is_routable(addr);
}

static bool read_one_group(struct reader *reader, int family, struct addr *group)
{
	struct prefix prefix;
	uint8_t flags;

	if (!pim_read_group(reader, family, &prefix, &flags))
		return false;
	*group = prefix.addr;
	return prefix.len == 8 * addr_len(group) && addr_is_multicast(group) &&
	       !(flags & PIM_GROUP_BIDIR);
}

static bool read_probe(struct reader *reader, int family, struct reloc_probe *probe)
{
	if (!read_router(reader, family, &probe->first_hop))
		return false;
	probe->token = read_number(reader, 4);
	probe->router_id = read_number(reader, 4);
	probe->distance = read_number(reader, 2);
	probe->degree = read_number(reader, 2);
	return !reader->overrun;
}

/* A router that joins is known by its link-local address. */
static bool read_query(struct reader *reader, int family, enum reloc_type type,
		       struct reloc_query *query)
{
	if (!pim_read_unicast(reader, family, &query->router) ||
	    (type != RELOC_OBJECTION && !addr_is_routable(&query->router)))
		return false;
	query->round = read_number(reader, 4);
	query->ticket = read_number(reader, 4);
	query->reason = read_number(reader, 1);
	query->hops = read_number(reader, 1);
	return !reader->overrun && query->reason && query->reason < RELOC_REASONS;
}

/* @len is set to where the fields end. What follows is the caller's to judge. */
int reloc_decode(const struct datagram *datagram, struct reloc_message *message, size_t *len)
{
	int family = datagram->destination.family;
	struct pim_message pim;

	if (pim_decode(datagram, &pim))
		return -1;

	*message = (struct reloc_message){ .type = (enum reloc_type)pim.type };
	if (message->type < RELOC_CHECK)
		return refusal("type %u is not one of relocation's", pim.type);
	if (!read_router(&pim.body, family, &message->upstream) ||
	    !read_one_group(&pim.body, family, &message->group) ||
	    !read_router(&pim.body, family, &message->rp) ||
	    (has_query(message->type) &&
	     !read_query(&pim.body, family, message->type, &message->query)) ||
	    (has_probe(message->type) && !read_probe(&pim.body, family, &message->probe)))
		return refusal("it is cut short, or a field in it is unfit");

	*len = datagram->len - pim.body.left;
	return 0;
}
