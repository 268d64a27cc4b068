// SPDX-License-Identifier: GPL-2.0
/*
 * A naive table of mappings: an array, and selection as the documents word it,
 * one pass over a shrinking set for each step. It calls nothing of the module's.
 */

#include "model.h"

struct shortlist {
	const struct model *model;
	const struct pimrp_options *options;
	const struct pimrp_rp_set *unreachable;
	const union pimrp_addr *group;
	bool in[MODEL_SIZE];
	struct model_answer *answer;
};

#define for_each_left(i, list) \
	for (unsigned int i = 0; i < (list)->model->count; i++) \
		if ((list)->in[i])

static bool is_range(const struct pimrp_mapping *m)
{
	return m->mode == PIMRP_MODE_SSM || m->mode == PIMRP_MODE_DENSE;
}

static int order_without_rp(const struct pimrp_mapping *a, const struct pimrp_mapping *b)
{
	return memcmp(a->prefix.addr.byte, b->prefix.addr.byte, 16) ?:
	       a->prefix.len - b->prefix.len ?:
	       (is_range(a) ? 0 : a->origin) - (is_range(b) ? 0 : b->origin);
}

int model_order(const struct pimrp_mapping *a, const struct pimrp_mapping *b)
{
	return order_without_rp(a, b) ?: memcmp(a->rp.byte, b->rp.byte, 16);
}

static bool bit(const union pimrp_addr *addr, unsigned int index)
{
	return addr->byte[index / 8] & 0x80 >> index % 8;
}

bool model_contains(const struct pimrp_prefix *prefix, const union pimrp_addr *group)
{
	for (unsigned int i = 0; i < prefix->len; i++)
		if (bit(&prefix->addr, i) != bit(group, i))
			return false;
	return true;
}

void model_remove(struct model *model, unsigned int index)
{
	for (model->count--; index < model->count; index++)
		model->entry[index] = model->entry[index + 1];
}

int model_apply(struct model *model, enum pimrp_map_op op, const struct pimrp_mapping *mapping)
{
	unsigned int at = 0;
	bool exists;

	while (at < model->count && model_order(&model->entry[at], mapping) < 0)
		at++;
	exists = at < model->count && model_order(&model->entry[at], mapping) == 0;

	if (op == PIMRP_MAP_OP_DEL || op == PIMRP_MAP_OP_WITHDRAW) {
		if (!exists || (is_range(mapping) && model->entry[at].mode != mapping->mode))
			return op == PIMRP_MAP_OP_DEL ? -ENOENT : 0;
		model_remove(model, at);
		return 0;
	}
	if (exists && op == PIMRP_MAP_OP_ADD)
		return -EEXIST;

	if (!exists)
		for (unsigned int i = model->count++; i > at; i--)
			model->entry[i] = model->entry[i - 1];
	model->entry[at] = *mapping;
	model->entry[at].expires = jiffies + (unsigned long)mapping->holdtime * HZ;
	model->entry[at].pending = true;
	return 0;
}

void model_supersede(struct model *model, const struct pimrp_mapping *by)
{
	for (unsigned int i = model->count; i--;)
		if (!model->entry[i].pending && order_without_rp(&model->entry[i], by) == 0)
			model_remove(model, i);
}

static u32 digest(const union pimrp_addr *addr, unsigned int bits)
{
	u32 value = 0;

	for (unsigned int i = 0; i < bits; i++)
		value ^= (u32)bit(addr, i) << (31 - i % 32);
	return value;
}

static u64 hash(const union pimrp_addr *group, const struct pimrp_mapping *m)
{
	u64 inner = (1103515245ULL * digest(group, m->hash_len) + 12345) % (1ULL << 31);

	return (1103515245ULL * (inner ^ digest(&m->rp, 128)) + 12345) % (1ULL << 31);
}

static bool is_hidden(const struct shortlist *list, const struct pimrp_mapping *m)
{
	for_each_left(i, list)
		if (list->model->entry[i].negative && !m->negative &&
		    order_without_rp(&list->model->entry[i], m) == 0)
			return true;
	return false;
}

static u64 higher_rps(const struct shortlist *list, const struct pimrp_mapping *m)
{
	u64 count = 0;

	for_each_left(i, list)
		count += memcmp(list->model->entry[i].rp.byte, m->rp.byte, 16) > 0;
	return count;
}

/* Keeps the entries for which @merit, an expression in "m", is highest. */
#define keep_best(list, at_step, merit) do {					\
	int64_t merits[MODEL_SIZE], best = INT64_MIN;				\
										\
	for_each_left(i, list) {						\
		const struct pimrp_mapping *m = &(list)->model->entry[i];	\
										\
		merits[i] = (int64_t)(merit);					\
		best = max(best, merits[i]);					\
	}									\
	drop_below(list, at_step, merits, best);				\
} while (0)

static void drop_below(struct shortlist *list, enum pimrp_step step, const int64_t *merits,
		       int64_t best)
{
	for_each_left(i, list) {
		if (merits[i] < best) {
			list->in[i] = false;
			list->answer->lost_at[i] = step;
			list->answer->step = step;
		}
	}
}

