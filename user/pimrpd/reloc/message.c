// SPDX-License-Identifier: GPL-2.0
/* Sending relocation's messages, and the checks that all received ones must pass. */

#include "reloc/parts.h"

static int protocol_of(const struct reloc *reloc, enum reloc_type type)
{
	return reloc->config->transport == RELOC_PIM && reloc_is_drafts(type) ? IPPROTO_PIM :
										IPPROTO_UDP;
}

static void count_refusal(struct reloc *reloc, const struct addr *source,
			  enum reloc_counter counter, const char *why)
{
	reloc->counters[counter]++;
	log_warning(reloc->port.vrf_name, "relocate: refused a message from %s: %s",
		    addr_str(source), why);
}

void reloc_refuse(struct reloc *reloc, const struct reloc_input *input, enum reloc_counter counter,
		  const char *why)
{
	count_refusal(reloc, &input->source, counter, why);
}

/* Most unicast messages name the address that they must come from. */
static bool is_from_its_sender(const struct reloc_input *input)
{
	const struct reloc_message *message = &input->message;

	switch (message->type) {
	case RELOC_I_AM_RP:
	case RELOC_PROBE_REPORT:
		return addr_equal(&input->source, &message->rp) &&
		       addr_equal(&input->destination, &message->upstream);
	case RELOC_CHECK:
	case RELOC_TRACE:
		return true;
	case RELOC_READY:
		return addr_equal(&input->destination, &message->query.router);
	case RELOC_OBJECTION:
	case RELOC_WHO_IS_RP:
		return addr_is_routable(&input->source) &&
		       addr_equal(&input->destination, &message->upstream);
	case RELOC_PROBE:
		return addr_equal(&input->source, &message->probe.first_hop) &&
		       addr_equal(&input->destination, &message->rp);
	default:
		return addr_equal(&input->source, &message->upstream);
	}
}

static bool is_addressed_well(const struct reloc *reloc, const struct reloc_input *input)
{
	struct addr all_routers = pim_all_routers(input->destination.family);

	if (addr_equal(&input->destination, &all_routers))
		return input->message.type == RELOC_NEW_RP || input->message.type == RELOC_TRACE;
	return reloc_is_local(reloc, &input->destination) && is_from_its_sender(input);
}

/* The messages redirect traffic, so both of their RPs must be in the group's set. */
static void dispatch(struct reloc *reloc, struct reloc_input *input)
{
	static void (*const handlers[])(struct reloc *reloc, const struct reloc_input *input) = {
		[RELOC_CHECK] = reloc_on_check,
		[RELOC_TRACE] = reloc_on_trace,
		[RELOC_READY] = reloc_on_ready,
		[RELOC_OBJECTION] = reloc_on_objection,
		[RELOC_NEW_RP] = reloc_on_new_rp,
		[RELOC_I_AM_RP] = reloc_on_i_am_rp,
		[RELOC_RP_CONFIRM] = reloc_on_rp_confirm,
		[RELOC_WHO_IS_RP] = reloc_on_who_is_rp,
		[RELOC_PROBE_REQUEST] = reloc_on_probe_request,
		[RELOC_PROBE] = reloc_on_probe,
		[RELOC_PROBE_REPORT] = reloc_on_probe_report,
	};
	const struct reloc_message *message = &input->message;
	struct rp_set set = {};

	if (!reloc_config_rule(reloc->config, &message->group)) {
		reloc_refuse(reloc, input, RELOC_NO_RULE, "no \"relocate\" line has its group");
	} else if (!is_addressed_well(reloc, input)) {
		reloc_refuse(reloc, input, RELOC_WRONG_SENDER, "its addresses do not match it");
	} else if (reloc->port.rp_set(reloc->port.context, &message->group, &set) ||
		   !rp_set_has(&set, &message->rp) || !rp_set_has(&set, &message->upstream)) {
		reloc_refuse(reloc, input, RELOC_NOT_IN_SET, "it names an RP outside the set");
	} else {
		input->hashed = set.hashed;
		handlers[message->type](reloc, input);
	}
	vector_free(&set.members);
}

