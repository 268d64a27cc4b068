// SPDX-License-Identifier: GPL-2.0
/*
 * Reading an IOS running-config. Multicast lines refer to interfaces and access
 * lists that come later in the file, so this only collects all three.
 */

#include <ctype.h>
#include <strings.h>

#include "import/ios.h"

/* @interface and @acl are the section that we are in, counted from 1, or 0. */
struct reader {
	struct ios_config *config;
	struct textfile *file;
	struct words words;
	size_t interface;
	size_t acl;
	char banner_end[3];
};

static size_t acl_named(struct ios_config *config, const char *name)
{
	for (size_t i = 0; i < config->acls.count; i++)
		if (streq(config->acls.items[i].name, name))
			return i + 1;
	vector_add(&config->acls)->name = must(strdup(name));
	return config->acls.count;
}

/* A list that we cannot read matters only if a multicast line uses it. */
static void read_acl_entry(struct reader *reader, size_t index)
{
	struct acl *acl = &reader->config->acls.items[index - 1];

	if (!acl->problem && acl_parse_entry(acl, &reader->words)) {
		error_prepend("line %u", reader->file->number);
		acl->problem = must(strdup(error_text()));
	}
}

static bool accept_pair(struct words *words, const char *first, const char *second)
{
	size_t start = words->next;

	if (words_accept(words, first) && words_accept(words, second))
		return true;
	words->next = start;
	return false;
}

static void read_interface_line(struct reader *reader)
{
	struct ios_interface *interface = &reader->config->interfaces.items[reader->interface - 1];
	struct words *words = &reader->words;
	struct addr addr;

	if (accept_pair(words, "ip", "address")) {
		if (!words_addr(words, AF_INET, &addr) &&
		    !streq(words->items[words->count - 1], "secondary"))
			interface->addr = addr;
		return;
	}

	words_accept(words, "ip");
	if ((accept_pair(words, "vrf", "forwarding") || accept_pair(words, "vrf", "member")) &&
	    words_peek(words)) {
		free(interface->vrf);
		interface->vrf = must(strdup(words_peek(words)));
	}
}

static bool is_about_multicast(struct words *words)
{
	static const char *const topics[] = {
		"pim",	  "multicast", "igmp", "mld",	"msdp",
		"mroute", "mfib",      "sap",  "dvmrp", "dm-fallback",
	};

	words->next = 0;
	words_accept(words, "no");
	if (!words_accept(words, "ip") && !words_accept(words, "ipv6"))
		return words_accept(words, "mdt") || words_accept(words, "multicast-routing") ||
		       accept_pair(words, "router", "pim");

	for (size_t i = 0; words_peek(words) && i < ARRAY_SIZE(topics); i++)
		if (strncmp(words_peek(words), topics[i], strlen(topics[i])) == 0)
			return true;
	return false;
}

static void keep_line(struct reader *reader)
{
	struct ios_line *line = vector_add(&reader->config->lines);
	size_t len;
	FILE *text = must(open_memstream(&line->text, &len));

	line->number = reader->file->number;
	line->interface = reader->interface;
	vector_for_each(word, &reader->words)
		fprintf(text, "%s%s", word == reader->words.items ? "" : " ", *word);
	fclose(text);
}

/* A banner is free text, up to the character that it began with. */
static void start_banner(struct reader *reader)
{
	const struct words *words = &reader->words;
	const char *start = words->count > 2 ? words->items[2] : "";
	size_t len = MIN(strlen(start), *start == '^' ? 2U : 1U);

	snprintf(reader->banner_end, len + 1, "%s", start);
	if (strstr(words->count > 3 ? words->items[words->count - 1] : start + len,
		   reader->banner_end))
		*reader->banner_end = '\0';
}

/* Returns whether the line starts a section or is whole in itself. */
static bool read_top_level(struct reader *reader)
{
	struct ios_config *config = reader->config;
	struct words *words = &reader->words;
	const char *name;

	if (words_accept(words, "interface") && !words_string(words, "", &name)) {
		vector_add(&config->interfaces)->name = must(strdup(name));
		reader->interface = config->interfaces.count;
		reader->acl = 0;
	} else if (words_accept(words, "access-list") && !words_string(words, "", &name)) {
		read_acl_entry(reader, acl_named(config, name));
	} else if (accept_pair(words, "ip", "access-list") && words->count > 2) {
		reader->interface = 0;
		reader->acl = acl_named(config, words->items[words->count - 1]);
	} else if (words_accept(words, "banner")) {
		start_banner(reader);
	} else {
		words->next = 0;
		return false;
	}
	return true;
}

