// SPDX-License-Identifier: GPL-2.0
/* Netlink: mappings and selection. */

#include "control/commit.h"
#include "lib/compat.h"
#include "netlink/family.h"

static struct netlink_range_validation holdtime_range = { .max = PIMRP_MAX_HOLDTIME };

const struct nla_policy pimrp_mapping_policy[PIMRP_A_MAPPING_FROM + 1] = {
	[PIMRP_A_MAPPING_OP] = NLA_POLICY_MAX(NLA_U8, PIMRP_MAP_OP_WITHDRAW),
	[PIMRP_A_MAPPING_PREFIX] = PIMRP_ADDR_POLICY,
	[PIMRP_A_MAPPING_PREFIX_LEN] = NLA_POLICY_MAX(NLA_U8, PIMRP_ADDR_BITS),
	[PIMRP_A_MAPPING_RP] = PIMRP_ADDR_POLICY,
	[PIMRP_A_MAPPING_ORIGIN] = NLA_POLICY_RANGE(NLA_U8, PIMRP_ORIGIN_STATIC,
						    PIMRP_ORIGIN_RELOCATED),
	[PIMRP_A_MAPPING_MODE] = NLA_POLICY_RANGE(NLA_U8, PIMRP_MODE_SPARSE, PIMRP_MODE_SSM),
	[PIMRP_A_MAPPING_OVERRIDE] = { .type = NLA_FLAG },
	[PIMRP_A_MAPPING_NEGATIVE] = { .type = NLA_FLAG },
	[PIMRP_A_MAPPING_PRIORITY] = { .type = NLA_U8 },
	[PIMRP_A_MAPPING_HASH_LEN] = NLA_POLICY_MAX(NLA_U8, PIMRP_ADDR_BITS),
	[PIMRP_A_MAPPING_HOLDTIME] = NLA_POLICY_FULL_RANGE(NLA_U32, &holdtime_range),
	[PIMRP_A_MAPPING_FROM] = PIMRP_ADDR_POLICY,
};

/* The key of the last mapping that was dumped. */
struct map_cursor {
	struct pimrp_prefix prefix;
	union pimrp_addr rp;
	u8 origin;
	u8 mode;
};

/* A mapping in a dump; @query is set if the dump is for one group. */
struct map_row {
	const struct pimrp_mapping *mapping;
	const struct pimrp_query *query;
	struct pimrp_selection selection;
	bool unreachable;
};

struct map_event {
	const struct pimrp_mapping *old;
	const struct pimrp_mapping *new;
	bool expired;
	const struct pimrp_rp_set *unreachable;
};

static u8 get_u8_or(const struct nlattr *attr, u8 otherwise)
{
	return attr ? nla_get_u8(attr) : otherwise;
}

/* Returns the length of the address, or an error. */
static int get_group(const struct nlattr *attr, union pimrp_addr *group,
		     struct netlink_ext_ack *extack)
{
	int len;

	if (!attr)
		return pimrp_nl_invalid(extack, NULL, "the group or prefix is missing");

	len = pimrp_nl_get_addr(attr, group, extack);
	if (len > 0 && !pimrp_addr_is_multicast(group, len))
		return pimrp_nl_invalid(extack, attr, "not a multicast address");
	return len;
}

static int parse_prefix(struct nlattr **tb, struct pimrp_prefix *prefix,
			struct netlink_ext_ack *extack)
{
	const struct nlattr *len_attr = tb[PIMRP_A_MAPPING_PREFIX_LEN];
	int addr_len, err;

	addr_len = get_group(tb[PIMRP_A_MAPPING_PREFIX], &prefix->addr, extack);
	if (addr_len < 0)
		return addr_len;

	err = pimrp_nl_get_prefix_len(len_attr, prefix, addr_len, extack);
	if (!err && prefix->len < (pimrp_group_is_ipv6(&prefix->addr) ? 8 : 4))
		return pimrp_nl_invalid(extack, len_attr, "the prefix is not all multicast");
	return err;
}

