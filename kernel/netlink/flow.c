// SPDX-License-Identifier: GPL-2.0
/* Netlink: flows, at the first hop and at the RP. */

#include "dr/dr_sg.h"
#include "dr/follow.h"
#include "lib/compat.h"
#include "netlink/family.h"
#include "rp/rp_sg.h"

/* With 32 bits it wraps, and must not turn negative. */
static u64 count_of(const atomic_long_t *counter)
{
	return (unsigned long)atomic_long_read(counter);
}

#define CHAINS HASH_SIZE(((struct pimrp_sg_table *)NULL)->by_group)

/* @chain counts through the first hop's chains and then the RP's. A chain is
 * newest first, so a dump resumes at the first older serial.
 */
struct flow_cursor {
	u64 last_serial;
	unsigned int chain;
};

static int flush(struct pimrp_table *table, struct genl_info *info)
{
	int addr_len = pimrp_nl_get_family(info->attrs, info->extack);

	if (addr_len < 0)
		return addr_len;
	pimrp_sg_table_flush(&table->followers, pimrp_follow_flush, 0, addr_len);
	pimrp_sg_table_flush(&table->flows, pimrp_dr_sg_flush, 0, addr_len);
	pimrp_sg_table_flush(&table->sources, pimrp_rp_sg_flush, 0, addr_len);
	return 0;
}

int pimrp_nl_flow_flush(struct sk_buff *skb, struct genl_info *info)
{
	return pimrp_nl_change(info, flush);
}

/* Starts the nest with what both kinds have. Returns NULL if it does not fit. */
static struct nlattr *start_entry(struct sk_buff *skb, const struct pimrp_sg_entry *entry,
				  const union pimrp_addr *rp, const union pimrp_addr *sender,
				  u64 registers)
{
	struct nlattr *nest = nla_nest_start(skb, PIMRP_A_FLOW);
	const union pimrp_addr *group = &entry->sg.group;

	if (!nest || pimrp_nl_put_addr(skb, PIMRP_A_FLOW_SOURCE, &entry->sg.source, group) ||
	    pimrp_nl_put_addr(skb, PIMRP_A_FLOW_GROUP, group, group) ||
	    pimrp_nl_put_addr(skb, PIMRP_A_FLOW_RP, rp, group) ||
	    pimrp_nl_put_addr(skb, PIMRP_A_FLOW_REGISTER_SOURCE, sender, group) ||
	    nla_put_u64_64bit(skb, PIMRP_A_FLOW_REGISTERS, registers, PIMRP_A_FLOW_PAD) ||
	    nla_put_u32(skb, PIMRP_A_FLOW_EXPIRES, pimrp_seconds_until(pimrp_sg_expires(entry))) ||
	    (READ_ONCE(entry->dead) && nla_put_flag(skb, PIMRP_A_FLOW_DELETED)))
		return NULL;
	return nest;
}

static int fill_flow(struct sk_buff *skb, const void *entry)
{
	const struct pimrp_dr_sg *flow = pimrp_dr_sg_of(entry);
	const struct pimrp_path *path = rcu_dereference(flow->path);
	enum pimrp_flow_state state = READ_ONCE(flow->state);
	enum pimrp_stat problem = path->problem ?: READ_ONCE(flow->withheld);
	struct nlattr *nest;

	nest = start_entry(skb, entry, &path->rp, &path->source,
			   count_of(&flow->registers));
	if (!nest || nla_put_u32(skb, PIMRP_A_FLOW_IFINDEX, flow->at.ifindex) ||
	    nla_put_u8(skb, PIMRP_A_FLOW_STATE, state) ||
	    nla_put_u64_64bit(skb, PIMRP_A_FLOW_PACKETS, count_of(&flow->packets),
			      PIMRP_A_FLOW_PAD) ||
	    (pimrp_dr_sg_is_followed(flow) && nla_put_flag(skb, PIMRP_A_FLOW_FOLLOWED)) ||
	    (problem && nla_put_u32(skb, PIMRP_A_FLOW_PROBLEM, problem)))
		return -EMSGSIZE;
	if (pimrp_dr_sg_is_pruned(state) &&
	    nla_put_u32(skb, PIMRP_A_FLOW_STOP_TIMER,
			pimrp_seconds_until(READ_ONCE(flow->stop_expires))))
		return -EMSGSIZE;
	nla_nest_end(skb, nest);
	return 0;
}

