// SPDX-License-Identifier: GPL-2.0
/* The Auto-RP state machine of one VRF: listener, candidate and mapping agent. */

#include "autorp/autorp.h"
#include "autorp/resolve.h"
#include "os/log.h"

#define MIN_TRIGGER_GAP SECOND

static const char *vrf_name(const struct autorp *autorp)
{
	return autorp->learned.vrf_name;
}

struct addr autorp_agent_address(const struct autorp *autorp)
{
	const struct addr *source = &autorp->config->agent.source;

	return source->family ? *source : autorp->port.default_source;
}

static bool is_trusted(const struct autorp *autorp, const struct addr *agent)
{
	vector_for_each(prefix, &autorp->config->trusted)
		if (prefix_has(prefix, agent))
			return true;
	return !autorp->config->trusted.count;
}

/* Section 3.2: of several agents, only the highest speaks. */
static bool outranks_us(const struct autorp *autorp, const struct addr *agent)
{
	struct addr ours = autorp_agent_address(autorp);

	return addr_cmp(agent, &ours) > 0;
}

/* Readies the adverts of a message for a set, less those that @filter denies. */
static void admit(struct autorp *autorp, struct autorp_message *message, const struct addr *from,
		  const struct filter *filter, msec_t now)
{
	autorp->counters[AUTORP_FILTERED] +=
		vector_remove_if(advert, &message->adverts, !filter_permits(filter, advert));

	vector_for_each(advert, &message->adverts) {
		advert->from = *from;
		advert->holdtime = message->holdtime;
		advert->expires = message->holdtime ? now + message->holdtime * SECOND : NEVER;
	}
	adverts_make_set(&message->adverts);
}

static void learn_mappings(struct autorp *autorp, struct autorp_message *message,
			   const struct addr *agent, msec_t now)
{
	admit(autorp, message, agent, &autorp->config->mapping_filter, now);
	if (!learned_update(&autorp->learned, &message->adverts, now))
		autorp->counters[AUTORP_OVER_LIMIT]++;
}

static void learn_candidates(struct autorp *autorp, struct autorp_message *message,
			     const struct addr *from, msec_t now)
{
	admit(autorp, message, from, &autorp->config->announcement_filter, now);
	if (adverts_merge(&autorp->candidates, &message->adverts, MERGE_EACH_RP,
			  autorp->learned.limit))
		return;

	autorp->counters[AUTORP_OVER_LIMIT]++;
	log_warning(vrf_name(autorp), "autorp: no room for the new candidates from %s",
		    addr_str(from));
}

static void advertise_soon(struct autorp *autorp, msec_t now)
{
	autorp->advertise_at = MIN(autorp->advertise_at, MAX(now, autorp->quiet_until));
}

/* Listeners drop an agent's mappings after its holdtime. Take over at five
 * sixths of that, by when it has missed two messages, and they see no gap.
 * If its holdtime is "for ever", assume that it sends as often as we do.
 */
static msec_t patience(const struct autorp *autorp, uint16_t holdtime)
{
	const struct autorp_config *config = autorp->config;
	uint32_t interval = config->is_agent ? config->agent.interval : AUTORP_DEFAULT_INTERVAL;

	return (holdtime ?: autorp_default_holdtime(interval)) * SECOND * 5 / 6;
}

static int highest_first(const void *a, const void *b)
{
	return addr_cmp(b, a);
}

/* When the list is full the lowest address goes, as only the highest matters. */
static void note_agent(struct autorp *autorp, const struct addr *addr, uint16_t holdtime,
		       msec_t now)
{
	if (!vector_remove_if(agent, &autorp->agents, addr_equal(&agent->addr, addr)))
		log_info(vrf_name(autorp), "autorp: heard mapping agent %s", addr_str(addr));
	*vector_add(&autorp->agents) =
		(struct autorp_agent){ *addr, holdtime, now, now + patience(autorp, holdtime) };
	vector_sort(&autorp->agents, highest_first);
	autorp->agents.count = MIN(autorp->agents.count, AUTORP_MAX_AGENTS);
}

