// SPDX-License-Identifier: GPL-2.0
/* The "export" lines of the configuration. */

#include <ctype.h>
#include <linux/pimrp.h>
#include <stdio.h>

#include "export/config.h"

/* It becomes part of a path. FRR itself refuses slashes and dots. */
static int parse_pathspace(struct words *words, struct export_config *config)
{
	const char *name;

	if (words_string(words, "a name", &name))
		return -1;
	if (strpbrk(name, "/.") || strlen(name) >= sizeof(config->pathspace))
		return usage_error("\"%s\" cannot be the name of a pathspace", name);
	snprintf(config->pathspace, sizeof(config->pathspace), "%s", name);
	return 0;
}

static int parse_program(struct words *words, struct export_config *config)
{
	const char *word;

	do {
		if (words_string(words, "a program", &word))
			return -1;
		if (!config->argv.count && *word != '/')
			return usage_error("\"%s\" is not an absolute path", word);
		*vector_add(&config->argv) = must(strdup(word));
	} while (words_peek(words));
	*vector_add(&config->argv) = NULL;
	return 0;
}

/* FRR reads "|" in a command, and pastes a VRF's name between quotes in an XPath. */
static int check_vrf_name(const char *name)
{
	for (const char *c = name; *c; c++)
		if (!isalnum((unsigned char)*c) && !strchr("-_.+@", *c))
			return usage_error("\"frr\" cannot be given a VRF named \"%s\"", name);
	return 0;
}

int export_config_parse(struct words *words, const char *vrf_name, void *lines)
{
	struct export_config *config = lines;
	enum { FRR, EXEC, LIMIT };
	const struct names keywords = NAMES("frr", "exec", "limit");
	const bool given[] = { config->frr, config->argv.count, config->limit };
	uint32_t keyword;

	if (words_choice(words, &keywords, &keyword))
		return -1;
	if (given[keyword])
		return usage_error("\"%s\" is given twice in one VRF", words_last(words));

	switch (keyword) {
	case FRR:
		config->frr = true;
		if (check_vrf_name(vrf_name))
			return -1;
		return words_accept(words, "pathspace") ? parse_pathspace(words, config) : 0;
	case EXEC:
		return parse_program(words, config);
	default:
		return words_number(words, 1, PIMRP_MAX_TABLE_SIZE, &config->limit);
	}
}

void export_config_free(void *lines)
{
	struct export_config *config = lines;

	vector_for_each(word, &config->argv)
		free(*word);
	vector_free(&config->argv);
}
