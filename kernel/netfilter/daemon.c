// SPDX-License-Identifier: GPL-2.0
/* What the local PIM daemon sends, and which of it we take over. Under RCU. */

#include "core/notify.h"
#include "dr/dr_sg.h"
#include "dr/follow.h"
#include "netfilter/daemon.h"
#include "rp/rp_sg.h"
#include "tunnel/tunnel.h"

/* Returns whether the daemon's Register has been rid of its packet. */
static bool empty_register(const struct pimrp_af *af, const struct pimrp_message *message)
{
	struct pimrp_register reg = { .af = af, .message = message };

	return !pimrp_pim_parse_register(&reg) &&
	       !pimrp_pim_rewrite_register(&reg, &message->destination, PIMRP_MAKE_NULL);
}

/* The daemon's Register goes, but not with a packet that we would withhold. */
static bool leave_register(struct pimrp_table *table, const struct pimrp_af *af,
			   const struct pimrp_message *message, const struct pimrp_dr_sg *flow)
{
	pimrp_count(table, PIMRP_A_STAT_DAEMON_REGISTERS_LEFT);
	return flow && READ_ONCE(flow->withheld) && !empty_register(af, message);
}

/* The daemon would register a flow that we do. A Register-Stop makes it take the
 * register interface out of its route, and it still serves the RP's Join. If we
 * go away, its next probe reaches the RP and it carries on by itself.
 *
 * Its Registers may get out where ours do not, as past a rule that asks for their
 * owner, and it may have another RP than ours. They are then left to go.
 */
static bool take_mapped_register(struct pimrp_table *table, const struct pimrp_af *af,
				 const struct pimrp_message *message, struct pimrp_dr_sg *flow)
{
	const struct pimrp_path *path = flow ? pimrp_dr_sg_path(flow) : NULL;

	if (!path || path->problem || READ_ONCE(flow->is_stuck) || pimrp_dr_sg_is_followed(flow) ||
	    !pimrp_addr_equal(&path->rp, &message->destination))
		return leave_register(table, af, message, flow);

	if (!pimrp_addr_equal(&path->source, &message->source))
		pimrp_dr_sg_adopt(flow, &message->source, &(union pimrp_addr){});
	pimrp_tunnel_send_stop(table, &flow->entry.sg, &message->destination, &message->source,
			       true);
	pimrp_count(table, PIMRP_A_STAT_DAEMON_REGISTERS_TAKEN);
	return true;
}

/* While the route has the register interface, ipmr forwards clones, and NFQUEUE drops those
 * of a new connection. The source tree would never be up, and the RP never stop the daemon.
 */
static bool take_followed_register(struct pimrp_table *table, const struct pimrp_af *af,
				   const struct pimrp_message *message, const struct pimrp_sg *sg)
{
	const struct pimrp_dr_sg *flow;

	if (!pimrp_follow_register(table, sg, message))
		return leave_register(table, af, message, NULL);

	flow = pimrp_dr_sg_find(table, sg);
	if (flow && READ_ONCE(flow->withheld) && READ_ONCE(flow->is_stuck))
		return leave_register(table, af, message, flow);
	if (flow && READ_ONCE(flow->withheld) == PIMRP_A_STAT_SKIP_NFQUEUE)
		pimrp_tunnel_send_stop(table, sg, &message->destination, &message->source, true);
	pimrp_count(table, PIMRP_A_STAT_DAEMON_REGISTERS_TAKEN);
	return true;
}

static bool take_register(struct pimrp_table *table, const struct pimrp_af *af,
			  const struct pimrp_message *message)
{
	struct pimrp_selection selection;
	struct pimrp_sg sg;
	bool is_null;

	if (!pimrp_pim_peek_register(af, message, &sg, &is_null) ||
	    !pimrp_addr_is_multicast(&sg.group, af->addr_len))
		return leave_register(table, af, message, NULL);

	pimrp_table_select(table, &sg.group, &selection);
	if (pimrp_table_follows(table, &selection))
		return is_null ? leave_register(table, af, message, NULL) :
				 take_followed_register(table, af, message, &sg);

	if (selection.mode != PIMRP_MODE_SPARSE && selection.mode != PIMRP_MODE_NONE)
		pimrp_table_disagree(table, PIMRP_DAEMON_HAS_AN_RP, &sg.group,
				     &message->destination);
	else if (selection.mode == PIMRP_MODE_SPARSE &&
		 !pimrp_addr_equal(&selection.rp, &message->destination))
		pimrp_table_disagree(table, PIMRP_DAEMON_HAS_OTHER_RP, &sg.group,
				     &message->destination);
	return take_mapped_register(table, af, message, pimrp_dr_sg_find(table, &sg));
}

static bool take_register_stop(struct pimrp_table *table, const struct pimrp_af *af,
			       const struct pimrp_message *message)
{
	struct pimrp_rp_sg *rp_sg = NULL;
	struct pimrp_sg sg;

	if (pimrp_pim_parse_register_stop(af, message, &sg))
		rp_sg = pimrp_rp_sg_find(table, &sg);
	if (!rp_sg || !pimrp_mroutes_are_known(table->pn->mroutes) ||
	    !pimrp_rp_sg_daemon_stop(rp_sg, &message->source))
		return false;

	pimrp_count(table, PIMRP_A_STAT_DAEMON_STOPS_TAKEN);
	return true;
}

/* Returns whether the message, which a local socket sent, is not to leave. */
bool pimrp_daemon_output(struct pimrp_table *table, const struct pimrp_af *af,
			 const struct pimrp_message *message, const struct net_device *out)
{
	switch (pimrp_pim_type(message)) {
	case PIM_TYPE_HELLO:
		pimrp_notify->hello(table, af, message, out->ifindex);
		return false;
	case PIM_TYPE_REGISTER:
		/* In a VRF it comes by again, with its real link. */
		return !netif_is_l3_master(out) && take_register(table, af, message);
	case PIM_TYPE_REGISTER_STOP:
		return take_register_stop(table, af, message);
	default:
		return false;
	}
}
