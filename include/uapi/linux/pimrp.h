/* SPDX-License-Identifier: GPL-2.0 WITH Linux-syscall-note */
/*
 * The generic-netlink family of pimrp.ko. Values here are ABI: append to an
 * enum, never renumber it.
 *
 * An address attribute is 4 or 16 bytes in network order, and its length gives
 * its family. Everything else is in host order.
 */
#ifndef _UAPI_LINUX_PIMRP_H
#define _UAPI_LINUX_PIMRP_H

#define PIMRP_FAMILY_NAME	"pimrp"
#define PIMRP_FAMILY_VERSION	1
#define PIMRP_MCGRP_EVENTS	"events"

/**
 * enum pimrp_cmd - requests and events
 * @PIMRP_CMD_UNSPEC: unused
 * @PIMRP_CMD_MAP_APPLY: apply any number of PIMRP_A_MAPPING as one change.
 *	Lookups see all of it or none of it, and a refusal changes nothing.
 * @PIMRP_CMD_MAP_FLUSH: delete the mappings that match PIMRP_A_FAMILY and
 *	PIMRP_A_ORIGIN. PIMRP_ORIGIN_DEFAULT goes only when it is named.
 * @PIMRP_CMD_MAP_GET: dump the mappings in order of prefix. With PIMRP_A_GROUP,
 *	dump those that contain the group, each with the step at which it lost.
 * @PIMRP_CMD_MAP_NTF: event; has PIMRP_A_MAPPING (added), PIMRP_A_OLD_MAPPING
 *	(gone) or both (changed). A mere refresh is no event.
 * @PIMRP_CMD_SELECT: give the PIMRP_A_SELECTION for PIMRP_A_GROUP
 * @PIMRP_CMD_LINK_SET: change the roles that PIMRP_A_LINK names
 * @PIMRP_CMD_LINK_GET: dump the links that have a role
 * @PIMRP_CMD_LINK_NTF: event; the roles of a link changed
 * @PIMRP_CMD_OPTION_SET: change the options that PIMRP_A_OPTIONS names
 * @PIMRP_CMD_OPTION_GET: give all options
 * @PIMRP_CMD_OPTION_NTF: event; an option changed
 * @PIMRP_CMD_FLOW_GET: dump the flows, of the first hop and then of the RP
 * @PIMRP_CMD_FLOW_FLUSH: forget the flows that match PIMRP_A_FAMILY
 * @PIMRP_CMD_FLOW_NTF: event; a flow began or ended, or at the first hop changed
 *	its state or RP
 * @PIMRP_CMD_STATS_GET: give the counters
 * @PIMRP_CMD_HELLO_NTF: event; the local PIM daemon sent PIMRP_A_MESSAGE, a
 *	Hello. Daemons do not loop those back, so no socket would see it.
 * @PIMRP_CMD_ANYCAST_APPLY: apply any number of PIMRP_A_ANYCAST as one change
 * @PIMRP_CMD_ANYCAST_GET: dump the members of the anycast sets
 * @PIMRP_CMD_ACCEPT_APPLY: apply any number of PIMRP_A_ACCEPT as one change
 * @PIMRP_CMD_ACCEPT_GET: dump the rules for which Registers an RP takes
 * @PIMRP_CMD_ANYCAST_NTF: event; a member has been added, or with
 *	PIMRP_A_ANYCAST_DELETE has gone
 * @PIMRP_CMD_ACCEPT_NTF: event; likewise for a rule
 * @__PIMRP_CMD_MAX: internal
 *
 * Requests that change something need CAP_NET_ADMIN in the namespace. A dump of
 * mappings, links or flows lists exactly once whatever exists from its start to
 * its end. One of mappings, members or rules that overlapped a change to them is
 * marked NLM_F_DUMP_INTR.
 */
