// SPDX-License-Identifier: GPL-2.0
/* Netlink: the members of anycast sets, and the accept rules. */

#include "control/commit.h"
#include "lib/compat.h"
#include "netlink/family.h"
#include "rp/anycast.h"

const struct nla_policy pimrp_anycast_policy[PIMRP_A_ANYCAST_MEMBER + 1] = {
	[PIMRP_A_ANYCAST_DELETE] = { .type = NLA_FLAG },
	[PIMRP_A_ANYCAST_ADDRESS] = PIMRP_ADDR_POLICY,
	[PIMRP_A_ANYCAST_MEMBER] = PIMRP_ADDR_POLICY,
};

const struct nla_policy pimrp_accept_policy[PIMRP_A_ACCEPT_GROUP_LEN + 1] = {
	[PIMRP_A_ACCEPT_DELETE] = { .type = NLA_FLAG },
	[PIMRP_A_ACCEPT_PERMIT] = { .type = NLA_FLAG },
	[PIMRP_A_ACCEPT_DR] = PIMRP_ADDR_POLICY,
	[PIMRP_A_ACCEPT_DR_LEN] = { .type = NLA_U8 },
	[PIMRP_A_ACCEPT_SOURCE] = PIMRP_ADDR_POLICY,
	[PIMRP_A_ACCEPT_SOURCE_LEN] = { .type = NLA_U8 },
	[PIMRP_A_ACCEPT_GROUP] = PIMRP_ADDR_POLICY,
	[PIMRP_A_ACCEPT_GROUP_LEN] = { .type = NLA_U8 },
};

/* @parse returns whether the rule is to be deleted, or an error. */
struct list_kind {
	enum pimrp_ruleset_kind kind;
	int nest;
	u8 get_cmd;
	int (*parse)(const struct nlattr *nest, struct pimrp_rule *rule,
		     struct netlink_ext_ack *extack);
	pimrp_nl_fill_t *fill;
};

struct record_row {
	const struct pimrp_table *table;
	const struct pimrp_rule *rule;
	bool deleted;
};

static int parse_addr(const struct nlattr *attr, struct pimrp_rule *rule,
		      union pimrp_addr *addr, struct netlink_ext_ack *extack)
{
	int len = pimrp_nl_get_addr(attr, addr, extack);

	if (len < 0)
		return len;
	if (rule->addr_len && rule->addr_len != len)
		return pimrp_nl_invalid(extack, attr, "the addresses are of different families");
	rule->addr_len = len;
	return 0;
}

static int parse_anycast(const struct nlattr *nest, struct pimrp_rule *rule,
			 struct netlink_ext_ack *extack)
{
	union pimrp_addr *address = &rule->anycast.address, *member = &rule->anycast.member;
	struct nlattr *tb[ARRAY_SIZE(pimrp_anycast_policy)];
	int err;

	err = nla_parse_nested(tb, ARRAY_SIZE(tb) - 1, nest, pimrp_anycast_policy, extack);
	if (err)
		return err;
	if (!tb[PIMRP_A_ANYCAST_ADDRESS] || !tb[PIMRP_A_ANYCAST_MEMBER])
		return pimrp_nl_invalid(extack, nest,
					"the anycast address or the member is missing");

	err = parse_addr(tb[PIMRP_A_ANYCAST_ADDRESS], rule, address, extack) ?:
	      parse_addr(tb[PIMRP_A_ANYCAST_MEMBER], rule, member, extack);
	if (err)
		return err;
	if (!pimrp_addr_is_routable(address, rule->addr_len) ||
	    !pimrp_addr_is_routable(member, rule->addr_len) || pimrp_addr_equal(address, member))
		return pimrp_nl_invalid(extack, nest,
					"the anycast address and the member must be two routable unicast addresses");
	return nla_get_flag(tb[PIMRP_A_ANYCAST_DELETE]);
}

/* The attribute after a prefix's address is its length. */
static int parse_match(struct nlattr **tb, int type, struct pimrp_rule *rule,
		       struct pimrp_prefix *prefix, struct netlink_ext_ack *extack)
{
	if (!tb[type])
		return 0;
	return parse_addr(tb[type], rule, &prefix->addr, extack) ?:
	       pimrp_nl_get_prefix_len(tb[type + 1], prefix, rule->addr_len, extack);
}

