// SPDX-License-Identifier: GPL-2.0
/*
 * From the multicast lines of IOS to those of pimrpd.conf. A line is parsed to
 * its end before anything is written for it, so it translates whole or is
 * reported.
 */

#include <ctype.h>
#include <stdarg.h>

#include "client/mapping.h"
#include "import/translate.h"

/* Three of these and a second must fit a holdtime of 16 bits. */
#define MAX_INTERVAL 21844

/* What is written for a VRF once all of its lines are known. */
struct vrf {
	char name[IFNAMSIZ];
	bool runs_pim;
	bool uses_autorp;
	bool autorp_off;
	bool autorp_listener;
	struct announce_filters filters;
};

struct interface {
	struct vrf *vrf;
	bool runs_pim;
	bool floods;
	bool bsr_border;
};

/* The last four members describe the line in hand. */
struct translator {
	const struct ios_config *config;
	struct statements out;
	DECLARE_VECTOR(struct vrf *, vrfs);
	struct interface *interfaces;
	struct words words;
	const struct ios_line *line;
	struct vrf *vrf;
	int family;
};

__printf(3, 4)
static void emit(struct translator *t, bool is_problem, const char *format, ...)
{
	struct statement *statement = vector_add(&t->out);
	va_list args;

	memcpy(statement->vrf, t->vrf->name, IFNAMSIZ);
	statement->source = t->line;
	statement->is_problem = is_problem;
	va_start(args, format);
	if (vasprintf(&statement->text, format, args) < 0)
		must(NULL);
	va_end(args);
}

static int enter_vrf(struct translator *t, const char *name)
{
	if (strlen(name) >= IFNAMSIZ || strpbrk(name, "/:"))
		return usage_error("\"%s\" cannot be the name of a Linux VRF", name);

	vector_for_each(vrf, &t->vrfs) {
		t->vrf = *vrf;
		if (streq(t->vrf->name, name))
			return 0;
	}
	t->vrf = must(calloc(1, sizeof(*t->vrf)));
	snprintf(t->vrf->name, IFNAMSIZ, "%s", name);
	*vector_add(&t->vrfs) = t->vrf;
	return 0;
}

/* Takes an access list, or a prefix as NX-OS has it, for the groups that it permits. */
static int parse_groups(struct translator *t, struct prefixes *groups)
{
	const char *word = words_peek(&t->words);
	const struct acl *acl;

	vector_free(groups);
	if (word && strchr(word, '/'))
		return words_groups(&t->words, t->family, vector_add(groups));
	if (t->family == AF_INET6)
		return usage_error("IPv6 access lists are not read");
	if (ios_parse_acl(t->config, &t->words, &acl))
		return -1;

	*groups = acl_permitted_groups(acl);
	return groups->count ? 0 : usage_error("access list \"%s\" permits no group", acl->name);
}

static int rp_address(struct translator *t)
{
	struct words *words = &t->words;
	bool override = false, bidir = false;
	struct prefixes groups = {};
	struct addr rp;
	int err;

	err = words_unicast(words, t->family, &rp);
	while (!err && words_peek(words)) {
		if (words_accept(words, "override"))
			override = true;
		else if (words_accept(words, "bidir"))
			bidir = true;
		else if (!words_accept(words, "group-list"))
			err = groups.count ? words_end(words) : parse_groups(t, &groups);
	}

	if (!groups.count)
		*vector_add(&groups) = prefix_all_groups(t->family);
	for (size_t i = 0; !err && i < groups.count; i++)
		emit(t, false, "map %s rp %s%s%s", prefix_str(&groups.items[i]), addr_str(&rp),
		     bidir ? " mode bidir" : "", override ? " override" : "");
	vector_free(&groups);
	return err;
}

/* What follows the interface in the commands of candidates and agents. */
struct sender {
	struct addr addr;
	const struct acl *groups;
	uint32_t scope;
	uint32_t interval;
	uint32_t priority;
	bool bidir;
};