/* An address that goes with the prefix of @mapping; it may be absent. */
static int parse_peer(const struct nlattr *attr, const struct pimrp_mapping *mapping,
		      union pimrp_addr *addr, struct netlink_ext_ack *extack)
{
	if (!attr)
		return 0;
	if (nla_len(attr) != pimrp_group_addr_len(&mapping->prefix.addr))
		return pimrp_nl_invalid(extack, attr, "the address is not of the prefix's family");
	pimrp_addr_set(addr, nla_data(attr), nla_len(attr));
	return 0;
}

static int check_mapping(const struct nlattr *nest, struct nlattr **tb,
			 const struct pimrp_mapping *mapping, struct netlink_ext_ack *extack)
{
	unsigned int addr_len = pimrp_group_addr_len(&mapping->prefix.addr);
	bool is_default = mapping->origin == PIMRP_ORIGIN_DEFAULT;
	const struct nlattr *rp = tb[PIMRP_A_MAPPING_RP];

	/* The default ranges escape the limit, so no others may pose as them. */
	if (is_default &&
	    (mapping->mode != PIMRP_MODE_SSM || !pimrp_map_is_default(&mapping->prefix)))
		return pimrp_nl_invalid(extack, nest, "not one of the default SSM ranges");

	if (pimrp_mapping_is_range(mapping)) {
		if (rp || mapping->override ||
		    (mapping->origin != PIMRP_ORIGIN_STATIC && !is_default))
			return pimrp_nl_invalid(extack, nest,
						"an SSM or dense range is static, with no RP or override");
	} else if (!pimrp_addr_is_routable(&mapping->rp, addr_len)) {
		return pimrp_nl_invalid(extack, rp ?: nest,
					"the RP must be a routable unicast address");
	}

	if (mapping->origin == PIMRP_ORIGIN_EMBEDDED)
		return pimrp_nl_invalid(extack, tb[PIMRP_A_MAPPING_ORIGIN],
					"an embedded RP is not a mapping");
	if (pimrp_mapping_is_relocation(mapping) &&
	    (mapping->mode != PIMRP_MODE_SPARSE || mapping->prefix.len != 8 * addr_len))
		return pimrp_nl_invalid(extack, nest, "a relocation is for one sparse group");
	if (mapping->override && mapping->origin != PIMRP_ORIGIN_STATIC)
		return pimrp_nl_invalid(extack, tb[PIMRP_A_MAPPING_OVERRIDE],
					"only a static mapping can override");
	if (mapping->negative && mapping->origin != PIMRP_ORIGIN_AUTORP)
		return pimrp_nl_invalid(extack, tb[PIMRP_A_MAPPING_NEGATIVE],
					"only an Auto-RP mapping can be negative");
	if (mapping->hash_len > 8 * addr_len)
		return pimrp_nl_invalid(extack, tb[PIMRP_A_MAPPING_HASH_LEN],
					"the hash mask is longer than the address");
	return 0;
}

/* Returns the &enum pimrp_map_op, or an error. */
static int parse_mapping(const struct nlattr *nest, struct pimrp_mapping *mapping,
			 struct netlink_ext_ack *extack)
{
	struct nlattr *tb[ARRAY_SIZE(pimrp_mapping_policy)];
	int err;

	err = nla_parse_nested(tb, ARRAY_SIZE(tb) - 1, nest, pimrp_mapping_policy, extack) ?:
	      parse_prefix(tb, &mapping->prefix, extack) ?:
	      parse_peer(tb[PIMRP_A_MAPPING_RP], mapping, &mapping->rp, extack) ?:
	      parse_peer(tb[PIMRP_A_MAPPING_FROM], mapping, &mapping->from, extack);
	if (err)
		return err;