static bool is_acl_entry(const char *word)
{
	return isdigit((unsigned char)*word) || streq(word, "permit") || streq(word, "deny") ||
	       streq(word, "remark");
}

static void read_line(struct reader *reader, char *line)
{
	struct words *words = &reader->words;
	char *prompt = strstr(line, ")#");

	if (*reader->banner_end) {
		if (strstr(line, reader->banner_end))
			*reader->banner_end = '\0';
		return;
	}

	/* A pasted terminal has "R1(config)#" before each line. */
	if (prompt && (size_t)(prompt - line) < strcspn(line, " \t"))
		line = prompt + 2;
	if (*line == '!')
		reader->interface = reader->acl = 0;

	words_split(words, line);
	if (!words->count || read_top_level(reader))
		return;

	if (words_accept(words, "exit")) {
		reader->interface = reader->acl = 0;
	} else if (reader->acl && is_acl_entry(words->items[0])) {
		read_acl_entry(reader, reader->acl);
	} else if (is_about_multicast(words)) {
		keep_line(reader);
	} else if (reader->interface) {
		words->next = 0;
		read_interface_line(reader);
	} else if (!isspace((unsigned char)*line)) {
		reader->acl = 0;
	}
}

/* @config is to be freed whatever this returns. */
int ios_read(struct ios_config *config, struct textfile *file)
{
	struct reader reader = { config, file };
	int result;

	while ((result = textfile_next(file)) > 0) {
		/* Colours, or a pager rubbing out its prompt, would hide a line's first word. */
		if (!*reader.banner_end && strpbrk(file->line, "\033\b")) {
			error_set(EXIT_USAGE,
				  "there are terminal codes; capture with no pager or colours");
			result = textfile_error(file);
			break;
		}
		read_line(&reader, file->line);
	}
	vector_free(&reader.words);

	if (!result && *reader.banner_end)
		return usage_error("%s: a banner has no closing \"%s\"", file->name,
				   reader.banner_end);
	return result;
}

void ios_free(struct ios_config *config)
{
	vector_for_each(interface, &config->interfaces) {
		free(interface->name);
		free(interface->vrf);
	}
	vector_for_each(acl, &config->acls)
		acl_free(acl);
	vector_for_each(line, &config->lines)
		free(line->text);
	vector_free(&config->interfaces);
	vector_free(&config->acls);
	vector_free(&config->lines);
}

/* Takes the name or number of an access list. */
int ios_parse_acl(const struct ios_config *config, struct words *words, const struct acl **acl)
{
	const char *name;

	if (words_string(words, "an access list", &name))
		return -1;

	vector_for_each(found, &config->acls) {
		if (!streq(found->name, name))
			continue;
		if (found->problem)
			return usage_error("access list \"%s\" is not a plain standard one (%s)",
					   name, found->problem);
		*acl = found;
		return 0;
	}
	return usage_error("access list \"%s\" is not in the file", name);
}

/* IOS lets "Loopback0" be written "lo0". */
static bool interface_is(const char *full, const char *given)
{
	size_t letters = strcspn(given, "0123456789");

	return letters && strncasecmp(full, given, letters) == 0 &&
	       streq(full + strcspn(full, "0123456789"), given + letters);
}

/* Takes an address, or the name of an interface that has one. */
int ios_parse_address(const struct ios_config *config, struct words *words, struct addr *addr)
{
	const char *name = words_peek(words);

	if (name && addr_parse(name, addr))
		return words_unicast(words, AF_INET, addr);
	if (words_string(words, "an interface", &name))
		return -1;

	vector_for_each(interface, &config->interfaces) {
		if (interface_is(interface->name, name) && interface->addr.family &&
		    addr_is_routable(&interface->addr)) {
			*addr = interface->addr;
			return 0;
		}
	}
	return usage_error("interface \"%s\" has no routable address in the file", name);
}
