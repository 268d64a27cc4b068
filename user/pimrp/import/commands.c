// SPDX-License-Identifier: GPL-2.0
/* Which lines are about multicast, and what is done with each. */

#include "import/commands.h"
#include "import/dialect.h"
#include "import/keyword.h"
#include "import/translator.h"

static void key_of_addresses(FILE *to, struct words *words)
{
	struct prefix prefix;

	/* With an empty key, a mistyped "no" would remove them all. */
	if (!keyword_at(words, "@"))
		fputs("? ", to);
	while (words_peek(words))
		if (!words_prefix(words, AF_UNSPEC, &prefix))
			fprintf(to, "%s ", prefix_str(&prefix));
}

static void key_of_sender(FILE *to, struct words *words)
{
	char name[INTERFACE_NAME_SIZE];
	struct addr addr;

	if (!words_peek(words))
		return;
	if (addr_parse(words_peek(words), &addr))
		fprintf(to, "%s ", addr_str(&addr));
	else
		fprintf(to, "%s ", interface_parse_name(words, name) ? words_last(words) : name);
}

static void write_value_of(FILE *to, struct words words, const char *phrase)
{
	for (; words_peek(&words); words.next++) {
		if (keyword_accept(&words, phrase)) {
			fprintf(to, "%c:%s ", *phrase, words_last(&words));
			return;
		}
	}
}

static void key_of_lists(FILE *to, struct words *words)
{
	write_value_of(to, *words, "r[p-list] *");
	write_value_of(to, *words, "g[roup-list] *");
}

static void key_of_scope(FILE *to, struct words *words)
{
	write_value_of(to, *words, "s[cope] *");
}

/* What follows "ip pim [vrf NAME]". Some guides write "send-rp-" with a space. */
static const struct ios_command pim_commands[] = {
	{ "rp-ad[dress]", static_rp_address, FOR_BOTH, key_of_addresses },
	{ "ss[m]", static_ssm, FOR_IPV4 },
	{ "dm[-fallback]", static_dm_fallback, FOR_IPV4 | ON_BY_DEFAULT },
	{ "rp em[bedded]", static_embedded, FOR_IPV6 | ON_BY_DEFAULT },
	{ "send-rp-a[nnounce]", autorp_announce, FOR_IPV4, key_of_sender },
	{ "send rp-a[nnounce]", autorp_announce, FOR_IPV4, key_of_sender },
	{ "send-rp-d[iscovery]", autorp_agent, FOR_IPV4 },
	{ "send rp-d[iscovery]", autorp_agent, FOR_IPV4 },
	{ "rp-an[nounce-filter]", autorp_filter, FOR_IPV4 | KEY_HAS_CASE, key_of_lists },
	{ "au[torp] l[istener]", autorp_listener, FOR_IPV4 },
	{ "au[torp]", autorp_switch, FOR_IPV4 | ON_BY_DEFAULT },
	{ "bsr-c[andidate]", bsr_candidate4, FOR_IPV4 | IOS_DEFAULTS },
	{ "rp-c[andidate]", bsr_candidate_rp, FOR_IPV4 | IOS_DEFAULTS, key_of_sender },
	{ "bs[r] c[andidate] b[sr]", bsr_candidate6, FOR_IPV6, key_of_scope },
	{ "bs[r] c[andidate] r[p]", bsr_candidate_rp, FOR_IPV6, key_of_sender },
	{ "an[ycast-rp]", register_anycast, FOR_BOTH, key_of_addresses },
	{ "register-s[ource]", register_source, FOR_BOTH },
	{ "register-r[ate-limit]", register_rate, FOR_IPV4 },
	{ "accept-re[gister]", register_accept, FOR_BOTH },
	{ "sparse-m[ode]", link_mode, FOR_IPV4 | ON_INTERFACE },
	{ "pa[ssive]", link_mode, FOR_IPV4 | ON_INTERFACE },
	{ "sparse-d[ense-mode]", link_mode, FOR_IPV4 | ON_INTERFACE | DENSE },
	{ "de[nse-mode]", link_mode, FOR_IPV4 | ON_INTERFACE | DENSE },
	{ "bsr-b[order]", link_border, FOR_IPV4 | ON_INTERFACE },
	{ "bs[r] b[order]", link_border, FOR_IPV6 | ON_INTERFACE },
};

static const struct ios_command no_pim4 = { "", link_mode, ON_INTERFACE };
static const struct ios_command pim6 = { "", link_pim6, ON_INTERFACE | ON_BY_DEFAULT };
static const struct ios_command routing6 = { "", link_routing6 };

#define DAEMONS(what) "the routing daemon " what "; configure that there"

struct reason {
	const char *phrase;
	const char *text;
};

static const struct reason pim_reasons[] = {
	{ "accept-rp", "it filters Joins too; for Registers, write \"accept\" lines" },
	{ "bi[dir-enable]", "pimrp always selects BIDIR RPs, and never forwards BIDIR groups" },
	{ "bo[rder]", "for BSR and Auto-RP, write \"bsr-border on\" and \"autorp-boundary on\"" },
	{ "bs[r] a[nnounced]", "write a \"bsr candidate-rp\" line with that RP's address" },
	{ "spt[-threshold]", DAEMONS("chooses when to join a source tree") },
	{ "dr[-priority]", DAEMONS("sends Hellos") },
	{ "q[uery-interval]", DAEMONS("sends Hellos") },
	{ "h[ello-interval]", DAEMONS("sends Hellos") },
	{ "ne[ighbor-filter]", DAEMONS("keeps the neighbours") },
	{ "bf[d]", DAEMONS("keeps the neighbours") },
	{ "lo[g-neighbor-changes]", DAEMONS("keeps the neighbours") },
	{ "j[oin-prune-interval]", DAEMONS("sends Joins") },
	{ "nb[ma-mode]", "pimrp never floods a packet back out of the link that it came in on" },
	{ "st[ate-refresh]", "pimrp never prunes dense groups" },
	{ "sn[ooping]", "snooping is a bridge's job" },
	{}
};

