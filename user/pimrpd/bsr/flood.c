// SPDX-License-Identifier: GPL-2.0
/*
 * Putting Bootstrap messages on the links: RFC 5059 sections 3.4 and 3.5. Others
 * only accept them from a neighbour, so we send as the local PIM daemon, and only
 * where it speaks.
 */

#include "bsr/parts.h"

/* RFC 7761's Triggered_Hello_Delay: by then the daemon has answered a newcomer. */
#define HELLO_DELAY		(5 * SECOND)
/* We learn of the daemon's Hello just before it leaves. */
#define HELLO_HEAD_START	(SECOND / 20)
#define MAX_NEWCOMERS		1024
/* One small Hello draws the whole RP set, so a link gets that only this often. */
#define PRIMING_GAP		SECOND
/* Less than any BSR's interval. */
#define DUPLICATE_WINDOW	(SECOND / 2)
#define MAX_REMEMBERED		4096

static struct writer writer;

struct bsr_link *bsr_flood_link(const struct bsr *bsr, int ifindex)
{
	vector_for_each(link, &bsr->port.links)
		if (link->ifindex == ifindex)
			return link;
	return NULL;
}

bool bsr_flood_stops_at(const struct bsr *bsr, const struct bsr_link *link,
			const struct prefix *scope)
{
	vector_for_each(boundary, &bsr->config->boundaries)
		if (streq(boundary->link, link->name) &&
		    bsr_scope_stops_at(scope, &boundary->scope))
			return true;
	return link->is_border;
}

void bsr_flood_send(struct bsr *bsr, int ifindex, const struct datagram *datagram,
		    enum bsr_counter counter)
{
	if (bsr->port.send(bsr->port.context, ifindex, datagram))
		counter = BSR_SEND_ERRORS;
	bsr->counters[counter]++;
}

/* The address to send the zone's messages from, or NULL if the link gets none. */
static const struct addr *source_on(const struct bsr *bsr, const struct bsr_link *link,
				    const struct prefix *scope)
{
	const struct neighbours *neighbours = bsr->port.neighbours;
	int family = scope->addr.family;
	const struct neighbour *daemon = neighbours_local(neighbours, link->ifindex, family);

	if (!daemon || !neighbours_others(neighbours, link->ifindex, family) ||
	    bsr_flood_stops_at(bsr, link, scope))
		return NULL;
	return &daemon->addr;
}

/* Sends what the writer has, on one link or for an @ifindex of 0 on all. */
static void send_written(struct bsr *bsr, const struct prefix *scope, int ifindex,
			 const struct addr *destination, enum bsr_counter counter)
{
	vector_for_each(link, &bsr->port.links) {
		const struct addr *source = source_on(bsr, link, scope);
		struct datagram datagram;

		if (!source || (ifindex && link->ifindex != ifindex))
			continue;
		datagram = pim_seal(&writer, source, destination);
		datagram.ttl = 1;
		bsr_flood_send(bsr, link->ifindex, &datagram, counter);
	}
}

/* All links get the same fragments, as a router may hear us on several. */
static size_t max_payload(const struct bsr *bsr, const struct prefix *scope)
{
	size_t header_len = scope->addr.family == AF_INET ? 20 : 40, mtu = UINT16_MAX;

	vector_for_each(link, &bsr->port.links)
		if (source_on(bsr, link, scope))
			mtu = MIN(mtu, link->mtu);
	return MAX(mtu, header_len + BSR_MIN_PAYLOAD) - header_len;
}

static void send_fragments(struct bsr *bsr, const struct bsr_bootstrap *bootstrap, int ifindex,
			   const struct addr *destination)
{
	const struct prefix *scope = &bootstrap->header.scope;
	size_t max_len = max_payload(bsr, scope), next = 0;

	do {
		next = bsr_encode_bootstrap(bootstrap, next, max_len, &writer);
		send_written(bsr, scope, ifindex, destination, BSR_BOOTSTRAPS_SENT);
	} while (next < bootstrap->ranges.count);
}

void bsr_flood_originate(struct bsr *bsr, const struct bsr_bootstrap *bootstrap)
{
	struct addr all_routers = pim_all_routers(bootstrap->header.addr.family);

	send_fragments(bsr, bootstrap, 0, &all_routers);
}

/* FNV-1a, less the header, whose checksum depends on the sender. */
static uint64_t digest_of(const struct datagram *datagram)
{
	uint64_t digest = 0xcbf29ce484222325;

	for (size_t i = PIM_HEADER_SIZE; i < datagram->len; i++)
		digest = (digest ^ datagram->data[i]) * 0x100000001b3;
	return digest;
}

