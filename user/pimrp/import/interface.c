// SPDX-License-Identifier: GPL-2.0
/* The interfaces of IOS: their names, ranges, addresses and VRFs. */

#include <ctype.h>
#include <search.h>
#include <stdio.h>

#include "import/interface.h"
#include "import/keyword.h"

#define MAX_INTERFACES 131072

/* Where two start alike, the first is the one that the short form means. */
static const char *const types[] = {
	"GigabitEthernet", "FastEthernet", "Ethernet", "Loopback", "Serial", "Vlan", "Tunnel",
	"TenGigabitEthernet", "TwoGigabitEthernet", "TwentyFiveGigE", "FiveGigabitEthernet",
	"FortyGigabitEthernet", "FiftyGigE", "HundredGigE", "FourHundredGigE", "Port-channel",
	"POS", "ATM", "AppGigabitEthernet", "BDI", "BVI", "Cellular", "Dialer", "Multilink",
	"Virtual-Access", "Virtual-Template",
};

/* Returns whether the type is a known one. */
static bool spell_out(char name[static INTERFACE_NAME_SIZE], const char *given)
{
	size_t letters = strcspn(given, DIGITS);

	for (size_t i = 0; letters && i < ARRAY_SIZE(types); i++) {
		if (strncasecmp(types[i], given, letters) == 0) {
			snprintf(name, INTERFACE_NAME_SIZE, "%s%s", types[i], given + letters);
			return true;
		}
	}
	snprintf(name, INTERFACE_NAME_SIZE, "%s", given);
	return false;
}

static int check_name(const char *name)
{
	bool is_plain = isalpha((unsigned char)*name) && strlen(name) < INTERFACE_NAME_SIZE - 1;

	for (const char *c = name; *c; c++)
		is_plain &= isalnum((unsigned char)*c) || strchr("/.:-_", *c);
	return is_plain ? 0 : usage_error("\"%s\" is not the name of an interface", name);
}

/* The type and the number may be two words. The caller frees the result. */
static char *take_name(struct words *words)
{
	const char *type = words_peek(words) ?: "";

	if (keyword_accept(words, "*") && !strpbrk(type, DIGITS) && keyword_at_number(words))
		return string_of("%s%s", type, words->items[words->next++]);
	return must(strdup(type));
}

int interface_parse_name(struct words *words, char name[static INTERFACE_NAME_SIZE])
{
	char *given;

	if (!words_peek(words))
		return usage_error("an interface is missing after \"%s\"", words_last(words));
	given = take_name(words);
	spell_out(name, given);
	free(given);
	return check_name(name);
}

/* An interface starts with its name, so this does for a key too. */
static int by_name(const void *a, const void *b)
{
	return strcasecmp(a, b);
}

const struct ios_interface *interfaces_find(const struct interfaces *interfaces, const char *name)
{
	struct ios_interface **found = tfind(name, &interfaces->by_name, by_name);
	size_t letters = strcspn(name, DIGITS);
	char spelled[INTERFACE_NAME_SIZE];

	if (found || spell_out(spelled, name))
		return found ? *found : NULL;

	/* A type that is not in the table can be cut short too. */
	vector_for_each(each, &interfaces->all) {
		const char *full = (*each)->name;

		if (strncasecmp(full, name, letters) == 0 &&
		    streq(full + strcspn(full, DIGITS), name + letters))
			return *each;
	}
	return NULL;
}

static int select_one(struct interfaces *interfaces, const char *name,
		      struct interface_list *selected)
{
	struct ios_interface **found = tfind(name, &interfaces->by_name, by_name), *added;

	if (check_name(name))
		return -1;
	if (MAX(interfaces->all.count, selected->count) == MAX_INTERFACES)
		return usage_error("there are more than %d interfaces", MAX_INTERFACES);
	if (!found) {
		added = must(calloc(1, sizeof(*added)));
		snprintf(added->name, sizeof(added->name), "%s", name);
		added->index = interfaces->all.count;
		*vector_add(&interfaces->all) = added;
		found = must(tsearch(added, &interfaces->by_name, by_name));
	}
	*vector_add(selected) = *found;
	return 0;
}

/* The length of @name without the number that it ends in. */
static int stem_len(const char *name)
{
	size_t len = strlen(name);

	while (len && isdigit((unsigned char)name[len - 1]))
		len--;
	return (int)len;
}

/* Takes "Gi0/1", "Gi0/1-4", "Gi0/1-0/4" or "Gi0/1-Gi0/4". */
static int select_range(struct interfaces *interfaces, char *range, struct interface_list *selected)
{
	char first[INTERFACE_NAME_SIZE], last[INTERFACE_NAME_SIZE];
	char *end = strchr(range + strcspn(range, DIGITS), '-');
	unsigned long from, to;
	int stem, last_stem, err = 0;

	if (end)
		*end++ = '\0';
	spell_out(first, range);
	if (!end)
		return select_one(interfaces, first, selected);

	spell_out(last, end);
	stem = stem_len(first);
	last_stem = stem_len(last);
	from = strtoul(first + stem, NULL, 10);
	to = strtoul(last + last_stem, NULL, 10);
	if (!first[stem] || !last[last_stem] || to < from || to > UINT32_MAX - 1 ||
	    last_stem > stem || strncasecmp(first + stem - last_stem, last, last_stem) != 0)
		return usage_error("\"%s-%s\" is not a range of interfaces", range, end);

	for (; !err && from <= to; from++) {
		snprintf(last, sizeof(last), "%.*s%lu", stem, first, from);
		err = select_one(interfaces, last, selected);
	}
	return err;
}

