// SPDX-License-Identifier: GPL-2.0
/* Netlink: options. */

#include "control/commit.h"
#include "netlink/family.h"

static struct netlink_range_validation rate_range = { .max = PIMRP_MAX_RATE };
static struct netlink_range_validation timer_range = { .min = 1, .max = PIMRP_MAX_TIMER };
static struct netlink_range_validation timeout_range = { .max = PIMRP_MAX_TIMER };
static struct netlink_range_validation size_range = { .min = 1, .max = PIMRP_MAX_TABLE_SIZE };
static struct netlink_range_validation bytes_range = { .max = PIMRP_MAX_BYTES };

const struct nla_policy pimrp_option_policy[PIMRP_A_OPTION_MAX + 1] = {
	[PIMRP_A_OPTION_SELECTION] = NLA_POLICY_MAX(NLA_U32, PIMRP_SELECTION_DRAFT),
	[PIMRP_A_OPTION_NEGATIVE] = NLA_POLICY_MAX(NLA_U32, PIMRP_NEGATIVE_FIRST),
	[PIMRP_A_OPTION_EMBEDDED] = NLA_POLICY_MAX(NLA_U32, 1),
	[PIMRP_A_OPTION_DENSE_FLOOD] = NLA_POLICY_MAX(NLA_U32, 1),
	[PIMRP_A_OPTION_DENSE_FALLBACK] = NLA_POLICY_MAX(NLA_U32, 1),
	[PIMRP_A_OPTION_REGISTER_SOURCE4] = NLA_POLICY_EXACT_LEN(sizeof(struct in_addr)),
	[PIMRP_A_OPTION_REGISTER_SOURCE6] = NLA_POLICY_EXACT_LEN(sizeof(struct in6_addr)),
	[PIMRP_A_OPTION_REGISTER_RATE] = NLA_POLICY_FULL_RANGE(NLA_U32, &rate_range),
	[PIMRP_A_OPTION_REGISTER_SUPPRESS] = NLA_POLICY_FULL_RANGE(NLA_U32, &timer_range),
	[PIMRP_A_OPTION_REGISTER_PROBE] = NLA_POLICY_FULL_RANGE(NLA_U32, &timer_range),
	[PIMRP_A_OPTION_KEEPALIVE] = NLA_POLICY_FULL_RANGE(NLA_U32, &timer_range),
	[PIMRP_A_OPTION_MAX_MAPPINGS] = NLA_POLICY_FULL_RANGE(NLA_U32, &size_range),
	[PIMRP_A_OPTION_MAX_RPS] = NLA_POLICY_RANGE(NLA_U32, 1, PIMRP_MAX_RPS),
	[PIMRP_A_OPTION_MAX_FLOWS] = NLA_POLICY_FULL_RANGE(NLA_U32, &size_range),
	[PIMRP_A_OPTION_MAX_MEMBERS] = NLA_POLICY_RANGE(NLA_U32, 1, PIMRP_MAX_MEMBERS),
	[PIMRP_A_OPTION_ANYCAST_TIMEOUT] = NLA_POLICY_FULL_RANGE(NLA_U32, &timeout_range),
	[PIMRP_A_OPTION_STOP_RATE] = NLA_POLICY_FULL_RANGE(NLA_U32, &rate_range),
	[PIMRP_A_OPTION_HANDOVER_TIME] = NLA_POLICY_FULL_RANGE(NLA_U32, &timer_range),
	[PIMRP_A_OPTION_REGISTER_IIF] = NLA_POLICY_MAX(NLA_U32, PIMRP_REGISTER_IIF_PIMREG),
	[PIMRP_A_OPTION_REGISTER_TIME_LIMIT] = NLA_POLICY_FULL_RANGE(NLA_U32, &timeout_range),
	[PIMRP_A_OPTION_MAX_SWITCHOVERS] = NLA_POLICY_FULL_RANGE(NLA_U32, &size_range),
	[PIMRP_A_OPTION_MAX_HELD] = NLA_POLICY_FULL_RANGE(NLA_U32, &bytes_range),
	[PIMRP_A_OPTION_FOLLOW] = NLA_POLICY_MAX(NLA_U32, 1),
	[PIMRP_A_OPTION_RP_REACHABILITY] = NLA_POLICY_MAX(NLA_U32, 1),
	[PIMRP_A_OPTION_SPARSE_DENSE] = NLA_POLICY_MAX(NLA_U32, 1),
};

/* Where in &struct pimrp_options an attribute's payload is kept. */
struct option_field {
	size_t offset;
	size_t len;
	bool is_addr;
};

static struct option_field field_of(int type)
{
	size_t sources = offsetof(struct pimrp_options, register_source);
	size_t values = offsetof(struct pimrp_options, value);

