// SPDX-License-Identifier: GPL-2.0
/* Logging to standard error. */

#include <stdarg.h>
#include <stdio.h>

#include "os/log.h"
#include "os/loop.h"
#include "util/text.h"

#define WINDOW		(10 * SECOND)
#define BURST		20
#define LINE_SIZE	1200

int log_threshold = LOG_INFO;

void log_write(struct log_site *site, int level, const char *vrf, const char *format, ...)
{
	char text[LINE_SIZE] = "", safe[LINE_SIZE], prefix[8] = "", note[64] = "";
	msec_t now = clock_now();
	va_list args;
	size_t len;

	if (level > log_threshold)
		return;

	if (now >= site->window_end) {
		if (site->count > BURST)
			snprintf(note, sizeof(note), " (%u like this were not logged)",
				 site->count - BURST);
		*site = (struct log_site){ .window_end = now + WINDOW };
	}
	if (level != LOG_DEBUG && ++site->count > BURST)
		return;

	len = *vrf ? snprintf(text, sizeof(text), "vrf %s: ", vrf) : 0;
	va_start(args, format);
	vsnprintf(text + len, sizeof(text) - len, format, args);
	va_end(args);

	/* The journal takes a line's level from a prefix: see sd-daemon(3). */
	if (getenv("JOURNAL_STREAM"))
		snprintf(prefix, sizeof(prefix), "<%d>", level);
	fprintf(stderr, "%spimrpd: %s%s\n", prefix, text_escape(safe, sizeof(safe), text), note);
}