/* @keywords lists those that the command has, each between spaces. */
static int parse_sender(struct translator *t, const char *keywords, struct sender *sender)
{
	struct words *words = &t->words;
	int err = 0;

	sender->interval = 60;
	while (!err && words_peek(words)) {
		char spaced[16];

		snprintf(spaced, sizeof(spaced), " %s ", words_peek(words));
		if (!strstr(keywords, spaced))
			return words_end(words);

		if (words_accept(words, "scope"))
			err = words_number(words, 1, UINT8_MAX, &sender->scope);
		else if (words_accept(words, "interval"))
			err = words_number(words, 1, MAX_INTERVAL, &sender->interval);
		else if (words_accept(words, "priority"))
			err = words_number(words, 0, UINT8_MAX, &sender->priority);
		else if (words_accept(words, "group-list"))
			err = ios_parse_acl(t->config, words, &sender->groups);
		else
			sender->bidir = words_accept(words, "bidir");
	}
	if (!err && strstr(keywords, " scope ") && !sender->scope)
		return usage_error("\"scope\" is missing");
	return err;
}

/* Auto-RP announces each entry as it stands, with "deny" as a negative prefix.
 * BSR has no such thing, so there a denied range is cut out.
 */
static char *format_ranges(const struct sender *sender, bool with_negatives)
{
	const char *mode = sender->bidir ? " bidir" : "";
	struct prefixes groups = {};
	struct prefix range;
	char *text;
	size_t len;
	FILE *to = must(open_memstream(&text, &len));

	if (!sender->groups) {
		*vector_add(&groups) = prefix_all_groups(AF_INET);
	} else if (!with_negatives) {
		groups = acl_permitted_groups(sender->groups);
	} else {
		vector_for_each(entry, &sender->groups->entries)
			if (acl_entry_groups(entry, &range))
				fprintf(to, " %s %s%s", entry->permit ? "group" : "deny",
					prefix_str(&range), entry->permit ? mode : "");
	}
	vector_for_each(group, &groups)
		fprintf(to, " group %s%s", prefix_str(group), mode);
	vector_free(&groups);
	fclose(to);
	return text;
}

static int offer_rp(struct translator *t, bool is_autorp)
{
	struct sender sender = {};
	char *ranges;
	int err = 0;

	if (ios_parse_address(t->config, &t->words, &sender.addr) ||
	    parse_sender(t, is_autorp ? " scope group-list interval bidir " :
					" priority group-list interval bidir ", &sender))
		return -1;

	ranges = format_ranges(&sender, is_autorp);
	if (!*ranges)
		err = usage_error("the access list has no multicast range");
	else if (is_autorp)
		emit(t, false, "autorp announce rp %s%s scope %u interval %u",
		     addr_str(&sender.addr), ranges, sender.scope, sender.interval);
	else
		emit(t, false, "bsr candidate-rp %s%s priority %u interval %u",
		     addr_str(&sender.addr), ranges, sender.priority, sender.interval);
	free(ranges);
	t->vrf->uses_autorp |= is_autorp;
	return err;
}

static int send_rp_announce(struct translator *t)
{
	return offer_rp(t, true);
}

static int rp_candidate(struct translator *t)
{
	return offer_rp(t, false);
}

static int send_rp_discovery(struct translator *t)
{
	const char *word = words_peek(&t->words);
	struct sender sender = {};

	if ((word && !streq(word, "scope") &&
	     ios_parse_address(t->config, &t->words, &sender.addr)) ||
	    parse_sender(t, " scope interval ", &sender))
		return -1;

	emit(t, false, "autorp agent%s%s scope %u interval %u",
	     sender.addr.family ? " source " : "", sender.addr.family ? addr_str(&sender.addr) : "",
	     sender.scope, sender.interval);
	t->vrf->uses_autorp = true;
	return 0;
}

static int rp_announce_filter(struct translator *t)
{
	struct announce_filter filter = {};
	struct words *words = &t->words;
	int err = 0;

	while (!err && words_peek(words)) {
		if (words_accept(words, "rp-list"))
			err = ios_parse_acl(t->config, words, &filter.rps);
		else
			err = words_expect(words, "group-list") ?:
			      ios_parse_acl(t->config, words, &filter.groups);
	}
	if (!err)
		*vector_add(&t->vrf->filters) = filter;
	return err;
}

static int autorp(struct translator *t)
{
	bool listener = words_accept(&t->words, "listener");

	if (words_end(&t->words))
		return -1;
	t->vrf->uses_autorp = true;
	t->vrf->autorp_listener |= listener;
	return 0;
}

static int no_autorp(struct translator *t)
{
	bool listener = words_accept(&t->words, "listener");

	t->vrf->autorp_off |= !listener;
	return words_end(&t->words);
}

static int dense_fallback(struct translator *t, const char *setting)
{
	if (words_end(&t->words))
		return -1;
	emit(t, false, "option dense-fallback %s", setting);
	return 0;
}

