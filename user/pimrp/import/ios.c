// SPDX-License-Identifier: GPL-2.0
/*
 * Reading an IOS configuration, section by section. Multicast lines refer to
 * interfaces and access lists that come later, so this only collects all three.
 *
 * As on the router, "!" is only a comment. A section lasts until "exit", or until
 * a command that it does not have.
 */

#include "import/commands.h"
#include "import/dialect.h"
#include "import/history.h"
#include "import/keyword.h"
#include "import/script.h"

#define MAX_LINES 131072

enum section_kind {
	IN_GLOBAL,
	IN_INTERFACE,
	IN_ACL,
	IN_VRF,
	IN_FOREIGN,
};

/**
 * struct section - where the reader is
 * @kind: says which of @interfaces, @acl and @text count
 * @indent: of its first line
 * @is_indented: a line of it has been deeper than that
 * @interfaces: to which its lines apply
 * @acl: likewise
 * @text: the VRF's name, or why its multicast lines cannot be translated
 */
struct section {
	enum section_kind kind;
	int indent;
	bool is_indented;
	struct interface_list interfaces;
	struct acl *acl;
	char *text;
};

/* @suspended is the section to go back to after the output of a "do" command. */
struct reader {
	struct ios_config *config;
	struct section section;
	struct section suspended;
	const struct script_line *line;
	const struct script_line *next;
	struct words words;
	bool negated;
	bool restores_default;
};

static void close_section(struct section *section)
{
	vector_free(&section->interfaces);
	free(section->text);
	*section = (struct section){};
}

/* Takes over @text. */
static void enter(struct reader *reader, enum section_kind kind, char *text)
{
	close_section(&reader->section);
	reader->section.kind = kind;
	reader->section.indent = MAX(reader->line->indent, 0);
	reader->section.text = text;
}

static void leave(struct reader *reader)
{
	close_section(&reader->section);
}

static void keep(struct reader *reader, struct ios_line *line)
{
	struct words shown = reader->words;

	/* The result is a file that any user may read. */
	for (shown.next = 0; !line->command && words_peek(&shown); shown.next++)
		if (keyword_at(&shown, "passw[ord]") || keyword_at(&shown, "ah-md5"))
			shown.count = shown.next + 1;

	line->number = reader->line->number;
	line->text = keyword_join(&shown, 0, " ");
	history_add(reader->config, line, reader->restores_default);
	free(line->text);
}

static void report(struct reader *reader, const char *problem)
{
	keep(reader, &(struct ios_line){ .problem = (char *)problem });
}

static void keep_command(struct reader *reader, struct ios_line *line)
{
	struct section *section = &reader->section;

	if (!(line->command->flags & ON_INTERFACE)) {
		if (section->kind != IN_VRF)
			leave(reader);
		line->vrf = line->vrf ?: section->text;
		keep(reader, line);
	} else if (section->kind != IN_INTERFACE) {
		report(reader, "it is not under an interface");
	} else if (section->text) {
		report(reader, section->text);
	} else {
		vector_for_each(interface, &section->interfaces) {
			line->interface = *interface;
			keep(reader, line);
		}
	}
}

/* With @problem, the line is reported for that reason whatever it says. */
static bool read_multicast(struct reader *reader, const char *problem)
{
	struct ios_line line = { .negated = reader->negated };
	struct words words = reader->words;

	if (!commands_identify(&words, &line))
		return false;
	if (problem || line.problem)
		report(reader, problem ?: line.problem);
	else
		keep_command(reader, &line);
	free(line.problem);
	free(line.key);
	return true;
}

static void enter_interfaces(struct reader *reader)
{
	struct section *section = &reader->section;
	struct words *words = &reader->words;

	enter(reader, IN_INTERFACE, NULL);
	if (interfaces_select(&reader->config->interfaces, words, &section->interfaces)) {
		section->text = string_of("line %u: %s", reader->line->number, error_text());
		section->interfaces.count = 0;
	}

	/* FRR names the VRF here, and some switches a whole command. */
	vector_for_each(interface, &section->interfaces) {
		if (reader->negated)
			history_clear_interface(reader->config, *interface, reader->line->number);
		else
			interface_configure(*interface, *words, false);
	}
	if (words_peek(words))
		read_multicast(reader, "IOS takes no command on the \"interface\" line");
	if (reader->negated)
		leave(reader);
}

static bool read_dialect_mark(struct reader *reader)
{
	struct ios_config *config = reader->config;
	struct words words = reader->words;
	const struct dialect_mark *mark = dialect_accept_mark(&words);

	if (mark && !config->dialect) {
		config->dialect = mark->dialect;
		config->dialect_line = reader->line->number;
	}
	if (!mark || mark->role == DIALECT_HINT)
		return false;

	if (mark->role == DIALECT_VRF) {
		enter(reader, IN_VRF, must(strdup(words_last(&words))));
	} else {
		enter(reader, IN_FOREIGN, string_of(NOT_IOS, config->dialect));
		report(reader, reader->section.text);
	}
	return true;
}

/* Global commands that matter only in that they end a section. */
static bool is_other_global(struct words words)
{
	static const char *const commands[] = {
		"router", "line", "ho[stname] *", "banner", "route-m[ap]", "class-m[ap]",
		"policy-m[ap]", "control-plane", "controller", "template", "username", "aaa",
		"snmp-server", "ip route * *", "ip prefix-list", "ip sla", "ip dhcp pool",
		"ip multicast-[routing]", "ip ms[dp]", "vrf def[inition]", "vrf instance",
		"ipv4 access-list", "mac access-list", "crypto isakmp", "crypto ikev2",
		"crypto keyring", "crypto pki", NULL
	};

	return keyword_accept_any(&words, commands) ||
	       (keyword_accept(&words, "ip vrf *") && !words_peek(&words));
}

