// SPDX-License-Identifier: GPL-2.0
/* pimrp import */

#include "cli/command.h"
#include "import/translate.h"
#include "util/text.h"

static const char usage[] = "Usage: pimrp import ios { FILE | - }\n";

static void print_escaped(FILE *to, const char *before, const char *text, const char *after)
{
	char *safe = text_escaped(text);

	fprintf(to, "%s%s%s", before, safe, after);
	free(safe);
}

/* The texts are cut short, as even a comment must fit a line of pimrpd.conf. */
static void print_problem(FILE *to, const struct statement *problem)
{
	char safe[1024];

	if (problem->source)
		fprintf(to, "line %u: \"%s\": ", problem->source->number,
			text_escape(safe, sizeof(safe), problem->source->text));
	fprintf(to, "%s\n", text_escape(safe, sizeof(safe), problem->text));
}

/* A "vrf" line holds for all that follow it, so each VRF is printed whole. */
static void print_vrf(const struct statements *statements, const char *vrf)
{
	if (*vrf)
		print_escaped(stdout, "\nvrf ", vrf, "\n");

	vector_for_each(statement, statements) {
		if (!streq(statement->vrf, vrf))
			continue;
		if (statement->is_problem) {
			printf("# not translated: ");
			print_problem(stdout, statement);
		} else {
			print_escaped(stdout, "", statement->text, "\n");
		}
	}
}

static void print_file(const struct statements *statements)
{
	print_vrf(statements, "");
	vector_for_each(statement, statements) {
		const struct statement *first = statements->items;

		while (!streq(first->vrf, statement->vrf))
			first++;
		if (first == statement && *statement->vrf)
			print_vrf(statements, statement->vrf);
	}
}

static void print_rows(struct output *out, const struct statements *statements)
{
	vector_for_each(statement, statements) {
		json_object *row = row_new();

		row_string(row, statement->is_problem ? "problem" : "config", statement->text);
		if (*statement->vrf)
			row_string(row, "vrf", statement->vrf);
		if (statement->source) {
			row_number(row, "line", statement->source->number);
			row_string(row, "ios", statement->source->text);
		}
		output_row(out, row);
	}
	output_end(out, 0);
}

static void print_translation(struct command *command, const struct ios_config *config,
			      const char *name)
{
	struct statements statements = translate_ios(config);

	if (command->flags.style.json)
		print_rows(&command->out, &statements);
	else if (!config->lines.count)
		puts("# there is no IOS multicast line in the input");
	else
		print_file(&statements);
	fflush(stdout);

	if (!config->lines.count)
		print_escaped(stderr, "pimrp: ", name, ": there is no IOS multicast line in it\n");
	vector_for_each(statement, &statements) {
		if (statement->is_problem) {
			print_escaped(stderr, "pimrp: ", name, ": not translated: ");
			print_problem(stderr, statement);
		}
	}
	statements_free(&statements);
}

static int import_ios(struct command *command)
{
	struct ios_config config = {};
	struct textfile file;
	const char *path;
	int err;

	if (*command->vrf_name)
		return usage_error("\"vrf\" does not go with import, which takes VRFs from the file");
	if (words_string(&command->words, "a file", &path) || words_end(&command->words) ||
	    textfile_open(&file, path, TEXTFILE_MAX_SIZE))
		return -1;

	err = ios_read(&config, &file);
	if (!err)
		print_translation(command, &config, file.name);
	textfile_close(&file);
	ios_free(&config);
	return err;
}

const struct object import_object = {
	"import", usage, (const struct verb[]){ { "ios", import_ios }, {} }
};
