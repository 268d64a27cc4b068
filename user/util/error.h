/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A function that fails records why here and returns -1. Its callers may add
 * where, and whoever faces the user prints the result once. None of these
 * changes errno.
 */
#ifndef PIMRP_UTIL_ERROR_H
#define PIMRP_UTIL_ERROR_H

#include "util/util.h"

#define EXIT_USAGE	1
#define EXIT_REFUSED	2
#define EXIT_PROBLEM	3	/* found by "pimrp check" */

/* Macros, so that the compiler sees the -1 and what it leaves unset. */
#define usage_error(...)	(error_set(EXIT_USAGE, __VA_ARGS__), -1)
#define refusal(...)		(error_set(EXIT_REFUSED, __VA_ARGS__), -1)
#define error_within(...)	(error_prepend(__VA_ARGS__), -1)

__printf(2, 3) void error_set(int status, const char *format, ...);
__printf(1, 2) void error_prepend(const char *format, ...);
const char *error_text(void);
int error_status(void);
bool error_is_shortage(void);

#endif /* PIMRP_UTIL_ERROR_H */
