#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""Switch-overs with long leads and with many flows, which need a guest whose clock is slow."""

import itertools
import socket

from lib import guest, packets
from lib.family import FAMILIES
from lib.ksft import Variant, each, equal, has, note
from lib.rp import SOURCE_SUBNET
from lib.traffic import inject
from lib.trees import KINDS, NEW, OLD, numbered

LEAD = 50000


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
        net.r.pimrp("option set max-held 67108864")

    model = packets.udp(net.origin, group, numbered(0, 32))[:-34] + bytes(2)
    net.receiver.sock.setsockopt(socket.IPPROTO_UDP, packets.UDP_NO_CHECK6_RX, 1)
    net.sent = [numbered(number, 32) for number in range(LEAD + 2000)]
    streams = {OLD: [model + payload for payload in net.sent]}
    streams[NEW] = streams[OLD]
    if kind == "rp":
        wrapper = packets.register(net.dr.addr(family, "r"), net.r.loopback(family),
                                   streams[OLD][0])[:-len(streams[OLD][0])]
        streams[OLD] = [wrapper + packet for packet in streams[OLD]]

    first, end = (1000 + LEAD, LEAD + 2000) if late == OLD else (1000, 1000 + LEAD)
    net.route(net.r, upstream[NEW], "rcv")
    for way, start, stop in ((OLD, 0, 1000 if late == OLD else end), (NEW, first, None),
                             (OLD, 1000 if late == OLD else end, None)):
        inject(net.nodes[upstream[way]], *streams[way][start:stop], link="r")
    net.check_exactly_once()
    note(f"{net.r.stats()['switchover_held']} packets waited")
    equal(net.r.stats()["switchover_in_doubt"], 0)


guest.main(globals())
