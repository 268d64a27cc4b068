// SPDX-License-Identifier: GPL-2.0
/* pimrp reloc plan: which candidate RP has the cheapest tree, worked out offline. */

#include <sys/stat.h>

#include "plan/picture.h"
#include "plan/plan.h"
#include "util/tree_cost.h"

/**
 * struct verdict - on one candidate
 * @candidate: which
 * @cut_off: a source that it has no path to; the rest then means nothing
 * @cost: as the routers would estimate it
 * @links: in its tree, which only the planner can count
 */
struct verdict {
	const struct candidate *candidate;
	const struct node *cut_off;
	struct tree_cost cost;
	size_t links;
};

struct plan {
	struct topology topology;
	DECLARE_VECTOR(struct verdict, verdicts);
	const struct verdict *best;
};

static struct verdict judge(const struct topology *topology, const struct candidate *candidate)
{
	struct branch *tree = topology_tree(topology, candidate->node);
	DECLARE_VECTOR(unsigned int, distances) = {};
	struct verdict verdict = { candidate };

	for (size_t i = 0; i < topology->nodes.count; i++) {
		verdict.links += tree[i].in_use;
		if (!topology->nodes.items[i].is_source)
			continue;
		*vector_add(&distances) = tree[i].distance;
		if (tree[i].distance == UNREACHABLE && !verdict.cut_off)
			verdict.cut_off = &topology->nodes.items[i];
	}
	verdict.cost = tree_cost(distances.items, distances.count,
				 topology->nodes.items[candidate->node].neighbours.count);
	vector_free(&distances);
	free(tree);
	return verdict;
}

static const char *node_name(const struct plan *plan, const struct verdict *verdict)
{
	return plan->topology.nodes.items[verdict->candidate->node].name;
}

/* Of equal costs the highest address wins, as in selection. */
static int choose(struct plan *plan, const struct command *command)
{
	vector_for_each(candidate, &plan->topology.candidates)
		if (command_wants_family(command, candidate->rp.family))
			*vector_add(&plan->verdicts) = judge(&plan->topology, candidate);
	if (!plan->verdicts.count)
		return usage_error("there is no IPv%d candidate",
				   command->flags.family == AF_INET ? 4 : 6);

	vector_for_each(verdict, &plan->verdicts)
		if (!verdict->cut_off &&
		    (!plan->best || verdict->cost.cost <= plan->best->cost.cost))
			plan->best = verdict;
	if (!plan->best)
		return usage_error("no candidate reaches every source: no links lead from \"%s\" to \"%s\"",
				   node_name(plan, plan->verdicts.items),
				   plan->verdicts.items->cut_off->name);
	return 0;
}

static int print_verdicts(const struct plan *plan, struct output *out)
{
	vector_for_each(verdict, &plan->verdicts) {
		json_object *row = row_new();

		row_addr(row, "rp", &verdict->candidate->rp);
		row_string(row, "node", node_name(plan, verdict));
		if (verdict->cut_off) {
			row_string(row, "unreachable", verdict->cut_off->name);
		} else {
			row_number(row, "min", verdict->cost.min);
			row_number(row, "max", verdict->cost.max);
			row_fraction(row, "cost", verdict->cost.cost);
			row_number(row, "links", verdict->links);
		}
		if (out->style.json || verdict == plan->best)
			row_switch(row, "best", verdict == plan->best);
		output_row(out, row);
	}
	return output_end(out, 0);
}

static bool is_same_file(const char *a, const char *b)
{
	struct stat x, y;

	return !stat(a, &x) && !stat(b, &y) && S_ISREG(x.st_mode) && x.st_dev == y.st_dev &&
	       x.st_ino == y.st_ino;
}

static int save_picture(const struct plan *plan, const char *path)
{
	FILE *file = fopen(path, "we");
	bool failed;

	if (!file)
		return usage_error("cannot create %s: %m", path);
	picture_write(file, &plan->topology, plan->best->candidate);
	failed = ferror(file);
	return fclose(file) || failed ? refusal("cannot write %s: %m", path) : 0;
}

static int report(const struct plan *plan, struct output *out, const char *picture)
{
	if (picture && streq(picture, "-")) {
		picture_write(stdout, &plan->topology, plan->best->candidate);
		return 0;
	}
	if (picture && save_picture(plan, picture))
		return -1;
	return print_verdicts(plan, out);
}

int reloc_plan(struct command *command)
{
	struct words *words = &command->words;
	const char *path, *picture = NULL;
	struct plan plan = {};
	int err;

	if (*command->vrf_name)
		return usage_error("\"vrf\" does not go with plan, which only reads its file");
	if (words_string(words, "a file", &path) ||
	    (words_accept(words, "dot") && words_string(words, "a file", &picture)) ||
	    words_end(words))
		return -1;
	if (picture && streq(picture, "-") && command->flags.style.json)
		return usage_error("JSON and the picture cannot both go to standard output");
	if (picture && is_same_file(path, picture))
		return usage_error("the picture would overwrite %s", path);

	err = topology_read(&plan.topology, path) ?: choose(&plan, command) ?:
	      report(&plan, &command->out, picture);
	vector_free(&plan.verdicts);
	topology_free(&plan.topology);
	return err;
}
