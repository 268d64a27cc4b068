/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Laying out help that comes from a table. An object's help is its grammar, an empty
 * line, and what its words do. dist/pimrp.bash reads the grammar.
 */
#ifndef PIMRP_CLI_HELP_H
#define PIMRP_CLI_HELP_H

#include "util/util.h"

__printf(2, 3) void help_grammar(int *column, const char *format, ...);
void help_word(const char *word, const char *meaning);

#endif /* PIMRP_CLI_HELP_H */
