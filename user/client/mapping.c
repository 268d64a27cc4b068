// SPDX-License-Identifier: GPL-2.0
/* Mappings: their grammar and their netlink form. */

#include "client/link_names.h"
#include "client/mapping.h"

#define SETTABLE_ORIGINS				\
	[PIMRP_ORIGIN_STATIC] = "static",		\
	[PIMRP_ORIGIN_AUTORP] = "autorp",		\
	[PIMRP_ORIGIN_BSR] = "bsr",			\
	[PIMRP_ORIGIN_OTHER] = "other",			\
	[PIMRP_ORIGIN_RELOCATED] = "relocated"

#define SETTABLE_MODES					\
	[PIMRP_MODE_SPARSE] = "sparse",			\
	[PIMRP_MODE_BIDIR] = "bidir",			\
	[PIMRP_MODE_DENSE] = "dense",			\
	[PIMRP_MODE_SSM] = "ssm"

static const struct names settable_origins = NAMES(SETTABLE_ORIGINS);
static const struct names settable_modes = NAMES(SETTABLE_MODES);

const struct names mode_names = NAMES([PIMRP_MODE_NONE] = "none", SETTABLE_MODES);
const struct names stored_origins = NAMES(SETTABLE_ORIGINS, [PIMRP_ORIGIN_DEFAULT] = "default");
const struct names origin_names = NAMES(SETTABLE_ORIGINS,
					[PIMRP_ORIGIN_DEFAULT] = "default",
					[PIMRP_ORIGIN_EMBEDDED] = "embedded");

const struct prefix default_ssm4 = { { AF_INET, { 232 } }, 8 };
static const struct prefix default_ssm6 = { { AF_INET6, { 0xff, 0x30 } }, 32 };

/* A sparse mapping with the module's defaults, and no RP yet. */
struct mapping mapping_new(const struct prefix *prefix, enum pimrp_origin origin)
{
	return (struct mapping){
		.prefix = *prefix,
		.origin = origin,
		.mode = PIMRP_MODE_SPARSE,
		.priority = PIMRP_DEFAULT_PRIORITY,
		.hash_len = 8 * addr_len(&prefix->addr) - 2,
	};
}

bool mapping_is_range(const struct mapping *mapping)
{
	return mapping->mode == PIMRP_MODE_SSM || mapping->mode == PIMRP_MODE_DENSE;
}

/* 232.0.0.0/8, or one of ff3x::/32 */
bool prefix_is_default_ssm(const struct prefix *prefix)
{
	struct prefix any_scope = *prefix;

	any_scope.addr.bytes[1] &= 0xf0;
	return prefix_equal(prefix, &default_ssm4) || prefix_equal(&any_scope, &default_ssm6);
}

static int key_origin(const struct mapping *mapping)
{
	return mapping_is_range(mapping) ? PIMRP_ORIGIN_NONE : mapping->origin;
}

/* Orders two mappings by key. */
int mapping_cmp(const void *a, const void *b)
{
	const struct mapping *x = a, *y = b;

	return prefix_cmp(&x->prefix, &y->prefix) ?: key_origin(x) - key_origin(y) ?:
	       addr_cmp(&x->rp, &y->rp);
}

/* Whether selection cannot tell the two apart. */
bool mapping_equal(const struct mapping *a, const struct mapping *b)
{
	return mapping_cmp(a, b) == 0 && a->mode == b->mode && a->priority == b->priority &&
	       a->hash_len == b->hash_len && a->override == b->override &&
	       a->negative == b->negative;
}

static int parse_property(struct words *words, struct mapping *mapping)
{
	uint32_t value = 0;
	int err = 0;

	if (words_accept(words, "rp")) {
		err = words_own_addr(words, mapping->prefix.addr.family, &mapping->rp);
	} else if (words_accept(words, "origin")) {
		err = words_choice(words, &settable_origins, &value);
		mapping->origin = value;
	} else if (words_accept(words, "mode")) {
		err = words_choice(words, &settable_modes, &value);
		mapping->mode = value;
	} else if (words_accept(words, "override")) {
		mapping->override = true;
	} else if (words_accept(words, "negative")) {
		mapping->negative = true;
	} else if (words_accept(words, "priority")) {
		err = words_number(words, 0, UINT8_MAX, &value);
		mapping->priority = value;
	} else if (words_accept(words, "hashlen")) {
		err = words_number(words, 0, 8 * addr_len(&mapping->prefix.addr), &value);
		mapping->hash_len = value;
	} else if (words_accept(words, "holdtime")) {
		err = words_number(words, 0, PIMRP_MAX_HOLDTIME, &mapping->holdtime);
	} else {
		err = words_end(words);
	}
	return err;
}