	mapping->origin = get_u8_or(tb[PIMRP_A_MAPPING_ORIGIN], PIMRP_ORIGIN_STATIC);
	mapping->mode = get_u8_or(tb[PIMRP_A_MAPPING_MODE], PIMRP_MODE_SPARSE);
	mapping->priority = get_u8_or(tb[PIMRP_A_MAPPING_PRIORITY], PIMRP_DEFAULT_PRIORITY);
	mapping->hash_len = get_u8_or(tb[PIMRP_A_MAPPING_HASH_LEN],
				      pimrp_default_hash_len(&mapping->prefix.addr));
	mapping->override = nla_get_flag(tb[PIMRP_A_MAPPING_OVERRIDE]);
	mapping->negative = nla_get_flag(tb[PIMRP_A_MAPPING_NEGATIVE]);
	if (tb[PIMRP_A_MAPPING_HOLDTIME])
		mapping->holdtime = nla_get_u32(tb[PIMRP_A_MAPPING_HOLDTIME]);

	return check_mapping(nest, tb, mapping, extack) ?:
	       get_u8_or(tb[PIMRP_A_MAPPING_OP], PIMRP_MAP_OP_ADD);
}

static int apply_one(struct pimrp_txn *txn, const struct nlattr *nest, struct genl_info *info)
{
	struct pimrp_mapping mapping = { .managed = nla_get_flag(info->attrs[PIMRP_A_MANAGED]) };
	int op, err;

	op = parse_mapping(nest, &mapping, info->extack);
	if (op < 0)
		return op;

	err = pimrp_txn_apply(txn, op, &mapping);
	if (err == -EEXIST)
		NL_SET_ERR_MSG_ATTR(info->extack, nest, "the mapping exists already");
	else if (err == -ENOENT)
		NL_SET_ERR_MSG_ATTR(info->extack, nest, "no such mapping");
	else if (err == -E2BIG)
		NL_SET_ERR_MSG_ATTR(info->extack, nest,
				    "too many RPs for one prefix and origin (option max-rps)");
	return err;
}

static int apply_all(struct pimrp_table *table, struct genl_info *info)
{
	const struct nlattr *attr;
	struct pimrp_txn txn;
	int left, err = 0;

	pimrp_table_begin(table, &txn);
	nlmsg_for_each_attr(attr, info->nlhdr, GENL_HDRLEN, left) {
		if (nla_type(attr) == PIMRP_A_MAPPING)
			err = apply_one(&txn, attr, info);
		if (err)
			break;
		cond_resched();
	}

	err = pimrp_table_finish(table, &txn, err);
	if (err == -ENOSPC)
		GENL_SET_ERR_MSG(info, "the table of mappings is full (option max-mappings)");
	return err;
}

int pimrp_nl_map_apply(struct sk_buff *skb, struct genl_info *info)
{
	return pimrp_nl_change(info, apply_all);
}

static int flush(struct pimrp_table *table, struct genl_info *info)
{
	u8 origin = get_u8_or(info->attrs[PIMRP_A_ORIGIN], PIMRP_ORIGIN_NONE);
	int addr_len = pimrp_nl_get_family(info->attrs, info->extack);
	struct pimrp_txn txn;

	if (addr_len < 0)
		return addr_len;

	pimrp_table_begin(table, &txn);
	return pimrp_table_finish(table, &txn, pimrp_txn_flush(&txn, addr_len, origin));
}

int pimrp_nl_map_flush(struct sk_buff *skb, struct genl_info *info)
{
	return pimrp_nl_change(info, flush);
}

