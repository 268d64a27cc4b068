// SPDX-License-Identifier: GPL-2.0
/*
 * From the multicast lines of IOS to those of pimrpd.conf. A line is parsed to
 * its end before anything is written for it, so it translates whole or is
 * reported.
 */

#include <ctype.h>
#include <stdarg.h>

#include "client/mapping.h"
#include "import/commands.h"
#include "import/translator.h"

/* The lines under a range of interfaces would each say the same. */
static bool repeats_last(const struct statements *out, const struct statement *statement)
{
	const struct statement *last = out->count ? &out->items[out->count - 1] : NULL;

	return last && statement->is_problem && last->source && statement->source &&
	       last->source->number == statement->source->number &&
	       streq(last->text, statement->text);
}

__printf(3, 0)
static void add_statement(struct translator *t, bool is_problem, const char *format, va_list args)
{
	struct statement statement = { .source = t->line, .is_problem = is_problem };

	memcpy(statement.vrf, t->vrf->name, IFNAMSIZ);
	if (vasprintf(&statement.text, format, args) < 0)
		must(NULL);
	if (repeats_last(&t->out, &statement))
		free(statement.text);
	else
		*vector_add(&t->out) = statement;
}

void emit(struct translator *t, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	add_statement(t, false, format, args);
	va_end(args);
}

void emit_problem(struct translator *t, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	add_statement(t, true, format, args);
	va_end(args);
}

static bool is_linux_name(const char *name)
{
	for (const char *c = name; *c; c++)
		if (!isgraph((unsigned char)*c) || strchr("/:#", *c))
			return false;
	return strlen(name) < IFNAMSIZ && !streq(name, ".") && !streq(name, "..");
}

int translator_enter_vrf(struct translator *t, const char *name)
{
	name = vrf_name(name);
	if (!is_linux_name(name))
		return usage_error("\"%s\" cannot be the name of a Linux VRF", name);

	vector_for_each(vrf, &t->vrfs) {
		t->vrf = *vrf;
		if (streq(t->vrf->name, name))
			return 0;
	}
	t->vrf = must(calloc(1, sizeof(*t->vrf)));
	snprintf(t->vrf->name, IFNAMSIZ, "%s", name);
	*vector_add(&t->vrfs) = t->vrf;
	return 0;
}

static int translate_command(struct translator *t, const struct ios_line *line)
{
	const char *dialect = t->config->dialect;

	if (translator_enter_vrf(t, line->interface ? line->interface->vrf : line->vrf))
		return -1;
	if (dialect && (line->command->flags & IOS_DEFAULTS))
		return usage_error("%s has other defaults for it, and only IOS is translated",
				   dialect);
	return line->command->translate(t);
}

static void translate_line(struct translator *t, const struct ios_line *line)
{
	char *text = must(strdup(line->text));

	t->line = line;
	translator_enter_vrf(t, NULL);
	keyword_split(&t->words, text);
	t->words.next = line->arguments;
	if (line->problem)
		emit_problem(t, "%s", line->problem);
	else if (line->command && translate_command(t, line))
		emit_problem(t, "%s", error_text());
	free(text);
}

/* An IOS router that runs PIM heeds both protocols without being told to, and has
 * no SSM range unless it is given one.
 */
static void emit_ios_defaults(struct translator *t)
{
	const struct vrf *vrf = t->vrf;
	bool hears_autorp = (vrf->runs_pim4 || vrf->uses_autorp) && !vrf->autorp_off;

	if (!vrf->sets_ssm && (vrf->maps_ssm || vrf->runs_pim4 || vrf->uses_bsr || hears_autorp))
		emit(t, "map del %s mode ssm", prefix_str(&default_ssm4));
	if (hears_autorp) {
		emit(t, "autorp listen");
		emit(t, "option negative first");
	}
	if (vrf->runs_pim4 || vrf->runs_pim6)
		emit(t, "bsr listen");
}

static void finish_vrf(struct translator *t, struct vrf *vrf)
{
	t->vrf = vrf;
	t->line = NULL;
	autorp_emit_filters(t);
	if (!t->config->dialect)
		emit_ios_defaults(t);

	t->line = vrf->autorp_listener;
	if (t->line && !vrf->runs_pim4)
		emit_problem(t, "it is \"flood on\" for each link, and no interface runs PIM");
	t->line = vrf->routing6;
	if (t->line && !vrf->runs_pim6)
		emit_problem(t, "it starts PIM on each IPv6 interface, and there is none");
	vector_free(&vrf->filters);
	free(vrf);
}

/* The result points into @config. */
struct statements translate_ios(const struct ios_config *config)
{
	struct translator t = { .config = config };

	translator_enter_vrf(&t, NULL);
	if (config->dialect && config->lines.count)
		emit_problem(&t, "line %u shows that this is %s, so %s", config->dialect_line,
			     config->dialect,
			     "add \"autorp listen\" and \"bsr listen\" if the router heeds those");

	t.links = must(calloc(config->interfaces.all.count + 1, sizeof(*t.links)));
	vector_for_each(line, &config->lines)
		translate_line(&t, line);
	static_finish(&t);
	link_finish(&t);
	vector_for_each(vrf, &t.vrfs)
		finish_vrf(&t, *vrf);

	free(t.links);
	vector_free(&t.statics);
	vector_free(&t.vrfs);
	vector_free(&t.words);
	return t.out;
}

void statements_free(struct statements *statements)
{
	vector_for_each(statement, statements)
		free(statement->text);
	vector_free(statements);
}
