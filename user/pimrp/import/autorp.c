// SPDX-License-Identifier: GPL-2.0
/* The commands of Auto-RP. */

#include "import/translator.h"

int autorp_announce(struct translator *t)
{
	struct sender sender = {};
	char *ranges;

	if (parse_own_address(t, &sender.addr) ||
	    parse_sender(t, SENDER_SCOPE | SENDER_GROUPS, &sender))
		return -1;
	ranges = sender_ranges(&sender, true);
	if (!ranges)
		return -1;

	emit(t, "autorp announce rp %s%s scope %u interval %u", addr_str(&sender.addr), ranges,
	     sender.scope, sender.interval);
	free(ranges);
	t->vrf->uses_autorp = true;
	return 0;
}

int autorp_agent(struct translator *t)
{
	/* "s 0/0" is a serial interface, and "s 16" a scope. */
	bool has_source = words_peek(&t->words) && (!keyword_at(&t->words, "s[cope]") ||
						    keyword_at(&t->words, "s * s[cope]"));
	struct sender sender = {};

	if ((has_source && parse_own_address(t, &sender.addr)) ||
	    parse_sender(t, SENDER_SCOPE, &sender))
		return -1;

	emit(t, "autorp agent%s%s scope %u interval %u", has_source ? " source " : "",
	     has_source ? addr_str(&sender.addr) : "", sender.scope, sender.interval);
	t->vrf->uses_autorp = true;
	return 0;
}

int autorp_filter(struct translator *t)
{
	struct announce_filter filter = {};
	struct words *words = &t->words;
	int err = 0;

	while (!err && words_peek(words)) {
		if (keyword_accept(words, "r[p-list]"))
			err = acls_parse_name(&t->config->acls, words, ACL_STANDARD, &filter.rps);
		else if (keyword_accept(words, "g[roup-list]"))
			err = parse_group_list(t, &filter.groups);
		else
			err = words_end(words);
	}
	if (!err)
		*vector_add(&t->vrf->filters) = filter;
	return err;
}

int autorp_listener(struct translator *t)
{
	if (words_end(&t->words))
		return -1;
	t->vrf->uses_autorp = true;
	t->vrf->autorp_listener = t->line;
	return 0;
}

int autorp_switch(struct translator *t)
{
	if (words_end(&t->words))
		return -1;
	t->vrf->uses_autorp |= !t->line->negated;
	t->vrf->autorp_off = t->line->negated;
	return 0;
}
