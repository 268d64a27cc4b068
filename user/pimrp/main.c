// SPDX-License-Identifier: GPL-2.0
/* pimrp: flags, batches, and finding the command to run. */

#include <fcntl.h>
#include <limits.h>
#include <sched.h>
#include <unistd.h>

#include "objects.h"
#include "util/textfile.h"

static const struct object *const objects[] = {
	&map_object, &link_object, &anycast_object, &accept_object, &option_object, &flow_object,
	&stats_object, &monitor_object, &autorp_object, &bsr_object, &neighbour_object,
	&export_object, &reloc_object, &import_object, &check_object,
};

/* The flags that only the program's arguments may have. */
struct invocation {
	const char *netns;
	const char *batch;
	bool force;
	bool version;
	bool help;
};

static void print_usage(FILE *to)
{
	fputs("Usage: pimrp [FLAGS] OBJECT { COMMAND [vrf NAME] | help }\n"
	      "       pimrp [FLAGS] [-force] -batch { FILE | - }\n"
	      "OBJECT:", to);
	for (size_t i = 0; i < ARRAY_SIZE(objects); i++)
		fprintf(to, " %s", objects[i]->name);
	fputs("\nFLAGS:  -j JSON, -p pretty JSON, -s counters, -d details, -4, -6,\n"
	      "        -n NETNS, -V version\n", to);
}

/* Takes "-name", "--name" or "-n", where "n" is the first letter of @name. */
static bool accept_flag(struct words *words, const char *name)
{
	const char *word = words_peek(words) + 1;

	if (!streq(word + (*word == '-'), name) && !(word[0] == name[0] && !word[1]))
		return false;
	words->next++;
	return true;
}

static bool accept_command_flag(struct words *words, struct flags *flags)
{
	if (accept_flag(words, "json"))
		flags->style.json = true;
	else if (accept_flag(words, "pretty"))
		flags->style.pretty = true;
	else if (accept_flag(words, "stats"))
		flags->stats = true;
	else if (accept_flag(words, "details"))
		flags->details = true;
	else if (accept_flag(words, "4"))
		flags->family = AF_INET;
	else if (accept_flag(words, "6"))
		flags->family = AF_INET6;
	else
		return false;
	return true;
}

static int parse_flag(struct words *words, struct flags *flags, struct invocation *invocation)
{
	if (accept_command_flag(words, flags))
		return 0;
	if (!invocation)
		return usage_error("\"%s\" is not a flag that a batch can have", words_peek(words));

	if (accept_flag(words, "netns"))
		return words_string(words, "a namespace", &invocation->netns);
	if (accept_flag(words, "batch"))
		return words_string(words, "a file", &invocation->batch);
	if (accept_flag(words, "force"))
		invocation->force = true;
	else if (accept_flag(words, "Version") || words_accept(words, "--version"))
		invocation->version = true;
	else if (accept_flag(words, "help"))
		invocation->help = true;
	else
		return usage_error("unknown flag \"%s\"", words_peek(words));
	return 0;
}

/* Flags and "vrf NAME" may stand anywhere. This takes them out of the words. */
static int parse_common(struct command *command, struct invocation *invocation)
{
	struct words *words = &command->words;
	const char *word;
	size_t kept = 0;

	while ((word = words_peek(words))) {
		bool is_link_name = streq(words_last(words), "dev");
		int err = 0;

		if (!is_link_name && word[0] == '-' && word[1])
			err = parse_flag(words, &command->flags, invocation);
		else if (!is_link_name && words_accept(words, "vrf"))
			err = *command->vrf_name ? usage_error("\"vrf\" is given twice") :
						   words_ifname(words, command->vrf_name);
		else
			words->items[kept++] = words->items[words->next++];
		if (err)
			return -1;
	}
	words->count = kept;
	words->next = 0;
	return 0;
}

static int run_object(struct command *command, const struct object *object)
{
	struct words *words = &command->words;

	if (words->count > 1 && streq(words->items[words->count - 1], "help")) {
		fputs(object->usage, stdout);
		return 0;
	}

	command->out = (struct output){ .style = command->flags.style, .unlabelled = 1 };
	for (const struct verb *verb = object->verbs; verb->name; verb++)
		if (!words_peek(words) || !*verb->name || words_accept(words, verb->name))
			return verb->run(command);
	return usage_error("unknown command \"%s\"; try \"pimrp %s help\"", words_peek(words),
			   object->name);
}

static int run_command(struct command *command)
{
	if (words_accept(&command->words, "help")) {
		print_usage(stdout);
		return 0;
	}
	for (size_t i = 0; i < ARRAY_SIZE(objects); i++)
		if (words_accept(&command->words, objects[i]->name))
			return run_object(command, objects[i]);
	return usage_error("unknown object \"%s\"; try \"pimrp help\"",
			   words_peek(&command->words) ?: "");
}

/* Prints the current error, and returns the exit status for it. */
static int report_error(void)
{
	fflush(stdout);
	fprintf(stderr, "pimrp: %s\n", error_text());
	return error_status();
}

static int run_line(const struct command *base, char *line)
{
	struct command command = { .flags = base->flags, .nl = base->nl };
	int err = 0;

	words_split(&command.words, line);
	if (command.words.count) {
		err = parse_common(&command, NULL);
		if (!*command.vrf_name)
			memcpy(command.vrf_name, base->vrf_name, sizeof(command.vrf_name));
		err = err ?: run_command(&command);
	}
	vector_free(&command.words);
	fflush(stdout);
	return err;
}

/* Returns the exit status, which under -force is that of the worst line. */
static int run_batch(const struct command *base, const struct invocation *invocation)
{
	struct textfile file;
	int more, status = 0;

	if (words_end(&base->words) || textfile_open(&file, invocation->batch, SIZE_MAX))
		return report_error();

	while ((more = textfile_next(&file))) {
		int failure;

		if (more > 0 && !run_line(base, file.line))
			continue;
		if (more > 0)
			textfile_error(&file);
		failure = report_error();
		status = MAX(status, failure);
		if (more < 0 || !invocation->force)
			break;
	}
	textfile_close(&file);
	return status;
}

static int enter_netns(const char *name)
{
	char path[PATH_MAX];
	int fd, err = 0;

	if (strchr(name, '/'))
		return usage_error("\"%s\" cannot be the name of a namespace", name);

	snprintf(path, sizeof(path), "/run/netns/%s", name);
	fd = open(path, O_RDONLY | O_CLOEXEC);
	if (fd < 0 || setns(fd, CLONE_NEWNET))
		err = refusal("cannot enter network namespace \"%s\": %m", name);
	if (fd >= 0)
		close(fd);
	return err;
}

static int run(struct command *command)
{
	struct invocation invocation = {};

	if (parse_common(command, &invocation))
		return report_error();
	if (invocation.version) {
		puts("pimrp " PIMRP_VERSION);
		return 0;
	}
	if (invocation.help || (!invocation.batch && !command->words.count)) {
		print_usage(invocation.help ? stdout : stderr);
		return invocation.help ? 0 : EXIT_USAGE;
	}

	if (invocation.netns && enter_netns(invocation.netns))
		return report_error();
	if (invocation.batch)
		return run_batch(command, &invocation);
	return run_command(command) ? report_error() : 0;
}

int main(int argc, char **argv)
{
	struct nl nl = {};
	struct command command = { .words = { argv + 1, MAX(argc - 1, 0) }, .nl = &nl };
	int status = run(&command);

	nl_close(&nl);
	if (fflush(stdout) || ferror(stdout)) {
		error_set(EXIT_REFUSED, "cannot write the output: %m");
		return report_error();
	}
	return status;
}