enum pimrp_cmd {
	PIMRP_CMD_UNSPEC,
	PIMRP_CMD_MAP_APPLY,
	PIMRP_CMD_MAP_FLUSH,
	PIMRP_CMD_MAP_GET,
	PIMRP_CMD_MAP_NTF,
	PIMRP_CMD_SELECT,
	PIMRP_CMD_LINK_SET,
	PIMRP_CMD_LINK_GET,
	PIMRP_CMD_LINK_NTF,
	PIMRP_CMD_OPTION_SET,
	PIMRP_CMD_OPTION_GET,
	PIMRP_CMD_OPTION_NTF,
	PIMRP_CMD_FLOW_GET,
	PIMRP_CMD_FLOW_FLUSH,
	PIMRP_CMD_FLOW_NTF,
	PIMRP_CMD_STATS_GET,
	PIMRP_CMD_HELLO_NTF,
	PIMRP_CMD_ANYCAST_APPLY,
	PIMRP_CMD_ANYCAST_GET,
	PIMRP_CMD_ACCEPT_APPLY,
	PIMRP_CMD_ACCEPT_GET,
	PIMRP_CMD_ANYCAST_NTF,
	PIMRP_CMD_ACCEPT_NTF,
	__PIMRP_CMD_MAX
};

#define PIMRP_CMD_MAX (__PIMRP_CMD_MAX - 1)

enum {
	PIMRP_A_UNSPEC,
	PIMRP_A_VRF,		/* u32: ifindex of a VRF; 0 or absent for none */
	PIMRP_A_FAMILY,		/* u8: AF_INET or AF_INET6 */
	PIMRP_A_ORIGIN,		/* u8: enum pimrp_origin */
	PIMRP_A_GROUP,		/* address */
	/* flag: the request comes from the helper. What it sets is marked, so
	 * that its next run can tell that from the operator's. Options, and
	 * roles of the link, that an earlier such request set and this one
	 * leaves out return to their defaults; such members and rules go.
	 */
	PIMRP_A_MANAGED,
	PIMRP_A_MAPPING,	/* nest: PIMRP_A_MAPPING_* */
	PIMRP_A_OLD_MAPPING,	/* nest: PIMRP_A_MAPPING_* */
	PIMRP_A_EXPIRED,	/* flag: the old mapping's holdtime ran out */
	PIMRP_A_SELECTION,	/* nest: PIMRP_A_SELECTION_* */
	PIMRP_A_LINK,		/* nest: PIMRP_A_LINK_* */
	PIMRP_A_OPTIONS,	/* nest: PIMRP_A_OPTION_* */
	PIMRP_A_FLOW,		/* nest: PIMRP_A_FLOW_* */
	PIMRP_A_STATS,		/* nest: PIMRP_A_STAT_* */
	PIMRP_A_MESSAGE,	/* nest: PIMRP_A_MESSAGE_* */
	PIMRP_A_ANYCAST,	/* nest: PIMRP_A_ANYCAST_* */
	PIMRP_A_ACCEPT,		/* nest: PIMRP_A_ACCEPT_* */
	__PIMRP_A_MAX
};

#define PIMRP_A_MAX (__PIMRP_A_MAX - 1)

enum pimrp_mode {
	PIMRP_MODE_NONE,
	PIMRP_MODE_SPARSE,
	PIMRP_MODE_BIDIR,
	PIMRP_MODE_DENSE,
	PIMRP_MODE_SSM,
};

enum pimrp_origin {
	PIMRP_ORIGIN_NONE,
	PIMRP_ORIGIN_STATIC,
	PIMRP_ORIGIN_AUTORP,
	PIMRP_ORIGIN_BSR,
	PIMRP_ORIGIN_OTHER,
	PIMRP_ORIGIN_DEFAULT,	/* the SSM ranges that a table starts with */
	PIMRP_ORIGIN_EMBEDDED,	/* only as a result of selection */
	PIMRP_ORIGIN_RELOCATED,	/* one group, moved to another RP of its set */
};

/* A mapping's key is its prefix, origin and RP. An SSM or dense range has no
 * RP, and its key is the prefix alone.
 */
enum pimrp_map_op {
	PIMRP_MAP_OP_ADD,	/* the key must be new */
	PIMRP_MAP_OP_REPLACE,	/* add, or overwrite the same key */
	PIMRP_MAP_OP_DEL,	/* the key must exist */
	/* As REPLACE, and the mappings of this prefix and origin that the
	 * request does not name are deleted.
	 */
	PIMRP_MAP_OP_SUPERSEDE,
	PIMRP_MAP_OP_WITHDRAW,	/* delete if the key exists */
};

