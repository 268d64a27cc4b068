/* SPDX-License-Identifier: GPL-2.0 */
/* Printing rows, as text or as JSON. */
#ifndef PIMRP_CLI_OUTPUT_H
#define PIMRP_CLI_OUTPUT_H

#include "util/row.h"

struct output_style {
	bool json;
	bool pretty;
};

/**
 * struct output - the rows of one command
 * @style: from the flags
 * @unlabelled: how many values at the start of a line of text go without a key
 * @key_per_line: give each key a line of text, in place of each row
 * @rows: printed so far
 */
struct output {
	struct output_style style;
	size_t unlabelled;
	bool key_per_line;
	size_t rows;
};

void output_row(struct output *out, json_object *row);
int output_end(struct output *out, int err);

#endif /* PIMRP_CLI_OUTPUT_H */
