/* SPDX-License-Identifier: GPL-2.0 */
/* Making other people's text safe to print. */
#ifndef PIMRP_UTIL_TEXT_H
#define PIMRP_UTIL_TEXT_H

#include <stddef.h>

char *text_escape(char *to, size_t size, const char *text);
char *text_escaped(const char *text);

#endif /* PIMRP_UTIL_TEXT_H */