/* Returns the counter for why not, or RELOC_RECEIVED. */
static enum reloc_counter authenticate(struct reloc *reloc, const struct datagram *datagram,
				       int ifindex, size_t len, msec_t now)
{
	if (!*reloc->auth.key) {
		if (datagram->len == len)
			return RELOC_RECEIVED;
		error_set(EXIT_REFUSED, "it is too long, or signed while we have no key");
		return RELOC_MALFORMED;
	}
	if (reloc_check_signature(&reloc->auth, datagram, len))
		return RELOC_BAD_SIGNATURE;
	if (reloc_check_replay(&reloc->auth, datagram, ifindex,
			       reloc->port.wall_clock(reloc->port.context), now))
		return RELOC_REPLAYED;
	return RELOC_RECEIVED;
}

void reloc_receive(struct reloc *reloc, int protocol, int ifindex, const struct datagram *datagram,
		   msec_t now)
{
	struct reloc_input input = {
		.source = datagram->source,
		.destination = datagram->destination,
		.ifindex = ifindex,
		.distance = RELOC_TTL - datagram->ttl + 1,
		.now = now,
	};
	enum reloc_counter outcome = RELOC_MALFORMED;
	size_t len;

	if (!reloc_decode(datagram, &input.message, &len)) {
		if (protocol == protocol_of(reloc, input.message.type))
			outcome = authenticate(reloc, datagram, ifindex, len, now);
		else
			error_set(EXIT_REFUSED, "it came by the other transport");
	}
	if (outcome != RELOC_RECEIVED) {
		count_refusal(reloc, &datagram->source, outcome, error_text());
		return;
	}
	reloc->counters[RELOC_RECEIVED]++;
	dispatch(reloc, &input);
}

static void transmit(struct reloc *reloc, const struct reloc_message *message, int ifindex,
		     const struct addr *source, const struct addr *destination)
{
	const struct reloc_port *port = &reloc->port;
	int protocol = protocol_of(reloc, message->type);
	static struct writer writer;
	struct datagram datagram;

	reloc_encode(&writer, message);
	if (*reloc->auth.key)
		reloc_sign(&reloc->auth, &writer, source, destination,
			   port->wall_clock(port->context));
	datagram = pim_seal(&writer, source, destination);
	datagram.ttl = ifindex ? 1 : RELOC_TTL;
	datagram.port = protocol == IPPROTO_UDP ? reloc_config_port(reloc->config) : 0;
	reloc->counters[RELOC_SENT]++;
	port->send(port->context, protocol, ifindex, &datagram);
}

/* One router may have several roles. What it tells itself is handled at once. */
void reloc_send(struct reloc *reloc, const struct reloc_message *message,
		const struct addr *source, const struct addr *destination, msec_t now)
{
	struct reloc_input input = { *message, *source, *destination, .now = now };

	if (reloc_is_local(reloc, destination))
		dispatch(reloc, &input);
	else
		transmit(reloc, message, 0, source, destination);
}

/* @neighbour may be ALL-PIM-ROUTERS. Does nothing if the link is not one of ours. */
void reloc_send_next_door(struct reloc *reloc, const struct reloc_message *message, int ifindex,
			  const struct addr *neighbour)
{
	vector_for_each(link, &reloc->port.links)
		if (link->ifindex == ifindex && link->addr.family == neighbour->family)
			transmit(reloc, message, ifindex, &link->addr, neighbour);
}

/* Does nothing if the link is of the other family. */
void reloc_send_on(struct reloc *reloc, const struct reloc_message *message,
		   const struct reloc_link *link)
{
	struct addr all_routers = pim_all_routers(message->group.family);

	if (link->addr.family == all_routers.family)
		transmit(reloc, message, link->ifindex, &link->addr, &all_routers);
}