static void narrow(struct shortlist *list)
{
	bool negative_first = pimrp_option(list->options, NEGATIVE) == PIMRP_NEGATIVE_FIRST;
	bool draft = pimrp_option(list->options, SELECTION) == PIMRP_SELECTION_DRAFT;
	bool orders_static = pimrp_option(list->options, RP_REACHABILITY);
	static const u8 autorp_groups[] = { 224, 0, 1 };
	const u8 *group = list->group->byte;

	keep_best(list, PIMRP_STEP_OVERRIDE, m->override);
	if (memcmp(group, autorp_groups, 3) == 0 && (group[3] == 39 || group[3] == 40))
		keep_best(list, PIMRP_STEP_AUTORP_STATIC, m->origin == PIMRP_ORIGIN_STATIC);
	keep_best(list, PIMRP_STEP_NEGATIVE_FIRST, negative_first && m->negative);
	keep_best(list, PIMRP_STEP_PREFIX, m->prefix.len);
	keep_best(list, PIMRP_STEP_NEGATIVE, !is_hidden(list, m));
	keep_best(list, PIMRP_STEP_MODE, m->mode == PIMRP_MODE_BIDIR && !m->negative);
	keep_best(list, PIMRP_STEP_ORIGIN, m->origin == PIMRP_ORIGIN_BSR);
	keep_best(list, PIMRP_STEP_ORIGIN, m->origin == PIMRP_ORIGIN_AUTORP);
	keep_best(list, PIMRP_STEP_ORIGIN, m->origin == PIMRP_ORIGIN_STATIC);
	keep_best(list, PIMRP_STEP_PRIORITY,
		  (!draft && m->origin == PIMRP_ORIGIN_BSR) ||
		  (orders_static && m->origin == PIMRP_ORIGIN_STATIC) ? -m->priority : 0);
	keep_best(list, PIMRP_STEP_HASH,
		  draft || (m->origin == PIMRP_ORIGIN_BSR && m->mode == PIMRP_MODE_SPARSE) ?
		  hash(list->group, m) : 0);
	keep_best(list, PIMRP_STEP_ADDRESS, -higher_rps(list, m));
}

static bool is_relocation(const struct pimrp_mapping *m)
{
	return m->origin == PIMRP_ORIGIN_RELOCATED;
}

static bool is_unreachable(const struct shortlist *list, const struct pimrp_mapping *m)
{
	for (unsigned int i = 0; m && !m->negative && i < list->unreachable->count; i++)
		if (memcmp(list->unreachable->rps[i].addr.byte, m->rp.byte, 16) == 0)
			return true;
	return false;
}

static const struct pimrp_mapping *last_left(const struct shortlist *list)
{
	const struct pimrp_mapping *last = NULL;

	for_each_left(i, list)
		last = &list->model->entry[i];
	return last;
}

/* @list has all the candidates. Its answer changes only if that then has an RP. */
static void fall_back(struct shortlist list)
{
	struct model_answer *first = list.answer, second = {};

	list.answer = &second;
	for_each_left(i, &list) {
		list.in[i] = !is_unreachable(&list, &list.model->entry[i]);
		second.lost_at[i] = list.in[i] ? PIMRP_STEP_NONE : PIMRP_STEP_REACHABLE;
	}
	narrow(&list);
	second.winner = last_left(&list);
	if (second.step != PIMRP_STEP_HASH)
		second.step = PIMRP_STEP_REACHABLE;
	if (second.winner && !second.winner->negative)
		*first = second;
}

static bool may_move_to(const struct model *model, const struct pimrp_mapping *home,
			const union pimrp_addr *rp)
{
	if (!home || home->mode != PIMRP_MODE_SPARSE || home->negative || home->override)
		return false;

	for (const struct pimrp_mapping *m = model->entry; m < model->entry + model->count; m++)
		if (order_without_rp(m, home) == 0 && m->mode == PIMRP_MODE_SPARSE &&
		    memcmp(m->rp.byte, rp->byte, 16) == 0)
			return true;
	return false;
}

static void relocate(const struct shortlist *list)
{
	const struct model *model = list->model;
	struct model_answer *answer = list->answer;
	const struct pimrp_mapping *home = answer->winner;

	for (unsigned int i = 0; i < model->count; i++) {
		const struct pimrp_mapping *m = &model->entry[i];

		if (!is_relocation(m) || !model_contains(&m->prefix, list->group))
			continue;
		if (may_move_to(model, home, &m->rp) && !is_unreachable(list, m)) {
			answer->lost_at[answer->winner - model->entry] = PIMRP_STEP_RELOCATED;
			answer->winner = m;
			answer->step = PIMRP_STEP_RELOCATED;
		} else {
			answer->lost_at[i] = home && is_range(home) ? PIMRP_STEP_RANGE :
								      PIMRP_STEP_RELOCATED;
		}
	}
}

/* For a group that is not link-local and has no embedded RP. */
void model_select(const struct model *model, const struct pimrp_options *options,
		  const struct pimrp_rp_set *unreachable, const union pimrp_addr *group,
		  struct model_answer *answer)
{
	struct shortlist list = { model, options, unreachable, group, .answer = answer }, all;
	bool in_range = false;

	*answer = (struct model_answer){ .step = PIMRP_STEP_NO_MAPPING };
	for (unsigned int i = 0; i < model->count; i++) {
		list.in[i] = model_contains(&model->entry[i].prefix, group) &&
			     !is_relocation(&model->entry[i]);
		if (list.in[i]) {
			answer->step = PIMRP_STEP_ONLY_MAPPING;
			in_range |= is_range(&model->entry[i]);
		}
	}

	all = list;
	if (in_range) {
		keep_best(&list, PIMRP_STEP_RANGE, is_range(m) ? m->prefix.len : -1);
		answer->step = PIMRP_STEP_RANGE;
	} else {
		narrow(&list);
	}
	answer->winner = last_left(&list);
	if (is_unreachable(&list, answer->winner))
		fall_back(all);
	relocate(&list);
}
