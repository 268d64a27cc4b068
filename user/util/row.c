// SPDX-License-Identifier: GPL-2.0
/* Building the objects of a command's output. */

#include <net/if.h>
#include <stdio.h>

#include "util/row.h"
#include "util/text.h"

/* A row takes over a kilobyte, which is twenty times what it describes. */
#define MAX_LISTED 4096

json_object *row_new(void)
{
	return must(json_object_new_object());
}

#define KEY_SIZE 64

static const char *json_key(const char *key, char name[static KEY_SIZE])
{
	char *hyphen;

	snprintf(name, KEY_SIZE, "%s", key);
	while ((hyphen = strchr(name, '-')))
		*hyphen = '_';
	return name;
}

static json_object *add(json_object *row, const char *key, json_object *value)
{
	char name[KEY_SIZE];

	json_object_object_add(row, json_key(key, name), must(value));
	return value;
}

/* NULL if the row has no such key. */
json_object *row_get(json_object *row, const char *key)
{
	char name[KEY_SIZE];

	return json_object_object_get(row, json_key(key, name));
}

/* A row that nests nothing, as "KEY VALUE" pairs for a log. */
const char *row_format(json_object *row, char text[static ROW_STRLEN])
{
	*text = '\0';
	json_object_object_foreach(row, key, value) {
		size_t len = strlen(text);

		snprintf(text + len, ROW_STRLEN - len, "%s%s %s", len ? " " : "", key,
			 json_object_get_string(value));
	}
	return text;
}

void row_string(json_object *row, const char *key, const char *value)
{
	char *safe = text_escaped(value);

	add(row, key, json_object_new_string(safe));
	free(safe);
}

void row_number(json_object *row, const char *key, uint64_t value)
{
	add(row, key, json_object_new_uint64(value));
}

/* A whole number gets no decimal point. */
void row_fraction(json_object *row, const char *key, double value)
{
	char text[32];

	snprintf(text, sizeof(text), "%.15g", value);
	add(row, key, json_object_new_double_s(value, text));
}

/* A boolean that is always there, and reads "on" or "off" in text. */
void row_switch(json_object *row, const char *key, bool on)
{
	add(row, key, json_object_new_boolean(on));
}

/* A boolean that is there only when true. See output.c for its text. */
void row_flag(json_object *row, const char *key, bool set)
{
	if (set)
		row_switch(row, key, true);
}

/* Adds nothing for "no address". */
void row_addr(json_object *row, const char *key, const struct addr *addr)
{
	if (addr->family)
		row_string(row, key, addr_str(addr));
}

void row_prefix(json_object *row, const char *key, const struct prefix *prefix)
{
	if (prefix->addr.family)
		row_string(row, key, prefix_str(prefix));
}

/* Adds the name of a link or VRF, unless @ifindex is 0. */
void row_link(json_object *row, const char *key, unsigned int ifindex)
{
	char name[IFNAMSIZ];

	if (!ifindex)
		return;
	if (!if_indextoname(ifindex, name))
		snprintf(name, sizeof(name), "if%u", ifindex);
	row_string(row, key, name);
}

json_object *row_object(json_object *row, const char *key)
{
	return add(row, key, json_object_new_object());
}

json_object *row_list(json_object *row, const char *key)
{
	return add(row, key, json_object_new_array());
}

/* Returns a new row at the end of @list. */
json_object *row_append(json_object *list)
{
	json_object *row = row_new();

	json_object_array_add(list, row);
	return row;
}

/* For a list that the network can make long: how many of its @count rows to give. If
 * that is not all, this adds the number of those that are left out.
 */
size_t row_limit(json_object *row, const char *key, size_t count)
{
	char name[KEY_SIZE];

	snprintf(name, sizeof(name), "%s-omitted", key);
	if (count > MAX_LISTED)
		row_number(row, name, count - MAX_LISTED);
	return MIN(count, MAX_LISTED);
}

void row_counters(json_object *row, const char *const *names, const uint64_t *values, size_t count)
{
	json_object *counters = row_object(row, "counters");

	for (size_t i = 0; i < count; i++)
		row_number(counters, names[i], values[i]);
}
