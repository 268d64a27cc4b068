// SPDX-License-Identifier: GPL-2.0
/* Telling the lines of NX-OS, EOS, IOS XR and FRR from those of IOS. */

#include "import/dialect.h"
#include "import/keyword.h"

#define ANY_OTHER "IOS XR, EOS or FRR"

/* No IOS configuration has one of these. */
static const struct dialect_mark marks[] = {
	{ "feature pim", "NX-OS" },
	{ "feature pim6", "NX-OS" },
	{ "vrf member", "NX-OS" },
	{ "vrf con[text] *", "NX-OS", DIALECT_VRF },
	{ "vrf instance", "EOS" },
	{ "frr version", "FRR" },
	{ "frr defaults", "FRR" },
	{ "router pim sparse-mode", "EOS", DIALECT_SECTION },
	{ "router pim bidirectional", "EOS", DIALECT_SECTION },
	{ "router pim bsr", "EOS", DIALECT_SECTION },
	{ "router multicast", "EOS", DIALECT_SECTION },
	{ "router pim6", "FRR", DIALECT_SECTION },
	{ "router pim", ANY_OTHER, DIALECT_SECTION },
	{ "router igmp", "IOS XR or EOS", DIALECT_SECTION },
	{ "router msdp", "IOS XR or EOS", DIALECT_SECTION },
	{ "router mld", "IOS XR", DIALECT_SECTION },
	{ "multicast-routing", "IOS XR", DIALECT_SECTION },
};

/* The last ones are from "router pim", for an excerpt that lacks that line. */
static const struct dialect_mark lines[] = {
	{ "feature pim", "NX-OS" },
	{ "feature pim6", "NX-OS" },
	{ "feature msdp", "NX-OS" },
	{ "pim ipv4", "EOS" },
	{ "pim ipv6", "EOS" },
	{ "pim bsr", "EOS" },
	{ "rp address", "EOS" },
	{ "anycast-rp", "EOS" },
	{ "rp @", "FRR" },
	{ "autorp", "FRR" },
	{ "rp-address", "IOS XR" },
	{ "auto-rp", "IOS XR" },
	{ "bsr", ANY_OTHER },
	{ "ssm", ANY_OTHER },
};

/* What follows "ip pim" or "ipv6 pim". */
static const struct dialect_mark pim_commands[] = {
	{ "auto-rp", "NX-OS" },
	{ "bsr bsr-candidate", "NX-OS" },
	{ "bsr rp-candidate", "NX-OS" },
	{ "bsr forward", "NX-OS" },
	{ "bsr listen", "NX-OS" },
	{ "bsr bsr-policy", "NX-OS" },
	{ "bsr rp-candidate-policy", "NX-OS" },
	{ "register-policy", "NX-OS" },
	{ "rp-address * route-map", "NX-OS" },
	{ "rp-address * prefix-list", "NX-OS" },
	{ "rp-address * access-list", "EOS" },
	{ "ssm route-map", "NX-OS" },
	{ "ssm prefix-list", "NX-OS or FRR" },
	{ "rp @", "FRR" },
	{ "rp keep-alive-timer", "FRR" },
	{ "register-accept-list", "FRR" },
	{ "register-suppress-time", "FRR" },
	{ "keep-alive-timer", "FRR" },
	{ "spt-switchover", "FRR" },
	{ "use-source", "FRR" },
	{ "drpriority", "FRR" },
	{ "bsm", "FRR" },
	{ "unicast-bsm", "FRR" },
	{ "sm", "FRR" },
};

static const struct dialect_mark *accept_from(struct words *words, const struct dialect_mark *table,
					      size_t count)
{
	for (size_t i = 0; i < count; i++)
		if (keyword_accept(words, table[i].phrase))
			return &table[i];
	return NULL;
}

static const char *look_up(struct words words, const struct dialect_mark *table, size_t count)
{
	const struct dialect_mark *found = accept_from(&words, table, count);

	return found ? found->dialect : NULL;
}

const struct dialect_mark *dialect_accept_mark(struct words *words)
{
	return accept_from(words, marks, ARRAY_SIZE(marks));
}

const char *dialect_of_line(const struct words *words)
{
	return look_up(*words, lines, ARRAY_SIZE(lines));
}

const char *dialect_of_pim_command(const struct words *words)
{
	return look_up(*words, pim_commands, ARRAY_SIZE(pim_commands));
}
