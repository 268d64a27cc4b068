// SPDX-License-Identifier: GPL-2.0
/* A link's name in the place of its address, as in "rp lo". */

#include <ctype.h>
#include <errno.h>
#include <stdio.h>

#include "client/link_names.h"
#include "client/netlink.h"

#include <linux/rtnetlink.h>

/* No link's name has a slash. */
#define IPV6_SUFFIX "/ipv6"

struct search {
	struct link_name *name;
	int ifindex;
	int vrf;
};

static void note_link(const struct nlmsghdr *message, void *context)
{
	const struct ifinfomsg *info = mnl_nlmsg_get_payload(message);
	struct search *search = context;
	struct nl_attrs attrs;

	search->ifindex = info->ifi_index;
	search->vrf = nl_parse_link(&attrs, message);
}

/* IPv4 lists a link's primary address first. IPv6 has none, and no order that lasts. */
static void note_addr(const struct nlmsghdr *message, void *context)
{
	const struct ifaddrmsg *info = mnl_nlmsg_get_payload(message);
	struct addr addr = nl_parse_addr(message);
	const struct search *search = context;
	struct link_name *name = search->name;

	if ((int)info->ifa_index != search->ifindex || addr.family != name->family ||
	    !addr_is_routable(&addr) || info->ifa_scope >= RT_SCOPE_LINK ||
	    addr_equal(&addr, &name->except))
		return;

	if (addr.family == AF_INET6 && info->ifa_flags & IFA_F_TEMPORARY)
		return;
	if (!name->addr.family || (addr.family == AF_INET6 && addr_cmp(&addr, &name->addr) < 0))
		name->addr = addr;
}

/* One that does not exist is left with an ifindex of 0. */
static int find_link(struct nl *rtnl, const char *link, struct search *search)
{
	struct nl_request request;

	nl_begin(&request, RTM_GETLINK, 0, sizeof(struct ifinfomsg));
	mnl_attr_put_strz(request.header, IFLA_IFNAME, link);
	mnl_attr_put_u32(request.header, IFLA_EXT_MASK, RTEXT_FILTER_SKIP_STATS);
	return nl_talk(rtnl, &request, note_link, search) && errno != ENODEV ? -1 : 0;
}

static int find_addr(struct nl *rtnl, struct search *search)
{
	struct nl_request request;
	struct ifaddrmsg *info;

	do {
		search->name->addr = (struct addr){};
		info = nl_begin(&request, RTM_GETADDR, NLM_F_DUMP, sizeof(*info));
		info->ifa_family = search->name->family;
		if (nl_talk(rtnl, &request, note_addr, search))
			return -1;
	} while (rtnl->was_interrupted);
	return 0;
}

static int ask_kernel(struct nl *rtnl, struct link_name *name)
{
	struct search link = { name }, vrf = {};

	if (find_link(rtnl, name->link, &link) || (*name->vrf && find_link(rtnl, name->vrf, &vrf)))
		return -1;

	name->addr = (struct addr){};
	if (!link.ifindex) {
		snprintf(name->problem, sizeof(name->problem), "\"%s\" is not an address or a link",
			 name->link);
		return 0;
	}
	if (link.vrf != vrf.ifindex || (*name->vrf && !vrf.ifindex)) {
		snprintf(name->problem, sizeof(name->problem), "\"%s\" is not in VRF %s",
			 name->link, *name->vrf ? name->vrf : "default");
		return 0;
	}
	snprintf(name->problem, sizeof(name->problem),
		 "\"%s\" has no routable IPv%d address%s%s", name->link,
		 name->family == AF_INET ? 4 : 6, name->except.family ? " other than " : "",
		 name->except.family ? addr_str(&name->except) : "");
	return find_addr(rtnl, &link);
}