	if (type == PIMRP_A_OPTION_REGISTER_SOURCE4)
		return (struct option_field){ sources, sizeof(struct in_addr), true };
	if (type == PIMRP_A_OPTION_REGISTER_SOURCE6)
		return (struct option_field){ sources + sizeof(union pimrp_addr),
					      sizeof(struct in6_addr), true };
	return (struct option_field){ values + type * sizeof(u32), sizeof(u32) };
}

static int parse_option(struct pimrp_options *options, int type, const struct nlattr *attr,
			bool managed, struct netlink_ext_ack *extack)
{
	struct option_field field = field_of(type);
	void *value = (void *)options + field.offset;

	if (attr)
		memcpy(value, nla_data(attr), field.len);
	else if (managed && options->managed & BIT_ULL(type))
		memcpy(value, (const void *)&pimrp_default_options + field.offset, field.len);
	else
		return 0;

	options->managed &= ~BIT_ULL(type);
	if (attr && managed)
		options->managed |= BIT_ULL(type);

	if (field.is_addr && !pimrp_addr_is_zero(value) &&
	    !pimrp_addr_is_routable(value, field.len))
		return pimrp_nl_invalid(extack, attr,
					"register-source must be a routable unicast address");
	return 0;
}

/* The kernel may have no memory controller to charge what packets make to. */
static bool may_not_raise(struct nlattr **tb, int type)
{
	return tb[type] && nla_get_u32(tb[type]) > pimrp_default_options.value[type] &&
	       !capable(CAP_NET_ADMIN);
}

static int check_limits(struct nlattr **tb, struct netlink_ext_ack *extack)
{
	if (may_not_raise(tb, PIMRP_A_OPTION_MAX_FLOWS))
		NL_SET_ERR_MSG_ATTR(extack, tb[PIMRP_A_OPTION_MAX_FLOWS],
				    "a user namespace cannot raise max-flows");
	else if (may_not_raise(tb, PIMRP_A_OPTION_MAX_SWITCHOVERS))
		NL_SET_ERR_MSG_ATTR(extack, tb[PIMRP_A_OPTION_MAX_SWITCHOVERS],
				    "a user namespace cannot raise max-switchovers");
	else if (may_not_raise(tb, PIMRP_A_OPTION_MAX_HELD))
		NL_SET_ERR_MSG_ATTR(extack, tb[PIMRP_A_OPTION_MAX_HELD],
				    "a user namespace cannot raise max-held");
	else
		return 0;
	return -EPERM;
}

static int set_options(struct pimrp_table *table, struct genl_info *info)
{
	struct pimrp_options options = *pimrp_table_options(table);
	const struct nlattr *nest = info->attrs[PIMRP_A_OPTIONS];
	struct nlattr *tb[PIMRP_A_OPTION_MAX + 1];
	int type, err;

	BUILD_BUG_ON(BITS_PER_TYPE(options.managed) <= PIMRP_A_OPTION_MAX);

	if (!nest)
		return pimrp_nl_invalid(info->extack, NULL, "the options are missing");

	err = nla_parse_nested(tb, PIMRP_A_OPTION_MAX, nest, pimrp_option_policy, info->extack);
	for (type = 1; type <= PIMRP_A_OPTION_MAX && !err; type++)
		err = parse_option(&options, type, tb[type], info->attrs[PIMRP_A_MANAGED],
				   info->extack);
	if (err)
		return err;

	/* RFC 7761 section 4.11: or the Register-Stop Timer could be negative. */
	if (2 * pimrp_option(&options, REGISTER_PROBE) >= pimrp_option(&options, REGISTER_SUPPRESS))
		return pimrp_nl_invalid(info->extack, nest,
					"register-probe must be less than half of register-suppress");

	return check_limits(tb, info->extack) ?: pimrp_table_set_options(table, &options);
}

int pimrp_nl_option_set(struct sk_buff *skb, struct genl_info *info)
{
	return pimrp_nl_change(info, set_options);
}

static int fill_options(struct sk_buff *skb, const void *options)
{
	struct nlattr *nest = nla_nest_start(skb, PIMRP_A_OPTIONS);
	int type;

	if (!nest)
		return -EMSGSIZE;
	for (type = 1; type <= PIMRP_A_OPTION_MAX; type++) {
		struct option_field field = field_of(type);

		if (nla_put(skb, type, field.len, options + field.offset))
			return -EMSGSIZE;
	}
	nla_nest_end(skb, nest);
	return 0;
}

static int fill_reply(struct sk_buff *skb, const struct pimrp_table *table,
		      struct genl_info *info)
{
	return fill_options(skb, pimrp_table_options(table));
}

int pimrp_nl_option_get(struct sk_buff *skb, struct genl_info *info)
{
	return pimrp_nl_reply(info, PIMRP_CMD_OPTION_GET, fill_reply);
}

void pimrp_nl_option_event(const struct pimrp_table *table)
{
	pimrp_nl_event(table->pn->net, PIMRP_CMD_OPTION_NTF, table->vrf, fill_options,
		       pimrp_table_options(table), GFP_KERNEL);
}