static bool put_mapping_fields(struct sk_buff *skb, const struct pimrp_mapping *mapping)
{
	const union pimrp_addr *group = &mapping->prefix.addr;

	if (mapping->holdtime &&
	    (nla_put_u32(skb, PIMRP_A_MAPPING_HOLDTIME, mapping->holdtime) ||
	     nla_put_u32(skb, PIMRP_A_MAPPING_EXPIRES, pimrp_seconds_until(mapping->expires))))
		return false;

	return !(pimrp_nl_put_addr(skb, PIMRP_A_MAPPING_PREFIX, group, group) ||
		 nla_put_u8(skb, PIMRP_A_MAPPING_PREFIX_LEN, mapping->prefix.len) ||
		 pimrp_nl_put_addr(skb, PIMRP_A_MAPPING_RP, &mapping->rp, group) ||
		 pimrp_nl_put_addr(skb, PIMRP_A_MAPPING_FROM, &mapping->from, group) ||
		 nla_put_u8(skb, PIMRP_A_MAPPING_ORIGIN, mapping->origin) ||
		 nla_put_u8(skb, PIMRP_A_MAPPING_MODE, mapping->mode) ||
		 nla_put_u8(skb, PIMRP_A_MAPPING_PRIORITY, mapping->priority) ||
		 nla_put_u8(skb, PIMRP_A_MAPPING_HASH_LEN, mapping->hash_len) ||
		 (mapping->override && nla_put_flag(skb, PIMRP_A_MAPPING_OVERRIDE)) ||
		 (mapping->negative && nla_put_flag(skb, PIMRP_A_MAPPING_NEGATIVE)) ||
		 (mapping->managed && nla_put_flag(skb, PIMRP_A_MAPPING_MANAGED)));
}

static bool put_verdict(struct sk_buff *skb, const struct map_row *row)
{
	if (pimrp_select_hashes(row->query, row->mapping) &&
	    nla_put_u32(skb, PIMRP_A_MAPPING_HASH,
			pimrp_select_hash(row->query->group, row->mapping)))
		return false;

	return !nla_put_u8(skb, PIMRP_A_MAPPING_LOST_AT,
			   pimrp_select_lost_at(row->query, &row->selection, row->mapping));
}

static int put_row(struct sk_buff *skb, int type, const struct map_row *row)
{
	struct nlattr *nest = nla_nest_start(skb, type);

	if (!nest || !put_mapping_fields(skb, row->mapping) ||
	    (row->unreachable && nla_put_flag(skb, PIMRP_A_MAPPING_UNREACHABLE)) ||
	    (row->query && !put_verdict(skb, row)))
		return -EMSGSIZE;
	nla_nest_end(skb, nest);
	return 0;
}

static int fill_row(struct sk_buff *skb, const void *row)
{
	return put_row(skb, PIMRP_A_MAPPING, row);
}

static const struct pimrp_mapping *next_row(const struct pimrp_query *query,
					    const struct pimrp_mapping *after)
{
	return query->group ? pimrp_trie_next_match(query->root, query->group, after) :
			      pimrp_trie_next(query->root, after);
}

static void dump_table(struct sk_buff *skb, struct netlink_callback *cb,
		       const struct pimrp_table *table, const union pimrp_addr *group,
		       unsigned int addr_len, u8 origin)
{
	struct map_cursor *cursor = (struct map_cursor *)cb->ctx;
	const struct pimrp_mapping last = {
		.prefix = cursor->prefix,
		.rp = cursor->rp,
		.origin = cursor->origin,
		.mode = cursor->mode,
	};
	const struct pimrp_mapping *mapping = cursor->mode ? &last : NULL;
	struct pimrp_query query;
	struct map_row row = {};
	unsigned int version;

	BUILD_BUG_ON(sizeof(*cursor) > sizeof(cb->ctx));

	do {
		version = read_seqbegin(&table->map.version);
		query = pimrp_table_query(table, group);
	} while (read_seqretry(&table->map.version, version));
	/* The generation stands for the options. It lags behind the trie. */
	cb->seq = version + pimrp_table_generation(table) ?: 1;

	if (group) {
		row.query = &query;
		pimrp_select(&query, &row.selection);
	}

	while ((mapping = next_row(&query, mapping))) {
		row.mapping = mapping;
		row.unreachable = pimrp_rp_set_has(query.unreachable, mapping);
		if ((!origin || origin == mapping->origin) &&
		    (!addr_len || addr_len == pimrp_group_addr_len(&mapping->prefix.addr)) &&
		    pimrp_nl_dump_one(skb, cb, PIMRP_CMD_MAP_GET, table->vrf, fill_row, &row))
			break;
		*cursor = (struct map_cursor){
			mapping->prefix, mapping->rp, mapping->origin, mapping->mode
		};
	}
}

