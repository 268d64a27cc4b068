// SPDX-License-Identifier: GPL-2.0
/* A network as the planner's file describes it, and shortest paths through it. */

#include "plan/topology.h"
#include "util/textfile.h"
#include "util/words.h"

#define MAX_NAME 255

enum keyword { LINK, CANDIDATE, SOURCE };

static const struct names keywords = NAMES("link", "candidate", "source");

/* Lines may come in any order, so all are read before a name is looked up. */
struct line {
	uint32_t keyword;
	unsigned int number;
	char *names[2];
	struct addr rp;
};

struct lines {
	struct line *items;
	size_t count;
	size_t room;
};

static int parse_name(struct words *words, char **name)
{
	const char *word;

	if (words_string(words, "a node", &word))
		return -1;
	if (strlen(word) > MAX_NAME)
		return usage_error("the name \"%.20s...\" is longer than %d bytes", word, MAX_NAME);
	*name = must(strdup(word));
	return 0;
}

static int parse_line(struct words *words, struct line *line)
{
	if (words_choice(words, &keywords, &line->keyword) || parse_name(words, &line->names[0]))
		return -1;
	if (line->keyword == CANDIDATE && words_unicast(words, AF_UNSPEC, &line->rp))
		return -1;
	if (line->keyword == LINK) {
		if (parse_name(words, &line->names[1]))
			return -1;
		if (streq(line->names[0], line->names[1]))
			return usage_error("\"%s\" is linked to itself", line->names[0]);
	}
	return words_end(words);
}

static int read_lines(struct textfile *file, struct lines *lines)
{
	struct words words = {};
	int more;

	while ((more = textfile_next(file)) > 0) {
		struct line *line;

		words_split(&words, file->line);
		if (!words.count)
			continue;
		line = vector_add(lines);
		line->number = file->number;
		if (parse_line(&words, line)) {
			more = textfile_error(file);
			break;
		}
	}
	vector_free(&words);
	return more;
}

static int compare_nodes(const void *a, const void *b)
{
	return strcmp(((const struct node *)a)->name, ((const struct node *)b)->name);
}

static int compare_indexes(const void *a, const void *b)
{
	return COMPARE(*(const size_t *)a, *(const size_t *)b);
}

/* Those with no address come first. */
static int compare_lines(const void *a, const void *b)
{
	const struct line *x = a, *y = b;

	return addr_cmp(&x->rp, &y->rp) ?: COMPARE(x->number, y->number);
}

static struct node *find_node(const struct topology *topology, char *name)
{
	return vector_search(&topology->nodes, &(struct node){ name }, compare_nodes);
}

static void add_links(struct topology *topology, const struct lines *lines)
{
	vector_for_each(line, lines)
		for (int end = 0; line->keyword == LINK && end < 2; end++)
			vector_add(&topology->nodes)->name = line->names[end];
	vector_sort_unique(&topology->nodes, compare_nodes);
	vector_for_each(node, &topology->nodes)
		node->name = must(strdup(node->name));

	vector_for_each(line, lines) {
		struct node *a, *b;

		if (line->keyword != LINK)
			continue;
		a = find_node(topology, line->names[0]);
		b = find_node(topology, line->names[1]);
		*vector_add(&a->neighbours) = b - topology->nodes.items;
		*vector_add(&b->neighbours) = a - topology->nodes.items;
	}
	vector_for_each(node, &topology->nodes)
		vector_sort_unique(&node->neighbours, compare_indexes);
}

/* Candidates come in order of address. */
static int add_role(struct topology *topology, const struct line *line)
{
	struct node *node = find_node(topology, line->names[0]);
	size_t count = topology->candidates.count;
	const struct candidate *last = count ? &topology->candidates.items[count - 1] : NULL;

	if (!node)
		return usage_error("no link has the node \"%s\"", line->names[0]);

	if (line->keyword == SOURCE)
		node->is_source = true;
	else if (!last || !addr_equal(&last->rp, &line->rp))
		*vector_add(&topology->candidates) =
			(struct candidate){ line->rp, node - topology->nodes.items };
	else if (node != &topology->nodes.items[last->node])
		return usage_error("\"%s\" is already the address of \"%s\"", addr_str(&line->rp),
				   topology->nodes.items[last->node].name);
	return 0;
}

static int build(struct topology *topology, struct lines *lines, const char *file_name)
{
	bool has_source = false;

	add_links(topology, lines);
	vector_sort(lines, compare_lines);
	vector_for_each(line, lines) {
		if (line->keyword != LINK && add_role(topology, line))
			return error_within("%s:%u", file_name, line->number);
		has_source |= line->keyword == SOURCE;
	}
	if (!topology->candidates.count)
		return usage_error("%s: there is no line \"candidate NODE ADDR\"", file_name);
	if (!has_source)
		return usage_error("%s: there is no line \"source NODE\"", file_name);
	return 0;
}

/* @topology starts zeroed, and is to be freed whatever the result. */
int topology_read(struct topology *topology, const char *path)
{
	struct lines lines = {};
	struct textfile file;
	int err;

	if (textfile_open(&file, path, TEXTFILE_MAX_SIZE))
		return -1;

	err = read_lines(&file, &lines) ?: build(topology, &lines, file.name);
	textfile_close(&file);
	vector_for_each(line, &lines) {
		free(line->names[0]);
		free(line->names[1]);
	}
	vector_free(&lines);
	return err;
}

void topology_free(struct topology *topology)
{
	vector_for_each(node, &topology->nodes) {
		free(node->name);
		vector_free(&node->neighbours);
	}
	vector_free(&topology->nodes);
	vector_free(&topology->candidates);
}

/* Returns a branch for each node, which the caller frees. Of equal paths it takes
 * the one whose names, read from @root, sort first.
 */
struct branch *topology_tree(const struct topology *topology, size_t root)
{
	size_t count = topology->nodes.count, reached = 0;
	struct branch *tree = must(calloc(count, sizeof(*tree)));
	size_t *queue = must(calloc(count, sizeof(*queue)));

	for (size_t i = 0; i < count; i++)
		tree[i].distance = i == root ? 0 : UNREACHABLE;

	queue[reached++] = root;
	for (size_t i = 0; i < reached; i++) {
		vector_for_each(next, &topology->nodes.items[queue[i]].neighbours) {
			if (tree[*next].distance != UNREACHABLE)
				continue;
			tree[*next] = (struct branch){ tree[queue[i]].distance + 1, queue[i] };
			queue[reached++] = *next;
		}
	}

	/* Children come before their parents. */
	while (--reached) {
		struct branch *branch = &tree[queue[reached]];

		branch->in_use |= topology->nodes.items[queue[reached]].is_source;
		if (branch->in_use && branch->parent != root)
			tree[branch->parent].in_use = true;
	}
	free(queue);
	return tree;
}
