/* SPDX-License-Identifier: GPL-2.0 */
/* The commands in a saved configuration or in the log of a terminal. */
#ifndef PIMRP_IMPORT_SCRIPT_H
#define PIMRP_IMPORT_SCRIPT_H

#include "import/screen.h"
#include "util/textfile.h"

#define INDENT_UNKNOWN -1

/**
 * struct script_line - one command
 * @number: of its line in the file
 * @indent: in characters, or INDENT_UNKNOWN
 * @prompt: at which it was typed
 * @unheeded: why it did nothing to the router, or NULL
 * @text: with no indentation
 */
struct script_line {
	unsigned int number;
	int indent;
	enum prompt prompt;
	const char *unheeded;
	char *text;
};

struct script {
	struct script_line *items;
	size_t count;
	size_t room;
};

int script_read(struct script *script, struct textfile *file);
void script_free(struct script *script);

#endif /* PIMRP_IMPORT_SCRIPT_H */
