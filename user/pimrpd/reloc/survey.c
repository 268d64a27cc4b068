// SPDX-License-Identifier: GPL-2.0
/*
 * Finding the cheapest RP: the draft's figure 1, and its state "Selection".
 *
 * The current RP asks each first hop to send a probe to each candidate, which
 * reports what the TTL says of the distance. That is the path that Registers
 * would take, it shows that both are alive and would follow a move, and only
 * the asker keeps any state.
 */

#include <sodium.h>

#include "reloc/parts.h"

void reloc_survey_free(struct reloc_survey *survey)
{
	vector_free(&survey->sources);
	vector_free(&survey->first_hops);
	vector_free(&survey->candidates);
	free(survey->answers);
	*survey = (struct reloc_survey){};
}

static struct reloc_answer *answers_of(const struct reloc_survey *survey,
				       const struct reloc_candidate *candidate)
{
	return survey->answers + (candidate - survey->candidates.items) * survey->first_hops.count;
}

static struct reloc_candidate *find_candidate(const struct reloc_survey *survey,
					      const struct addr *rp)
{
	vector_for_each(candidate, &survey->candidates)
		if (addr_equal(&candidate->rp, rp))
			return candidate;
	return NULL;
}

static int by_addr(const void *a, const void *b)
{
	return addr_cmp(a, b);
}

/* @sources is sorted, so those of one first hop are together. */
static void start_survey(struct reloc *reloc, struct reloc_group *group, const struct rp_set *set,
			 const struct reloc_sources *sources, msec_t now)
{
	struct reloc_survey *survey = &group->survey;

	reloc_survey_free(survey);
	vector_for_each(source, sources) {
		*vector_add(&survey->sources) = *source;
		if (source == sources->items ||
		    !addr_equal(&source->first_hop, &source[-1].first_hop))
			*vector_add(&survey->first_hops) = source->first_hop;
	}
	if (survey->first_hops.count > RELOC_MAX_FIRST_HOPS) {
		reloc_log(reloc, &group->group, "stays, as it has too many first hops to probe");
		reloc->counters[RELOC_OVER_LIMIT]++;
		return;
	}

	vector_for_each(rp, &set->members)
		vector_add(&survey->candidates)->rp = *rp;
	survey->missing = survey->candidates.count * survey->first_hops.count;
	survey->answers = must(calloc(survey->missing, sizeof(*survey->answers)));
	survey->token = randombytes_random();

	reloc->counters[RELOC_SURVEYS]++;
	group->state = RELOC_SELECTION;
	group->tries = 0;
	group->retry_at = now;
}

static bool is_at_rest(const struct reloc_group *group, msec_t now)
{
	return group->state <= RELOC_RELOCATION && now >= group->settled_at;
}

static bool sources_equal(const struct reloc_sources *a, const struct reloc_sources *b)
{
	return a->count == b->count && !memcmp(a->items, b->items, a->count * sizeof(*a->items));
}

/* @sources all have one group, and one address of ours as RP. */
static void review_group(struct reloc *reloc, const struct reloc_sources *sources, msec_t now)
{
	const struct reloc_source *first = sources->items;
	struct reloc_group *group = reloc_find(reloc, &first->group);
	struct rp_set set = {};

	if (group && (!is_at_rest(group, now) || sources_equal(sources, &group->survey.sources)))
		return;

	/* The module remembers sources for a while after their group has left. */
	if (reloc_is_local(reloc, &first->rp) &&
	    !reloc->port.rp_set(reloc->port.context, &first->group, &set) &&
	    set.members.count > 1 && rp_set_has(&set, &first->rp) &&
	    addr_equal(&first->rp,
		       group && group->is_relocated ? &group->current.rp : &set.hashed)) {
		group = reloc_get(reloc, &first->group, &set.hashed);
		if (group)
			start_survey(reloc, group, &set, sources, now);
	}
	vector_free(&set.members);
}

static int by_group_and_rp(const void *a, const void *b)
{
	return memcmp(a, b, offsetof(struct reloc_source, first_hop));
}

/* The draft would leave such a group where it is, to be refreshed for ever. */
static void release_if_idle(struct reloc *reloc, struct reloc_group *group,
			    const struct reloc_sources *sources, msec_t now)
{
	struct reloc_source key = { group->group, group->current.rp };

	if (!is_at_rest(group, now) || vector_search(sources, &key, by_group_and_rp))
		return;

	reloc_survey_free(&group->survey);
	if (group->is_relocated && reloc_is_local(reloc, &group->current.rp))
		reloc_start_handover(group, &group->hashed, now);
}

/* The timer of @rule has expired. @sources is sorted. */
void reloc_review(struct reloc *reloc, const struct reloc_rule *rule,
		  const struct reloc_sources *sources, msec_t now)
{
	vector_for_each(group, &reloc->groups)
		if ((*group)->rule == rule)
			release_if_idle(reloc, *group, sources, now);

	for (size_t start = 0, end = 0; start < sources->count; start = end) {
		struct reloc_source *first = &sources->items[start];

		while (end < sources->count && !by_group_and_rp(first, &sources->items[end]))
			end++;
		if (reloc_config_rule(reloc->config, &first->group) == rule)
			review_group(reloc, &(struct reloc_sources){ first, end - start }, now);
	}
}

void reloc_on_probe_request(struct reloc *reloc, const struct reloc_input *input)
{
	struct reloc_message probe = input->message;

	probe.type = RELOC_PROBE;
	probe.probe.first_hop = input->destination;
	probe.probe.router_id = reloc->auth.id;
	reloc_send(reloc, &probe, &input->destination, &probe.rp, input->now);
}

