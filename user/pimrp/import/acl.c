// SPDX-License-Identifier: GPL-2.0
/* Reading and editing the access lists of IOS. */

#include "import/acl.h"
#include "import/keyword.h"

#define SEQUENCE_STEP 10

static int parse_wildcard(struct words *words, struct prefix *prefix)
{
	struct addr wildcard;
	uint32_t bits;

	if (words_addr(words, AF_INET, &wildcard))
		return -1;
	memcpy(&bits, wildcard.bytes, sizeof(bits));
	bits = ntohl(bits);
	if (bits & (bits + 1))
		return usage_error("wildcard \"%s\" is not contiguous", words_last(words));
	*prefix = prefix_of(&prefix->addr, 32 - __builtin_popcount(bits));
	return 0;
}

static int parse_match(struct words *words, int family, struct prefix *prefix)
{
	bool is_host;

	*prefix = (struct prefix){ { family } };
	if (keyword_accept(words, "a[ny]"))
		return 0;
	is_host = keyword_accept(words, "h[ost]");
	if (words_prefix(words, family, prefix))
		return -1;
	if (is_host || family == AF_INET6 || strchr(words_last(words), '/') ||
	    !keyword_at_number(words))
		return 0;
	return parse_wildcard(words, prefix);
}

/* Parses "permit|deny [PROTOCOL SOURCE] MATCH [log] [sequence N]". */
static int parse_entry(enum acl_kind kind, struct words *words, struct acl_entry *entry)
{
	int family = kind == ACL_IPV6 ? AF_INET6 : AF_INET;

	entry->source.addr.family = family;
	entry->permit = keyword_accept(words, "p[ermit]");
	if (!entry->permit && !keyword_accept(words, "d[eny]"))
		return words_expect(words, "permit");
	if (kind == ACL_EXTENDED && !keyword_accept(words, "ip"))
		return words_expect(words, "ip");
	if (kind == ACL_IPV6)
		keyword_accept(words, "ipv[6]");

	if ((kind != ACL_STANDARD && parse_match(words, family, &entry->source)) ||
	    parse_match(words, family, &entry->prefix))
		return -1;
	keyword_accept(words, "l[og-input]");
	if (keyword_accept(words, "s[equence]") &&
	    words_number(words, 1, INT32_MAX, &entry->sequence))
		return -1;
	return words_end(words);
}

static int by_sequence(const void *a, const void *b)
{
	const struct acl_entry *x = a, *y = b;

	return COMPARE(x->sequence, y->sequence);
}

static bool same_rule(const struct acl_entry *a, const struct acl_entry *b)
{
	return a->permit == b->permit && prefix_equal(&a->source, &b->source) &&
	       prefix_equal(&a->prefix, &b->prefix);
}

static int edit(struct acl *acl, struct words *words, bool negated)
{
	size_t count = acl->entries.count;
	uint32_t last = count ? acl->entries.items[count - 1].sequence : 0;
	struct acl_entry entry = { .sequence = last + SEQUENCE_STEP };
	bool is_numbered = keyword_accept(words, "seq[uence]") || keyword_at_number(words);

	if (is_numbered && words_number(words, 1, INT32_MAX, &entry.sequence))
		return -1;
	if (keyword_accept(words, "r[emark]"))
		return 0;
	if (!(negated && is_numbered) && parse_entry(acl->kind, words, &entry))
		return -1;
	if (negated) {
		vector_remove_if(old, &acl->entries, is_numbered ? old->sequence == entry.sequence :
								   same_rule(old, &entry));
		return 0;
	}

	vector_for_each(old, &acl->entries) {
		if (same_rule(old, &entry))
			return 0;
		if (old->sequence == entry.sequence)
			return usage_error("sequence number %u is in use", entry.sequence);
	}
	*vector_add(&acl->entries) = entry;
	/* IOS lists host entries first, whatever their place in the order. */
	if (entry.sequence < last)
		vector_sort(&acl->entries, by_sequence);
	return 0;
}

/* A list that we cannot read matters only if a multicast line uses it. */
static void note_problem(struct acl *acl, unsigned int line)
{
	if (!acl->problem)
		acl->problem = string_of("line %u: %s", line, error_text());
}

/* Returns whether the command is an entry of a list. */
bool acl_configure(struct acl *acl, struct words words, bool negated, unsigned int line)
{
	static const char *const starts[] = {
		"p[ermit]", "d[eny]", "r[emark]", "seq[uence]", NULL
	};
	struct words ahead = words;

	if (!keyword_at_number(&words) && !keyword_accept_any(&ahead, starts))
		return false;
	if (edit(acl, &words, negated))
		note_problem(acl, line);
	return true;
}