/* Under the source's lock. */
static int fill_source(struct sk_buff *skb, const void *entry)
{
	const struct pimrp_rp_sg *rp_sg = pimrp_rp_sg_of(entry);
	enum pimrp_stat problem = rp_sg->first_native ? 0 : pimrp_rp_sg_bar(rp_sg);
	u32 registers_only = pimrp_rp_sg_registers_only(rp_sg);
	struct nlattr *nest;

	nest = start_entry(skb, entry, &rp_sg->asked, &rp_sg->sender,
			   count_of(&rp_sg->registers));
	if (!nest || nla_put_u8(skb, PIMRP_A_FLOW_RP_STATE, pimrp_rp_sg_state(rp_sg)) ||
	    (registers_only && nla_put_u32(skb, PIMRP_A_FLOW_REGISTERS_ONLY, registers_only)) ||
	    (rp_sg->is_followed && nla_put_flag(skb, PIMRP_A_FLOW_FOLLOWED)) ||
	    (problem && nla_put_u32(skb, PIMRP_A_FLOW_PROBLEM, problem)))
		return -EMSGSIZE;
	nla_nest_end(skb, nest);
	return 0;
}

static int dump_entry(struct sk_buff *skb, struct netlink_callback *cb,
		      struct pimrp_sg_entry *entry, bool at_rp)
{
	int vrf = entry->table->vrf, err;

	if (!at_rp) {
		/* Show what the next packet would find. */
		pimrp_dr_sg_path(pimrp_dr_sg_of(entry));
		return pimrp_nl_dump_one(skb, cb, PIMRP_CMD_FLOW_GET, vrf, fill_flow, entry);
	}

	spin_lock_bh(&entry->lock);
	err = pimrp_nl_dump_one(skb, cb, PIMRP_CMD_FLOW_GET, vrf, fill_source, entry);
	spin_unlock_bh(&entry->lock);
	return err;
}

/* Returns whether the whole chain fitted. */
static bool dump_chain(struct sk_buff *skb, struct netlink_callback *cb,
		       struct pimrp_table *table, unsigned int addr_len)
{
	struct flow_cursor *cursor = (struct flow_cursor *)cb->ctx;
	bool at_rp = cursor->chain >= CHAINS;
	struct pimrp_sg_table *set = at_rp ? &table->sources : &table->flows;
	struct pimrp_sg_entry *entry;

	hlist_for_each_entry_rcu(entry, &set->by_group[cursor->chain % CHAINS], group_node) {
		if ((cursor->last_serial && entry->serial >= cursor->last_serial) ||
		    (addr_len && addr_len != pimrp_group_addr_len(&entry->sg.group)))
			continue;
		if (dump_entry(skb, cb, entry, at_rp))
			return false;
		cursor->last_serial = entry->serial;
	}
	return true;
}

int pimrp_nl_flow_dump(struct sk_buff *skb, struct netlink_callback *cb)
{
	struct flow_cursor *cursor = (struct flow_cursor *)cb->ctx;
	struct nlattr **attrs = genl_info_dump(cb)->attrs;
	int addr_len = pimrp_nl_get_family(attrs, cb->extack);
	struct pimrp_table *table;

	if (addr_len < 0)
		return addr_len;

	rcu_read_lock();
	table = pimrp_nl_table_rcu(sock_net(skb->sk), attrs, cb->extack);
	while (!IS_ERR(table) && cursor->chain < 2 * CHAINS && dump_chain(skb, cb, table, addr_len))
		*cursor = (struct flow_cursor){ .chain = cursor->chain + 1 };
	rcu_read_unlock();
	return PTR_ERR_OR_ZERO(table) ?: skb->len;
}

static void entry_event(const struct pimrp_sg_entry *entry, pimrp_nl_fill_t *fill)
{
	lockdep_assert_held(&entry->lock);
	pimrp_nl_event(entry->table->pn->net, PIMRP_CMD_FLOW_NTF, entry->table->vrf, fill, entry,
		       GFP_ATOMIC);
}

void pimrp_nl_flow_event(const struct pimrp_sg_entry *entry)
{
	entry_event(entry, fill_flow);
}

void pimrp_nl_source_event(const struct pimrp_sg_entry *entry)
{
	entry_event(entry, fill_source);
}