static int dm_fallback(struct translator *t)
{
	return dense_fallback(t, "on");
}

static int no_dm_fallback(struct translator *t)
{
	return dense_fallback(t, "off");
}

static int anycast_rp(struct translator *t)
{
	struct addr rp, member;

	if (words_unicast(&t->words, t->family, &rp) ||
	    words_unicast(&t->words, t->family, &member) || words_end(&t->words))
		return -1;
	emit(t, false, "anycast %s member %s", addr_str(&rp), addr_str(&member));
	return 0;
}

/* IOS defaults both numbers to 0, where RFC 5059 has 30 and 64. */
static int bsr_candidate(struct translator *t)
{
	struct words *words = &t->words;
	uint32_t hash_len = 0, priority = 0;
	struct addr addr;

	if (ios_parse_address(t->config, words, &addr) ||
	    (words_peek(words) && words_number(words, 0, 32, &hash_len)) ||
	    (words_peek(words) && words_number(words, 0, UINT8_MAX, &priority)) || words_end(words))
		return -1;
	emit(t, false, "bsr candidate %s priority %u hashlen %u", addr_str(&addr), priority,
	     hash_len);
	return 0;
}

static int ssm_range(struct translator *t)
{
	struct prefixes groups = {};
	bool keeps_default = false;
	int err = 0;

	if (words_accept(&t->words, "default"))
		*vector_add(&groups) = default_ssm4;
	else
		err = words_expect(&t->words, "range") ?: parse_groups(t, &groups);
	err = err ?: words_end(&t->words);

	for (size_t i = 0; !err && i < groups.count; i++) {
		emit(t, false, "map %s mode ssm", prefix_str(&groups.items[i]));
		keeps_default |= prefix_contains(&groups.items[i], &default_ssm4);
	}
	if (!err && !keeps_default)
		emit(t, false, "map del %s mode ssm", prefix_str(&default_ssm4));
	vector_free(&groups);
	return err;
}

static int register_source(struct translator *t)
{
	struct addr addr;

	if (ios_parse_address(t->config, &t->words, &addr) || words_end(&t->words))
		return -1;
	emit(t, false, "option register-source %s", addr_str(&addr));
	return 0;
}

static struct interface *enter_interface(struct translator *t)
{
	size_t index = t->line->interface;

	if (!index) {
		error_set(EXIT_USAGE, "it is not under an interface");
		return NULL;
	}
	if (words_end(&t->words) || enter_vrf(t, t->config->interfaces.items[index - 1].vrf ?: ""))
		return NULL;
	t->interfaces[index - 1].vrf = t->vrf;
	return &t->interfaces[index - 1];
}

static int interface_mode(struct translator *t)
{
	bool floods = strstr(words_last(&t->words), "dense");
	struct interface *interface = enter_interface(t);

	if (!interface)
		return -1;
	interface->runs_pim = true;
	interface->floods = floods;
	t->vrf->runs_pim = true;
	t->vrf->uses_autorp |= floods;
	if (floods)
		emit(t, true,
		     "only Auto-RP is flooded; \"option dense-flood on\" adds dense groups, unpruned");
	return 0;
}

static int bsr_border(struct translator *t)
{
	struct interface *interface = enter_interface(t);

	if (interface)
		interface->bsr_border = true;
	return interface ? 0 : -1;
}

static const struct {
	const char *keyword;
	int (*translate)(struct translator *t);
	bool negated;
	bool also_ipv6;
} commands[] = {
	{ "rp-address", rp_address, .also_ipv6 = true },
	{ "anycast-rp", anycast_rp, .also_ipv6 = true },
	{ "send-rp-announce", send_rp_announce },
	{ "rp-announce", send_rp_announce },
	{ "send-rp-discovery", send_rp_discovery },
	{ "rp-discovery", send_rp_discovery },
	{ "rp-announce-filter", rp_announce_filter },
	{ "autorp", autorp },
	{ "autorp", no_autorp, .negated = true },
	{ "dm-fallback", dm_fallback },
	{ "dm-fallback", no_dm_fallback, .negated = true },
	{ "bsr-candidate", bsr_candidate },
	{ "rp-candidate", rp_candidate },
	{ "ssm", ssm_range },
	{ "register-source", register_source },
	{ "sparse-mode", interface_mode },
	{ "sparse-dense-mode", interface_mode },
	{ "dense-mode", interface_mode },
	{ "passive", interface_mode },
	{ "bsr-border", bsr_border },
};