int pimrp_nl_map_dump(struct sk_buff *skb, struct netlink_callback *cb)
{
	struct nlattr **attrs = genl_info_dump(cb)->attrs;
	int addr_len = pimrp_nl_get_family(attrs, cb->extack);
	const struct pimrp_table *table;
	union pimrp_addr group;

	if (addr_len < 0)
		return addr_len;
	if (attrs[PIMRP_A_GROUP] && get_group(attrs[PIMRP_A_GROUP], &group, cb->extack) < 0)
		return -EINVAL;

	rcu_read_lock();
	table = pimrp_nl_table_rcu(sock_net(skb->sk), attrs, cb->extack);
	if (!IS_ERR(table))
		dump_table(skb, cb, table, attrs[PIMRP_A_GROUP] ? &group : NULL, addr_len,
			   get_u8_or(attrs[PIMRP_A_ORIGIN], PIMRP_ORIGIN_NONE));
	rcu_read_unlock();
	return PTR_ERR_OR_ZERO(table) ?: skb->len;
}

static int fill_selection(struct sk_buff *skb, const struct pimrp_table *table,
			  struct genl_info *info)
{
	const struct pimrp_mapping *winner;
	struct pimrp_selection result;
	union pimrp_addr group;
	struct nlattr *nest;

	if (get_group(info->attrs[PIMRP_A_GROUP], &group, info->extack) < 0)
		return -EINVAL;
	pimrp_table_select(table, &group, &result);
	winner = result.winner;

	nest = nla_nest_start(skb, PIMRP_A_SELECTION);
	if (!nest || pimrp_nl_put_addr(skb, PIMRP_A_SELECTION_GROUP, &group, &group) ||
	    pimrp_nl_put_addr(skb, PIMRP_A_SELECTION_RP, &result.rp, &group) ||
	    nla_put_u8(skb, PIMRP_A_SELECTION_MODE, result.mode) ||
	    nla_put_u8(skb, PIMRP_A_SELECTION_STEP, result.step) ||
	    (result.origin && nla_put_u8(skb, PIMRP_A_SELECTION_ORIGIN, result.origin)))
		return -EMSGSIZE;
	if (winner &&
	    (pimrp_nl_put_addr(skb, PIMRP_A_SELECTION_PREFIX, &winner->prefix.addr, &group) ||
	     nla_put_u8(skb, PIMRP_A_SELECTION_PREFIX_LEN, winner->prefix.len)))
		return -EMSGSIZE;
	nla_nest_end(skb, nest);
	return 0;
}

int pimrp_nl_select(struct sk_buff *skb, struct genl_info *info)
{
	return pimrp_nl_reply(info, PIMRP_CMD_SELECT, fill_selection);
}

static int fill_event(struct sk_buff *skb, const void *object)
{
	const struct map_event *event = object;
	struct map_row old = { .mapping = event->old }, new = { .mapping = event->new };

	new.unreachable = pimrp_rp_set_has(event->unreachable, event->new);
	old.unreachable = event->old == event->new ? !new.unreachable :
			  pimrp_rp_set_has(event->unreachable, event->old);
	if ((old.mapping && put_row(skb, PIMRP_A_OLD_MAPPING, &old)) ||
	    (new.mapping && put_row(skb, PIMRP_A_MAPPING, &new)))
		return -EMSGSIZE;
	return event->expired ? nla_put_flag(skb, PIMRP_A_EXPIRED) : 0;
}

void pimrp_nl_map_event(const struct pimrp_table *table, const struct pimrp_mapping *old,
			const struct pimrp_mapping *new, bool expired)
{
	struct map_event event = { old, new, expired, pimrp_table_unreachable(table) };

	pimrp_nl_event(table->pn->net, PIMRP_CMD_MAP_NTF, table->vrf, fill_event, &event,
		       GFP_KERNEL);
}
