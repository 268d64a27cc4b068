// SPDX-License-Identifier: GPL-2.0
/*
 * The file that says which of a daemon's entries are ours: "PREFIX RP" on each
 * line. It outlasts a reboot, since "write memory" saves our entries too. A line that
 * ends in "withdrawn" is for an entry that was ours, which FRR may have saved.
 * The line "prefix-list" is last, since earlier releases stop reading there.
 */

#include <errno.h>
#include <limits.h>
#include <sys/stat.h>
#include <unistd.h>

#include "export/ledger.h"
#include "util/textfile.h"

#define WITHDRAWN	"withdrawn"
#define HAS_LIST	"prefix-list"
#define MAX_WITHDRAWN	1024

/* A file that is not there is an empty one. An error keeps the lines before it. */
int ledger_read(const char *path, struct ledger *ledger)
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
		if (words_accept(&words, HAS_LIST)) {
			ledger->has_list = true;
			continue;
		}
		if (words_groups(&words, AF_UNSPEC, &entry.prefix) ||
		    words_unicast(&words, entry.prefix.addr.family, &entry.rp)) {
			result = textfile_error(&file);
			break;
		}
		if (words_accept(&words, WITHDRAWN))
			*vector_add(&ledger->withdrawn) = entry;
		else
			*vector_add(&ledger->ours) = entry;
	}
	vector_sort(&ledger->ours, export_entry_cmp);
	vector_free(&words);
	textfile_close(&file);
	return result;
}

static void write_entries(FILE *file, const struct export_entries *entries, const char *suffix)
{
	vector_for_each(entry, entries)
		fprintf(file, "%s %s%s\n", prefix_str(&entry->prefix), addr_str(&entry->rp),
			suffix);
}

/* Replaces the file whole, or leaves it as it was. */
int ledger_write(const char *path, const struct ledger *ledger)
{
	char draft[PATH_MAX];
	FILE *file;
	bool failed;

	if (!ledger->ours.count && !ledger->withdrawn.count && !ledger->has_list)
		return unlink(path) && errno != ENOENT ? refusal("cannot remove %s: %m", path) : 0;

	mkdir(LEDGER_DIR, 0755);
	/* The path ends in a VRF's name, which cannot have a colon. */
	snprintf(draft, sizeof(draft), "%s:new", path);
	file = fopen(draft, "we");
	if (!file)
		return refusal("cannot write %s: %m", draft);

	write_entries(file, &ledger->ours, "");
	write_entries(file, &ledger->withdrawn, " " WITHDRAWN);
	if (ledger->has_list)
		fputs(HAS_LIST "\n", file);
	/* After a power cut, the name must not have come without the contents. */
	failed = fflush(file) || ferror(file) || fsync(fileno(file));
	if (fclose(file) || failed || rename(draft, path))
		return refusal("cannot write %s: %m", path);
	return 0;
}

/* Takes over @ours. Returns whether the ledger has changed. */
bool ledger_set(struct ledger *ledger, struct export_entries *ours)
{
	struct export_entries *withdrawn = &ledger->withdrawn;
	bool has_changed;

	vector_sort(ours, export_entry_cmp);
	has_changed = !export_entries_equal(ours, &ledger->ours);
	vector_for_each(entry, &ledger->ours)
		*vector_add(withdrawn) = *entry;
	vector_remove_if(entry, withdrawn, vector_search(ours, entry, export_entry_cmp));

	if (withdrawn->count > MAX_WITHDRAWN) {
		memmove(withdrawn->items, &withdrawn->items[withdrawn->count - MAX_WITHDRAWN],
			MAX_WITHDRAWN * sizeof(*withdrawn->items));
		withdrawn->count = MAX_WITHDRAWN;
	}
	vector_free(&ledger->ours);
	ledger->ours = *ours;
	return has_changed;
}

bool ledger_has_withdrawn(const struct ledger *ledger, const struct export_entry *entry)
{
	vector_for_each(withdrawn, &ledger->withdrawn)
		if (!export_entry_cmp(withdrawn, entry))
			return true;
	return false;
}

void ledger_free(struct ledger *ledger)
{
	vector_free(&ledger->ours);
	vector_free(&ledger->withdrawn);
}
