// SPDX-License-Identifier: GPL-2.0
/* Anycast-RP by copying Registers: RFC 4610. Under RCU. */

#include "core/table.h"
#include "fwd/olist.h"
#include "rp/anycast.h"
#include "tunnel/tunnel.h"

/* The members that are not this router. Each has the same list, itself included. */
u64 pimrp_anycast_peers(const struct pimrp_table *table, const struct pimrp_af *af,
			const struct pimrp_anycast_set *set)
{
	unsigned int i;
	u64 peers = 0;

	for (i = 0; i < set->count; i++)
		if (!af->locate(table->pn->net, table->vrf, &set->members[i].anycast.member).local)
			peers |= BIT_ULL(i);
	return peers;
}

/* The route from @self to @member, which is looked up only when it may have
 * changed. Members can share a slot, and CPUs race for one; both only cost time.
 */
static const struct pimrp_path *path_to(const struct pimrp_register *reg,
					const union pimrp_addr *self,
					const struct pimrp_rule *member, enum pimrp_stat *problem)
{
	unsigned int index = (uintptr_t)member / sizeof(*member) % PIMRP_MAX_MEMBERS;
	struct pimrp_path __rcu **slot = &reg->table->member_paths[index];
	struct pimrp_path *path = rcu_dereference(*slot), *old, resolved;

	if (likely(path && pimrp_addr_equal(&path->rp, &member->anycast.member) &&
		   pimrp_addr_equal(&path->source, self) &&
		   path->dst->ops->family == reg->af->nfproto &&
		   pimrp_path_is_current(path, reg->generation)))
		return path;

	resolved = (struct pimrp_path){
		.generation = reg->generation,
		.source = *self,
		.rp = member->anycast.member,
	};
	*problem = PIMRP_A_STAT_ANYCAST_DROP_NO_ROUTE;
	if (pimrp_path_route(reg->table, reg->af, &resolved))
		return NULL;

	*problem = PIMRP_A_STAT_ANYCAST_DROP_OUTPUT;
	path = pimrp_path_keep(reg->table, &resolved);
	old = unrcu_pointer(xchg(slot, RCU_INITIALIZER(path)));
	if (old)
		pimrp_path_free(old);
	return path;
}

/* For a table that no packet can reach. */
void pimrp_anycast_free_paths(struct pimrp_table *table)
{
	struct pimrp_path *path;
	unsigned int i;

	for (i = 0; i < ARRAY_SIZE(table->member_paths); i++) {
		path = rcu_replace_pointer(table->member_paths[i], NULL, true);
		if (path)
			pimrp_path_free(path);
	}
}

/* Section 4: the copy keeps the Register's TTL. */
static enum pimrp_stat copy_to(const struct pimrp_register *reg, const union pimrp_addr *self,
			       const struct pimrp_rule *member)
{
	const struct pimrp_message *message = reg->message;
	struct pimrp_envelope envelope = { message->dsfield, message->ttl, 0, message->flow_label };
	const struct pimrp_path *path;
	enum pimrp_stat problem;
	struct sk_buff *skb;

	path = path_to(reg, self, member, &problem);
	if (!path)
		return problem;

	/* The paged part of a large packet stays shared. */
	skb = pskb_copy(message->skb, GFP_ATOMIC);
	if (!skb || !pskb_pull(skb, reg->inner_offset) ||
	    skb_cow_head(skb, pimrp_tunnel_headroom(reg->af, path))) {
		kfree_skb(skb);
		return PIMRP_A_STAT_ANYCAST_DROP_OUTPUT;
	}

	pimrp_pim_push_register(reg->af, skb, path, reg->is_null);
	return pimrp_tunnel_send(reg->table, reg->af, path, skb, envelope) ?
	       PIMRP_A_STAT_ANYCAST_COPIES_SENT : PIMRP_A_STAT_ANYCAST_DROP_OUTPUT;
}

/* Section 3: to each of @peers, from our own member address. */
void pimrp_anycast_copy(const struct pimrp_register *reg, const struct pimrp_anycast_set *set,
			u64 peers)
{
	const union pimrp_addr *self = NULL;
	unsigned int i;

	for (i = 0; i < set->count && !self; i++)
		if (!(peers & BIT_ULL(i)))
			self = &set->members[i].anycast.member;
	if (!self) {
		pimrp_count(reg->table, PIMRP_A_STAT_ANYCAST_DROP_NO_SELF);
		return;
	}

	for (i = 0; i < set->count; i++)
		if (peers & BIT_ULL(i))
			pimrp_count(reg->table, copy_to(reg, self, &set->members[i]));
}

/* For a copy that we do not stop. To its sender, our silence would look like that of a
 * dead member, and a first hop with no daemon would be stopped with no source tree to
 * take over. So we send a Register-Stop for a source that cannot register: the anycast
 * address. Section 3 has other members take no action on it.
 */
void pimrp_anycast_ask_to_wait(const struct pimrp_register *reg)
{
	struct pimrp_olist olist = pimrp_olist_at_rp(reg->table, &reg->sg, U8_MAX);
	struct pimrp_sg sg = { .source = reg->rp, .group = reg->sg.group };

	if (pimrp_olist_onward(&olist) &&
	    pimrp_option(pimrp_table_options(reg->table), ANYCAST_TIMEOUT))
		pimrp_tunnel_send_stop(reg->table, &sg, &reg->message->destination,
				       &reg->message->source, false);
}

/* Sets share the stamps. At worst, a DR then goes on registering for a dead member. */
void pimrp_anycast_note_asked(struct pimrp_table *table, u64 member)
{
	pimrp_touch(&table->member_asked[__ffs64(member)]);
}

/* Whether any of @members has shown from the stamp @since on that it is alive. It can do
 * so only in answer to a copy, and those may be as rare as a flow's packets.
 */
bool pimrp_anycast_has_asked(const struct pimrp_table *table, u64 members, unsigned long since)
{
	unsigned long span = pimrp_option(pimrp_table_options(table), KEEPALIVE) * HZ;

	for (; members; members &= members - 1) {
		unsigned long asked = READ_ONCE(table->member_asked[__ffs64(members)]);

		if (pimrp_within(asked, span) && time_after_eq(asked, since))
			return true;
	}
	return false;
}