static int translate_words(struct translator *t)
{
	struct words *words = &t->words;
	bool negated = words_accept(words, "no"), is_pim;
	const char *vrf = "";

	t->family = words_accept(words, "ipv6") ? AF_INET6 : AF_INET;
	words_accept(words, "ip");
	is_pim = words_accept(words, "pim") || streq(words_peek(words) ?: "", "dm-fallback");
	if ((words_accept(words, "vrf") && words_string(words, "a name", &vrf)) ||
	    enter_vrf(t, vrf))
		return -1;

	/* Some guides write "send-rp-announce" as two words. */
	words_accept(words, "send");
	for (size_t i = 0; is_pim && i < ARRAY_SIZE(commands); i++)
		if (commands[i].negated == negated &&
		    (t->family == AF_INET || commands[i].also_ipv6) &&
		    words_accept(words, commands[i].keyword))
			return commands[i].translate(t);
	return usage_error("pimrp has no such setting; it may be one for the PIM daemon");
}

static void translate_line(struct translator *t, const struct ios_line *line)
{
	char *text = must(strdup(line->text));

	t->line = line;
	enter_vrf(t, "");
	words_split(&t->words, text);
	if (translate_words(t))
		emit(t, true, "%s", error_text());
	free(text);
}

/* Linux allows 15 bytes and no slash, so "GigabitEthernet0/1" becomes "Gig0-1". */
static void linux_name(char name[static IFNAMSIZ], const char *ios)
{
	size_t letters = strcspn(ios, "0123456789");

	snprintf(name, IFNAMSIZ, "%.*s%s",
		 (int)(strlen(ios) < IFNAMSIZ ? letters : MIN(letters, 3)), ios, ios + letters);
	for (char *c = name; *c; c++)
		if (!isalnum((unsigned char)*c) && *c != '.')
			*c = '-';
}

static void emit_link(struct translator *t, const struct ios_interface *ios,
		      const struct interface *interface)
{
	char name[IFNAMSIZ];

	if (!interface->runs_pim || strncasecmp(ios->name, "lo", 2) == 0)
		return;

	t->vrf = interface->vrf;
	linux_name(name, ios->name);
	emit(t, false, "link %s first-hop auto%s%s  # %s: use the Linux name", name,
	     interface->floods || t->vrf->autorp_listener ? " flood on" : "",
	     interface->bsr_border ? " bsr-border on" : "", ios->name);
}

static void emit_filter_rule(void *context, bool permit, const struct prefix *rp,
			     const struct prefix *group)
{
	emit(context, false, "autorp filter %s%s%s%s%s", permit ? "permit" : "deny",
	     rp ? " rp " : "", rp ? prefix_str(rp) : "",
	     group ? " group " : "", group ? prefix_str(group) : "");
}

/* An IOS router that runs PIM heeds both protocols without being told to. */
static void finish_vrf(struct translator *t, struct vrf *vrf)
{
	t->vrf = vrf;
	acl_combine_filters(&vrf->filters, emit_filter_rule, t);
	if ((vrf->runs_pim || vrf->uses_autorp) && !vrf->autorp_off) {
		emit(t, false, "autorp listen");
		emit(t, false, "option negative first");
	}
	if (vrf->runs_pim)
		emit(t, false, "bsr listen");
	else if (vrf->autorp_listener)
		emit(t, true,
		     "\"autorp listener\" is \"flood on\" for each link, and no interface runs PIM");
	vector_free(&vrf->filters);
	free(vrf);
}

/* The result points into @config. */
struct statements translate_ios(const struct ios_config *config)
{
	struct translator t = { .config = config };

	t.interfaces = must(calloc(config->interfaces.count + 1, sizeof(*t.interfaces)));
	vector_for_each(line, &config->lines)
		translate_line(&t, line);

	t.line = NULL;
	for (size_t i = 0; i < config->interfaces.count; i++)
		emit_link(&t, &config->interfaces.items[i], &t.interfaces[i]);
	vector_for_each(vrf, &t.vrfs)
		finish_vrf(&t, *vrf);

	free(t.interfaces);
	vector_free(&t.vrfs);
	vector_free(&t.words);
	return t.out;
}

void statements_free(struct statements *statements)
{
	vector_for_each(statement, statements)
		free(statement->text);
	vector_free(statements);
}
