// SPDX-License-Identifier: GPL-2.0
/* A network and one candidate's tree, in Graphviz's language. */

#include "plan/picture.h"
#include "util/text.h"

/* Graphviz expands both backslash codes and HTML entities in a label. */
static void write_label_text(FILE *to, const char *text)
{
	char *safe = text_escaped(text);

	for (const char *c = safe; *c; c++) {
		if (*c == '"' || *c == '\\')
			fputc('\\', to);
		fputc(*c, to);
		if (*c == '&')
			fputs("amp;", to);
	}
	free(safe);
}

static void write_node(FILE *to, const struct topology *topology, size_t index,
		       const struct candidate *rp)
{
	const struct node *node = &topology->nodes.items[index];
	bool is_candidate = false;

	fprintf(to, "\tn%zu [label=\"", index);
	write_label_text(to, node->name);
	vector_for_each(candidate, &topology->candidates) {
		if (candidate->node != index)
			continue;
		fprintf(to, "\\n%s%s", candidate == rp ? "RP " : "", addr_str(&candidate->rp));
		is_candidate = true;
	}
	fprintf(to, "%s\"%s", node->is_source ? "\\nsource" : "", is_candidate ? ", shape=box" : "");
	if (index == rp->node || node->is_source)
		fprintf(to, ", style=filled, fillcolor=%s", index == rp->node ? "gold" : "lightblue");
	fputs("];\n", to);
}

static bool is_used_toward(const struct branch *tree, size_t from, size_t to)
{
	return tree[from].in_use && tree[from].parent == to;
}

/* The end that is nearer to the RP comes first, which puts the RP on top. */
static void write_link(FILE *to, const struct branch *tree, size_t a, size_t b)
{
	bool in_use = is_used_toward(tree, a, b) || is_used_toward(tree, b, a);
	bool swap = tree[a].distance > tree[b].distance;

	fprintf(to, "\tn%zu -- n%zu [%s];\n", swap ? b : a, swap ? a : b,
		in_use ? "style=bold" : "style=dashed, color=gray");
}

void picture_write(FILE *to, const struct topology *topology, const struct candidate *rp)
{
	struct branch *tree = topology_tree(topology, rp->node);

	fputs("graph tree {\n", to);
	for (size_t i = 0; i < topology->nodes.count; i++)
		write_node(to, topology, i, rp);
	for (size_t i = 0; i < topology->nodes.count; i++)
		vector_for_each(other, &topology->nodes.items[i].neighbours)
			if (i < *other)
				write_link(to, tree, i, *other);
	fputs("}\n", to);
	free(tree);
}
