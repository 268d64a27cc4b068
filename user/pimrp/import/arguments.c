// SPDX-License-Identifier: GPL-2.0
/* The arguments that several commands have: an interface, a group list, timers. */

#include "import/ranges.h"
#include "import/translator.h"

/* Three of these and a second must fit a holdtime of 16 bits. */
#define MAX_INTERVAL		21844
#define DEFAULT_INTERVAL	60
/* Leaves room for the rest of the line. */
#define MAX_RANGES_LEN		(TEXTFILE_MAX_LINE - 256)

/* Takes an address, or the name of an interface that has one. */
int parse_own_address(struct translator *t, struct addr *addr)
{
	const struct ios_interface *interface;
	char name[INTERFACE_NAME_SIZE];

	if (keyword_at(&t->words, "@"))
		return words_unicast(&t->words, t->line->family, addr);
	if (interface_parse_name(&t->words, name))
		return -1;

	interface = interfaces_find(&t->config->interfaces, name);
	if (!interface)
		return usage_error("interface \"%s\" is not in the file", name);
	*addr = t->line->family == AF_INET ? interface->addr4 : interface->addr6;
	if (!addr->family || !addr_is_routable(addr))
		return usage_error("interface \"%s\" has no routable address in the file", name);
	if (interface->is_shut)
		return usage_error("interface \"%s\" is shut down", name);
	if (!streq(vrf_name(interface->vrf), t->vrf->name))
		return usage_error("interface \"%s\" is in another VRF", name);
	return 0;
}

/* An IPv6 list has the groups as its destinations. */
int parse_group_list(struct translator *t, const struct acl **acl)
{
	if (acls_parse_name(&t->config->acls, &t->words,
			    t->line->family == AF_INET ? ACL_STANDARD : ACL_IPV6, acl))
		return -1;
	vector_for_each(entry, &(*acl)->entries)
		if (entry->source.len)
			return usage_error("access list \"%s\" has a source other than \"any\"",
					   (*acl)->name);
	return 0;
}

static int parse_sender_option(struct translator *t, unsigned int options, struct sender *sender)
{
	struct words *words = &t->words;

	if (keyword_accept(words, "i[nterval]"))
		return words_number(words, 1, MAX_INTERVAL, &sender->interval);
	if ((options & SENDER_SCOPE) && keyword_accept(words, "s[cope]"))
		return words_number(words, 1, UINT8_MAX, &sender->scope);
	if ((options & SENDER_PRIORITY) && keyword_accept(words, "p[riority]"))
		return words_number(words, 0, UINT8_MAX, &sender->priority);
	if ((options & SENDER_GROUPS) && keyword_accept(words, "g[roup-list]"))
		return parse_group_list(t, &sender->groups);
	if ((options & SENDER_GROUPS) && keyword_accept(words, "b[idir]")) {
		sender->bidir = true;
		return 0;
	}
	if (t->line->family == AF_INET6 && keyword_at(words, "s[cope]"))
		return usage_error("for \"scope\", give the RP only the groups of that zone");
	return words_end(words);
}

int parse_sender(struct translator *t, unsigned int options, struct sender *sender)
{
	sender->interval = DEFAULT_INTERVAL;
	while (words_peek(&t->words))
		if (parse_sender_option(t, options, sender))
			return -1;
	if ((options & SENDER_SCOPE) && !sender->scope)
		return usage_error("\"scope\" is missing");
	return 0;
}

/* Auto-RP announces each entry as it stands, with "deny" as a negative prefix.
 * BSR has no such thing, so there a denied range is cut out. The caller frees the
 * result, which is NULL on an error.
 */
char *sender_ranges(const struct sender *sender, bool with_negatives)
{
	const char *mode = sender->bidir ? " bidir" : "";
	struct prefixes groups = {};
	struct prefix range;
	char *text;
	size_t len;
	FILE *to = must(open_memstream(&text, &len));

	if (!sender->groups) {
		*vector_add(&groups) = prefix_all_groups(sender->addr.family);
	} else if (!with_negatives) {
		groups = ranges_permitted(sender->groups);
	} else {
		vector_for_each(entry, &sender->groups->entries)
			if (ranges_of_entry(entry, &range))
				fprintf(to, " %s %s%s", entry->permit ? "group" : "deny",
					prefix_str(&range), entry->permit ? mode : "");
	}
	vector_for_each(group, &groups)
		fprintf(to, " group %s%s", prefix_str(group), mode);
	vector_free(&groups);
	fclose(to);

	if (len && len <= MAX_RANGES_LEN)
		return text;
	error_set(EXIT_USAGE, "the access list has %s",
		  len ? "too many ranges for one line" : "no multicast range");
	free(text);
	return NULL;
}
