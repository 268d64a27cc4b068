// SPDX-License-Identifier: GPL-2.0
/* The checks that a message must pass before it has any effect: RFC 5059 3.1.3. */

#include "bsr/parts.h"

#define PASSED BSR_COUNTERS

static bool leads_to(const struct neighbours *neighbours, const struct next_hop *hop,
		     const struct addr *bsr_addr, const struct neighbour *sender)
{
	bool has_gateway = hop->gateway.family == bsr_addr->family;
	const struct neighbour *upstream;

	if (hop->ifindex != sender->ifindex)
		return false;

	upstream = neighbours_find(neighbours, hop->ifindex,
				   has_gateway ? &hop->gateway : bsr_addr);
	if (upstream || has_gateway)
		return upstream == sender;

	/* A route into a tunnel names no router, and one by way of the other family
	 * names none that we know. Either can only mean the link's sole neighbour.
	 */
	return neighbours_others(neighbours, hop->ifindex, bsr_addr->family) == 1;
}

/* The longest matches among the "bsr mroute" lines. One that names a neighbour means it
 * on any link, and so is given @link.
 */
static struct next_hops mroutes_to(const struct bsr *bsr, const struct addr *bsr_addr,
				   const struct bsr_link *link)
{
	struct next_hops hops = {};
	unsigned int longest = 0;

	vector_for_each(mroute, &bsr->config->mroutes) {
		bool may_be_here = !*mroute->link || streq(mroute->link, link->name);

		if (!prefix_has(&mroute->prefix, bsr_addr) || mroute->prefix.len < longest)
			continue;
		if (mroute->prefix.len > longest)
			hops.count = 0;
		longest = mroute->prefix.len;
		*vector_add(&hops) =
			(struct next_hop){ may_be_here ? link->ifindex : 0, mroute->neighbour };
	}
	return hops;
}

/* Any of several equal paths will do: the sender cannot know which we would pick. */
static bool is_upstream(const struct bsr *bsr, const struct addr *bsr_addr,
			const struct bsr_link *link, const struct neighbour *sender)
{
	struct next_hops hops = mroutes_to(bsr, bsr_addr, link);
	bool found = false;

	if (!hops.count)
		hops = bsr->port.route(bsr->port.context, bsr_addr);
	if (!hops.count)
		bsr_warning(bsr, "there is no route to BSR %s", addr_str(bsr_addr));
	vector_for_each(hop, &hops)
		found |= leads_to(bsr->port.neighbours, hop, bsr_addr, sender);
	vector_free(&hops);
	return found;
}

/* One stored message for each zone, in however many fragments, soon after a start. */
static bool awaits_priming(const struct bsr *bsr, const struct bsr_header *header, msec_t now)
{
	const struct bsr_zone *zone = bsr_zone_find(bsr, &header->scope);

	if (now > bsr->starting_until)
		return false;
	return !zone || !zone->has_heard ||
	       (zone->was_primed && header->tag == zone->current.tag &&
		addr_equal(&header->addr, &zone->current.addr));
}

static bool has_room_for(const struct bsr *bsr, const struct prefix *scope)
{
	size_t scoped = 0;

	vector_for_each(zone, &bsr->zones)
		scoped += bsr_is_scoped(&zone->scope);
	if (scoped < BSR_MAX_ZONES || bsr_zone_find(bsr, scope))
		return true;
	bsr_warning(bsr, "no room for zone %s", prefix_str(scope));
	return false;
}

/* Returns the counter of the check that fails, or PASSED. */
static enum bsr_counter check(const struct bsr *bsr, const struct bsr_link *link,
			      const struct datagram *datagram,
			      const struct bsr_bootstrap *bootstrap, msec_t now)
{
	const struct bsr_header *header = &bootstrap->header;
	const struct neighbour *sender;

	if (bsr_flood_stops_at(bsr, link, &header->scope))
		return BSR_REFUSED_BORDER;

	sender = neighbours_find(bsr->port.neighbours, link->ifindex, &datagram->source);
	if (!sender) {
		bsr_warning(bsr, "%s on %s has sent no Hello yet", addr_str(&datagram->source),
			    link->name);
		return BSR_REFUSED_NO_NEIGHBOUR;
	}
	if (bsr_is_local(bsr, &header->addr))
		return BSR_REFUSED_OWN;

	if (!addr_is_multicast(&datagram->destination) && bsr->config->unicast == BSR_UNICAST_OFF)
		return BSR_REFUSED_UNEXPECTED;
	if (bootstrap->no_forward && !awaits_priming(bsr, header, now))
		return BSR_REFUSED_UNEXPECTED;
	if (!bootstrap->no_forward && !is_upstream(bsr, &header->addr, link, sender))
		return BSR_REFUSED_RPF;
	return has_room_for(bsr, &header->scope) ? PASSED : BSR_OVER_LIMIT;
}

