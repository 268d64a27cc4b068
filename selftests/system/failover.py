#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""Beside FRR: sources that are not connected, and a first hop whose FRR dies."""

import signal
import time

from lib import guest, peers
from lib.domain import Domain, tally
from lib.ksft import Variant, each, equal, eventually, note
from lib.traffic import Source

GAP = 0.02


@each(*(Variant((daemon, family)) for daemon in ("frr", "no_daemon") for family in peers.ROUTED))
def test_a_source_behind_a_plain_router(variant):
    """src plays that router too."""
    daemon, family = variant
    net = Domain("src-dr-rp-lhr-rcv", family, without_frr=["dr"] * (daemon != "frr"))
    rp, hidden, group = net.rp.loopback(family), family.addr(77, 1), family.group()
    net.src.ip(f"address add {hidden} dev dr")
    for node, toward in (net.dr, net.src), (net.rp, net.dr), (net.lhr, net.rp):
        node.ip(f"route add {family.subnet(77)} via {toward.addr(family, node.name)}")
    net.use_pimrp(rp)
    if daemon != "frr":
        net.dr.pimrp(f"map add {net.groups} rp {rp}")
    receiver = net.join(net.rcv, net.rp, group)
    source = Source(net.src, family, source=hidden)

    source.send(group, 10, gap=GAP)
    equal(receiver.all(), [])
    net.dr.pimrp("link set src proxy-register on")
    source.send(group, 400, gap=GAP)
    equal(tally(receiver, range(10, source.sent)), (0, 0))
    note(f"the flow is {net.rp.show('flow show')[0]['state']} at the RP")


@each(*(Variant((death.name, family)) for death in (signal.SIGKILL, signal.SIGTERM)
        for family in peers.ROUTED))
def test_the_first_hops_frr_dies_under_a_flow_on_its_source_tree(variant):
    death, family = variant
    net = Domain("src-dr-rp-lhr-rcv", family,
                 config=[f"{family.pick('ip', 'ipv6')} pim join-prune-interval 5"])
    net.use_pimrp(net.rp.loopback(family))
    receiver = net.join(net.rcv, net.rp, family.group())
    source = Source(net.src, family)
    stop = source.stream(family.group(), gap=GAP)
    eventually(lambda: [flow["state"] for flow in net.dr.show("flow show")], ["prune"])
    time.sleep(6.5)  # until the RP has no use for Registers

    first = source.sent
    net.dr.frr.process.stop(signal.Signals[death])
    eventually(lambda: net.dr.stats()["flows_resumed"], 1, deadline=2)
    resumed = source.sent
    eventually(lambda: max(receiver.numbers()) > resumed, deadline=2)
    resumed = source.sent
    time.sleep(3)

    net.dr.frr.launch()
    net.dr.frr.set_up()
    eventually(lambda: [flow["state"] for flow in net.dr.show("flow show")], ["prune"],
               deadline=peers.STARTUP)
    stop()
    lost, duplicated = tally(receiver, range(first, resumed), deadline=0)
    note(f"the death cost {lost} packets")
    equal((duplicated, tally(receiver, range(resumed, source.sent))), (0, (0, 0)))


guest.main(globals())
