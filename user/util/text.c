// SPDX-License-Identifier: GPL-2.0
/* Making other people's text safe to print. */

#include <stdio.h>

#include "util/text.h"
#include "util/util.h"

/* The length of the printable UTF-8 character at @text, or 0 if there is none. */
static size_t printable_len(const unsigned char *text)
{
	static const uint32_t lowest[] = { 0, 0x20, 0xa0, 0x800, 0x10000 };
	size_t len = *text < 0x80 ? 1 : *text < 0xe0 ? 2 : *text < 0xf0 ? 3 : 4;
	uint32_t code = len == 1 ? *text : *text & (0x7f >> len);

	if ((*text & 0xc0) == 0x80 || *text > 0xf4)
		return 0;
	for (size_t i = 1; i < len; i++) {
		if ((text[i] & 0xc0) != 0x80)
			return 0;
		code = code << 6 | (text[i] & 0x3f);
	}
	if (code < lowest[len] || code == 0x7f || code > 0x10ffff ||
	    (code >= 0xd800 && code <= 0xdfff))
		return 0;
	return len;
}

/* Copies @text as far as it fits, with control characters and whatever is not
 * UTF-8 spelled as \xNN. Returns @to.
 */
char *text_escape(char *to, size_t size, const char *text)
{
	size_t used = 0;

	while (*text && used + sizeof("\\xNN") <= size) {
		size_t len = printable_len((const unsigned char *)text);

		if (len) {
			memcpy(to + used, text, len);
			used += len;
			text += len;
		} else {
			used += snprintf(to + used, size - used, "\\x%02x", (unsigned char)*text++);
		}
	}
	to[used] = '\0';
	return to;
}

/* As text_escape(), into a string that the caller frees. */
char *text_escaped(const char *text)
{
	size_t size = (strlen(text) + 1) * sizeof("\\xNN");

	return text_escape(must(malloc(size)), size, text);
}
