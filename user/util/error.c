// SPDX-License-Identifier: GPL-2.0
/* The reason for the last failure. */

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>

#include "util/error.h"
#include "util/text.h"

#define ERROR_SIZE 1024

static char message[ERROR_SIZE];
static int exit_status;

static void format_message(const char *format, va_list args, const char *rest)
{
	char text[ERROR_SIZE];
	int cause = errno;
	size_t len;

	vsnprintf(text, sizeof(text), format, args);
	len = strlen(text);
	if (rest)
		snprintf(text + len, sizeof(text) - len, ": %s", rest);
	text_escape(message, sizeof(message), text);
	errno = cause;
}

void error_set(int status, const char *format, ...)
{
	va_list args;

	exit_status = status;
	va_start(args, format);
	format_message(format, args, NULL);
	va_end(args);
}

void error_prepend(const char *format, ...)
{
	va_list args;

	va_start(args, format);
	format_message(format, args, message);
	va_end(args);
}

const char *error_text(void)
{
	return message;
}

int error_status(void)
{
	return exit_status;
}

/* Whether errno says that the kernel lacks something which it may have later. */
bool error_is_shortage(void)
{
	return errno == ENOMEM || errno == ENOBUFS || errno == EMFILE || errno == ENFILE ||
	       errno == EBUSY || errno == EADDRINUSE;
}
