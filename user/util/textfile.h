/* SPDX-License-Identifier: GPL-2.0 */
/* The one reader of files that users write. */
#ifndef PIMRP_UTIL_TEXTFILE_H
#define PIMRP_UTIL_TEXTFILE_H

#include <stdbool.h>
#include <stdio.h>

#define TEXTFILE_MAX_SIZE	(16 << 20)
#define TEXTFILE_MAX_LINE	(64 << 10)

/**
 * struct textfile - a file that is read line by line
 * @name: for messages
 * @number: of the line in @line
 * @line: in UTF-8 or as it came, without its line ending
 * @stream: the rest of the file
 * @decoded: what @stream reads from, if the file was UTF-16
 * @budget: bytes that may still be read
 * @after_cr: the last line ended in CR, so an LF that follows belongs to it
 */
struct textfile {
	const char *name;
	unsigned int number;
	char *line;
	FILE *stream;
	char *decoded;
	size_t budget;
	bool after_cr;
};

int textfile_open(struct textfile *file, const char *path, size_t max_size);
void textfile_from_stream(struct textfile *file, const char *name, FILE *stream, size_t max_size);
int textfile_next(struct textfile *file);
int textfile_error(const struct textfile *file);
void textfile_close(struct textfile *file);

#endif /* PIMRP_UTIL_TEXTFILE_H */