static int parse_accept(const struct nlattr *nest, struct pimrp_rule *rule,
			struct netlink_ext_ack *extack)
{
	struct nlattr *tb[ARRAY_SIZE(pimrp_accept_policy)];
	int err;

	err = nla_parse_nested(tb, ARRAY_SIZE(tb) - 1, nest, pimrp_accept_policy, extack) ?:
	      parse_match(tb, PIMRP_A_ACCEPT_DR, rule, &rule->accept.dr, extack) ?:
	      parse_match(tb, PIMRP_A_ACCEPT_SOURCE, rule, &rule->accept.source, extack) ?:
	      parse_match(tb, PIMRP_A_ACCEPT_GROUP, rule, &rule->accept.group, extack);
	if (err)
		return err;
	if (!rule->addr_len)
		return pimrp_nl_invalid(extack, nest, "a rule needs a DR, a source or a group");

	rule->accept.permit = nla_get_flag(tb[PIMRP_A_ACCEPT_PERMIT]);
	return nla_get_flag(tb[PIMRP_A_ACCEPT_DELETE]);
}

static int fill_anycast(struct sk_buff *skb, const void *object)
{
	struct nlattr *nest = nla_nest_start(skb, PIMRP_A_ANYCAST);
	const struct record_row *row = object;
	const struct pimrp_rule *rule = row->rule;
	const struct pimrp_af *af = pimrp_af(rule->addr_len == sizeof(struct in6_addr));
	const struct pimrp_table *table = row->table;
	bool local = af->locate(table->pn->net, table->vrf, &rule->anycast.member).local;

	if (!nest ||
	    nla_put(skb, PIMRP_A_ANYCAST_ADDRESS, rule->addr_len, &rule->anycast.address) ||
	    nla_put(skb, PIMRP_A_ANYCAST_MEMBER, rule->addr_len, &rule->anycast.member) ||
	    (row->deleted && nla_put_flag(skb, PIMRP_A_ANYCAST_DELETE)) ||
	    (local && nla_put_flag(skb, PIMRP_A_ANYCAST_LOCAL)) ||
	    (rule->managed && nla_put_flag(skb, PIMRP_A_ANYCAST_MANAGED)))
		return -EMSGSIZE;
	nla_nest_end(skb, nest);
	return 0;
}

static int put_match(struct sk_buff *skb, int type, const struct pimrp_rule *rule,
		     const struct pimrp_prefix *prefix)
{
	return nla_put(skb, type, rule->addr_len, &prefix->addr) ?:
	       nla_put_u8(skb, type + 1, prefix->len);
}

static int fill_accept(struct sk_buff *skb, const void *object)
{
	struct nlattr *nest = nla_nest_start(skb, PIMRP_A_ACCEPT);
	const struct record_row *row = object;
	const struct pimrp_rule *rule = row->rule;

	if (!nest || put_match(skb, PIMRP_A_ACCEPT_DR, rule, &rule->accept.dr) ||
	    put_match(skb, PIMRP_A_ACCEPT_SOURCE, rule, &rule->accept.source) ||
	    put_match(skb, PIMRP_A_ACCEPT_GROUP, rule, &rule->accept.group) ||
	    (row->deleted && nla_put_flag(skb, PIMRP_A_ACCEPT_DELETE)) ||
	    (rule->accept.permit && nla_put_flag(skb, PIMRP_A_ACCEPT_PERMIT)) ||
	    (rule->managed && nla_put_flag(skb, PIMRP_A_ACCEPT_MANAGED)))
		return -EMSGSIZE;
	nla_nest_end(skb, nest);
	return 0;
}

static const struct list_kind anycast_list = {
	PIMRP_RULESET_ANYCAST, PIMRP_A_ANYCAST, PIMRP_CMD_ANYCAST_GET, parse_anycast, fill_anycast
};

static const struct list_kind accept_list = {
	PIMRP_RULESET_ACCEPT, PIMRP_A_ACCEPT, PIMRP_CMD_ACCEPT_GET, parse_accept, fill_accept
};

static int apply_one(const struct pimrp_table *table, const struct list_kind *list,
		     struct pimrp_ruleset *draft, const struct nlattr *nest, struct genl_info *info)
{
	u32 max_members = pimrp_option(pimrp_table_options(table), MAX_MEMBERS);
	struct pimrp_rule rule;
	int delete, err;