/* A candidate that has heard no Hello still has the link that the probe came by. */
void reloc_on_probe(struct reloc *reloc, const struct reloc_input *input)
{
	unsigned int degree = reloc->port.degree(reloc->port.context, input->source.family);
	struct reloc_message report = input->message;

	report.type = RELOC_PROBE_REPORT;
	report.probe.distance = input->distance;
	report.probe.degree = MIN(MAX(degree, 1), UINT16_MAX);
	reloc_send(reloc, &report, &report.rp, &report.upstream, input->now);
}

void reloc_on_probe_report(struct reloc *reloc, const struct reloc_input *input)
{
	struct reloc_group *group = reloc_find(reloc, &input->message.group);
	const struct reloc_probe *probe = &input->message.probe;
	struct reloc_candidate *candidate;
	struct reloc_survey *survey;
	struct reloc_answer *answer;
	struct addr *first_hop;

	if (!group || group->state != RELOC_SELECTION || probe->token != group->survey.token)
		return;

	survey = &group->survey;
	candidate = find_candidate(survey, &input->message.rp);
	first_hop = vector_search(&survey->first_hops, &probe->first_hop, by_addr);
	if (!candidate || !first_hop)
		return;

	answer = answers_of(survey, candidate) + (first_hop - survey->first_hops.items);
	if (!answer->has_come && !--survey->missing)
		group->retry_at = input->now;
	*answer = (struct reloc_answer){ true, probe->distance, probe->router_id };
	candidate->degree = probe->degree;
}

static void ask_for_missing(struct reloc *reloc, const struct reloc_group *group, msec_t now)
{
	const struct reloc_survey *survey = &group->survey;
	struct reloc_message request = { RELOC_PROBE_REQUEST, group->current.rp, group->group };

	vector_for_each(candidate, &survey->candidates) {
		const struct reloc_answer *answer = answers_of(survey, candidate);

		request.rp = candidate->rp;
		vector_for_each(first_hop, &survey->first_hops) {
			request.probe = (struct reloc_probe){ *first_hop, survey->token };
			if (!answer++->has_come)
				reloc_send(reloc, &request, &request.upstream, first_hop, now);
		}
	}
}

/* A router registers from an address for each of its links, but counts once. */
static void cost_candidate(const struct reloc_survey *survey, struct reloc_candidate *candidate)
{
	const struct reloc_answer *answers = answers_of(survey, candidate);
	unsigned int distances[RELOC_MAX_FIRST_HOPS];
	size_t count = 0;

	for (size_t i = 0; i < survey->first_hops.count; i++) {
		size_t same = 0;

		if (!answers[i].has_come)
			return;
		while (answers[same].router_id != answers[i].router_id)
			same++;
		if (same == i)
			distances[count++] = answers[i].distance;
	}
	candidate->has_answered = true;
	candidate->cost = tree_cost(distances, count, candidate->degree);
}

/* Among equals the hashed RP is best, as it needs no state. */
static bool is_better(const struct reloc_group *group, const struct reloc_candidate *a,
		      const struct reloc_candidate *b)
{
	if (a->cost.cost != b->cost.cost)
		return a->cost.cost < b->cost.cost;
	if (addr_equal(&b->rp, &group->hashed))
		return false;
	return addr_equal(&a->rp, &group->hashed) || addr_cmp(&a->rp, &b->rp) > 0;
}

/* For when @candidate has not answered for all of them. */
static struct addr silent_first_hop(const struct reloc_survey *survey,
				    const struct reloc_candidate *candidate)
{
	const struct reloc_answer *answers = answers_of(survey, candidate);
	size_t i = 0;

	while (answers[i].has_come)
		i++;
	return survey->first_hops.items[i];
}

static void decide(struct reloc *reloc, struct reloc_group *group, msec_t now)
{
	struct reloc_survey *survey = &group->survey;
	const struct reloc_candidate *ours = find_candidate(survey, &group->current.rp);
	const struct reloc_candidate *best = ours;

	reloc_rest(group);
	vector_for_each(candidate, &survey->candidates)
		cost_candidate(survey, candidate);

	if (!ours->has_answered) {
		struct reloc_hold hold = { RELOC_REGISTERS, silent_first_hop(survey, ours) };

		reloc_note_hold(reloc, group, hold, now);
		reloc->counters[RELOC_UNANSWERED]++;
		vector_free(&survey->sources);
		return;
	}

	vector_for_each(candidate, &survey->candidates)
		if (candidate->has_answered && is_better(group, candidate, best))
			best = candidate;
	if (ours->cost.cost - best->cost.cost <= group->rule->threshold) {
		reloc->counters[RELOC_BELOW_THRESHOLD]++;
		return;
	}

	reloc_log(reloc, &group->group, "costs %g here and %g at %s", ours->cost.cost,
		  best->cost.cost, addr_str(&best->rp));
	if (addr_equal(&best->rp, &group->hashed))
		reloc_start_handover(group, &best->rp, now);
	else
		reloc_start_check(reloc, group, &best->rp, now);
}

void reloc_run_survey(struct reloc *reloc, struct reloc_group *group, msec_t now)
{
	if (group->state != RELOC_SELECTION || group->retry_at > now)
		return;

	if (group->survey.missing && group->tries++ < RELOC_TRIES) {
		group->retry_at = now + RELOC_RETRY;
		ask_for_missing(reloc, group, now);
	} else {
		decide(reloc, group, now);
	}
}
