// SPDX-License-Identifier: GPL-2.0
/* Who is a zone's BSR: the state machines of RFC 5059 sections 3.1.1 and 3.1.2. */

#include <math.h>

#include "bsr/parts.h"

/* SZ_Timeout, in units of BS_Timeout. */
#define ZONE_LIFETIME 10

static bool is_standing(const struct bsr_zone *zone)
{
	return zone->self.addr.family;
}

static int weight_cmp(const struct bsr_header *header, uint32_t priority, const struct addr *addr)
{
	return COMPARE(header->priority, priority) ?: addr_cmp(&header->addr, addr);
}

static bool outweighs_us(const struct bsr_zone *zone, const struct bsr_header *header)
{
	return header->addr.family && weight_cmp(header, zone->self.priority, &zone->self.addr) > 0;
}

/* @a less @b. Going byte by byte keeps a small difference exact in IPv6. */
static double addr_difference(const struct addr *a, const struct addr *b)
{
	double difference = 0;

	for (size_t i = 0; i < addr_len(a); i++)
		difference = 256 * difference + (a->bytes[i] - b->bytes[i]);
	return difference;
}

/* BS_Rand_Override, section 5: the better a candidate is, the sooner it speaks. */
static msec_t override_delay(const struct bsr_zone *zone)
{
	const struct bsr_header *stored = &zone->current;
	const struct bsr_candidate *self = &zone->self;
	int bits = 8 * addr_len(&self->addr);
	double delay = 5;

	if (stored->priority > self->priority)
		delay += 2 * log2(1 + stored->priority - self->priority) + 2 -
			 ldexp(addr_difference(&self->addr, &(struct addr){}), 1 - bits);
	else if (addr_cmp(&stored->addr, &self->addr) > 0)
		delay += log2(1 + addr_difference(&stored->addr, &self->addr)) * 2 / bits;
	return (msec_t)(delay * SECOND);
}

static void become_pending(struct bsr_zone *zone, msec_t now)
{
	zone->state = BSR_PENDING;
	zone->timer = now + override_delay(zone);
}

static void forget_bsr(struct bsr_zone *zone)
{
	zone->current = (struct bsr_header){};
	bsr_zone_free(zone);
}

static void accept_any(const struct bsr *bsr, struct bsr_zone *zone, msec_t now)
{
	forget_bsr(zone);
	zone->state = BSR_ACCEPT_ANY;
	zone->timer = now + ZONE_LIFETIME * bsr_zone_timeout(bsr, zone);
}

/* Section 3.1.4. */
static bool is_preferred(const struct bsr_zone *zone, const struct bsr_header *header)
{
	if (is_standing(zone) && !outweighs_us(zone, header))
		return false;
	if (zone->state != BSR_ACCEPT_PREFERRED && zone->state != BSR_CANDIDATE)
		return true;
	return addr_equal(&header->addr, &zone->current.addr) ||
	       weight_cmp(header, zone->current.priority, &zone->current.addr) > 0;
}

/* A BSR that has restarted is as much in need of advertisements as a new one.
 * It gives itself away by a change of priority, or by a message that is empty.
 */
static bool lacks_advertisements(const struct bsr_zone *zone, const struct bsr_bootstrap *bootstrap)
{
	const struct bsr_header *header = &bootstrap->header;

	return weight_cmp(header, zone->current.priority, &zone->current.addr) != 0 ||
	       (header->tag != zone->current.tag && zone->ranges.count && !bootstrap->ranges.count);
}

static void accept_message(struct bsr *bsr, struct bsr_zone *zone, struct bsr_bootstrap *bootstrap,
			   msec_t now)
{
	const struct bsr_header *header = &bootstrap->header;

	if (!addr_equal(&header->addr, &zone->current.addr))
		bsr_info(bsr, "%s is the BSR for %s, with priority %u", addr_str(&header->addr),
			 bsr_scope_str(&zone->scope), header->priority);
	if (lacks_advertisements(zone, bootstrap))
		bsr_candidate_rp_trigger(bsr, header->addr.family, now);

	bsr->counters[BSR_BOOTSTRAPS_ACCEPTED]++;
	zone->was_primed = bootstrap->no_forward;
	bsr_rpset_store(bsr, zone, bootstrap, now);
}

