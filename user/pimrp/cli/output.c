// SPDX-License-Identifier: GPL-2.0
/*
 * Printing rows, as text or as JSON. A row's text is "KEY VALUE" pairs in the
 * grammar of the command line, and what it nests follows on indented lines.
 */

#include <stdio.h>

#include "cli/output.h"

/* The booleans that the grammar has as a lone keyword. */
static bool is_flag(const char *key)
{
	static const char *const flags[] = {
		"override", "negative", "managed", "best", "followed",
	};

	for (size_t i = 0; i < ARRAY_SIZE(flags); i++)
		if (streq(key, flags[i]))
			return true;
	return false;
}

static bool is_nested(json_object *value)
{
	return json_object_is_type(value, json_type_array) ||
	       json_object_is_type(value, json_type_object);
}

static void print_key(const char *key)
{
	for (; *key; key++)
		putchar(*key == '_' ? '-' : *key);
}

static void print_pair(const char *key, json_object *value, bool labelled)
{
	bool is_boolean = json_object_is_type(value, json_type_boolean);
	const char *text = json_object_get_string(value);

	if (labelled)
		print_key(key);
	if (is_boolean && is_flag(key))
		return;
	if (is_boolean)
		text = json_object_get_boolean(value) ? "on" : "off";
	printf(strchr(text, ' ') ? "%s\"%s\"" : "%s%s", labelled ? " " : "", text);
}

static void print_line(json_object *row, size_t unlabelled, char separator)
{
	size_t column = 0;

	json_object_object_foreach(row, key, value) {
		if (!value || is_nested(value))
			continue;
		if (column)
			putchar(separator);
		print_pair(key, value, column++ >= unlabelled);
	}
	putchar('\n');
}

static void print_nested(const char *key, json_object *value)
{
	bool is_list = json_object_is_type(value, json_type_array);
	size_t count = is_list ? json_object_array_length(value) : 1;

	if (!count)
		return;
	printf("  ");
	print_key(key);
	printf(":\n");
	for (size_t i = 0; i < count; i++) {
		printf("    ");
		print_line(is_list ? json_object_array_get_idx(value, i) : value, is_list, ' ');
	}
}

static void print_text(const struct output *out, json_object *row)
{
	print_line(row, out->key_per_line ? 0 : out->unlabelled, out->key_per_line ? '\n' : ' ');
	json_object_object_foreach(row, key, value)
		if (is_nested(value))
			print_nested(key, value);
}

static void print_json(const struct output *out, json_object *row)
{
	int flags = JSON_C_TO_STRING_NOSLASHESCAPE;

	if (out->style.pretty)
		flags |= JSON_C_TO_STRING_PRETTY | JSON_C_TO_STRING_SPACED;
	printf("%c%s", out->rows ? ',' : '[', json_object_to_json_string_ext(row, flags));
}

/* Prints and frees @row, so that a long dump takes no memory. */
void output_row(struct output *out, json_object *row)
{
	if (out->style.json)
		print_json(out, row);
	else
		print_text(out, row);
	out->rows++;
	json_object_put(row);
}

/* Closes the array, and returns @err. A failure with no rows prints nothing. */
int output_end(struct output *out, int err)
{
	if (out->style.json && (out->rows || !err))
		puts(out->rows ? "]" : "[]");
	out->rows = 0;
	return err;
}
