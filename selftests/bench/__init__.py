# SPDX-License-Identifier: GPL-2.0
"""The scenarios of "make bench", each with the families that it runs in."""

from lib.family import FAMILIES, IPV4
from lib.peers import ROUTED

from . import forwarding, parallel, tables

SCENARIOS = {
    forwarding.plain: FAMILIES,
    forwarding.bystander: FAMILIES,
    forwarding.first_hop_alone: FAMILIES,
    forwarding.first_hop: ROUTED,
    forwarding.rp: ROUTED,
    forwarding.rp_with_pimd: [IPV4],
    tables.lookup: FAMILIES,
    tables.many_flows: FAMILIES,
    tables.many_sources: FAMILIES,
    tables.bulk: FAMILIES,
    tables.expiry: FAMILIES,
    tables.idle_helper: [IPV4],
    parallel.contention: FAMILIES,
    parallel.rates: FAMILIES,
}