static void receive_mappings(struct autorp *autorp, struct autorp_message *message,
			     const struct addr *agent, msec_t now)
{
	if (!is_trusted(autorp, agent)) {
		autorp->counters[AUTORP_REFUSED_UNTRUSTED]++;
		log_warning(vrf_name(autorp), "autorp: agent %s is not trusted", addr_str(agent));
		return;
	}

	autorp->counters[AUTORP_MAPPINGS_RECEIVED]++;
	note_agent(autorp, agent, message->holdtime, now);

	/* A lower agent has not heard us, and listeners have just heard it. */
	if (autorp->config->is_agent && autorp->winners.count && !outranks_us(autorp, agent))
		advertise_soon(autorp, now);
	else
		learn_mappings(autorp, message, agent, now);
}

void autorp_receive(struct autorp *autorp, const struct datagram *datagram, msec_t now)
{
	const struct addr *source = &datagram->source;
	struct autorp_message message;
	enum autorp_fault fault = autorp_decode(datagram->data, datagram->len, &message);
	struct addr group = autorp_group(message.type);

	if (!fault && (!addr_equal(&datagram->destination, &group) || addr_is_zero(source)))
		fault = refusal("it has no source, or was not sent to %s", addr_str(&group));

	if (fault) {
		autorp->counters[fault == AUTORP_BAD_RP ? AUTORP_REFUSED_BAD_RP :
							  AUTORP_REFUSED_MALFORMED]++;
		log_warning(vrf_name(autorp), "autorp: refused a message from %s: %s",
			    addr_str(source), error_text());
	} else if (message.type == AUTORP_MAPPING && autorp->config->listen) {
		receive_mappings(autorp, &message, source, now);
	} else if (message.type == AUTORP_ANNOUNCEMENT && autorp->config->is_agent) {
		autorp->counters[AUTORP_ANNOUNCEMENTS_RECEIVED]++;
		learn_candidates(autorp, &message, source, now);
	}
	vector_free(&message.adverts);
}

static int by_rp(const void *a, const void *b)
{
	const struct advert *x = a, *y = b;

	return addr_cmp(&x->rp, &y->rp) ?: advert_cmp(a, b);
}

static void send_message(struct autorp *autorp, struct autorp_message *message,
			 const struct addr *source, uint8_t scope)
{
	static struct writer writer;
	struct datagram datagram = {
		*source, autorp_group(message->type), AUTORP_PORT, scope, writer.data
	};
	size_t max_len =
		MIN(MAX(autorp->port.max_payload, AUTORP_MIN_PAYLOAD), sizeof(writer.data));
	enum autorp_counter sent = message->type == AUTORP_MAPPING ? AUTORP_MAPPINGS_SENT :
								     AUTORP_ANNOUNCEMENTS_SENT;

	vector_sort(&message->adverts, by_rp);
	for (size_t next = 0; next < message->adverts.count;) {
		next = autorp_encode(message, next, max_len, &writer);
		datagram.len = writer.len;
		if (autorp->port.send(autorp->port.context, &datagram))
			autorp->counters[AUTORP_SEND_ERRORS]++;
		else
			autorp->counters[sent]++;
	}
}

/* The source is the RP, as in IOS, unless we announce on another's behalf. */
static void announce(struct autorp *autorp, const struct autorp_announcement *announcement,
		     msec_t now)
{
	struct autorp_message message = { AUTORP_ANNOUNCEMENT, announcement->sender.holdtime };
	struct addr source = announcement->sender.source;

	if (!source.family && autorp->port.is_local(autorp->port.context, &announcement->rp))
		source = announcement->rp;

	adverts_append(&message.adverts, &announcement->adverts);
	send_message(autorp, &message, &source, announcement->sender.scope);
	if (autorp->config->is_agent)
		learn_candidates(autorp, &message, source.family ? &source : &announcement->rp,
				 now);
	vector_free(&message.adverts);
}

static msec_t run_candidate(struct autorp *autorp, msec_t now)
{
	msec_t next = NEVER;

	for (size_t i = 0; i < autorp->announce_at.count; i++) {
		const struct autorp_announcement *announcement =
			&autorp->config->announcements.items[i];
		msec_t *due = &autorp->announce_at.items[i];

		if (*due <= now) {
			announce(autorp, announcement, now);
			*due = now + announcement->sender.interval * SECOND;
		}
		next = MIN(next, *due);
	}
	return next;
}

