// SPDX-License-Identifier: GPL-2.0
/* Laying out help that comes from a table. */

#include <stdarg.h>
#include <stdio.h>

#include "cli/help.h"

#define WIDTH		80
#define GRAMMAR_INDENT	14
#define WORD_WIDTH	20

/* Adds a part to a form of a command, on a new line if it does not fit. */
void help_grammar(int *column, const char *format, ...)
{
	char part[WIDTH];
	va_list args;

	va_start(args, format);
	vsnprintf(part, sizeof(part), format, args);
	va_end(args);

	if (*column + 1 + strlen(part) > WIDTH)
		*column = printf("\n%*s", GRAMMAR_INDENT, "") - 1;
	*column += printf(" %s", part);
}

void help_word(const char *word, const char *meaning)
{
	printf("  %-*s %s\n", WORD_WIDTH, word, meaning);
}
