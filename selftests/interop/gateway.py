#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""A first hop with no daemon, toward an anycast set whose members run FRR."""

from lib import guest, peers
from lib.domain import Domain, tally, wait_for_delivery
from lib.ksft import equal, eventually, stays
from lib.traffic import Receiver, Source


@peers.routed_families
def test_it_serves_receivers_at_the_far_member(family):
    """It registers to rp1, and rp2's Join goes to it directly, to no effect."""
    net = Domain("src-gw-rp1-rp2-rcv gw-rp2", family, without_frr=["gw"])
    address, group, members = family.loopback(100), family.group(), (net.rp1, net.rp2)
    for member in members:
        member.ip(f"address add {address} dev lo")
    net.use_pimrp(address, "".join(f"anycast {address} member {member.loopback(family)}\n"
                                   for member in members))
    net.gw.ip(f"route add {address} via {net.rp1.addr(family, 'gw')}")
    net.gw.pimrp(f"map add {net.groups} rp {address}", "link set src first-hop on",
                 "option set register-suppress 11")

    def states():
        return [flow["state"] for flow in net.gw.show("flow show")]
    source = Source(net.src, family)
    stop = source.stream(group)
    eventually(states, ["prune"])

    receiver = Receiver(net.rcv, group)
    wait_for_delivery(receiver)
    stays(states, ["join"], 5)
    stop()
    equal(tally(receiver, range(receiver.numbers()[0], source.sent)), (0, 0))


guest.main(globals())
