// SPDX-License-Identifier: GPL-2.0
/*
 * The commands in a saved configuration or in the log of a terminal. Banners and
 * comments are left out. What only looks like a command of this router is marked.
 */

#include "import/keyword.h"
#include "import/script.h"

/**
 * struct scanner - what earlier lines mean for this one
 * @script: the result
 * @words: of the line in hand
 * @text_end: what closes the banner or macro that we are in
 * @text_start: the line on which that began
 * @host: in the prompts of the first router
 * @hostname: in the first configuration
 * @ended: a configuration has come to its "end"
 * @elsewhere: these lines are another router's
 * @in_output: until the next prompt, lines are the output of "show"
 */
struct scanner {
	struct script *script;
	struct words words;
	char text_end[4];
	unsigned int text_start;
	char host[PROMPT_HOST_SIZE];
	char hostname[64];
	bool ended;
	bool elsewhere;
	bool in_output;
};

/* Takes the words before a free text. "ban 100" is an interface's bandwidth. */
static bool accept_banner(struct words *words)
{
	static const char *const lookalikes[] = {
		"banner motd default", "banner motd file", "banner motd line", "banner file", NULL
	};
	static const char *const banners[] = {
		"ban[ner] m[otd]", "ban[ner] l[ogin]", "ban[ner] e[xec]", "ban[ner] i[ncoming]",
		"ban[ner] s[lip-ppp]", "ban[ner] p[rompt-timeout]", "ban[ner] c[onfig-save]",
		"banner text", "banner title", "bann[er]", "aaa authe[ntication] b[anner]",
		"aaa authe[ntication] f[ail-message]", "vacant[-message]", "refuse[-message]",
		"menu * title", NULL
	};

	return !keyword_accept_any(words, lookalikes) && keyword_accept_any(words, banners);
}

/* Free text runs to the character that it began with, which IOS prints as "^C". */
static void start_banner(struct scanner *scanner, const char *copy, const char *line)
{
	const struct words *words = &scanner->words;
	const char *start;
	int len;

	start = line + (words_last(words) - copy) + strlen(words_last(words));
	start += strspn(start, BLANKS);

	/* EOS has no opening character. */
	len = strncmp(start, "^C", 2) == 0 ? 2 : !!*start;
	snprintf(scanner->text_end, sizeof(scanner->text_end), "%.*s", len ?: 3,
		 len ? start : "EOF");
	if (strstr(start + len, scanner->text_end))
		*scanner->text_end = '\0';
}

static void follow_prompt(struct scanner *scanner, enum prompt prompt, const char *host)
{
	static const char *const configurations[] = {
		"ru[nning-config]", "start[up-config]", "conf[iguration]", NULL
	};
	struct words words = scanner->words;
	bool shows = (keyword_accept(&words, "do") || prompt == PROMPT_EXEC) &&
		     keyword_accept(&words, "sh[ow]");

	scanner->in_output = shows && !keyword_accept_any(&words, configurations);
	if (!*scanner->host && (shows || prompt != PROMPT_EXEC))
		memcpy(scanner->host, host, PROMPT_HOST_SIZE);
	scanner->elsewhere = *scanner->host && *host && strcasecmp(scanner->host, host) != 0;
	if (!scanner->elsewhere && keyword_at(&scanner->words, "ho[stname]"))
		*scanner->host = '\0';
}

static void follow_hostname(struct scanner *scanner)
{
	struct words words = scanner->words;

	scanner->ended |= keyword_at(&words, "end");
	if (!keyword_accept(&words, "hostname *"))
		return;
	if (!scanner->ended || !*scanner->hostname)
		snprintf(scanner->hostname, sizeof(scanner->hostname), "%s", words_last(&words));
	else
		scanner->elsewhere = !streq(scanner->hostname, words_last(&words));
}

static const char *why_unheeded(const struct scanner *scanner, const struct script_line *line)
{
	if (scanner->elsewhere)
		return "it is another router's; import one router at a time";
	if (line->prompt == PROMPT_EXEC)
		return "it was typed outside configuration mode";
	if (!line->prompt && scanner->in_output)
		return "it is in the output of a \"show\" command";
	return *line->text == '#' ? "\"#\" makes it a comment" : NULL;
}

static bool is_refusal(const char *text)
{
	static const char *const answers[] = { "Invalid", "Ambiguous", "Incomplete", "Unknown" };

	if (*text != '%')
		return false;
	text += 1 + strspn(text + 1, BLANKS);
	for (size_t i = 0; i < ARRAY_SIZE(answers); i++)
		if (strncmp(text, answers[i], strlen(answers[i])) == 0)
			return true;
	return false;
}

static void add_line(struct scanner *scanner, struct script_line *line, const char *host)
{
	char *copy = must(strdup(line->text));

	keyword_split(&scanner->words, copy);
	if (line->prompt)
		follow_prompt(scanner, line->prompt, host);
	else
		follow_hostname(scanner);
	line->unheeded = why_unheeded(scanner, line);

	scanner->text_start = line->number;
	if (accept_banner(&scanner->words)) {
		start_banner(scanner, copy, line->text);
		line->text = "banner";
	} else if (keyword_accept(&scanner->words, "macro name")) {
		memcpy(scanner->text_end, "@", 2);
	}
	line->text = must(strdup(line->text));
	*vector_add(scanner->script) = *line;
	free(copy);
}

static int scan_line(struct scanner *scanner, struct textfile *file)
{
	struct script_line line = { file->number };
	bool understood = screen_drop_codes(file->line), indent_lost;
	char *text = screen_skip_pager(file->line, &indent_lost), host[PROMPT_HOST_SIZE];
	struct script *script = scanner->script;

	screen_apply_backspaces(text);
	if (*scanner->text_end) {
		/* The router's invitation to type quotes the closing character. */
		if (strstr(text, scanner->text_end) && !strstr(text, "End with the character"))
			*scanner->text_end = '\0';
		return 0;
	}
	if (!understood)
		return usage_error("there are terminal codes that move the cursor; %s",
				   "capture it after \"terminal length 0\"");

	line.prompt = screen_skip_prompt(&text, host);
	line.text = text + strspn(text, BLANKS);
	line.indent = line.prompt || indent_lost ? INDENT_UNKNOWN : (int)(line.text - text);

	/* Between a command and its refusal, "^" points at the fault. */
	if (is_refusal(line.text) && script->count)
		script->items[script->count - 1].unheeded = "the router refused it";
	else if (line.prompt || (*line.text && !strchr("!^", *line.text)))
		add_line(scanner, &line, host);
	return 0;
}

/* @script is to be freed whatever this returns. */
int script_read(struct script *script, struct textfile *file)
{
	struct scanner scanner = { script };
	int result;

	while ((result = textfile_next(file)) > 0) {
		if (scan_line(&scanner, file)) {
			result = textfile_error(file);
			break;
		}
	}
	vector_free(&scanner.words);

	if (!result && *scanner.text_end)
		return usage_error("%s:%u: a banner or macro has no closing \"%s\"", file->name,
				   scanner.text_start, scanner.text_end);
	return result;
}

void script_free(struct script *script)
{
	vector_for_each(line, script)
		free(line->text);
	vector_free(script);
}