/* A range takes "mode" and its value, and nothing else. */
static int check_range(const struct words *words, size_t first, const struct mapping *mapping)
{
	size_t extra = streq(words->items[first], "mode") ? first + 2 : first;

	if (extra < words->count)
		return usage_error("\"%s\" does not go with mode %s", words->items[extra],
				   name_of(&mode_names, mapping->mode));
	return 0;
}

static int parse_properties(struct words *words, struct mapping *mapping)
{
	size_t first = words->next;

	mapping->origin = PIMRP_ORIGIN_NONE;
	while (words_peek(words))
		if (words_once(words, first) || parse_property(words, mapping))
			return -1;
	if (!mapping->origin)
		mapping->origin = mapping->negative ? PIMRP_ORIGIN_AUTORP : PIMRP_ORIGIN_STATIC;

	if (mapping_is_range(mapping))
		return check_range(words, first, mapping);
	if (!mapping->rp.family)
		return usage_error("\"rp\" is missing for \"%s\"", words->items[first - 1]);
	if (mapping->override && mapping->origin != PIMRP_ORIGIN_STATIC)
		return usage_error("\"override\" is only for origin static");
	if (mapping->negative && mapping->origin != PIMRP_ORIGIN_AUTORP)
		return usage_error("\"negative\" is only for origin autorp");
	if (mapping->origin == PIMRP_ORIGIN_RELOCATED &&
	    (mapping->mode != PIMRP_MODE_SPARSE ||
	     mapping->prefix.len != 8 * addr_len(&mapping->prefix.addr)))
		return usage_error("origin relocated is only for one sparse group");
	return 0;
}

/* Parses from the prefix to the end of @words, and appends to @to. That is one
 * mapping, or sixteen for ff3x::/32, where x stands for every scope.
 */
int mapping_parse(struct words *words, int family, enum pimrp_map_op op, struct mappings *to)
{
	struct prefix prefix = default_ssm6;
	bool all_scopes = family != AF_INET && streq(words_peek(words) ?: "", "ff3x::/32");
	struct mapping mapping;

	if (all_scopes)
		words_take_name(words);
	else if (words_groups(words, family, &prefix))
		return -1;

	mapping = mapping_new(&prefix, PIMRP_ORIGIN_STATIC);
	mapping.op = op;
	if (parse_properties(words, &mapping))
		return -1;

	for (int scope = 0; scope < (all_scopes ? 16 : 1); scope++) {
		*vector_add(to) = mapping;
		mapping.prefix.addr.bytes[1]++;
	}
	return 0;
}

struct mapping mapping_from_attrs(const struct nl_attrs *attrs)
{
	return (struct mapping){
		.prefix.addr = nl_addr(attrs, PIMRP_A_MAPPING_PREFIX),
		.prefix.len = nl_number(attrs, PIMRP_A_MAPPING_PREFIX_LEN),
		.rp = nl_addr(attrs, PIMRP_A_MAPPING_RP),
		.from = nl_addr(attrs, PIMRP_A_MAPPING_FROM),
		.holdtime = nl_number(attrs, PIMRP_A_MAPPING_HOLDTIME),
		.expires = nl_number(attrs, PIMRP_A_MAPPING_EXPIRES),
		.origin = nl_number(attrs, PIMRP_A_MAPPING_ORIGIN),
		.mode = nl_number(attrs, PIMRP_A_MAPPING_MODE),
		.priority = nl_number(attrs, PIMRP_A_MAPPING_PRIORITY),
		.hash_len = nl_number(attrs, PIMRP_A_MAPPING_HASH_LEN),
		.override = attrs->attr[PIMRP_A_MAPPING_OVERRIDE],
		.negative = attrs->attr[PIMRP_A_MAPPING_NEGATIVE],
		.managed = attrs->attr[PIMRP_A_MAPPING_MANAGED],
		.unreachable = attrs->attr[PIMRP_A_MAPPING_UNREACHABLE],
	};
}

