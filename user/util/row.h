/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A row is one object of a command's output. Its keys are given as they read in
 * text, with hyphens; in JSON those become underscores.
 */
#ifndef PIMRP_UTIL_ROW_H
#define PIMRP_UTIL_ROW_H

#include <json-c/json.h>

#include "util/addr.h"

/* The string lasts until the end of the enclosing block. */
#define ROW_STRLEN	512
#define row_str(row)	row_format(row, (char[ROW_STRLEN]) {})

const char *row_format(json_object *row, char text[static ROW_STRLEN]);
json_object *row_new(void);
json_object *row_get(json_object *row, const char *key);
void row_string(json_object *row, const char *key, const char *value);
void row_number(json_object *row, const char *key, uint64_t value);
void row_fraction(json_object *row, const char *key, double value);
void row_switch(json_object *row, const char *key, bool on);
void row_flag(json_object *row, const char *key, bool set);
void row_addr(json_object *row, const char *key, const struct addr *addr);
void row_prefix(json_object *row, const char *key, const struct prefix *prefix);
void row_link(json_object *row, const char *key, unsigned int ifindex);
json_object *row_object(json_object *row, const char *key);
json_object *row_list(json_object *row, const char *key);
json_object *row_append(json_object *list);
size_t row_limit(json_object *row, const char *key, size_t count);
void row_counters(json_object *row, const char *const *names, const uint64_t *values, size_t count);

#endif /* PIMRP_UTIL_ROW_H */
