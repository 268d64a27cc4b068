// SPDX-License-Identifier: GPL-2.0
/* pimrp: flags, batches, and finding the command to run. */

#include <fcntl.h>
#include <limits.h>
#include <sched.h>
#include <unistd.h>

#include "client/link_names.h"
#include "objects.h"
#include "util/spelling.h"
#include "util/textfile.h"

static const struct topic {
	const struct object *object;
	const char *summary;
} topics[] = {
	{ &status_object, "what this router is doing, on one screen" },
	{ &check_object, "why multicast, or one GROUP, is not flowing, and how to fix it" },
	{ &map_object, "the mappings of groups to RPs" },
	{ &link_object, "the roles of links" },
	{ &anycast_object, "the members of Anycast-RP sets" },
	{ &accept_object, "the rules for which Registers this RP takes" },
	{ &option_object, "timers, limits and switches" },
	{ &flow_object, "the flows that this router registers, or receives as RP" },
	{ &stats_object, "the module's counters" },
	{ &monitor_object, "print changes as they happen" },
	{ &autorp_object, "the state of Auto-RP in pimrpd" },
	{ &bsr_object, "the state of BSR in pimrpd" },
	{ &neighbour_object, "the PIM routers that pimrpd has heard (also \"neighbor\")" },
	{ &export_object, "the RPs that pimrpd gives to the routing daemon" },
	{ &reloc_object, "moving groups to a better RP (also \"relocate\")" },
	{ &import_object, "translate a Cisco IOS configuration into a pimrpd.conf" },
};

static const char common_words[] =
	"  -j, -json      print JSON              -4, -6          one family only\n"
	"  -p, -pretty    indent the JSON         -n, -netns NAME in that namespace\n"
	"  -s, -stats     add counters            -b, -batch FILE run a file's commands\n"
	"  -d, -details   add details             -f, -force      go on after an error\n"
	"  -V, -Version   print the version       vrf NAME        in that VRF\n"
	"\n"
	"An object alone means \"show\", and so does \"list\". Words may be abbreviated.\n"
	"A link's name stands for its address, as in \"rp lo\".\n"
	"\"pimrp OBJECT help\" explains the words of one object.\n";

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
	for (size_t i = 0; i < ARRAY_SIZE(topics); i++)
		fprintf(to, " %s", topics[i].object->name);
	fputs("\n\n", to);
	for (size_t i = 0; i < ARRAY_SIZE(topics); i++)
		fprintf(to, "  %-10s %s\n", topics[i].object->name, topics[i].summary);
	fprintf(to, "\n%s", common_words);
}

static int print_help(const struct topic *topic)
{
	printf("%s: %s\n\n", topic->object->name, topic->summary);
	if (topic->object->usage)
		fputs(topic->object->usage, stdout);
	else
		topic->object->print_usage();
	return 0;
}

/* Takes any start of @name after one hyphen or two. The flag that is asked for first
 * wins, so a new one must be asked for last.
 */
static bool accept_flag(struct words *words, const char *name)
{
	const char *word = words_peek(words) + 1;

	word += *word == '-';
	if (!*word || strncmp(word, name, strlen(word)) != 0)
		return false;
	words->next++;
	return true;
}

static int unknown_flag(const char *word)
{
	const struct names flags = NAMES("-json", "-pretty", "-stats", "-details", "-netns",
					 "-batch", "-force", "-Version", "-help");

	error_set(EXIT_USAGE, "unknown flag \"%s\"", word);
	return spelling_suggest(word, &flags);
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
	else if (accept_flag(words, "Version") || accept_flag(words, "version"))
		invocation->version = true;
	else if (accept_flag(words, "help"))
		invocation->help = true;
	else
		return unknown_flag(words_peek(words));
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

static int run_object(struct command *command, const struct topic *topic)
{
	const struct object *object = topic->object;
	struct words *words = &command->words;

	if (words_accept(words, "help") || streq(words->items[words->count - 1], "help"))
		return print_help(topic);

	command->out = (struct output){ .style = command->flags.style, .unlabelled = 1 };
	for (const struct verb *verb = object->verbs; verb->name; verb++)
		if (!words_peek(words) || !*verb->name || words_accept(words, verb->name))
			return verb->run(command);
	return usage_error("unknown command \"%s\" (see \"pimrp %s help\")", words_peek(words),
			   object->name);
}

static int dispatch(void *context)
{
	struct command *command = context;
	struct words *words = &command->words;
	bool wants_help = words_accept(words, "help");

	if (wants_help && (!words_peek(words) || words_accept(words, "help"))) {
		print_usage(stdout);
		return 0;
	}
	for (const struct topic *topic = topics; topic < topics + ARRAY_SIZE(topics); topic++)
		if (words_accept(words, topic->object->name))
			return wants_help ? print_help(topic) : run_object(command, topic);
	return usage_error("unknown object \"%s\" (see \"pimrp help\")", words_peek(words) ?: "");
}

/* A command reads all of its words before it acts, and so can be started again. */
static int run_command(struct command *command, enum spelling spelling)
{
	struct link_names names = {};
	int err;

	if (!streq(command->vrf_name, "default"))
		memcpy(names.vrf, command->vrf_name, sizeof(names.vrf));
	command->words.link_names = &names;
	err = spelling_parse(&command->words, spelling, dispatch, command);
	command->words.link_names = NULL;
	vector_free(&names.used);
	return err;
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
		err = err ?: run_command(&command, SPELLING_STORED);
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
	return run_command(command, SPELLING_TYPED) ? report_error() : 0;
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
