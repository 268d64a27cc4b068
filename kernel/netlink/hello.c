// SPDX-License-Identifier: GPL-2.0
/* Netlink: PIM messages that the helper cannot get from a socket. */

#include "netlink/family.h"

/* Nothing that the helper reads is longer than a jumbo frame. */
#define MAX_RELAYED 9216

struct relayed {
	const struct pimrp_af *af;
	const struct pimrp_message *message;
	int ifindex;
};

static unsigned int pim_len(const struct pimrp_message *message)
{
	return message->skb->len - message->offset;
}

static int fill_message(struct sk_buff *skb, const void *object)
{
	struct nlattr *nest = nla_nest_start(skb, PIMRP_A_MESSAGE), *pim;
	const struct relayed *relayed = object;
	const struct pimrp_message *message = relayed->message;
	unsigned int addr_len = relayed->af->addr_len;

	if (!nest || nla_put_u32(skb, PIMRP_A_MESSAGE_IFINDEX, relayed->ifindex) ||
	    nla_put(skb, PIMRP_A_MESSAGE_SOURCE, addr_len, &message->source) ||
	    nla_put(skb, PIMRP_A_MESSAGE_DESTINATION, addr_len, &message->destination))
		return -EMSGSIZE;

	pim = nla_reserve(skb, PIMRP_A_MESSAGE_PIM, pim_len(message));
	if (!pim || skb_copy_bits(message->skb, message->offset, nla_data(pim), nla_len(pim)))
		return -EMSGSIZE;
	nla_nest_end(skb, nest);
	return 0;
}

/* Under RCU. */
void pimrp_nl_hello_event(const struct pimrp_table *table, const struct pimrp_af *af,
			  const struct pimrp_message *message, int ifindex)
{
	struct relayed relayed = { af, message, ifindex };

	if (pim_len(message) <= MAX_RELAYED)
		pimrp_nl_sized_event(table->pn->net, PIMRP_CMD_HELLO_NTF, table->vrf, fill_message,
				     &relayed, pim_len(message), GFP_ATOMIC);
}
