/* SPDX-License-Identifier: GPL-2.0 */
/* What a terminal adds to a line: pager marks, editing and prompts. */
#ifndef PIMRP_IMPORT_SCREEN_H
#define PIMRP_IMPORT_SCREEN_H

#include "util/util.h"

enum prompt {
	PROMPT_NONE,
	PROMPT_EXEC,
	PROMPT_GLOBAL,
	PROMPT_SECTION,
};

/* IOS cuts a longer name short in some prompts and not in others. */
#define PROMPT_HOST_SIZE 17

bool screen_drop_codes(char *line);
char *screen_skip_pager(char *line, bool *indent_lost);
void screen_apply_backspaces(char *line);
enum prompt screen_skip_prompt(char **line, char host[static PROMPT_HOST_SIZE]);

#endif /* PIMRP_IMPORT_SCREEN_H */
