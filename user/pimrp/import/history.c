// SPDX-License-Identifier: GPL-2.0
/* Later lines replace and remove earlier ones, as they do on the router. */

#include "import/commands.h"
#include "import/history.h"
#include "import/keyword.h"

static struct ios_line *line_at(const struct ios_config *config, size_t position)
{
	return position ? &config->lines.items[position - 1] : NULL;
}

static void cancel(struct ios_line *line, unsigned int by, const char *verb)
{
	line->command = NULL;
	line->problem = string_of("line %u %s it", by, verb);
}

/* "no" may leave off the end of the key, and then takes all that start so. */
static bool supersedes(const struct ios_line *line, const struct ios_line *old)
{
	return old->command && old->command->translate == line->command->translate &&
	       old->family == line->family && streq(vrf_name(old->vrf), vrf_name(line->vrf)) &&
	       strncasecmp(old->key, line->key, strlen(line->key) + !line->negated) == 0 &&
	       (!(line->command->flags & KEY_HAS_CASE) ||
		strncmp(old->key, line->key, strlen(line->key)) == 0);
}

static char *copy_of(const char *text)
{
	return text ? must(strdup(text)) : NULL;
}

/* Copies @line to the end of the lines. @restores_default is for "default COMMAND". */
void history_add(struct ios_config *config, const struct ios_line *line, bool restores_default)
{
	size_t *last = line->interface ? &line->interface->last_line : &config->last_global_line;
	struct ios_line *added = vector_add(&config->lines);
	bool removed = false;

	*added = *line;
	added->text = copy_of(line->text);
	added->problem = copy_of(line->problem);
	added->vrf = copy_of(line->vrf);
	added->key = copy_of(line->key);
	if (!line->command)
		return;

	added->previous = *last;
	for (struct ios_line *old = line_at(config, *last); old;
	     old = line_at(config, old->previous)) {
		if (!supersedes(line, old))
			continue;
		removed = true;
		if (streq(old->text, line->text))
			old->command = NULL;
		else
			cancel(old, line->number, line->negated ? "removes" : "replaces");
	}
	*last = config->lines.count;

	if (restores_default || (line->negated && !(line->command->flags & ON_BY_DEFAULT))) {
		added->command = NULL;
		added->problem = copy_of(removed ? NULL : "no line before it sets that");
	}
}

void history_clear_interface(struct ios_config *config, struct ios_interface *interface,
			     unsigned int number)
{
	for (struct ios_line *old = line_at(config, interface->last_line); old;
	     old = line_at(config, old->previous))
		if (old->command)
			cancel(old, number, "removes");
	interface->last_line = 0;
	interface_reset(interface);
}