/* Fails only if the kernel cannot be asked. */
static int look_up(struct link_name *name)
{
	struct nl rtnl;
	int err = nl_open(&rtnl, NETLINK_ROUTE) ?: ask_kernel(&rtnl, name);

	nl_close(&rtnl);
	return err ? error_within("cannot look up link \"%s\"", name->link) : 0;
}

static bool is_same_name(const struct link_name *a, const struct link_name *b)
{
	return streq(a->link, b->link) && streq(a->vrf, b->vrf) && a->family == b->family;
}

static struct link_name *recall(const struct link_names *names, const struct link_name *key)
{
	vector_for_each(name, &names->used)
		if (is_same_name(name, key) && addr_equal(&name->except, &key->except))
			return name;
	return NULL;
}

static int resolve(struct link_names *names, struct link_name *key, struct addr *addr)
{
	struct link_name *name = recall(names, key);
	size_t index;

	if (!name) {
		if (look_up(key))
			return -1;
		name = vector_add(&names->used);
		*name = *key;
		name->line = names->line;
	}

	*addr = name->addr;
	if (addr->family)
		return 0;
	if (!names->may_wait)
		return refusal("%s", name->problem);

	/* Each name has a stand-in of its own. In IPv4 they are RFC 2544's test addresses. */
	index = name - names->used.items;
	*addr = (struct addr){ name->family, { 198, 18, index >> 8, index } };
	names->missing = name->problem;
	return 0;
}

/* A mistyped address must stay an error, and not become a link to wait for. */
bool words_at_link_name(const struct words *words)
{
	const char *word = words_peek(words);

	return word && words->link_names && !strchr(word, ':') &&
	       !(isdigit((unsigned char)*word) && strchr(word, '.')) &&
	       word[strspn(word, "0123456789.")];
}

static int family_of_line(const struct words *words)
{
	for (size_t i = 0; i < words->count; i++)
		if (strchr(words->items[i], ':'))
			return AF_INET6;
	return AF_INET;
}

/* Takes a unicast address, or the name of a link that has one. For a @family of
 * AF_UNSPEC, that is IPv4 unless the line has IPv6 in it or the name ends in "/ipv6".
 */
int words_own_addr_except(struct words *words, int family, const struct addr *except,
			  struct addr *addr)
{
	struct link_name key = { .family = family ?: family_of_line(words), .except = *except };
	const char *word = words_peek(words);
	size_t len;

	if (!words_at_link_name(words))
		return words_unicast(words, family, addr);

	words_take_name(words);
	len = strcspn(word, "/ \t\n");
	if (!len || len >= IFNAMSIZ || (word[len] && !streq(word + len, IPV6_SUFFIX)))
		return usage_error("\"%s\" is neither an address nor the name of a link", word);
	if (word[len] && family == AF_INET)
		return usage_error("\"%s\" is not IPv4", word);
	if (word[len])
		key.family = AF_INET6;

	memcpy(key.link, word, len);
	memcpy(key.vrf, words->link_names->vrf, sizeof(key.vrf));
	return resolve(words->link_names, &key, addr);
}

int words_own_addr(struct words *words, int family, struct addr *addr)
{
	return words_own_addr_except(words, family, &(struct addr){}, addr);
}

/* Fails for a name that has no address and that @old lacks. It may be a slip, which is
 * not to take the place of a line that works.
 */
int link_names_check_new(const struct link_names *names, const struct link_names *old,
			 const char *file)
{
	vector_for_each(name, &names->used) {
		bool is_known = false;

		vector_for_each(known, &old->used)
			is_known |= is_same_name(known, name);
		if (!name->addr.family && !is_known)
			return refusal("%s:%u: %s, and a reload adds no line that must wait", file,
				       name->line, name->problem);
	}
	return 0;
}

/* A name that cannot be looked up now keeps its address. */
bool link_names_have_changed(const struct link_names *names)
{
	vector_for_each(name, &names->used) {
		struct link_name now = *name;

		if (!look_up(&now) && !addr_equal(&now.addr, &name->addr))
			return true;
	}
	return false;
}