/* The steps of selection, in the order in which they apply. REACHABLE comes before RELOCATED. */
enum pimrp_step {
	PIMRP_STEP_NONE,
	PIMRP_STEP_SCOPE,
	PIMRP_STEP_EMBEDDED,
	PIMRP_STEP_RANGE,
	PIMRP_STEP_NO_MAPPING,
	PIMRP_STEP_ONLY_MAPPING,
	PIMRP_STEP_OVERRIDE,
	PIMRP_STEP_AUTORP_STATIC,
	PIMRP_STEP_NEGATIVE_FIRST,
	PIMRP_STEP_PREFIX,
	PIMRP_STEP_NEGATIVE,
	PIMRP_STEP_MODE,
	PIMRP_STEP_ORIGIN,
	PIMRP_STEP_PRIORITY,
	PIMRP_STEP_HASH,
	PIMRP_STEP_ADDRESS,
	PIMRP_STEP_RELOCATED,
	PIMRP_STEP_REACHABLE,
};

enum {
	PIMRP_A_MAPPING_UNSPEC,
	PIMRP_A_MAPPING_OP,		/* u8: enum pimrp_map_op; default ADD */
	PIMRP_A_MAPPING_PREFIX,		/* address */
	PIMRP_A_MAPPING_PREFIX_LEN,	/* u8 */
	PIMRP_A_MAPPING_RP,		/* address */
	PIMRP_A_MAPPING_ORIGIN,		/* u8: enum pimrp_origin; default STATIC */
	PIMRP_A_MAPPING_MODE,		/* u8: enum pimrp_mode; default SPARSE */
	PIMRP_A_MAPPING_OVERRIDE,	/* flag; origin STATIC only */
	PIMRP_A_MAPPING_NEGATIVE,	/* flag; origin AUTORP only */
	PIMRP_A_MAPPING_PRIORITY,	/* u8; default 192 */
	PIMRP_A_MAPPING_HASH_LEN,	/* u8; default 30 or 126 */
	PIMRP_A_MAPPING_HOLDTIME,	/* u32: seconds; 0 or absent for ever */
	PIMRP_A_MAPPING_FROM,		/* address: who advertised it */
	/* The rest come only from the kernel. */
	PIMRP_A_MAPPING_EXPIRES,	/* u32: seconds left, rounded up */
	PIMRP_A_MAPPING_MANAGED,	/* flag: see PIMRP_A_MANAGED */
	PIMRP_A_MAPPING_LOST_AT,	/* u8: enum pimrp_step; NONE if it won */
	PIMRP_A_MAPPING_HASH,		/* u32: for the group, where it counts */
	PIMRP_A_MAPPING_UNREACHABLE,	/* flag: selection passes over its RP */
	__PIMRP_A_MAPPING_MAX
};

#define PIMRP_A_MAPPING_MAX (__PIMRP_A_MAPPING_MAX - 1)

#define PIMRP_DEFAULT_PRIORITY	192		/* RFC 5059 section 3.2 */
#define PIMRP_MAX_HOLDTIME	1000000

enum {
	PIMRP_A_SELECTION_UNSPEC,
	PIMRP_A_SELECTION_GROUP,	/* address */
	PIMRP_A_SELECTION_MODE,		/* u8: enum pimrp_mode */
	PIMRP_A_SELECTION_RP,		/* address; sparse and BIDIR only */
	PIMRP_A_SELECTION_ORIGIN,	/* u8: enum pimrp_origin */
	PIMRP_A_SELECTION_PREFIX,	/* address */
	PIMRP_A_SELECTION_PREFIX_LEN,	/* u8 */
	PIMRP_A_SELECTION_STEP,		/* u8: enum pimrp_step that decided */
	__PIMRP_A_SELECTION_MAX
};

#define PIMRP_A_SELECTION_MAX (__PIMRP_A_SELECTION_MAX - 1)

