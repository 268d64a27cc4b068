// SPDX-License-Identifier: GPL-2.0
/* The options of a table: their grammar and their netlink form. */

#include "client/link_names.h"
#include "client/options.h"

static const struct names selection_names = NAMES([PIMRP_SELECTION_RFC6226] = "rfc6226",
						  [PIMRP_SELECTION_DRAFT] = "draft");
static const struct names negative_names = NAMES([PIMRP_NEGATIVE_LONGEST] = "longest",
						 [PIMRP_NEGATIVE_FIRST] = "first");
static const struct names iif_names = NAMES([PIMRP_REGISTER_IIF_RPF] = "rpf",
					    [PIMRP_REGISTER_IIF_PIMREG] = "pimreg");

#define RATE		.unit = "PPS", .max = PIMRP_MAX_RATE
#define TIMER		.unit = "SECONDS", .min = 1, .max = PIMRP_MAX_TIMER
#define TABLE_SIZE	.min = 1, .max = PIMRP_MAX_TABLE_SIZE

const struct option_kind option_kinds[PIMRP_A_OPTION_MAX + 1] = {
	[PIMRP_A_OPTION_SELECTION] = {
		"selection", "the order in which mappings are compared",
		.names = &selection_names
	},
	[PIMRP_A_OPTION_NEGATIVE] = {
		"negative", "when a negative Auto-RP entry wins",
		.names = &negative_names
	},
	[PIMRP_A_OPTION_EMBEDDED] = {
		"embedded", "use the RP that an IPv6 group carries",
		.names = &switch_names
	},
	[PIMRP_A_OPTION_DENSE_FLOOD] = {
		"dense-flood", "flood dense groups",
		.names = &switch_names
	},
	[PIMRP_A_OPTION_DENSE_FALLBACK] = {
		"dense-fallback", "flood groups that have no mapping",
		.names = &switch_names
	},
	[PIMRP_A_OPTION_REGISTER_SOURCE4] = {
		"register-source", "the source address of Registers",
		.family = AF_INET
	},
	[PIMRP_A_OPTION_REGISTER_SOURCE6] = {
		"register-source6", "the same, for IPv6",
		.family = AF_INET6
	},
	[PIMRP_A_OPTION_REGISTER_RATE] = {
		"register-rate", "Registers a second for each flow; 0 for no limit",
		RATE
	},
	[PIMRP_A_OPTION_REGISTER_SUPPRESS] = {
		"register-suppress", "how long a Register-Stop holds",
		TIMER
	},
	[PIMRP_A_OPTION_REGISTER_PROBE] = {
		"register-probe", "how long before its end a Null-Register goes",
		TIMER
	},
	[PIMRP_A_OPTION_KEEPALIVE] = {
		"keepalive", "how long a silent flow is kept",
		TIMER
	},
	[PIMRP_A_OPTION_MAX_MAPPINGS] = {
		"max-mappings", "the most mappings",
		TABLE_SIZE
	},
	[PIMRP_A_OPTION_MAX_RPS] = {
		"max-rps", "the most RPs for one prefix and origin",
		.min = 1, .max = PIMRP_MAX_RPS
	},
	[PIMRP_A_OPTION_MAX_FLOWS] = {
		"max-flows", "the most flows as first hop, and as many as RP",
		TABLE_SIZE
	},
	[PIMRP_A_OPTION_MAX_MEMBERS] = {
		"max-members", "the most members of one anycast set",
		.min = 1, .max = PIMRP_MAX_MEMBERS
	},
	[PIMRP_A_OPTION_ANYCAST_TIMEOUT] = {
		"anycast-timeout", "how long a Register-Stop waits for the other members",
		.unit = "SECONDS", .max = PIMRP_MAX_TIMER
	},
	[PIMRP_A_OPTION_STOP_RATE] = {
		"stop-rate", "Register-Stops a second for refused Registers",
		RATE
	},
	[PIMRP_A_OPTION_HANDOVER_TIME] = {
		"handover-time", "how long a relocated group's old tree serves",
		TIMER
	},
	[PIMRP_A_OPTION_REGISTER_IIF] = {
		"register-iif", "where the firewall sees a Register's packet arrive",
		.names = &iif_names
	},
	[PIMRP_A_OPTION_REGISTER_TIME_LIMIT] = {
		"register-time-limit", "how long an RP forwards a flow from Registers alone",
		.unit = "SECONDS", .max = PIMRP_MAX_TIMER
	},
	[PIMRP_A_OPTION_MAX_SWITCHOVERS] = {
		"max-switchovers", "the most flows that change trees at once",
		TABLE_SIZE
	},
	[PIMRP_A_OPTION_MAX_HELD] = {
		"max-held", "the most bytes of packets that wait",
		.unit = "BYTES", .max = PIMRP_MAX_BYTES
	},
	[PIMRP_A_OPTION_FOLLOW] = {
		"follow", "also carry the groups that the routing daemon maps",
		.names = &switch_names
	},
	[PIMRP_A_OPTION_RP_REACHABILITY] = {
		"rp-reachability", "pass over an RP that has no route",
		.names = &switch_names
	},
	[PIMRP_A_OPTION_SPARSE_DENSE] = {
		"sparse-dense", "leave dense groups to an FRR that has dense mode",
		.names = &switch_names
	},
};

