#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""Beside troglobit pimd, which gets its RPs through examples/export-to-pimd."""

from lib import guest, packets
from lib.domain import tally, wait_for_delivery
from lib.family import IPV4
from lib.ksft import TOP, contains, equal, eventually, note
from lib.net import Network
from lib.peers import STARTUP
from lib.pimd import Pimd
from lib.process import Helper
from lib.traffic import Receiver, Source, Tap, inject, of_type

OPERATORS = "# the operator's own\nhello-interval 30\n"


def start(net, rp):
    for node in net.routers():
        node.pimd = Pimd(node, OPERATORS)
        node.restart_wanted = node.pimd.config.with_name("restart")
        Helper(node, "".join(f"link {link} first-hop auto\n" for link in node.subnets) +
               f"map 239.0.0.0/8 rp {rp}\nexport exec {TOP}/examples/export-to-pimd "
               f"{node.pimd.config} /usr/bin/touch {node.restart_wanted}\n")
    wait_for_rp(net, rp)


def wait_for_rp(net, rp):
    """Plays the service manager."""
    for node in net.routers():
        eventually(lambda: node.restart_wanted.exists() and rp in node.pimd.config.read_text())
        node.restart_wanted.unlink()
        node.pimd.stop()
        node.pimd = Pimd(node, node.pimd.config)
    for node in net.routers():
        eventually(node.pimd.rp_set, {("239.0.0.0/8", rp)}, STARTUP)


def test_a_new_source_is_delivered_whole_and_follows_a_new_rp():
    net, group = Network("src-dr-rp-lhr-rcv"), IPV4.group()
    start(net, net.rp.addr(IPV4, "lhr"))
    joins = Tap(net.rp, "lhr", of_type(packets.JOIN_PRUNE))
    receiver = Receiver(net.rcv, group)
    eventually(joins.count, deadline=STARTUP)

    source = Source(net.src, IPV4)
    source.send(group, 100, gap=0.01)
    result = tally(receiver, range(100))
    note(f"lost and duplicated, of 100: {result}")
    equal(result, (0, 0))

    new_rp = net.lhr.addr(IPV4, "rp")
    for node in net.routers():
        node.pimrp(f"map add 239.0.0.0/8 rp {new_rp} origin autorp")
    wait_for_rp(net, new_rp)
    source.stream(IPV4.group(2))
    wait_for_delivery(Receiver(net.rcv, IPV4.group(2)))
    contains(net.rp.pimd.config.read_text(), OPERATORS)


def test_a_first_hop_follows_pimd():
    net = Network("src-dr-rp")
    rp, group = net.rp.addr(IPV4), IPV4.group()
    pimd = Pimd(net.dr, f"rp-address {rp} 239.0.0.0/8\n")
    eventually(pimd.rp_set, deadline=STARTUP)
    inject(net.rp, packets.hello(rp, priority=0, holdtime=0xffff))
    net.dr.pimrp("option set follow on")
    registers = Tap(net.rp, keep=lambda p: p.pim_type == packets.REGISTER and not p.is_null)

    source = Source(net.src, IPV4)
    sent = source.send(group, 100) + source.send(group, 150, gap=0.01)
    equal([register.inner.data for register in registers.wait(250)], sent)
    equal(net.dr.stats()["registers_sent"], 250)


guest.main(globals())