static void advertise(struct autorp *autorp, msec_t now)
{
	const struct autorp_sender *sender = &autorp->config->agent;
	struct autorp_message message = { AUTORP_MAPPING, sender->holdtime };
	struct addr source = autorp_agent_address(autorp);

	autorp->advertise_at = now + sender->interval * SECOND;
	if (!autorp->winners.count || !source.family)
		return;

	autorp->quiet_until = now + MIN_TRIGGER_GAP;
	message.adverts = autorp_without_duplicates(&autorp->winners, &autorp->learned.set);
	send_message(autorp, &message, &source, sender->scope);
	learn_mappings(autorp, &message, &source, now);
	vector_free(&message.adverts);
}

static void update_suppression(struct autorp *autorp, msec_t now)
{
	const struct autorp_agent *highest = autorp->agents.items;
	bool higher = autorp->agents.count && outranks_us(autorp, &highest->addr);

	if (higher && !autorp->suppressed) {
		log_info(vrf_name(autorp), "autorp: silent while agent %s speaks",
			 addr_str(&highest->addr));
	} else if (!higher && autorp->suppressed) {
		log_info(vrf_name(autorp), "autorp: taking over as mapping agent");
		advertise_soon(autorp, now);
	}
	autorp->suppressed = higher;
}

static msec_t run_agent(struct autorp *autorp, msec_t now)
{
	msec_t next = vector_expire(&autorp->candidates, now);
	struct adverts winners = autorp_winners(&autorp->candidates);

	if (!adverts_equivalent(&winners, &autorp->winners))
		advertise_soon(autorp, now);
	vector_free(&autorp->winners);
	autorp->winners = winners;

	update_suppression(autorp, now);
	if (autorp->suppressed)
		return next;
	if (autorp->advertise_at <= now)
		advertise(autorp, now);
	return MIN(next, autorp->advertise_at);
}

msec_t autorp_run(struct autorp *autorp, msec_t now)
{
	msec_t next = run_candidate(autorp, now);

	next = earlier(next, vector_expire(&autorp->agents, now));
	if (autorp->config->is_agent)
		next = earlier(next, run_agent(autorp, now));
	return earlier(next, vector_expire(&autorp->learned.set, now));
}

/* For when a link has come up: whoever is behind it need not wait an interval. */
void autorp_send_soon(struct autorp *autorp, msec_t now)
{
	vector_for_each(due, &autorp->announce_at)
		*due = MIN(*due, now + MIN_TRIGGER_GAP);
	advertise_soon(autorp, now);
}

static bool is_unwanted(const struct advert *advert, const void *context)
{
	const struct autorp *autorp = context;
	const struct autorp_config *config = autorp->config;

	if (!config->listen || !filter_permits(&config->mapping_filter, advert))
		return true;
	if (autorp->port.is_local(autorp->port.context, &advert->from))
		return !config->is_agent || !filter_permits(&config->announcement_filter, advert);
	return !is_trusted(autorp, &advert->from);
}

/* Whatever @config would not have let in goes at once. */
void autorp_configure(struct autorp *autorp, const struct autorp_config *config, msec_t now)
{
	autorp->config = config;
	autorp->announce_at.count = 0;
	for (size_t i = 0; i < config->announcements.count; i++)
		*vector_add(&autorp->announce_at) = now;
	advertise_soon(autorp, now);

	learned_forget(&autorp->learned, now, is_unwanted, autorp);
	vector_remove_if(agent, &autorp->agents,
			 !config->listen || !is_trusted(autorp, &agent->addr));
	vector_remove_if(advert, &autorp->candidates,
			 !config->is_agent || advert->local ||
			 !filter_permits(&config->announcement_filter, advert));
	if (!config->is_agent) {
		vector_free(&autorp->winners);
		autorp->suppressed = false;
	}
}

void autorp_free(struct autorp *autorp)
{
	vector_free(&autorp->learned.set);
	vector_free(&autorp->agents);
	vector_free(&autorp->announce_at);
	vector_free(&autorp->candidates);
	vector_free(&autorp->winners);
}