static int give(struct options *options, int type, const char *keyword, struct option_value value)
{
	if (options->value[type].given)
		return usage_error("\"%s\" is given twice", keyword);
	value.given = true;
	options->value[type] = value;
	return 0;
}

/* The address says which family it is for. "auto" is for all that @family allows. */
static int parse_register_source(struct words *words, int family, struct options *options)
{
	const char *keyword = words_last(words);
	struct option_value value = {};

	if (!words_accept(words, "auto")) {
		/* The other options on the line say nothing of a link's family. */
		if (!family && words_at_link_name(words) && !strchr(words_peek(words), '/'))
			family = AF_INET;
		if (words_own_addr(words, family, &value.addr))
			return -1;
		family = value.addr.family;
	}

	if (family != AF_INET6 && give(options, PIMRP_A_OPTION_REGISTER_SOURCE4, keyword, value))
		return -1;
	return family == AF_INET ? 0 :
				   give(options, PIMRP_A_OPTION_REGISTER_SOURCE6, keyword, value);
}

static int parse_option(struct words *words, int family, struct options *options)
{
	for (int type = 1; type <= PIMRP_A_OPTION_MAX; type++) {
		const struct option_kind *kind = &option_kinds[type];
		struct option_value value = {};

		if (!words_accept(words, kind->keyword))
			continue;
		if (kind->family)
			return parse_register_source(words,
						     kind->family == AF_INET6 ? AF_INET6 : family,
						     options);
		if (kind->names ? words_choice(words, kind->names, &value.number) :
				  words_number(words, kind->min, kind->max, &value.number))
			return -1;
		return give(options, type, kind->keyword, value);
	}

	if (!words_peek(words))
		return usage_error("an option is missing after \"%s\"", words_last(words));
	return usage_error("unknown option \"%s\"", words_peek(words));
}

/* Adds the rest of @words, which is one option or more, to @options. */
int options_parse(struct words *words, int family, struct options *options)
{
	do {
		if (parse_option(words, family, options))
			return -1;
	} while (words_peek(words));
	return 0;
}

uint32_t options_number(const struct options *options, int type, uint32_t otherwise)
{
	return options->value[type].given ? options->value[type].number : otherwise;
}

int options_apply(struct nl *nl, uint32_t vrf, const struct options *options, bool managed)
{
	struct nl_request request;
	struct nlmsghdr *message = family_begin(nl, &request, PIMRP_CMD_OPTION_SET, 0, vrf);
	struct nlattr *nest;

	nl_put_flag(message, PIMRP_A_MANAGED, managed);
	nest = mnl_attr_nest_start(message, PIMRP_A_OPTIONS);
	for (int type = 1; type <= PIMRP_A_OPTION_MAX; type++) {
		const struct option_value *value = &options->value[type];
		int family = option_kinds[type].family;

		if (value->given && family)
			mnl_attr_put(message, type, family_addr_len(family), value->addr.bytes);
		else if (value->given)
			mnl_attr_put_u32(message, type, value->number);
	}
	mnl_attr_nest_end(message, nest);
	return nl_talk(nl, &request, NULL, NULL);
}

struct options options_from_attrs(const struct nl_attrs *attrs)
{
	struct options options = {};

	for (int type = 1; type <= PIMRP_A_OPTION_MAX; type++) {
		struct option_value *value = &options.value[type];

		value->given = attrs->attr[type];
		if (option_kinds[type].family)
			value->addr = nl_addr(attrs, type);
		else
			value->number = nl_number(attrs, type);
	}
	return options;
}

static void read_options(const struct nlmsghdr *message, void *context)
{
	struct nl_attrs attrs;

	family_parse_object(&attrs, message, PIMRP_A_OPTIONS);
	*(struct options *)context = options_from_attrs(&attrs);
}

/* Those that the module does not know are not given. */
int options_get(struct nl *nl, uint32_t vrf, struct options *options)
{
	struct nl_request request;

	*options = (struct options){};
	family_begin(nl, &request, PIMRP_CMD_OPTION_GET, 0, vrf);
	return nl_talk(nl, &request, read_options, options);
}
