// SPDX-License-Identifier: GPL-2.0
/*
 * libFuzzer's entry points. It leaves us the options that start with two dashes:
 *
 *	--list		print the fuzzers' names
 *	--target=NAME	run this one
 *	--seeds=DIR	write its seeds there first
 */

#include <err.h>
#include <limits.h>
#include <stdio.h>

#include "fuzz.h"
#include "os/log.h"

static struct fuzzer *fuzzers, *chosen;
static const char *seed_dir;
static FILE *seed;

void fuzzer_register(struct fuzzer *fuzzer)
{
	fuzzer->next = fuzzers;
	fuzzers = fuzzer;
}

void seed_add(const void *data, size_t len)
{
	static unsigned int number;
	char path[PATH_MAX];

	if (!seed) {
		snprintf(path, sizeof(path), "%s/seed-%u", seed_dir, number++);
		seed = fopen(path, "we");
	}
	if (!seed || fwrite(data, 1, len, seed) != len)
		err(1, "cannot write a seed in %s", seed_dir);
}

void seed_end(void)
{
	if (fclose(seed))
		err(1, "cannot write a seed in %s", seed_dir);
	seed = NULL;
}

void seed_text(const char *text)
{
	seed_add(text, strlen(text));
	seed_end();
}

static const char *option(char **argv, const char *start)
{
	for (; *argv; argv++)
		if (strncmp(*argv, start, strlen(start)) == 0)
			return *argv + strlen(start);
	return NULL;
}

int LLVMFuzzerInitialize(int *argc, char ***argv)
{
	const char *name = option(*argv, "--target=") ?: "";

	if (option(*argv, "--list")) {
		for (struct fuzzer *each = fuzzers; each; each = each->next)
			puts(each->name);
		exit(0);
	}

	for (chosen = fuzzers; chosen && !streq(chosen->name, name);)
		chosen = chosen->next;
	if (!chosen)
		errx(1, "give --target=NAME, with a name from --list");

	log_threshold = -1;
	seed_dir = option(*argv, "--seeds=");
	if (seed_dir)
		chosen->make_seeds();
	return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t len)
{
	chosen->run(data, len);
	return 0;
}
