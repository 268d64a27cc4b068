// SPDX-License-Identifier: GPL-2.0
/* What the local PIM daemon sends, and which of it we take over. Under RCU. */

#include "core/notify.h"
#include "dr/dr_sg.h"
#include "netfilter/daemon.h"
#include "rp/rp_sg.h"
#include "tunnel/tunnel.h"

/* Returns whether the daemon's Register has been rid of its packet. */
static bool empty_register(const struct pimrp_af *af, const struct pimrp_message *message)
{
	struct pimrp_register reg = { .af = af, .message = message };

	return !pimrp_pim_parse_register(&reg) &&
	       !pimrp_pim_rewrite_register(&reg, &message->destination, true);
}

/* The daemon would register a flow that we do. A Register-Stop makes it take the
 * register interface out of its route, and it still serves the RP's Join. If we
 * go away, its next probe reaches the RP and it carries on by itself.
 *
 * Its Registers may get out where ours do not, as past a rule that asks for their
 * owner. They are then left to go, but not with a packet that we would withhold.
 */
static bool take_register(struct pimrp_table *table, const struct pimrp_af *af,
			  const struct pimrp_message *message)
{
	const struct pimrp_path *path;
	struct pimrp_dr_sg *flow;
	struct pimrp_sg sg;

	flow = pimrp_pim_peek_register(af, message, &sg) ? pimrp_dr_sg_find(table, &sg) : NULL;
	path = flow ? pimrp_dr_sg_path(flow) : NULL;
	if (!path || path->problem || READ_ONCE(flow->is_stuck)) {
		pimrp_count(table, PIMRP_A_STAT_DAEMON_REGISTERS_LEFT);
		return flow && READ_ONCE(flow->withheld) && !empty_register(af, message);
	}

	if (!pimrp_addr_equal(&path->source, &message->source))
		pimrp_dr_sg_adopt_source(flow, &message->source);
	pimrp_tunnel_send_stop(table, &sg, &message->destination, &message->source, true);
	pimrp_count(table, PIMRP_A_STAT_DAEMON_REGISTERS_TAKEN);
	return true;
}

/* For a source that we keep, it is only a vote: see rp/rp_sg.c. */
static bool take_register_stop(struct pimrp_table *table, const struct pimrp_af *af,
			       const struct pimrp_message *message)
{
	struct pimrp_rp_sg *rp_sg = NULL;
	struct pimrp_sg sg;

	if (pimrp_pim_parse_register_stop(af, message, &sg))
		rp_sg = pimrp_rp_sg_find(table, &sg);
	if (!rp_sg || !pimrp_mroutes_are_known(table->pn->mroutes))
		return false;

	pimrp_rp_sg_daemon_stop(rp_sg);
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
		return take_register(table, af, message);
	case PIM_TYPE_REGISTER_STOP:
		return take_register_stop(table, af, message);
	default:
		return false;
	}
}
