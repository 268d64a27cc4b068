// SPDX-License-Identifier: GPL-2.0
/* The commands of interfaces, which become one "link" line for each. */

#include <ctype.h>
#include <search.h>

#include "import/commands.h"
#include "import/translator.h"

static struct link *link_of(const struct translator *t)
{
	return &t->links[t->line->interface->index];
}

int link_mode(struct translator *t)
{
	bool floods = t->line->command->flags & DENSE;
	bool proxies = floods && keyword_accept(&t->words, "p[roxy-register]");

	if (!proxies && words_end(&t->words))
		return -1;
	link_of(t)->mode = t->line;
	link_of(t)->proxies = proxies && !words_peek(&t->words);
	t->vrf->runs_pim4 = true;
	t->vrf->uses_autorp |= floods;
	if (proxies && words_peek(&t->words))
		emit_problem(t, "\"proxy-register\" is left out, as pimrp cannot limit it by a list");
	if (floods)
		emit_problem(t, "only Auto-RP is flooded; %s",
			     "\"option dense-flood on\" adds dense groups, unpruned");
	return 0;
}

int link_border(struct translator *t)
{
	if (words_end(&t->words))
		return -1;
	link_of(t)->border[t->line->family == AF_INET6] = t->line;
	return 0;
}

int link_pim6(struct translator *t)
{
	link_of(t)->pim6 = t->line;
	return 0;
}

int link_routing6(struct translator *t)
{
	if (t->config->dialect)
		return usage_error("the routing daemon turns multicast routing on");
	t->vrf->routing6 = t->line;
	return 0;
}

static int by_text(const void *a, const void *b)
{
	return strcmp(a, b);
}

/* Linux allows 15 bytes and no slash, so "GigabitEthernet0/1" becomes "Gig0-1". If
 * two come out the same, the second is numbered. The tree @taken owns the result.
 */
static const char *linux_name(const struct ios_interface *interface, void **taken)
{
	const char *ios = interface->name;
	size_t letters = strcspn(ios, DIGITS);
	char *name = must(malloc(IFNAMSIZ));

	snprintf(name, IFNAMSIZ, "%.*s%s",
		 (int)(strlen(ios) < IFNAMSIZ ? letters : MIN(letters, 3)), ios, ios + letters);
	for (char *c = name; *c; c++)
		if (!isalnum((unsigned char)*c) && *c != '.')
			*c = '-';
	if (tfind(name, taken, by_text))
		snprintf(name, IFNAMSIZ, "link_%zu", interface->index + 1);
	must(tsearch(name, taken, by_text));
	return name;
}

static void report_if(struct translator *t, const struct ios_line *line, bool condition,
		      const char *problem)
{
	t->line = line;
	if (line && condition)
		emit_problem(t, "%s", problem);
	t->line = NULL;
}

/* IOS runs IPv6 PIM on each interface that has IPv6, unless it is told not to. */
static void finish_link(struct translator *t, const struct ios_interface *interface, void **taken)
{
	const struct link *link = &t->links[interface->index];
	bool is_loopback = strncmp(interface->name, "Loopback", strlen("Loopback")) == 0;
	bool pim6_off = link->pim6 && link->pim6->negated;
	bool pim6 = t->vrf->routing6 && interface->has_ipv6 && !pim6_off;
	bool is_link = (link->mode || pim6) && !is_loopback;
	bool floods = link->mode &&
		      ((link->mode->command->flags & DENSE) || t->vrf->autorp_listener);

	t->vrf->runs_pim6 |= pim6;
	report_if(t, link->pim6, pim6_off ? !link->mode && !t->vrf->routing6 : !pim6,
		  "IOS needs \"ipv6 multicast-routing\" and IPv6 on the interface for PIM");
	for (int i = 0; i < 2; i++) {
		report_if(t, link->border[i], !is_link, "the interface is no link that runs PIM");
		report_if(t, link->border[i], is_link && link->mode && pim6 && !link->border[!i],
			  "\"bsr-border on\" is set, but it holds for both IPv4 and IPv6");
	}
	if (is_link)
		emit(t, "link %s first-hop%s auto%s%s%s%s  # %s: use the Linux name",
		     linux_name(interface, taken), link->mode ? "" : "6",
		     pim6_off ? " first-hop6 off" : "", floods ? " flood on" : "",
		     link->proxies ? " proxy-register on" : "",
		     link->border[0] || link->border[1] ? " bsr-border on" : "", interface->name);
}

void link_finish(struct translator *t)
{
	void *taken = NULL;

	/* If a VRF's name is bad, the interface's lines have said so. */
	vector_for_each(interface, &t->config->interfaces.all)
		if (!translator_enter_vrf(t, (*interface)->vrf))
			finish_link(t, *interface, &taken);
	tdestroy(taken, free);
}
