// SPDX-License-Identifier: GPL-2.0
/*
 * The file that says which of a daemon's entries are ours: "PREFIX RP" on each
 * line. It outlasts a reboot, since "write memory" saves our entries too.
 */

#include <errno.h>
#include <limits.h>
#include <sys/stat.h>
#include <unistd.h>

#include "export/ledger.h"
#include "util/textfile.h"

/* A file that is not there is an empty one. An error keeps the lines before it. */
int ledger_read(const char *path, struct export_entries *entries)
{
	struct words words = {};
	struct textfile file;
	int result;

	if (access(path, F_OK) && errno == ENOENT)
		return 0;
	if (textfile_open(&file, path, SIZE_MAX))
		return -1;

	while ((result = textfile_next(&file)) > 0) {
		struct export_entry entry;

		words_split(&words, file.line);
		if (words_groups(&words, AF_UNSPEC, &entry.prefix) ||
		    words_unicast(&words, entry.prefix.addr.family, &entry.rp)) {
			result = textfile_error(&file);
			break;
		}
		*vector_add(entries) = entry;
	}
	vector_sort(entries, export_entry_cmp);
	vector_free(&words);
	textfile_close(&file);
	return result;
}

/* Replaces the file whole, or leaves it as it was. */
int ledger_write(const char *path, const struct export_entries *entries)
{
	char draft[PATH_MAX];
	FILE *file;
	bool failed;

	if (!entries->count)
		return unlink(path) && errno != ENOENT ? refusal("cannot remove %s: %m", path) : 0;

	mkdir(LEDGER_DIR, 0755);
	/* The path ends in a VRF's name, which cannot have a colon. */
	snprintf(draft, sizeof(draft), "%s:new", path);
	file = fopen(draft, "we");
	if (!file)
		return refusal("cannot write %s: %m", draft);

	vector_for_each(entry, entries)
		fprintf(file, "%s %s\n", prefix_str(&entry->prefix), addr_str(&entry->rp));
	/* After a power cut, the name must not have come without the contents. */
	failed = fflush(file) || ferror(file) || fsync(fileno(file));
	if (fclose(file) || failed || rename(draft, path))
		return refusal("cannot write %s: %m", path);
	return 0;
}