enum {
	PIMRP_A_LINK_UNSPEC,
	PIMRP_A_LINK_IFINDEX,		/* u32 */
	PIMRP_A_LINK_IFNAME,		/* string; only from the kernel */
	/* u32, only from the kernel: 1 << type for each role that the helper set */
	PIMRP_A_LINK_MANAGED,
	PIMRP_A_LINK_FIRST_HOP4,	/* u8: 0 or 1; the families elect DRs apart */
	PIMRP_A_LINK_FIRST_HOP6,	/* u8: 0 or 1 */
	PIMRP_A_LINK_FLOOD,		/* u8: 0 or 1 */
	PIMRP_A_LINK_AUTORP_BOUNDARY,	/* u8: 0 or 1 */
	PIMRP_A_LINK_PROXY_REGISTER,	/* u8: 0 or 1 */
	__PIMRP_A_LINK_MAX
};

#define PIMRP_A_LINK_MAX (__PIMRP_A_LINK_MAX - 1)

enum pimrp_selection_rules {
	PIMRP_SELECTION_RFC6226,
	PIMRP_SELECTION_DRAFT,
};

enum pimrp_negative_rule {
	PIMRP_NEGATIVE_LONGEST,
	PIMRP_NEGATIVE_FIRST,
};

/* The link that the firewall at an RP sees the packet in a Register come in on. */
enum pimrp_register_iif {
	PIMRP_REGISTER_IIF_RPF,		/* the one toward its source */
	PIMRP_REGISTER_IIF_PIMREG,	/* the PIM daemon's register interface */
};

/* Each is a u32 but for the two addresses, where all zeros means "automatic". */
enum {
	PIMRP_A_OPTION_UNSPEC,
	PIMRP_A_OPTION_SELECTION,		/* enum pimrp_selection_rules */
	PIMRP_A_OPTION_NEGATIVE,		/* enum pimrp_negative_rule */
	PIMRP_A_OPTION_EMBEDDED,		/* 0 or 1 */
	PIMRP_A_OPTION_DENSE_FLOOD,		/* 0 or 1 */
	PIMRP_A_OPTION_DENSE_FALLBACK,		/* 0 or 1 */
	PIMRP_A_OPTION_REGISTER_SOURCE4,	/* 4 bytes */
	PIMRP_A_OPTION_REGISTER_SOURCE6,	/* 16 bytes */
	PIMRP_A_OPTION_REGISTER_RATE,		/* a second and flow; 0 for any */
	PIMRP_A_OPTION_REGISTER_SUPPRESS,	/* seconds */
	PIMRP_A_OPTION_REGISTER_PROBE,		/* seconds */
	PIMRP_A_OPTION_KEEPALIVE,		/* seconds */
	PIMRP_A_OPTION_MAX_MAPPINGS,
	PIMRP_A_OPTION_MAX_RPS,			/* a prefix and origin */
	PIMRP_A_OPTION_MAX_FLOWS,
	PIMRP_A_OPTION_MAX_MEMBERS,		/* an anycast set */
	PIMRP_A_OPTION_ANYCAST_TIMEOUT,		/* seconds; 0 for ever */
	PIMRP_A_OPTION_STOP_RATE,		/* a second; 0 for any */
	PIMRP_A_OPTION_HANDOVER_TIME,		/* seconds */
	PIMRP_A_OPTION_REGISTER_IIF,		/* enum pimrp_register_iif */
	PIMRP_A_OPTION_REGISTER_TIME_LIMIT,	/* seconds; 0 for none */
	PIMRP_A_OPTION_MAX_SWITCHOVERS,
	PIMRP_A_OPTION_MAX_HELD,		/* in bytes */
	PIMRP_A_OPTION_FOLLOW,			/* 0 or 1 */
	PIMRP_A_OPTION_RP_REACHABILITY,		/* 0 or 1 */
	PIMRP_A_OPTION_SPARSE_DENSE,		/* 0 or 1 */
	__PIMRP_A_OPTION_MAX
};

#define PIMRP_A_OPTION_MAX (__PIMRP_A_OPTION_MAX - 1)

#define PIMRP_DEFAULT_MAX_MAPPINGS	262144
#define PIMRP_DEFAULT_REGISTER_SUPPRESS	60	/* RFC 7761 section 4.11 */
#define PIMRP_DEFAULT_REGISTER_PROBE	5