/* For a message that has passed the checks. Returns whether to forward it. */
bool bsr_election_receive(struct bsr *bsr, struct bsr_zone *zone, struct bsr_bootstrap *bootstrap,
			  msec_t now)
{
	if (is_preferred(zone, &bootstrap->header)) {
		vector_free(&zone->offers);
		accept_message(bsr, zone, bootstrap, now);
		zone->state = is_standing(zone) ? BSR_CANDIDATE : BSR_ACCEPT_PREFERRED;
		zone->timer = now + bsr_zone_timeout(bsr, zone);
		return true;
	}

	/* The BSR has fallen below us. Listeners take its RP set, so we do too. */
	if (addr_equal(&bootstrap->header.addr, &zone->current.addr) &&
	    zone->state != BSR_ELECTED) {
		accept_message(bsr, zone, bootstrap, now);
		if (zone->state == BSR_CANDIDATE)
			become_pending(zone, now);
		return true;
	}

	bsr->counters[BSR_REFUSED_NOT_PREFERRED]++;
	if (zone->state == BSR_ELECTED)
		bsr_elected_send_soon(zone, now);
	if (zone->state != BSR_PENDING)
		return false;
	zone->timer = MIN(zone->timer, now + override_delay(zone));
	return true;
}

/* Why the candidate cannot stand now, or NULL. Elected but unheard, it would
 * turn down the messages of the BSR that everybody else follows.
 */
const char *bsr_election_obstacle(const struct bsr *bsr, const struct bsr_candidate *candidate)
{
	if (!bsr_is_local(bsr, &candidate->addr))
		return "the address is not this router's";
	vector_for_each(link, &bsr->port.links)
		if (neighbours_local(bsr->port.neighbours, link->ifindex, candidate->addr.family))
			return NULL;
	return "no Hello from a local PIM daemon";
}

static void stand_down(struct bsr *bsr, struct bsr_zone *zone, msec_t now)
{
	if (zone->state == BSR_ELECTED)
		bsr_elected_resign(bsr, zone, now);
	zone->self = (struct bsr_candidate){};
	if (zone->state == BSR_CANDIDATE)
		zone->state = BSR_ACCEPT_PREFERRED;
	else
		accept_any(bsr, zone, now);
}

/* After our restart, the module's mappings may tell of a BSR that we have not
 * heard yet. No neighbour will prime us, because the PIM daemon never went away.
 */
static bool expects_another_bsr(const struct bsr *bsr, const struct bsr_zone *zone)
{
	if (zone->has_heard)
		return false;
	vector_for_each(advert, &bsr->learned.set)
		if (!bsr_is_local(bsr, &advert->from) && bsr_zone_of(bsr, &advert->prefix) == zone)
			return true;
	return false;
}

static void stand_up(struct bsr *bsr, struct bsr_zone *zone, msec_t now)
{
	if (outweighs_us(zone, &zone->current)) {
		zone->state = BSR_CANDIDATE;
		return;
	}
	become_pending(zone, now);
	if (expects_another_bsr(bsr, zone))
		zone->timer += bsr_zone_timeout(bsr, zone);
}

/* Follows the configuration, our addresses and the local PIM daemon. */
static void update_candidacy(struct bsr *bsr, struct bsr_zone *zone, msec_t now)
{
	const struct bsr_candidate *wanted = bsr_config_candidate(bsr->config, &zone->scope);
	struct bsr_candidate before = zone->self;

	if (wanted && bsr_election_obstacle(bsr, wanted))
		wanted = NULL;
	if (is_standing(zone) && (!wanted || !addr_equal(&wanted->addr, &before.addr)))
		stand_down(bsr, zone, now);
	if (!wanted)
		return;

	zone->self = *wanted;
	if (zone->state == BSR_ELECTED) {
		if (wanted->priority != before.priority || wanted->hash_len != before.hash_len ||
		    wanted->interval != before.interval)
			bsr_elected_send_soon(zone, now);
	} else if (zone->state != BSR_PENDING) {
		stand_up(bsr, zone, now);
	}
}

/* The timers of BSR_ELECTED and BSR_ACCEPT_ANY are left to the caller. */
void bsr_election_run(struct bsr *bsr, struct bsr_zone *zone, msec_t now)
{
	update_candidacy(bsr, zone, now);
	if (zone->timer > now || zone->state == BSR_ELECTED || zone->state == BSR_ACCEPT_ANY)
		return;

	if (zone->state == BSR_PENDING) {
		forget_bsr(zone);
		zone->state = BSR_ELECTED;
		bsr_elected_begin(bsr, zone, now);
		return;
	}

	bsr_info(bsr, "%s, the BSR for %s, has timed out", addr_str(&zone->current.addr),
		 bsr_scope_str(&zone->scope));
	bsr_rpset_refresh(bsr, zone, now);
	if (is_standing(zone)) {
		become_pending(zone, now);
		forget_bsr(zone);
	} else {
		accept_any(bsr, zone, now);
	}
}