	memset(&rule, 0, sizeof(rule));
	rule.managed = nla_get_flag(info->attrs[PIMRP_A_MANAGED]);
	delete = list->parse(nest, &rule, info->extack);
	if (delete < 0)
		return delete;

	err = delete ? pimrp_ruleset_delete(draft, &rule) : pimrp_ruleset_add(draft, &rule);
	if (err == -EEXIST)
		NL_SET_ERR_MSG_ATTR(info->extack, nest, "the entry exists already");
	else if (err == -ENOENT)
		NL_SET_ERR_MSG_ATTR(info->extack, nest, "no such entry");
	else if (err == -ENOSPC)
		NL_SET_ERR_MSG_ATTR(info->extack, nest, "the list is full");
	if (err || delete || list != &anycast_list ||
	    pimrp_anycast_set(draft, &rule.anycast.address, rule.addr_len).count <= max_members)
		return err;

	pimrp_count(table, PIMRP_A_STAT_MEMBER_LIMIT);
	NL_SET_ERR_MSG_ATTR(info->extack, nest, "the anycast set is full (option max-members)");
	return -ENOSPC;
}

static int apply_all(struct pimrp_table *table, struct genl_info *info)
{
	const struct list_kind *list = info->genlhdr->cmd == PIMRP_CMD_ANYCAST_APPLY ?
				       &anycast_list : &accept_list;
	struct pimrp_ruleset *draft;
	const struct nlattr *attr;
	int left, err = 0;

	draft = pimrp_ruleset_draft(pimrp_table_ruleset(table, list->kind),
				    !info->attrs[PIMRP_A_MANAGED]);
	if (!draft)
		return -ENOMEM;

	nlmsg_for_each_attr(attr, info->nlhdr, GENL_HDRLEN, left) {
		if (!err && nla_type(attr) == list->nest)
			err = apply_one(table, list, draft, attr, info);
		cond_resched();
	}
	err = err ?: pimrp_table_set_ruleset(table, list->kind, draft);
	kvfree(draft);
	return err;
}

int pimrp_nl_ruleset_apply(struct sk_buff *skb, struct genl_info *info)
{
	return pimrp_nl_change(info, apply_all);
}

static void dump_list(struct sk_buff *skb, struct netlink_callback *cb,
		      const struct pimrp_table *table, const struct list_kind *list)
{
	const struct pimrp_ruleset *ruleset = pimrp_table_ruleset(table, list->kind);

	cb->seq = ruleset ? ruleset->generation : 0;
	for (; ruleset && cb->args[0] < ruleset->count; cb->args[0]++) {
		struct record_row row = { table, &ruleset->rule[cb->args[0]] };

		if (pimrp_nl_dump_one(skb, cb, list->get_cmd, table->vrf, list->fill, &row))
			break;
	}
}

int pimrp_nl_ruleset_dump(struct sk_buff *skb, struct netlink_callback *cb)
{
	const struct genlmsghdr *header = nlmsg_data(cb->nlh);
	const struct pimrp_table *table;

	rcu_read_lock();
	table = pimrp_nl_table_rcu(sock_net(skb->sk), genl_info_dump(cb)->attrs, cb->extack);
	if (!IS_ERR(table))
		dump_list(skb, cb, table, header->cmd == PIMRP_CMD_ANYCAST_GET ? &anycast_list :
										 &accept_list);
	rcu_read_unlock();
	return PTR_ERR_OR_ZERO(table) ?: skb->len;
}

/* A member's row needs a route lookup, and so RCU. */
void pimrp_nl_rule_event(const struct pimrp_table *table, enum pimrp_ruleset_kind kind,
			 const struct pimrp_rule *rule, bool deleted)
{
	struct record_row row = { table, rule, deleted };
	bool is_member = kind == PIMRP_RULESET_ANYCAST;

	rcu_read_lock();
	pimrp_nl_event(table->pn->net, is_member ? PIMRP_CMD_ANYCAST_NTF : PIMRP_CMD_ACCEPT_NTF,
		       table->vrf, is_member ? fill_anycast : fill_accept, &row, GFP_ATOMIC);
	rcu_read_unlock();
}
