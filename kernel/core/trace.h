/* SPDX-License-Identifier: GPL-2.0 */
/* Tracepoints. IPv4 addresses are mapped into IPv6, as in those of TCP. */
#undef TRACE_SYSTEM
#define TRACE_SYSTEM pimrp

#if !defined(_PIMRP_TRACE_H) || defined(TRACE_HEADER_MULTI_READ)
#define _PIMRP_TRACE_H

#include <linux/tracepoint.h>
#include <net/ipv6.h>

#include "core/sg_table.h"
#include "rpmap/select.h"

#ifndef TRACE_HEADER_MULTI_READ
static inline void pimrp_trace_addr(u8 *to, const union pimrp_addr *addr,
				    const union pimrp_addr *group)
{
	struct in6_addr mapped = addr->ip6;

	if (!pimrp_group_is_ipv6(group))
		ipv6_addr_set_v4mapped(addr->ip4, &mapped);
	memcpy(to, &mapped, sizeof(mapped));
}
#endif

TRACE_EVENT(pimrp_select,
	    TP_PROTO(int vrf, const union pimrp_addr *group, const struct pimrp_selection *result),
	    TP_ARGS(vrf, group, result),
	    TP_STRUCT__entry(__field(int, vrf)
			     __array(u8, group, 16)
			     __array(u8, rp, 16)
			     __field(u8, mode)
			     __field(u8, origin)
			     __field(u8, step)),
	    TP_fast_assign(__entry->vrf = vrf;
			   pimrp_trace_addr(__entry->group, group, group);
			   pimrp_trace_addr(__entry->rp, &result->rp, group);
			   __entry->mode = result->mode;
			   __entry->origin = result->origin;
			   __entry->step = result->step;),
	    TP_printk("vrf %d group %pI6c rp %pI6c mode %u origin %u step %u", __entry->vrf,
		      __entry->group, __entry->rp, __entry->mode, __entry->origin, __entry->step));

DECLARE_EVENT_CLASS(pimrp_state,
		    TP_PROTO(int vrf, const struct pimrp_sg_entry *flow,
			     const union pimrp_addr *rp, u8 state),
		    TP_ARGS(vrf, flow, rp, state),
		    TP_STRUCT__entry(__field(int, vrf)
				     __array(u8, source, 16)
				     __array(u8, group, 16)
				     __array(u8, rp, 16)
				     __field(u8, state)
				     __field(bool, deleted)),
		    TP_fast_assign(__entry->vrf = vrf;
				   pimrp_trace_addr(__entry->source, &flow->sg.source,
						    &flow->sg.group);
				   pimrp_trace_addr(__entry->group, &flow->sg.group,
						    &flow->sg.group);
				   pimrp_trace_addr(__entry->rp, rp, &flow->sg.group);
				   __entry->state = state;
				   __entry->deleted = flow->dead;),
		    TP_printk("vrf %d source %pI6c group %pI6c rp %pI6c state %u deleted %d",
			      __entry->vrf, __entry->source, __entry->group, __entry->rp,
			      __entry->state, __entry->deleted));

/* @state is an enum pimrp_flow_state. */
DEFINE_EVENT(pimrp_state, pimrp_first_hop_state,
	     TP_PROTO(int vrf, const struct pimrp_sg_entry *flow, const union pimrp_addr *rp,
		      u8 state),
	     TP_ARGS(vrf, flow, rp, state));

/* @state is an enum pimrp_source_state. */
DEFINE_EVENT(pimrp_state, pimrp_rp_state,
	     TP_PROTO(int vrf, const struct pimrp_sg_entry *flow, const union pimrp_addr *rp,
		      u8 state),
	     TP_ARGS(vrf, flow, rp, state));

#endif /* _PIMRP_TRACE_H */

#undef TRACE_INCLUDE_PATH
#define TRACE_INCLUDE_PATH core
#define TRACE_INCLUDE_FILE trace
#include <trace/define_trace.h>
