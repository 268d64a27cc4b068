#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""A hashed group's first Join or Register is served within a second.

For the counting guest, whose clock does not run while the host is busy with
something else. All routers share its one CPU, so nothing polls while they work.
"""

import itertools
import time

from lib import guest, packets, peers
from lib.domain import Domain, hashed_to
from lib.ksft import contains, equal, eventually, note
from lib.traffic import Clock, Receiver, Source, of_type

ROUNDS = 3


def about(family, kind, group):
    return lambda packet: of_type(kind)(packet) and family.pack(group) in packet.payload


def time_a_join(net, family, group, source):
    joins = [Clock(node, link, about(family, packets.JOIN_PRUNE, group))
             for node, link in ((net.transit, "lhr"), (net.rp, "transit"))]
    start = time.time()
    receiver = Receiver(net.rcv, group)
    time.sleep(start + 1 - time.time())
    number = source.sent
    source.send(group)
    time.sleep(1)
    steps = itertools.pairwise([start, *(clock.next() for clock in joins)])
    note("Join: last hop {:.0f} ms, transit {:.0f} ms".format(*(1e3 * (b - a) for a, b in steps)))
    equal(receiver.numbers(), [number])


def time_a_register(net, family, group, source):
    """One packet. The RP stops it only once FRR has a route for it, or after two seconds."""
    stop = Clock(net.dr, "rp", about(family, packets.REGISTER_STOP, group))
    start = time.time()
    source.send(group)
    time.sleep(1)
    elapsed = stop.next() - start
    note(f"Register: {1e3 * elapsed:.0f} ms")
    assert elapsed < 1
    contains(net.rp.frr.show("pim upstream")[group], net.src.addr(family))


@peers.routed_families
def test_a_first_join_or_register_is_served_within_a_second(family):
    net = Domain("src-dr-rp-transit-lhr-rcv", family)
    rps = net.rp.loopback(family), family.loopback(99)
    for node in net.routers():
        net.start_helper(node, "".join(f"map {net.groups} rp {rp} origin bsr\n" for rp in rps))
    for node in net.routers():
        eventually(lambda node=node: {"target": node.frr.daemon, "state": "in-step"}.items()
                   <= node.show("export show")[family.is6].items())

    groups, source = hashed_to(net.dr, family, rps[0]), Source(net.src, family)
    for _ in range(ROUNDS):
        time_a_join(net, family, groups.pop(), source)
        time_a_register(net, family, groups.pop(), source)


guest.main(globals())