/* Options lie between 0, or 1 for a time or a limit, and these. */
#define PIMRP_MAX_RATE		100000000
#define PIMRP_MAX_TIMER		65535
#define PIMRP_MAX_TABLE_SIZE	16777216
#define PIMRP_MAX_BYTES		1073741824
#define PIMRP_MAX_RPS		1024
#define PIMRP_MAX_MEMBERS	64

/* The most RPs of one table whose routes the option rp-reachability looks at. */
#define PIMRP_MAX_WATCHED_RPS	1024

/* RFC 7761 section 4.4.1 */
enum pimrp_flow_state {
	PIMRP_FLOW_NOINFO,
	PIMRP_FLOW_JOIN,
	PIMRP_FLOW_JOIN_PENDING,
	PIMRP_FLOW_PRUNE,
};

enum pimrp_source_state {
	PIMRP_SOURCE_REGISTERING,
	PIMRP_SOURCE_NATIVE,	/* packets come on the source tree */
	PIMRP_SOURCE_STOPPED,	/* they do not, and nobody wants them */
};

/* A flow at the first hop has a STATE, and one at the RP an RP_STATE. */
enum {
	PIMRP_A_FLOW_UNSPEC,
	PIMRP_A_FLOW_PAD,
	PIMRP_A_FLOW_SOURCE,		/* address */
	PIMRP_A_FLOW_GROUP,		/* address */
	PIMRP_A_FLOW_IFINDEX,		/* u32 */
	PIMRP_A_FLOW_STATE,		/* u8: enum pimrp_flow_state */
	PIMRP_A_FLOW_RP,		/* address */
	PIMRP_A_FLOW_REGISTER_SOURCE,	/* address */
	PIMRP_A_FLOW_PROBLEM,		/* u32: PIMRP_A_STAT_* of why it is idle */
	PIMRP_A_FLOW_PACKETS,		/* u64 */
	PIMRP_A_FLOW_REGISTERS,		/* u64 */
	PIMRP_A_FLOW_EXPIRES,		/* u32: seconds of keepalive left */
	PIMRP_A_FLOW_STOP_TIMER,	/* u32: seconds of Register-Stop Timer */
	PIMRP_A_FLOW_DELETED,		/* flag */
	PIMRP_A_FLOW_RP_STATE,		/* u8: enum pimrp_source_state */
	/* u32: seconds for which an RP has forwarded it only out of Registers */
	PIMRP_A_FLOW_REGISTERS_ONLY,
	PIMRP_A_FLOW_FOLLOWED,		/* flag: the PIM daemon maps its group */
	__PIMRP_A_FLOW_MAX
};

#define PIMRP_A_FLOW_MAX (__PIMRP_A_FLOW_MAX - 1)

enum {
	PIMRP_A_MESSAGE_UNSPEC,
	PIMRP_A_MESSAGE_IFINDEX,	/* u32 */
	PIMRP_A_MESSAGE_SOURCE,		/* address */
	PIMRP_A_MESSAGE_DESTINATION,	/* address */
	PIMRP_A_MESSAGE_PIM,		/* bytes, from the PIM header on */
	__PIMRP_A_MESSAGE_MAX
};

#define PIMRP_A_MESSAGE_MAX (__PIMRP_A_MESSAGE_MAX - 1)

enum {
	PIMRP_A_ANYCAST_UNSPEC,
	PIMRP_A_ANYCAST_DELETE,		/* flag; without it the member is added */
	PIMRP_A_ANYCAST_ADDRESS,	/* address: the RP's, which all members have */
	PIMRP_A_ANYCAST_MEMBER,		/* address: one member's own */
	/* The rest come only from the kernel. */
	PIMRP_A_ANYCAST_MANAGED,	/* flag: see PIMRP_A_MANAGED */
	PIMRP_A_ANYCAST_LOCAL,		/* flag: the member is this router */
	__PIMRP_A_ANYCAST_MAX
};

#define PIMRP_A_ANYCAST_MAX (__PIMRP_A_ANYCAST_MAX - 1)