/* The mapping that a PIMRP_CMD_MAP_NTF has added or changed, or else removed. */
struct mapping mapping_from_event(const struct nl_attrs *event)
{
	struct nl_attrs attrs;

	nl_parse_nest(&attrs, event->attr[PIMRP_A_MAPPING] ?: event->attr[PIMRP_A_OLD_MAPPING]);
	return mapping_from_attrs(&attrs);
}

/* Whether a PIMRP_CMD_MAP_NTF says that the mapping's RP has a route again. */
bool mapping_event_is_return(const struct nl_attrs *event)
{
	struct nl_attrs old;

	return event->attr[PIMRP_A_MAPPING] && !mapping_from_event(event).unreachable &&
	       nl_parse_nest(&old, event->attr[PIMRP_A_OLD_MAPPING]) &&
	       old.attr[PIMRP_A_MAPPING_UNREACHABLE];
}

/* Without the option rp-reachability, this has no effect. */
bool mapping_has_static_priority(const struct mapping *mapping)
{
	return mapping->origin == PIMRP_ORIGIN_STATIC && mapping->rp.family &&
	       mapping->priority != PIMRP_DEFAULT_PRIORITY;
}

static void put_mapping(struct nlmsghdr *message, const struct mapping *mapping)
{
	struct nlattr *nest = mnl_attr_nest_start(message, PIMRP_A_MAPPING);

	mnl_attr_put_u8(message, PIMRP_A_MAPPING_OP, mapping->op);
	nl_put_addr(message, PIMRP_A_MAPPING_PREFIX, &mapping->prefix.addr);
	mnl_attr_put_u8(message, PIMRP_A_MAPPING_PREFIX_LEN, mapping->prefix.len);
	nl_put_addr(message, PIMRP_A_MAPPING_RP, &mapping->rp);
	nl_put_addr(message, PIMRP_A_MAPPING_FROM, &mapping->from);
	mnl_attr_put_u8(message, PIMRP_A_MAPPING_ORIGIN, mapping->origin);
	mnl_attr_put_u8(message, PIMRP_A_MAPPING_MODE, mapping->mode);
	mnl_attr_put_u8(message, PIMRP_A_MAPPING_PRIORITY, mapping->priority);
	mnl_attr_put_u8(message, PIMRP_A_MAPPING_HASH_LEN, mapping->hash_len);
	mnl_attr_put_u32(message, PIMRP_A_MAPPING_HOLDTIME, mapping->holdtime);
	nl_put_flag(message, PIMRP_A_MAPPING_OVERRIDE, mapping->override);
	nl_put_flag(message, PIMRP_A_MAPPING_NEGATIVE, mapping->negative);
	mnl_attr_nest_end(message, nest);
}

/* Applies the operations in @mappings as one change. */
int mappings_apply(struct nl *nl, uint32_t vrf, const struct mappings *mappings, bool managed)
{
	struct nl_request request;

	if (!mappings->count)
		return 0;

	nl_put_flag(family_begin(nl, &request, PIMRP_CMD_MAP_APPLY, 0, vrf), PIMRP_A_MANAGED,
		    managed);
	vector_for_each(mapping, mappings)
		put_mapping(nl_reserve(&request), mapping);
	return nl_talk(nl, &request, NULL, NULL);
}

static void collect_mapping(const struct nlmsghdr *message, void *context)
{
	struct mappings *mappings = context;
	struct nl_attrs attrs;

	if (family_parse_object(&attrs, message, PIMRP_A_MAPPING))
		*vector_add(mappings) = mapping_from_attrs(&attrs);
}

/* Fills the empty @to with a table's mappings, in the order of mapping_cmp(). */
int mappings_dump(struct nl *nl, uint32_t vrf, struct mappings *to)
{
	struct nl_request request;

	family_begin(nl, &request, PIMRP_CMD_MAP_GET, NLM_F_DUMP, vrf);
	if (!nl_talk(nl, &request, collect_mapping, to))
		return 0;
	vector_free(to);
	return -1;
}