/* Whether the line stands outside the section, with lines of its own under it. */
static bool heads_other_section(const struct reader *reader)
{
	int indent = reader->line->indent;

	return !reader->negated && indent != INDENT_UNKNOWN && indent <= reader->section.indent &&
	       reader->next && reader->next->indent > indent;
}

/* Other systems nest "interface" and "vrf" in their sections, so indentation decides. */
static void follow_indentation(struct reader *reader)
{
	struct section *section = &reader->section;
	int indent = reader->line->indent;

	if (section->kind != IN_VRF && section->kind != IN_FOREIGN)
		return;
	if (indent > section->indent)
		section->is_indented = true;
	else if (section->is_indented ? indent != INDENT_UNKNOWN :
		 section->kind == IN_FOREIGN && is_other_global(reader->words))
		leave(reader);
}

/* Returns whether the line is one of the section's own. */
static bool read_in_section(struct reader *reader)
{
	struct section *section = &reader->section;
	bool is_own = false;

	if (section->kind == IN_ACL)
		return acl_configure(section->acl, reader->words, reader->negated,
				     reader->line->number);
	vector_for_each(interface, &section->interfaces)
		is_own = interface_configure(*interface, reader->words, reader->negated);
	return is_own;
}

/* FRR opens a section with "vrf NAME", which in EOS is a command of an interface. */
static bool opens_frr_vrf(const struct reader *reader)
{
	return reader->words.count == 2 && keyword_at(&reader->words, "vrf") &&
	       heads_other_section(reader);
}

static void read_command(struct reader *reader)
{
	struct ios_config *config = reader->config;
	struct words *words = &reader->words;
	struct acl *acl;

	if (opens_frr_vrf(reader)) {
		enter(reader, IN_VRF, must(strdup(words->items[1])));
	} else if (read_dialect_mark(reader) || read_in_section(reader)) {
		return;
	} else if (keyword_accept(words, "in[terface]")) {
		enter_interfaces(reader);
	} else if (keyword_accept(words, "defi[ne] i[nterface-range] *")) {
		interfaces_define_macro(&config->interfaces, words);
		leave(reader);
	} else if (acls_configure(&config->acls, *words, reader->negated, reader->line->number,
				  &acl)) {
		enter(reader, acl ? IN_ACL : IN_GLOBAL, NULL);
		reader->section.acl = acl;
	} else {
		bool is_multicast = read_multicast(reader, NULL);

		if (reader->section.kind != IN_VRF &&
		    (is_other_global(*words) || (!is_multicast && heads_other_section(reader))))
			leave(reader);
	}
}

static void follow_prompt(struct reader *reader)
{
	if (reader->suspended.kind) {
		leave(reader);
		reader->section = reader->suspended;
		reader->suspended = (struct section){};
	}
	if (reader->line->prompt != PROMPT_SECTION)
		leave(reader);
	if (keyword_at(&reader->words, "do")) {
		reader->suspended = reader->section;
		reader->section = (struct section){};
	}
}

static void read_line(struct reader *reader)
{
	static const char *const exec[] = {
		"do", "sh[ow] *", "clear", "debug", "undebug", "ping", "mtrace", NULL
	};
	static const char *const exits[] = { "ex[it]", "exit-vrf", "end", NULL };
	const struct script_line *line = reader->line;
	struct words *words = &reader->words;

	if (line->prompt)
		follow_prompt(reader);
	if (!words->count || keyword_accept_any(words, exec))
		return;
	reader->restores_default = keyword_accept(words, "defa[ult]");
	reader->negated = reader->restores_default || keyword_accept(words, "no");

	if (line->unheeded) {
		read_multicast(reader, line->unheeded);
		return;
	}

	follow_indentation(reader);
	if (line->prompt && *line->text == '$') {
		report(reader, "the terminal cut off its start; use \"show running-config\"");
	} else if (keyword_accept_any(words, exits)) {
		/* A nested "exit" is indented, or the next prompt says where it led. */
		if (reader->section.kind != IN_FOREIGN ||
		    (!line->prompt && line->indent <= reader->section.indent))
			leave(reader);
	} else if (reader->section.kind == IN_FOREIGN) {
		report(reader, reader->section.text);
	} else {
		read_command(reader);
	}
}

/* @config is to be freed whatever this returns. */
int ios_read(struct ios_config *config, struct textfile *file)
{
	struct reader reader = { config };
	struct script script = {};
	int err = script_read(&script, file);

	for (size_t i = 0; !err && i < script.count; i++) {
		char *copy = must(strdup(script.items[i].text));

		reader.line = &script.items[i];
		reader.next = i + 1 < script.count ? reader.line + 1 : NULL;
		keyword_split(&reader.words, copy + (*copy == '#'));
		read_line(&reader);
		free(copy);
		if (config->lines.count > MAX_LINES)
			err = usage_error("%s:%u: there are more than %d multicast lines",
					  file->name, reader.line->number, MAX_LINES);
	}
	close_section(&reader.section);
	close_section(&reader.suspended);
	vector_free(&reader.words);
	script_free(&script);
	return err;
}

void ios_free(struct ios_config *config)
{
	vector_for_each(line, &config->lines) {
		free(line->text);
		free(line->problem);
		free(line->vrf);
		free(line->key);
	}
	vector_free(&config->lines);
	interfaces_free(&config->interfaces);
	acls_free(&config->acls);
}