/* What follows "ip" or "ipv6". */
static const struct reason ip_reasons[] = {
	{ "multicast-[routing]", DAEMONS("turns multicast routing on") },
	{ "mu[lticast] b[oundary]",
	  "use the firewall for groups, and \"autorp-boundary on\" or \"filter\" for Auto-RP" },
	{ "mu[lticast-routing]", DAEMONS("builds the trees") },
	{ "ig[mp] sn[ooping]", "snooping is a bridge's job" },
	{ "ml[d] sn[ooping]", "snooping is a bridge's job" },
	{ "ig[mp]", DAEMONS("speaks IGMP") },
	{ "ml[d]", DAEMONS("speaks MLD") },
	{ "ms[dp]", "pimrp has no MSDP; for Anycast-RP, write \"anycast\" lines" },
	{ "mr[oute-cache]", DAEMONS("keeps the multicast routes") },
	{ "mf[ib]", DAEMONS("keeps the multicast routes") },
	{}
};

#define NO_SETTING "pimrp has no such setting; it may be one for the routing daemon"

static const char *reason_in(const struct reason *reasons, const struct words *words)
{
	while (reasons->phrase && !keyword_at(words, reasons->phrase))
		reasons++;
	return reasons->text;
}

/* The net under the tables: a misspelled or wrapped line is reported too. */
static bool mentions_multicast(struct words words)
{
	static const char *const names_and_text[] = {
		"des[cription]", "remark", "name", "hostname", "username", "alias", "password",
		"secret", "key", "community", "host", "location", "contact", "permit", "deny",
		"action", "show", NULL
	};
	static const char *const topics[] = {
		"pim", "pim6", "igmp", "mld", "msdp", "multicast", "multicast-routing", "mroute",
		"mdt", "mvpn", "dvmrp", "sap", "cgmp", "rgmp", "mvr", "rp-address", "group-list",
		"rp-list", "override", "bidir", "sparse-mode", "sparse-dense-mode", "dense-mode", NULL
	};

	for (words.next = 0; words_peek(&words); words.next++) {
		if (keyword_accept_any(&words, names_and_text))
			return false;
		if (keyword_accept_any(&words, topics))
			return true;
	}
	return false;
}

static char *why_unknown(const struct words *words, unsigned int family_flag)
{
	const char *word = words_peek(words), *reason = reason_in(pim_reasons, words);

	if (reason)
		return must(strdup(reason));
	for (size_t i = 0; i < ARRAY_SIZE(pim_commands); i++) {
		const struct ios_command *command = &pim_commands[i];

		if (keyword_at(words, command->phrase))
			return string_of("IOS has no such command for IPv%d",
					 family_flag == FOR_IPV4 ? 4 : 6);
		if ((command->flags & family_flag) && keyword_starts(word, command->phrase))
			return string_of("the command is ambiguous or incomplete at \"%s\"", word);
	}
	return string_of("\"%s\" is not known here: %s", word, NO_SETTING);
}

static void identify_pim(struct words *words, struct ios_line *line)
{
	unsigned int family_flag = line->family == AF_INET ? FOR_IPV4 : FOR_IPV6;
	const char *dialect = dialect_of_pim_command(words);

	if (!words_peek(words) && line->family == AF_INET6)
		line->command = &pim6;
	else if (!words_peek(words) && line->negated)
		line->command = &no_pim4;
	else if (dialect || !words_peek(words))
		line->problem = string_of(NOT_IOS, dialect ?: "FRR");

	for (size_t i = 0; !line->command && !line->problem; i++) {
		if (i == ARRAY_SIZE(pim_commands))
			line->problem = why_unknown(words, family_flag);
		else if ((pim_commands[i].flags & family_flag) &&
			 keyword_accept(words, pim_commands[i].phrase))
			line->command = &pim_commands[i];
	}
}

static void accept_vrf(struct words *words, struct ios_line *line)
{
	if (keyword_accept(words, "v[rf] *"))
		line->vrf = words->items[words->next - 1];
}

static void take_arguments(struct words words, struct ios_line *line)
{
	size_t len;
	FILE *to = must(open_memstream(&line->key, &len));

	line->arguments = words.next;
	if (line->command->write_key)
		line->command->write_key(to, &words);
	fclose(to);
}

/**
 * commands_identify() - find out whether a line is about multicast
 * @words: at the word after any "no"
 * @line: gets a command and a key, or else a problem; the caller frees both strings
 */
bool commands_identify(struct words *words, struct ios_line *line)
{
	const char *dialect = dialect_of_line(words), *reason = NULL;
	bool is_ipv6 = keyword_accept(words, "ipv[6]");
	bool is_ip = is_ipv6 || keyword_accept(words, "ip");

	line->family = is_ipv6 ? AF_INET6 : AF_INET;
	if (dialect) {
		line->problem = string_of(NOT_IOS, dialect);
	} else if (is_ip && (keyword_accept(words, "pi[m]") || keyword_at(words, "dm-fallback"))) {
		accept_vrf(words, line);
		identify_pim(words, line);
	} else if (is_ipv6 && keyword_accept(words, "multicast-[routing]")) {
		accept_vrf(words, line);
		line->command = &routing6;
	} else {
		reason = is_ip ? reason_in(ip_reasons, words) : NULL;
		if (!reason && !mentions_multicast(*words))
			return false;
		line->problem = must(strdup(reason ?: NO_SETTING));
	}

	if (line->command)
		take_arguments(*words, line);
	return true;
}