/* Downstream neighbours echo each message of the BSR that we follow, and those fail too. */
static void note_rpf_check(struct bsr *bsr, const struct bsr_header *header,
			   const struct bsr_link *link, const struct addr *from,
			   enum bsr_counter failed)
{
	const struct bsr_zone *zone = bsr_zone_find(bsr, &header->scope);

	if (failed == BSR_REFUSED_RPF && !(zone && addr_equal(&zone->current.addr, &header->addr)))
		bsr->rpf_failure = (struct bsr_rpf_failure){ header->addr, *from, link->ifindex };
	else if (failed == PASSED && addr_equal(&bsr->rpf_failure.bsr, &header->addr))
		bsr->rpf_failure = (struct bsr_rpf_failure){};
}

static int receive_bootstrap(struct bsr *bsr, const struct bsr_link *link,
			     const struct pim_message *message, msec_t now)
{
	const struct datagram *datagram = message->datagram;
	struct bsr_bootstrap bootstrap;
	const struct prefix *scope = &bootstrap.header.scope;
	enum bsr_counter failed;

	if (bsr_decode_bootstrap(message, &bootstrap))
		return -1;

	bsr->counters[BSR_BOOTSTRAPS_RECEIVED]++;
	/* Unicast is the older way to say the same. */
	bootstrap.no_forward |= !addr_is_multicast(&datagram->destination);
	failed = check(bsr, link, datagram, &bootstrap, now);
	note_rpf_check(bsr, &bootstrap.header, link, &datagram->source, failed);
	if (failed != PASSED)
		bsr->counters[failed]++;
	else if (bsr_election_receive(bsr, bsr_zone_add(bsr, scope), &bootstrap, now) &&
		 !bootstrap.no_forward)
		bsr_flood_forward(bsr, scope, datagram, now);
	vector_free(&bootstrap.ranges);
	return 0;
}

static int receive_advertisement(struct bsr *bsr, const struct bsr_link *link,
				 const struct pim_message *message, msec_t now)
{
	struct adverts ranges;

	if (bsr_decode_advertisement(message, &ranges))
		return -1;

	bsr->counters[BSR_ADVERTISEMENTS_RECEIVED]++;
	if (link->is_border)
		bsr->counters[BSR_REFUSED_BORDER]++;
	else
		bsr_elected_take(bsr, &ranges, &message->datagram->source, now);
	vector_free(&ranges);
	return 0;
}

static int dispatch(struct bsr *bsr, const struct bsr_link *link, const struct datagram *datagram,
		    msec_t now)
{
	const struct addr *destination = &datagram->destination;
	struct addr all_routers = pim_all_routers(destination->family);
	bool is_to_us = bsr_is_local(bsr, destination);
	struct pim_message message;

	if (pim_decode(datagram, &message))
		return -1;
	if (message.type == PIM_BOOTSTRAP && (is_to_us || addr_equal(destination, &all_routers)))
		return receive_bootstrap(bsr, link, &message, now);
	if (message.type == PIM_CANDIDATE_RP && is_to_us)
		return receive_advertisement(bsr, link, &message, now);
	return refusal("it was sent to %s", addr_str(destination));
}

/* Takes a Bootstrap message or a Candidate-RP-Advertisement. */
void bsr_receive(struct bsr *bsr, int ifindex, const struct datagram *datagram, msec_t now)
{
	const struct bsr_link *link = bsr_flood_link(bsr, ifindex);

	if (!bsr->config->listen || !link || !dispatch(bsr, link, datagram, now))
		return;

	bsr->counters[BSR_REFUSED_MALFORMED]++;
	bsr_warning(bsr, "refused a message from %s on %s: %s", addr_str(&datagram->source),
		    link->name, error_text());
}
