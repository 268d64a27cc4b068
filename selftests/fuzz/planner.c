// SPDX-License-Identifier: GPL-2.0
/* The planner's file, and the tree and the picture that are made of it. */

#include <sys/mman.h>
#include <unistd.h>

#include "input.h"
#include "plan/picture.h"
#include "util/error.h"

static void check_tree(const struct topology *topology, size_t root)
{
	struct branch *tree = topology_tree(topology, root);

	for (size_t i = 0; i < topology->nodes.count; i++) {
		if (i != root && tree[i].distance != UNREACHABLE)
			assert(tree[tree[i].parent].distance + 1 == tree[i].distance);
		vector_for_each(other, &topology->nodes.items[i].neighbours)
			assert(*other != i && (tree[i].distance == UNREACHABLE ||
					       tree[*other].distance <= tree[i].distance + 1));
	}
	free(tree);
}

static void check_picture(const struct topology *topology)
{
	char *text, *rest, *line;
	size_t len;
	FILE *picture = must(open_memstream(&text, &len));

	picture_write(picture, topology, topology->candidates.items);
	fclose(picture);
	for (rest = text; (line = strsep(&rest, "\n\t"));)
		assert_inert(line);
	free(text);
}

static void run(const uint8_t *data, size_t len)
{
	int fd = memfd_create("plan", MFD_CLOEXEC);
	struct topology topology = {};
	char path[32];

	assert(fd >= 0 && write(fd, data, len) == (ssize_t)len);
	snprintf(path, sizeof(path), "/proc/self/fd/%d", fd);
	if (topology_read(&topology, path)) {
		assert_inert(error_text());
	} else {
		vector_for_each(candidate, &topology.candidates)
			check_tree(&topology, candidate->node);
		check_picture(&topology);
	}
	topology_free(&topology);
	close(fd);
}

static void make_seeds(void)
{
	seed_text("link a b\nlink b c\nlink c a\nlink d e # apart\nsource c\nsource b\n"
		  "candidate a 10.0.0.1\ncandidate d 2001:db8::1\n");
}

FUZZER(planner, run, make_seeds)
