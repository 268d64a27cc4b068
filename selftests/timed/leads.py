#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""Switch-overs with long leads and with many flows, which need a guest whose clock is slow."""

import itertools
import socket

from lib import guest, packets
from lib.family import FAMILIES
from lib.ksft import Variant, each, has
from lib.rp import SOURCE_SUBNET
from lib.traffic import inject
from lib.trees import KINDS, NEW, OLD, numbered

# The new way is to start far from any of the old one's markers.
START, LEAD = 1500, 50000


def every(*choices):
    return each(*map(Variant, itertools.product(*choices, (OLD, NEW), FAMILIES)))


@every(KINDS)
def test_two_seconds(variant):
    kind, late, family = variant
    net = KINDS[kind](family)
    net.disturb(late, "delay 2s")
    net.change_trees(before=500, after=2000, gap=0.002)
    net.check_exactly_once(lead=2)
    has(net.r.stats(), switchover_in_doubt=0)


@every(KINDS)
def test_a_thousand_flows(variant):
    kind, late, family = variant
    net = KINDS[kind](family, flows=1000)
    net.disturb(late, "delay 2s")
    net.change_trees(before=1000, after=8000, gap=0.0002)
    net.check_exactly_once(lead=2)
    has(net.r.stats(), switchover_in_doubt=0, switchover_limit=0)


@every(("rp", "last_hop"))
def test_fifty_thousand_packets(variant):
    """No source in a guest is fast enough for netem, so each way's packets are injected."""
    kind, late, family = variant
    net = KINDS[kind](family)
    net.origin, group = family.addr(SOURCE_SUBNET, 1), net.groups[0]
    upstream = dict.fromkeys((OLD, NEW), "dr") if kind == "rp" else {OLD: OLD, NEW: NEW}
    if kind == "last_hop":
        net.r.pimrp("option set max-held 134217728")

    model = packets.udp(net.origin, group, numbered(0, 32))[:-34] + bytes(2)
    net.receiver.sock.setsockopt(socket.IPPROTO_UDP, packets.UDP_NO_CHECK6_RX, 1)
    net.sent = [numbered(number, 32) for number in range(2 * START + LEAD)]
    streams = {OLD: [model + payload for payload in net.sent]}
    streams[NEW] = streams[OLD]
    if kind == "rp":
        wrapper = packets.register(net.dr.addr(family, "r"), net.r.loopback(family),
                                   streams[OLD][0])[:-len(streams[OLD][0])]
        streams[OLD] = [wrapper + packet for packet in streams[OLD]]

    brought, first = (START, START + LEAD) if late == OLD else (START + LEAD, START)
    net.route(net.r, upstream[NEW], "rcv")
    for way, start, stop in ((OLD, 0, brought), (NEW, first, None), (OLD, brought, None)):
        inject(net.nodes[upstream[way]], *streams[way][start:stop], link="r")
    net.check_exactly_once()
    stats = net.r.stats()
    assert stats["switchover_held"] >= START and not stats["switchover_in_doubt"], stats


guest.main(globals())