/* A rule has at least one of its three prefixes; the others match anything. */
enum {
	PIMRP_A_ACCEPT_UNSPEC,
	PIMRP_A_ACCEPT_DELETE,		/* flag; without it the rule is added */
	PIMRP_A_ACCEPT_PERMIT,		/* flag; without it the rule denies */
	PIMRP_A_ACCEPT_DR,		/* address */
	PIMRP_A_ACCEPT_DR_LEN,		/* u8 */
	PIMRP_A_ACCEPT_SOURCE,		/* address */
	PIMRP_A_ACCEPT_SOURCE_LEN,	/* u8 */
	PIMRP_A_ACCEPT_GROUP,		/* address */
	PIMRP_A_ACCEPT_GROUP_LEN,	/* u8 */
	PIMRP_A_ACCEPT_MANAGED,		/* flag; only from the kernel */
	__PIMRP_A_ACCEPT_MAX
};

#define PIMRP_A_ACCEPT_MAX (__PIMRP_A_ACCEPT_MAX - 1)

/* The most anycast members in one table, and the most rules. */
#define PIMRP_MAX_RECORDS 1024

/* Each is a u64. Documentation/reference.rst says what each counts. */
enum pimrp_stat {
	PIMRP_A_STAT_UNSPEC,
	PIMRP_A_STAT_PAD,
	PIMRP_A_STAT_MAPPINGS,
	PIMRP_A_STAT_MAPPINGS_EXPIRED,
	PIMRP_A_STAT_MAPPING_LIMIT,
	PIMRP_A_STAT_RP_LIMIT,
	PIMRP_A_STAT_FLOWS,
	PIMRP_A_STAT_FLOWS_CREATED,
	PIMRP_A_STAT_FLOWS_EXPIRED,
	PIMRP_A_STAT_REGISTERS_SENT,
	PIMRP_A_STAT_NULL_REGISTERS_SENT,
	PIMRP_A_STAT_REGISTERS_SUPPRESSED,
	PIMRP_A_STAT_PACKET_TOO_BIG_SENT,
	PIMRP_A_STAT_STOPS_RECEIVED,
	PIMRP_A_STAT_STOPS_MALFORMED,
	PIMRP_A_STAT_STOPS_BAD_CHECKSUM,
	PIMRP_A_STAT_STOPS_WRONG_RP,
	PIMRP_A_STAT_STOPS_NO_FLOW,
	PIMRP_A_STAT_STOPS_LIMITED,
	PIMRP_A_STAT_SKIP_NOT_SPARSE,
	PIMRP_A_STAT_SKIP_NOT_CONNECTED,
	PIMRP_A_STAT_SKIP_OTHER_LINK,
	PIMRP_A_STAT_DROP_NO_MAPPING,
	PIMRP_A_STAT_DROP_TTL,
	PIMRP_A_STAT_DROP_SOURCE_SCOPE,
	PIMRP_A_STAT_DROP_NO_ROUTE,
	PIMRP_A_STAT_DROP_NO_SOURCE_ADDRESS,
	PIMRP_A_STAT_DROP_RATE_LIMIT,
	PIMRP_A_STAT_DROP_FLOW_LIMIT,
	PIMRP_A_STAT_DROP_TOO_BIG,
	PIMRP_A_STAT_DROP_OFFLOAD,
	PIMRP_A_STAT_DROP_NO_MEMORY,
	PIMRP_A_STAT_DROP_OUTPUT,
	PIMRP_A_STAT_FLOOD_SENT,
	PIMRP_A_STAT_FLOOD_DROP_RPF,
	PIMRP_A_STAT_FLOOD_DROP_TTL,
	PIMRP_A_STAT_FLOOD_DROP_DUPLICATE,
	PIMRP_A_STAT_FLOOD_DROP_OUTPUT,
	PIMRP_A_STAT_BOUNDARY_DROP,
	PIMRP_A_STAT_DAEMON_REGISTERS_TAKEN,
	PIMRP_A_STAT_DAEMON_STOPS_TAKEN,
	PIMRP_A_STAT_RP_SOURCES,
	PIMRP_A_STAT_RP_SOURCE_LIMIT,
	PIMRP_A_STAT_RP_REGISTERS,
	PIMRP_A_STAT_RP_NULL_REGISTERS,
	PIMRP_A_STAT_RP_FORWARDED,
	PIMRP_A_STAT_RP_STOPS_SENT,
	PIMRP_A_STAT_RP_STOPS_LIMITED,
	PIMRP_A_STAT_RP_STOPS_FAILED,
	PIMRP_A_STAT_RP_DROP_MALFORMED,
	PIMRP_A_STAT_RP_DROP_BAD_CHECKSUM,
	PIMRP_A_STAT_RP_DROP_NOT_OURS,
	PIMRP_A_STAT_RP_DROP_FILTERED,
	PIMRP_A_STAT_RP_DROP_TTL,
	PIMRP_A_STAT_RP_DROP_NO_RECEIVER,
	PIMRP_A_STAT_RP_DROP_DUPLICATE,
	PIMRP_A_STAT_RP_DROP_OUTPUT,
	PIMRP_A_STAT_MEMBER_LIMIT,
	PIMRP_A_STAT_ANYCAST_COPIES_SENT,
	PIMRP_A_STAT_ANYCAST_STOPS_RECEIVED,
	PIMRP_A_STAT_ANYCAST_DROP_NO_SELF,
	PIMRP_A_STAT_ANYCAST_DROP_NO_ROUTE,
	PIMRP_A_STAT_ANYCAST_DROP_OUTPUT,
	PIMRP_A_STAT_HANDOVER_FORWARDED,
	PIMRP_A_STAT_HANDOVER_DROP_DUPLICATE,
	PIMRP_A_STAT_HANDOVER_DROP_OUTPUT,
	PIMRP_A_STAT_DROP_LOOP,
	PIMRP_A_STAT_SKIP_FIREWALL,
	PIMRP_A_STAT_SKIP_NFQUEUE,
	PIMRP_A_STAT_SKIP_NAT,
	PIMRP_A_STAT_SKIP_IPSEC,
	PIMRP_A_STAT_DAEMON_REGISTERS_LEFT,
	PIMRP_A_STAT_RP_DROP_PREROUTING,
	PIMRP_A_STAT_SKIP_NOT_DR,
	PIMRP_A_STAT_SKIP_RP_FILTER,
	PIMRP_A_STAT_RP_DROP_TIME_LIMIT,
	PIMRP_A_STAT_RP_SKIP_ROUTES_UNKNOWN,
	PIMRP_A_STAT_RP_SKIP_NO_MAPPING,
	PIMRP_A_STAT_RP_SKIP_NO_TREE,
	PIMRP_A_STAT_RP_SKIP_OFFLOADED,
	PIMRP_A_STAT_HANDOVER_SKIP_OFFLOADED,
	PIMRP_A_STAT_FLOOD_SKIP_OWN,
	PIMRP_A_STAT_INPUT_DROP_IPSEC,
	PIMRP_A_STAT_ROUTES_UNKNOWN,
	PIMRP_A_STAT_SWITCHOVERS,
	PIMRP_A_STAT_SWITCHOVER_LIMIT,
	PIMRP_A_STAT_SWITCHOVER_HELD,
	PIMRP_A_STAT_SWITCHOVER_IN_DOUBT,
	PIMRP_A_STAT_HELD_LIMIT,
	PIMRP_A_STAT_FOLLOW_LEFT,
	PIMRP_A_STAT_FOLLOW_DECLINED,
	PIMRP_A_STAT_SKIP_FOLLOWED,
	PIMRP_A_STAT_STOPS_FOLLOWED,
	PIMRP_A_STAT_RP_SKIP_REFUSED,
	PIMRP_A_STAT_RP_DROP_REFUSED,
	PIMRP_A_STAT_RP_SKIP_NOT_OURS,
	PIMRP_A_STAT_DAEMON_RP_DIFFERS,
	PIMRP_A_STAT_DAEMON_MODE_DIFFERS,
	PIMRP_A_STAT_RP_WATCH_LIMIT,
	PIMRP_A_STAT_FLOWS_RESUMED,
	PIMRP_A_STAT_FLOOD_SKIP_DAEMON,
	PIMRP_A_STAT_SKIP_INGRESS,
	__PIMRP_A_STAT_MAX
};

#define PIMRP_A_STAT_MAX (__PIMRP_A_STAT_MAX - 1)

#endif /* _UAPI_LINUX_PIMRP_H */