/* A fragment comes twice over equal-cost paths, or from a router whose PIM daemon
 * forwards it too. Passing on both would double the copies at each such hop.
 */
static bool is_duplicate(struct bsr *bsr, const struct datagram *datagram, msec_t now)
{
	uint64_t digest = digest_of(datagram);

	vector_remove_if(seen, &bsr->forwarded, seen->until <= now);
	vector_for_each(seen, &bsr->forwarded)
		if (seen->digest == digest)
			return true;
	if (bsr->forwarded.count < MAX_REMEMBERED)
		*vector_add(&bsr->forwarded) = (struct bsr_forwarded){
			digest, now + DUPLICATE_WINDOW
		};
	return false;
}

/* Also back onto the link that it came from: a router there may route through us. */
void bsr_flood_forward(struct bsr *bsr, const struct prefix *scope,
		       const struct datagram *datagram, msec_t now)
{
	if (is_duplicate(bsr, datagram, now))
		return;
	memcpy(writer.data, datagram->data, datagram->len);
	writer.len = datagram->len;
	send_written(bsr, scope, 0, &datagram->destination, BSR_BOOTSTRAPS_FORWARDED);
}

void bsr_neighbour_up(struct bsr *bsr, const struct neighbour *neighbour, msec_t now)
{
	if (!bsr->config->listen)
		return;

	/* To the others, it is our daemon's start that makes us new. */
	if (neighbour->is_local) {
		bsr->starting_until = now + BSR_DEFAULT_INTERVAL * SECOND;
		return;
	}

	vector_for_each(newcomer, &bsr->newcomers)
		if (newcomer->ifindex == neighbour->ifindex &&
		    addr_equal(&newcomer->addr, &neighbour->addr))
			return;
	if (bsr->newcomers.count < MAX_NEWCOMERS)
		*vector_add(&bsr->newcomers) = (struct bsr_newcomer){
			neighbour->ifindex, neighbour->addr, now + HELLO_DELAY
		};
	else
		bsr->counters[BSR_OVER_LIMIT]++;
}

/* The local daemon has sent a Hello, so the link's newcomers will heed us. */
void bsr_hello_sent(struct bsr *bsr, int ifindex, int family, msec_t now)
{
	vector_for_each(newcomer, &bsr->newcomers)
		if (newcomer->ifindex == ifindex && newcomer->addr.family == family)
			newcomer->due = MIN(newcomer->due, now + HELLO_HEAD_START);
}

static bool is_ours_to_prime(const struct bsr *bsr, const struct bsr_newcomer *newcomer)
{
	const struct neighbours *neighbours = bsr->port.neighbours;
	const struct neighbour *other, *dr;

	other = neighbours_find(neighbours, newcomer->ifindex, &newcomer->addr);
	dr = neighbours_dr(neighbours, newcomer->ifindex, newcomer->addr.family, other);
	return other && dr && dr->is_local;
}

/* Those that are due together share one multicast. One that comes later is put off. */
static void prime(struct bsr *bsr, struct bsr_newcomer *newcomer, msec_t now)
{
	struct bsr_link *link = bsr_flood_link(bsr, newcomer->ifindex);
	struct addr all_routers = pim_all_routers(newcomer->addr.family);
	msec_t *until;
	bool is_shared;

	if (!link)
		return;

	until = &link->primed_until[newcomer->addr.family == AF_INET6];
	is_shared = *until == now + PRIMING_GAP;
	if (now < *until && !is_shared) {
		newcomer->due = *until;
		return;
	}

	vector_for_each(zone, &bsr->zones) {
		struct bsr_bootstrap stored = { zone->current, .no_forward = true };

		if (zone->current.addr.family != newcomer->addr.family)
			continue;

		vector_for_each(advert, &zone->ranges)
			if (advert->expires > now)
				*vector_add(&stored.ranges) = *advert;
		if (!is_shared)
			send_fragments(bsr, &stored, newcomer->ifindex, &all_routers);
		*until = now + PRIMING_GAP;
		stored.no_forward = false;
		if (bsr->config->unicast == BSR_UNICAST_SEND)
			send_fragments(bsr, &stored, newcomer->ifindex, &newcomer->addr);
		vector_free(&stored.ranges);
	}
}

msec_t bsr_flood_run(struct bsr *bsr, msec_t now)
{
	msec_t next = NEVER;

	vector_for_each(newcomer, &bsr->newcomers) {
		if (newcomer->due <= now && is_ours_to_prime(bsr, newcomer))
			prime(bsr, newcomer, now);
		if (newcomer->due > now)
			next = MIN(next, newcomer->due);
	}
	vector_remove_if(newcomer, &bsr->newcomers, newcomer->due <= now);
	return next;
}
