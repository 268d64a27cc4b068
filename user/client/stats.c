// SPDX-License-Identifier: GPL-2.0
/* The module's counters. */

#include "client/stats.h"

static const char *const names[] = {
	[PIMRP_A_STAT_MAPPINGS] = "mappings",
	[PIMRP_A_STAT_MAPPINGS_EXPIRED] = "mappings-expired",
	[PIMRP_A_STAT_MAPPING_LIMIT] = "mapping-limit",
	[PIMRP_A_STAT_RP_LIMIT] = "rp-limit",
	[PIMRP_A_STAT_FLOWS] = "flows",
	[PIMRP_A_STAT_FLOWS_CREATED] = "flows-created",
	[PIMRP_A_STAT_FLOWS_EXPIRED] = "flows-expired",
	[PIMRP_A_STAT_REGISTERS_SENT] = "registers-sent",
	[PIMRP_A_STAT_NULL_REGISTERS_SENT] = "null-registers-sent",
	[PIMRP_A_STAT_REGISTERS_SUPPRESSED] = "registers-suppressed",
	[PIMRP_A_STAT_PACKET_TOO_BIG_SENT] = "packet-too-big-sent",
	[PIMRP_A_STAT_STOPS_RECEIVED] = "stops-received",
	[PIMRP_A_STAT_STOPS_MALFORMED] = "stops-malformed",
	[PIMRP_A_STAT_STOPS_BAD_CHECKSUM] = "stops-bad-checksum",
	[PIMRP_A_STAT_STOPS_WRONG_RP] = "stops-wrong-rp",
	[PIMRP_A_STAT_STOPS_NO_FLOW] = "stops-no-flow",
	[PIMRP_A_STAT_STOPS_LIMITED] = "stops-limited",
	[PIMRP_A_STAT_SKIP_NOT_SPARSE] = "skip-not-sparse",
	[PIMRP_A_STAT_SKIP_NOT_CONNECTED] = "skip-not-connected",
	[PIMRP_A_STAT_SKIP_OTHER_LINK] = "skip-other-link",
	[PIMRP_A_STAT_DROP_NO_MAPPING] = "drop-no-mapping",
	[PIMRP_A_STAT_DROP_TTL] = "drop-ttl",
	[PIMRP_A_STAT_DROP_SOURCE_SCOPE] = "drop-source-scope",
	[PIMRP_A_STAT_DROP_NO_ROUTE] = "drop-no-route",
	[PIMRP_A_STAT_DROP_NO_SOURCE_ADDRESS] = "drop-no-source-address",
	[PIMRP_A_STAT_DROP_RATE_LIMIT] = "drop-rate-limit",
	[PIMRP_A_STAT_DROP_FLOW_LIMIT] = "drop-flow-limit",
	[PIMRP_A_STAT_DROP_TOO_BIG] = "drop-too-big",
	[PIMRP_A_STAT_DROP_OFFLOAD] = "drop-offload",
	[PIMRP_A_STAT_DROP_NO_MEMORY] = "drop-no-memory",
	[PIMRP_A_STAT_DROP_OUTPUT] = "drop-output",
	[PIMRP_A_STAT_FLOOD_SENT] = "flood-sent",
	[PIMRP_A_STAT_FLOOD_DROP_RPF] = "flood-drop-rpf",
	[PIMRP_A_STAT_FLOOD_DROP_TTL] = "flood-drop-ttl",
	[PIMRP_A_STAT_FLOOD_DROP_DUPLICATE] = "flood-drop-duplicate",
	[PIMRP_A_STAT_FLOOD_DROP_OUTPUT] = "flood-drop-output",
	[PIMRP_A_STAT_BOUNDARY_DROP] = "boundary-drop",
	[PIMRP_A_STAT_DAEMON_REGISTERS_TAKEN] = "daemon-registers-taken",
	[PIMRP_A_STAT_DAEMON_STOPS_TAKEN] = "daemon-stops-taken",
	[PIMRP_A_STAT_RP_SOURCES] = "rp-sources",
	[PIMRP_A_STAT_RP_SOURCE_LIMIT] = "rp-source-limit",
	[PIMRP_A_STAT_RP_REGISTERS] = "rp-registers",
	[PIMRP_A_STAT_RP_NULL_REGISTERS] = "rp-null-registers",
	[PIMRP_A_STAT_RP_FORWARDED] = "rp-forwarded",
	[PIMRP_A_STAT_RP_STOPS_SENT] = "rp-stops-sent",
	[PIMRP_A_STAT_RP_STOPS_LIMITED] = "rp-stops-limited",
	[PIMRP_A_STAT_RP_STOPS_FAILED] = "rp-stops-failed",
	[PIMRP_A_STAT_RP_DROP_MALFORMED] = "rp-drop-malformed",
	[PIMRP_A_STAT_RP_DROP_BAD_CHECKSUM] = "rp-drop-bad-checksum",
	[PIMRP_A_STAT_RP_DROP_NOT_OURS] = "rp-drop-not-ours",
	[PIMRP_A_STAT_RP_DROP_FILTERED] = "rp-drop-filtered",
	[PIMRP_A_STAT_RP_DROP_TTL] = "rp-drop-ttl",
	[PIMRP_A_STAT_RP_DROP_NO_RECEIVER] = "rp-drop-no-receiver",
	[PIMRP_A_STAT_RP_DROP_DUPLICATE] = "rp-drop-duplicate",
	[PIMRP_A_STAT_RP_DROP_OUTPUT] = "rp-drop-output",
	[PIMRP_A_STAT_MEMBER_LIMIT] = "member-limit",
	[PIMRP_A_STAT_ANYCAST_COPIES_SENT] = "anycast-copies-sent",
	[PIMRP_A_STAT_ANYCAST_STOPS_RECEIVED] = "anycast-stops-received",
	[PIMRP_A_STAT_ANYCAST_DROP_NO_SELF] = "anycast-drop-no-self",
	[PIMRP_A_STAT_ANYCAST_DROP_NO_ROUTE] = "anycast-drop-no-route",
	[PIMRP_A_STAT_ANYCAST_DROP_OUTPUT] = "anycast-drop-output",
	[PIMRP_A_STAT_HANDOVER_FORWARDED] = "handover-forwarded",
	[PIMRP_A_STAT_HANDOVER_DROP_DUPLICATE] = "handover-drop-duplicate",
	[PIMRP_A_STAT_HANDOVER_DROP_OUTPUT] = "handover-drop-output",
	[PIMRP_A_STAT_DROP_LOOP] = "drop-loop",
	[PIMRP_A_STAT_SKIP_FIREWALL] = "skip-firewall",
	[PIMRP_A_STAT_SKIP_NFQUEUE] = "skip-nfqueue",
	[PIMRP_A_STAT_SKIP_NAT] = "skip-nat",
	[PIMRP_A_STAT_SKIP_IPSEC] = "skip-ipsec",
	[PIMRP_A_STAT_DAEMON_REGISTERS_LEFT] = "daemon-registers-left",
	[PIMRP_A_STAT_RP_DROP_PREROUTING] = "rp-drop-prerouting",
	[PIMRP_A_STAT_SKIP_NOT_DR] = "skip-not-dr",
	[PIMRP_A_STAT_SKIP_RP_FILTER] = "skip-rp-filter",
	[PIMRP_A_STAT_RP_DROP_TIME_LIMIT] = "rp-drop-time-limit",
	[PIMRP_A_STAT_RP_SKIP_ROUTES_UNKNOWN] = "rp-skip-routes-unknown",
	[PIMRP_A_STAT_RP_SKIP_NO_MAPPING] = "rp-skip-no-mapping",
	[PIMRP_A_STAT_RP_SKIP_NO_TREE] = "rp-skip-no-tree",
	[PIMRP_A_STAT_RP_SKIP_OFFLOADED] = "rp-skip-offloaded",
	[PIMRP_A_STAT_HANDOVER_SKIP_OFFLOADED] = "handover-skip-offloaded",
	[PIMRP_A_STAT_FLOOD_SKIP_OWN] = "flood-skip-own",
	[PIMRP_A_STAT_INPUT_DROP_IPSEC] = "input-drop-ipsec",
	[PIMRP_A_STAT_ROUTES_UNKNOWN] = "routes-unknown",
	[PIMRP_A_STAT_SWITCHOVERS] = "switchovers",
	[PIMRP_A_STAT_SWITCHOVER_LIMIT] = "switchover-limit",
	[PIMRP_A_STAT_SWITCHOVER_HELD] = "switchover-held",
	[PIMRP_A_STAT_SWITCHOVER_IN_DOUBT] = "switchover-in-doubt",
	[PIMRP_A_STAT_HELD_LIMIT] = "held-limit",
	[PIMRP_A_STAT_FOLLOW_LEFT] = "follow-left",
	[PIMRP_A_STAT_FOLLOW_DECLINED] = "follow-declined",
	[PIMRP_A_STAT_SKIP_FOLLOWED] = "skip-followed",
	[PIMRP_A_STAT_STOPS_FOLLOWED] = "stops-followed",
	[PIMRP_A_STAT_RP_SKIP_REFUSED] = "rp-skip-refused",
	[PIMRP_A_STAT_RP_DROP_REFUSED] = "rp-drop-refused",
	[PIMRP_A_STAT_RP_SKIP_NOT_OURS] = "rp-skip-not-ours",
	[PIMRP_A_STAT_DAEMON_RP_DIFFERS] = "daemon-rp-differs",
	[PIMRP_A_STAT_DAEMON_MODE_DIFFERS] = "daemon-mode-differs",
	[PIMRP_A_STAT_RP_WATCH_LIMIT] = "rp-watch-limit",
	[PIMRP_A_STAT_FLOWS_RESUMED] = "flows-resumed",
	[PIMRP_A_STAT_FLOOD_SKIP_DAEMON] = "flood-skip-daemon",
	[PIMRP_A_STAT_SKIP_INGRESS] = "skip-ingress",
};

const struct names stat_names = { names, ARRAY_SIZE(names) };

static void read_stats(const struct nlmsghdr *message, void *context)
{
	struct stats *stats = context;
	struct nl_attrs attrs;

	family_parse_object(&attrs, message, PIMRP_A_STATS);
	for (size_t type = 0; type < ARRAY_SIZE(names); type++) {
		stats->given[type] = names[type] && attrs.attr[type];
		stats->value[type] = nl_number(&attrs, type);
	}
}

int stats_get(struct nl *nl, uint32_t vrf, struct stats *stats)
{
	struct nl_request request;

	*stats = (struct stats){};
	family_begin(nl, &request, PIMRP_CMD_STATS_GET, 0, vrf);
	return nl_talk(nl, &request, read_stats, stats);
}