struct acl *acls_find(const struct acls *acls, const char *name, enum acl_kind kind)
{
	vector_for_each(acl, acls)
		if (streq((*acl)->name, name) && ((*acl)->kind == ACL_IPV6) == (kind == ACL_IPV6))
			return *acl;
	return NULL;
}

static void clear(struct acl *acl)
{
	free(acl->problem);
	acl->problem = NULL;
	vector_free(&acl->entries);
}

/* Finds or makes the list that the last word names. For "no", empties it. */
static struct acl *open_list(struct acls *acls, const struct words *words, enum acl_kind kind,
			     bool negated)
{
	struct acl *acl = acls_find(acls, words_last(words), kind);

	if (!acl) {
		acl = must(calloc(1, sizeof(*acl)));
		acl->name = must(strdup(words_last(words)));
		*vector_add(acls) = acl;
	}
	if (negated)
		clear(acl);
	if (!acl->entries.count)
		acl->kind = kind;
	return negated ? NULL : acl;
}

static int resequence(struct acl *acl, struct words *words)
{
	uint32_t next, step;

	if (words_number(words, 1, INT32_MAX, &next) || words_number(words, 1, UINT16_MAX, &step))
		return -1;
	vector_for_each(entry, &acl->entries) {
		entry->sequence = next;
		next += step;
	}
	return 0;
}

static enum acl_kind kind_of_number(const char *name)
{
	unsigned long number = strtoul(name, NULL, 10);

	return number < 100 || (number >= 1300 && number < 2000) ? ACL_STANDARD : ACL_EXTENDED;
}

/* Returns whether this is a global command about lists. It may enter one. */
bool acls_configure(struct acls *acls, struct words words, bool negated, unsigned int line,
		    struct acl **entered)
{
	static const struct {
		const char *phrase;
		enum acl_kind kind;
	} headers[] = {
		{ "ip acce[ss-list] s[tandard] *", ACL_STANDARD },
		{ "ip acce[ss-list] e[xtended] *", ACL_EXTENDED },
		{ "ip access-list *", ACL_EXTENDED },
		{ "ipv[6] ac[cess-list] *", ACL_IPV6 },
	};
	struct acl *acl;

	*entered = NULL;
	if (keyword_accept(&words, "ac[cess-list] *")) {
		/* Even with an entry after it, "no" deletes the whole of a numbered list. */
		acl = open_list(acls, &words, kind_of_number(words_last(&words)), negated);
		if (acl && edit(acl, &words, false))
			note_problem(acl, line);
		return true;
	}
	if (keyword_accept(&words, "ip acce[ss-list] re[sequence] *")) {
		acl = acls_find(acls, words_last(&words), ACL_STANDARD);
		if (acl && resequence(acl, &words))
			note_problem(acl, line);
		return true;
	}
	for (size_t i = 0; i < ARRAY_SIZE(headers); i++) {
		if (keyword_accept(&words, headers[i].phrase)) {
			*entered = open_list(acls, &words, headers[i].kind, negated);
			return true;
		}
	}
	return false;
}

/* Takes the name or number of a list that is of @kind and can be used. */
int acls_parse_name(const struct acls *acls, struct words *words, enum acl_kind kind,
		    const struct acl **acl)
{
	static const char *const kinds[] = { "standard", "extended", "IPv6" };
	const struct acl *found;
	const char *name;

	if (words_string(words, "an access list", &name))
		return -1;
	found = acls_find(acls, name, kind);
	if (!found && strchr(name, '/'))
		return usage_error("\"%s\" is a prefix, as in NX-OS; IOS names a list here", name);
	if (!found)
		return usage_error("access list \"%s\" is not in the file", name);
	if (found->kind != kind || found->problem)
		return usage_error("access list \"%s\" is not a plain %s one (%s)", name,
				   kinds[kind],
				   found->kind != kind ? kinds[found->kind] : found->problem);
	if (!found->entries.count)
		return usage_error("access list \"%s\" is empty, or has been deleted", name);
	*acl = found;
	return 0;
}

void acls_free(struct acls *acls)
{
	vector_for_each(acl, acls) {
		clear(*acl);
		free((*acl)->name);
		free(*acl);
	}
	vector_free(acls);
}
