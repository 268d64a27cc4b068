// SPDX-License-Identifier: GPL-2.0
/* Anycast members and accept rules: their grammar and their netlink form. */

#include "client/link_names.h"
#include "client/ruleset.h"

const struct names accept_field_names = NAMES([ACCEPT_DR] = "dr", [ACCEPT_SOURCE] = "source",
					      [ACCEPT_GROUP] = "group");

/* Each is followed by the attribute for its length. */
static const uint16_t field_attr[ACCEPT_FIELDS] = {
	PIMRP_A_ACCEPT_DR, PIMRP_A_ACCEPT_SOURCE, PIMRP_A_ACCEPT_GROUP,
};

/* Parses "ADDR member ADDR". A member's loopback often has both addresses. */
int anycast_parse(struct words *words, int family, struct anycast_member *member)
{
	if (words_own_addr(words, family, &member->address) || words_expect(words, "member") ||
	    words_own_addr_except(words, member->address.family, &member->address, &member->member))
		return -1;
	if (addr_equal(&member->address, &member->member))
		return usage_error("\"%s\" is the anycast address; a member needs one of its own",
				   words_last(words));
	return 0;
}

static void begin(struct nl *nl, struct nl_request *request, uint8_t cmd, uint32_t vrf,
		  enum record_op op)
{
	nl_put_flag(family_begin(nl, request, cmd, 0, vrf), PIMRP_A_MANAGED, op == RECORDS_MANAGE);
}

int anycast_apply(struct nl *nl, uint32_t vrf, const struct anycast_members *members,
		  enum record_op op)
{
	struct nl_request request;

	begin(nl, &request, PIMRP_CMD_ANYCAST_APPLY, vrf, op);
	vector_for_each(member, members) {
		struct nlmsghdr *message = nl_reserve(&request);
		struct nlattr *nest = mnl_attr_nest_start(message, PIMRP_A_ANYCAST);

		nl_put_flag(message, PIMRP_A_ANYCAST_DELETE, op == RECORDS_DELETE);
		nl_put_addr(message, PIMRP_A_ANYCAST_ADDRESS, &member->address);
		nl_put_addr(message, PIMRP_A_ANYCAST_MEMBER, &member->member);
		mnl_attr_nest_end(message, nest);
	}
	return nl_talk(nl, &request, NULL, NULL);
}

/* Parses "permit|deny [dr PREFIX] [source PREFIX] [group PREFIX]" to the end. */
int accept_parse(struct words *words, int family, struct accept_rule *rule)
{
	uint32_t permit, field;

	if (words_choice(words, &action_names, &permit))
		return -1;
	rule->permit = permit;

	do {
		if (words_once(words, 0) || words_choice(words, &accept_field_names, &field))
			return -1;
		if (field == ACCEPT_GROUP ? words_groups(words, family, &rule->match[field]) :
					    words_prefix(words, family, &rule->match[field]))
			return -1;
		family = rule->match[field].addr.family;
	} while (words_peek(words));
	return 0;
}

struct accept_rule accept_from_attrs(const struct nl_attrs *attrs)
{
	struct accept_rule rule = { .permit = attrs->attr[PIMRP_A_ACCEPT_PERMIT] };

	for (int field = 0; field < ACCEPT_FIELDS; field++) {
		rule.match[field].addr = nl_addr(attrs, field_attr[field]);
		rule.match[field].len = nl_number(attrs, field_attr[field] + 1);
	}
	return rule;
}

int accept_apply(struct nl *nl, uint32_t vrf, const struct accept_rules *rules, enum record_op op)
{
	struct nl_request request;

	begin(nl, &request, PIMRP_CMD_ACCEPT_APPLY, vrf, op);
	vector_for_each(rule, rules) {
		struct nlmsghdr *message = nl_reserve(&request);
		struct nlattr *nest = mnl_attr_nest_start(message, PIMRP_A_ACCEPT);

		nl_put_flag(message, PIMRP_A_ACCEPT_DELETE, op == RECORDS_DELETE);
		nl_put_flag(message, PIMRP_A_ACCEPT_PERMIT, rule->permit);
		for (int field = 0; field < ACCEPT_FIELDS; field++) {
			nl_put_addr(message, field_attr[field], &rule->match[field].addr);
			mnl_attr_put_u8(message, field_attr[field] + 1, rule->match[field].len);
		}
		mnl_attr_nest_end(message, nest);
	}
	return nl_talk(nl, &request, NULL, NULL);
}
