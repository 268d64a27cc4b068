// SPDX-License-Identifier: GPL-2.0
/*
 * The one reader of files that users write. It takes LF, CRLF or CR line ends,
 * a last line with none, UTF-8 with or without a byte-order mark, and UTF-16
 * with one. Lines are handed on as they arrive, so a pipe can stay open.
 */

#include <errno.h>
#include <iconv.h>

#include "util/error.h"
#include "util/textfile.h"

/* Takes over @stream. */
void textfile_from_stream(struct textfile *file, const char *name, FILE *stream, size_t max_size)
{
	*file = (struct textfile){
		.name = name,
		.line = must(malloc(TEXTFILE_MAX_LINE + 1)),
		.stream = stream,
		.budget = max_size,
	};
}

/* "-" is standard input. */
int textfile_open(struct textfile *file, const char *path, size_t max_size)
{
	FILE *stream = streq(path, "-") ? stdin : fopen(path, "re");

	if (!stream)
		return usage_error("cannot open %s: %m", path);
	textfile_from_stream(file, stream == stdin ? "standard input" : path, stream, max_size);
	return 0;
}

void textfile_close(struct textfile *file)
{
	fclose(file->stream);
	free(file->decoded);
	free(file->line);
}

/* Adds the file and line to the current error. */
int textfile_error(const struct textfile *file)
{
	return error_within("%s:%u", file->name, file->number);
}

static int too_large(void)
{
	return usage_error("the file is larger than %d MiB", TEXTFILE_MAX_SIZE >> 20);
}

static int convert_utf16(struct textfile *file, char *in, size_t in_left)
{
	iconv_t converter = iconv_open("UTF-8", "UTF-16");
	size_t room = 2 * in_left, out_left = room, result;
	char *out;

	if ((intptr_t)converter == -1)
		return usage_error("cannot convert from UTF-16 here; save the file as UTF-8");

	out = must(malloc(room + 1));
	file->decoded = out;
	result = iconv(converter, &in, &in_left, &out, &out_left);
	iconv_close(converter);
	if (result == (size_t)-1)
		return usage_error("the file is neither UTF-8 nor valid UTF-16");

	/* The extra line keeps the buffer from being empty. */
	*out = '\n';
	fclose(file->stream);
	file->stream = must(fmemopen(file->decoded, room - out_left + 1, "r"));
	return 0;
}

/* Neither byte of UTF-16's byte-order mark occurs in UTF-8. */
static int detect_encoding(struct textfile *file)
{
	int first = ungetc(getc(file->stream), file->stream), err;
	size_t len;
	char *raw;

	if (first != 0xff && first != 0xfe)
		return 0;

	raw = must(malloc(TEXTFILE_MAX_SIZE + 1));
	len = fread(raw, 1, TEXTFILE_MAX_SIZE + 1, file->stream);
	err = len > TEXTFILE_MAX_SIZE ? too_large() : convert_utf16(file, raw, len);
	free(raw);
	return err;
}

/* Editors and web pages leave these where the writer saw a space or nothing. */
static void blank_invisibles(char *line)
{
	static const char *const invisibles[] = {
		"\xef\xbb\xbf",	/* byte-order mark */
		"\xc2\xa0",	/* no-break space */
		"\xe2\x80\x8b",	/* zero-width space */
		"\x1a",		/* DOS end of file */
	};
	char *at;

	if (strncmp(line, invisibles[0], 3) == 0)
		memmove(line, line + 3, strlen(line + 3) + 1);
	for (size_t i = 0; i < ARRAY_SIZE(invisibles); i++)
		for (at = line; (at = strstr(at, invisibles[i]));)
			memset(at, ' ', strlen(invisibles[i]));
}

static int read_line(struct textfile *file)
{
	size_t len = 0;
	int c;

	while ((c = getc_unlocked(file->stream)) != EOF) {
		bool ends_last_line = c == '\n' && file->after_cr;

		if (!file->budget--)
			return too_large();
		file->after_cr = c == '\r';
		if (ends_last_line)
			continue;
		if (c == '\n' || c == '\r')
			break;
		if (!c)
			return usage_error("there is a NUL byte; save the file as UTF-8 text");
		if (len == TEXTFILE_MAX_LINE)
			return usage_error("the line is longer than %d KiB",
					   TEXTFILE_MAX_LINE >> 10);
		file->line[len++] = (char)c;
	}
	if (ferror(file->stream))
		return usage_error("cannot read: %m");

	file->line[len] = '\0';
	blank_invisibles(file->line);
	return c != EOF || len;
}

/* Returns 1 for a line, 0 at the end, and -1 with the file and line in the error. */
int textfile_next(struct textfile *file)
{
	int result;

	if (!file->number++ && detect_encoding(file))
		return textfile_error(file);
	result = read_line(file);
	return result < 0 ? textfile_error(file) : result;
}
