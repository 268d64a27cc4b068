// SPDX-License-Identifier: GPL-2.0
/* What a terminal adds to a line: pager marks, editing and prompts. */

#include <ctype.h>
#include <stdio.h>

#include "import/keyword.h"
#include "import/screen.h"

#define PAGER_MARK "--More--"

/* Takes out colours, erasures and bells. Fails if a code moves the cursor. */
bool screen_drop_codes(char *line)
{
	bool understood = true;
	char *to = line;

	for (; *line; line++) {
		if (*line == '\033') {
			char *last = line;

			if (line[1] == '[')
				last += 2 + strspn(line + 2, DIGITS ";?");
			if (*last && strchr("mKhl", *last))
				line = last;
			else
				understood = false;
		} else if (*line != '\a') {
			*to++ = *line;
		}
	}
	*to = '\0';
	return understood;
}

/* The pager rubs its mark out with backspaces and spaces. If a copy has kept only
 * the spaces, nothing tells them from the line's own. Some editors save "^H".
 */
char *screen_skip_pager(char *line, bool *indent_lost)
{
	char *at = line + strspn(line, BLANKS);

	*indent_lost = false;
	while (strncasecmp(at, PAGER_MARK, strlen(PAGER_MARK)) == 0) {
		line = at + strlen(PAGER_MARK);
		*indent_lost = true;
		for (at = line + strspn(line, BLANKS); *at == '\b' || strncmp(at, "^H", 2) == 0;
		     at = line + strspn(line, BLANKS)) {
			line = at + (*at == '\b' ? 1 : 2);
			*indent_lost = false;
		}
	}
	return line;
}

/* Leaves what the screen showed: a backspace moves left, and text overwrites. */
void screen_apply_backspaces(char *line)
{
	size_t cursor = 0, len = 0;

	for (const char *c = line; *c; c++) {
		if (*c != '\b')
			line[cursor++] = *c;
		else if (cursor)
			cursor--;
		len = MAX(len, cursor);
	}
	line[len] = '\0';
}

/* In "description (config)# text", the first word is no host's name. */
static bool starts_free_text(char *word)
{
	const struct words words = { &word, 1 };

	return keyword_at(&words, "des[cription]") || keyword_at(&words, "rem[ark]") ||
	       keyword_at(&words, "name");
}

/* Knows "R1#", "R1>", "R1(config-if)#" and "switch (config) #". */
enum prompt screen_skip_prompt(char **line, char host[static PROMPT_HOST_SIZE])
{
	char *start = *line + strspn(*line, BLANKS), *end = start + strcspn(start, BLANKS "(#>");
	char *mode = end + strspn(end, BLANKS), *mark = strchr(mode, ')');

	snprintf(host, PROMPT_HOST_SIZE, "%.*s", (int)(end - start), start);
	if (!isalnum((unsigned char)*start) && *start != '(')
		return PROMPT_NONE;
	if (*end == '#' || *end == '>') {
		*line = end + 1;
		return PROMPT_EXEC;
	}

	if (*mode != '(' || !mark ||
	    (mode > end && (strncasecmp(mode, "(conf", 5) != 0 || starts_free_text(host))))
		return PROMPT_NONE;
	mark += 1 + strspn(mark + 1, BLANKS);
	if (*mark != '#')
		return PROMPT_NONE;
	*line = mark + 1;
	return strncasecmp(mode, "(config)", 8) == 0 ? PROMPT_GLOBAL : PROMPT_SECTION;
}