static char *take_ranges(const struct interfaces *interfaces, struct words *words)
{
	const char *ranges = NULL;

	if (!keyword_accept(words, "ma[cro] *"))
		return keyword_join(words, words->next, "");

	vector_for_each(macro, &interfaces->macros)
		if (streq(macro->name, words_last(words)))
			ranges = macro->ranges;
	if (!ranges)
		error_set(EXIT_USAGE, "range macro \"%s\" is not defined", words_last(words));
	return ranges ? must(strdup(ranges)) : NULL;
}

/* Takes what follows "interface". NX-OS and EOS write a range with no "range". */
int interfaces_select(struct interfaces *interfaces, struct words *words,
		      struct interface_list *selected)
{
	bool is_range = keyword_accept(words, "r[ange]");
	char *text = is_range ? take_ranges(interfaces, words) : take_name(words);
	char name[INTERFACE_NAME_SIZE], *rest = text;
	int err = text ? 0 : -1;

	if (!is_range && !spell_out(name, text)) {
		err = select_one(interfaces, name, selected);
		rest = NULL;
	} else if (!is_range && strchr("-,", *(words_peek(words) ?: "."))) {
		err = usage_error("\"range\" is missing after \"interface\"");
	}
	while (!err && rest)
		err = select_range(interfaces, strsep(&rest, ","), selected);
	free(text);
	return err;
}

/* The word that was taken last is the macro's name. */
void interfaces_define_macro(struct interfaces *interfaces, const struct words *words)
{
	*vector_add(&interfaces->macros) = (struct interface_macro){
		must(strdup(words_last(words))), keyword_join(words, words->next, "")
	};
}

static void free_interface(void *interface)
{
	interface_reset(interface);
	free(interface);
}

void interfaces_free(struct interfaces *interfaces)
{
	tdestroy(interfaces->by_name, free_interface);
	vector_for_each(macro, &interfaces->macros) {
		free(macro->name);
		free(macro->ranges);
	}
	vector_free(&interfaces->macros);
	vector_free(&interfaces->all);
}

/* Takes an address, with or without "/LENGTH". Any other word gives none. */
static struct addr take_address(struct words *words, int family)
{
	const char *word = keyword_accept(words, "*") ? words_last(words) : "";
	char text[PREFIX_STRLEN];
	struct addr addr;

	snprintf(text, sizeof(text), "%.*s", (int)strcspn(word, "/"), word);
	return addr_parse(text, &addr) && addr.family == family ? addr : (struct addr){};
}

static void set_address4(struct ios_interface *interface, struct words *words, bool negated)
{
	struct addr addr = take_address(words, AF_INET);

	if (keyword_at(words, "s[econdary]") || keyword_at(words, "* s[econdary]"))
		return;
	if (!negated)
		interface->addr4 = addr;
	else if (!addr.family || addr_equal(&addr, &interface->addr4))
		interface->addr4 = (struct addr){};
}

static void set_address6(struct ios_interface *interface, struct words *words, bool negated)
{
	bool is_bare = !words_peek(words);
	struct addr addr = take_address(words, AF_INET6);

	if (!negated || is_bare)
		interface->has_ipv6 = !negated;
	if (negated && (is_bare || addr_equal(&addr, &interface->addr6)))
		interface->addr6 = (struct addr){};

	/* With "eui-64" or "anycast" after it, it is not the router's own address. */
	if (!negated && !interface->addr6.family && !words_peek(words) && addr_is_routable(&addr))
		interface->addr6 = addr;
}

/* IOS takes the addresses off an interface that changes its VRF. */
static void set_vrf(struct ios_interface *interface, const char *vrf)
{
	if (streq(vrf_name(interface->vrf), vrf_name(vrf)))
		return;
	free(interface->vrf);
	interface->vrf = must(strdup(vrf));
	interface->addr4 = interface->addr6 = (struct addr){};
}

/* Returns whether the command is one that only an interface has. */
bool interface_configure(struct ios_interface *interface, struct words words, bool negated)
{
	static const char *const vrf_commands[] = {
		"ip vr[f] f[orwarding]", "vr[f] f[orwarding]", "vrf member", NULL
	};

	if (keyword_accept(&words, "ip ad[dress]"))
		set_address4(interface, &words, negated);
	else if (keyword_accept(&words, "ipv[6] ad[dress]"))
		set_address6(interface, &words, negated);
	else if (keyword_accept(&words, "ipv[6] en[able]"))
		interface->has_ipv6 = !negated || interface->addr6.family;
	else if (keyword_accept(&words, "shu[tdown]") ||
		 (words.count == words.next + 1 && keyword_accept(&words, "sh")))
		interface->is_shut = !negated;
	else if (keyword_accept_any(&words, vrf_commands) ||
		 (words.count == words.next + 2 && keyword_accept(&words, "vrf")))
		set_vrf(interface, negated ? "" : words_peek(&words) ?: "");
	else
		return keyword_at(&words, "des[cription]");
	return true;
}

void interface_reset(struct ios_interface *interface)
{
	free(interface->vrf);
	interface->vrf = NULL;
	interface->addr4 = interface->addr6 = (struct addr){};
	interface->has_ipv6 = interface->is_shut = false;
}
