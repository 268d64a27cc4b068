#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""A flow that changes trees, on a router whose PIM daemon the test plays."""

import socket
import struct
import time

from lib import guest, packets
from lib.family import IPV4, both_families
from lib.ksft import equal, eventually, has
from lib.mroute import Ipmr
from lib.net import Network
from lib.rp import SOURCE_SUBNET
from lib.steps import ruleset
from lib.traffic import Receiver, Source, Tap, inject, to

SETTLING_TIME, SWITCH_TIME, HANDOVER_TIME = 1, 5, 3
UDP_SEGMENT = 103


class Router(Network):
    """Its shared tree comes from "old", and "new" is another way upstream."""

    def __init__(self, family, *outgoing, vrf_table=None):
        super().__init__("old-r-rcv new-r-rcv2")
        vrf = "vrf red" if vrf_table else ""
        if vrf:
            self.r.ip(f"link add red up type vrf table {vrf_table}",
                      *(f"link set {link} master red" for link in self.r.subnets))
            self.r.wait_for_carrier(*self.r.subnets)
        self.family, self.group = family, family.group()
        self.source = family.addr(SOURCE_SUBNET, 1)
        self.r.pimrp(*(f"map add {family.all_groups} rp {rp.loopback(family)} {vrf}"
                       for rp in (self.old, self.new)))
        self.daemon = Ipmr(self.r, family, vrf_table)
        self.receiver, self.receiver2 = (Receiver(h, self.group) for h in (self.rcv, self.rcv2))
        self.shared_tree("old", *outgoing)

    def shared_tree(self, incoming, *outgoing, group=None):
        self.daemon.route(self.family.any, group or self.group, incoming, incoming, *outgoing)

    def source_tree(self, incoming, *outgoing):
        self.daemon.route(self.source, self.group, incoming, *outgoing)

    def send(self, node, *numbers, group=None, **fields):
        inject(node, *(packets.udp(self.source, group or self.group, struct.pack("!I", number),
                                   **fields) for number in numbers))

    def relocate(self, vrf=""):
        rp = self.old.loopback(self.family)
        self.r.pimrp(f"option set handover-time {HANDOVER_TIME} {vrf}",
                     f"map add {self.group} rp {rp} origin relocated {vrf}")


@both_families
def test_a_new_source_route_is_covered_until_it_is_filled_in(family):
    net = Router(family, "rcv", "rcv2", "pimreg")
    tap = Tap(net.rcv, keep=to(net.group))
    net.send(net.old, 0)
    assert net.daemon.all(), "the daemon was not shown the packet"
    net.source_tree("old")
    net.send(net.old, 1, 1)
    net.source_tree("old", "rcv")
    net.send(net.old, 2)
    time.sleep(SETTLING_TIME + 0.2)
    net.send(net.old, 3)

    eventually(net.receiver.numbers, [0, 1, 1, 2, 3])
    equal(net.receiver2.numbers(), [0, 1, 1, 2])
    equal(len({packet.ttl for packet in tap.all()}), 1)
    has(net.r.stats(), handover_forwarded=8, handover_drop_duplicate=3)


@both_families
def test_the_shared_tree_serves_until_the_source_tree_does(family):
    net = Router(family, "rcv")
    net.source_tree("new", "rcv")
    net.send(net.old, *range(100))
    net.send(net.new, *range(40, 200))
    net.send(net.old, *range(100, 150))
    net.send(net.rcv2, 900)
    eventually(net.receiver.numbers, list(range(200)))

    time.sleep(SWITCH_TIME)
    net.send(net.old, 901)
    net.send(net.new, 200)
    eventually(net.receiver.numbers, list(range(201)))


@both_families
def test_a_link_that_another_router_serves_is_left_alone(family):
    net = Router(family, "rcv", "new")
    tap = Tap(net.new, keep=to(net.group))
    net.source_tree("old", "rcv")
    net.send(net.old, 0)
    net.send(net.new, 1)
    net.send(net.old, 1, 2)
    eventually(net.receiver.numbers, [0, 1, 2])
    equal([packet.data for packet in tap.all()], [bytes(4)])


@both_families
def test_in_a_vrf_and_round_a_loop(family):
    net = Router(family, "rcv", vrf_table=10)
    net.r.nft("""table inet t { chain c { type filter hook forward priority 0; policy drop;
                                          iifname "red" accept; }; }""")
    net.relocate("vrf red")
    net.source_tree("old")
    net.send(net.old, 0, ttl=9)
    net.send(net.old, 0, ttl=7)
    net.send(net.old, 1)
    eventually(net.receiver.numbers, [0, 1])


@both_families
def test_identical_packets_lose_ttl_when_the_rp_leaves_its_registers(family):
    net = Router(family, "rcv", "pimreg")
    net.send(net.old, 7, ttl=9)
    net.send(net.old, 7, 7, 7, 7, ttl=7)
    eventually(net.receiver.numbers, [7] * 5)


def test_the_firewall_and_rp_filter_still_apply():
    net = Router(IPV4, "rcv", "rcv2", "pimreg")
    net.r.nft('table ip t { chain c { type filter hook forward priority 0; oif "rcv2" drop; }; }')
    net.r.sysctl("ipv4/conf/old/rp_filter", 1)
    net.send(net.old, 0)
    net.r.sysctl("ipv4/conf/old/rp_filter", 0)
    net.send(net.old, 1)
    eventually(net.receiver.numbers, [1])
    equal(net.receiver2.numbers(), [])
    has(net.r.stats(), handover_forwarded=1, handover_drop_output=1, skip_rp_filter=1)


@both_families
def test_a_relocated_groups_old_tree_serves_for_a_while(family):
    net = Router(family, "rcv", "new")
    other = family.group(2)
    net.shared_tree("old", "rcv", group=other)
    taps = {node: Tap(node, keep=to(net.group, other)) for node in (net.old, net.new, net.rcv)}
    net.relocate()
    end = time.monotonic() + HANDOVER_TIME

    for group in (net.group, other):
        net.daemon.delete(family.any, group, "old")
        net.send(net.old, 0, group=group)
    net.shared_tree("new", "old", "rcv2")
    net.send(net.old, 1, 2, 3, 4)
    net.send(net.new, 2, 3, 4, 5)
    net.send(net.old, 5, 6)
    time.sleep(max(end - time.monotonic(), 0) + 0.2)
    net.send(net.old, 900)
    net.send(net.new, 7)

    eventually(net.receiver2.numbers, [1, 2, 3, 4, 5, 6, 7])
    equal([[packet.data[3] for packet in tap.all()] for tap in taps.values()],
          [[5, 7], [0, 1, 2, 3, 4], [0, 1, 2, 3, 4, 5, 6]])


@both_families
def test_a_rule_for_a_mac_address_holds_for_the_pieces_of_a_batch(family):
    net = Router(family, "rcv", "pimreg")
    net.old.ip(f"address add {net.source} dev r", "link set r address 02:00:00:00:00:66")
    source = Source(net.old, family, source=net.source)
    source.sock.setsockopt(socket.SOL_UDP, UDP_SEGMENT, 100)
    source.send(net.group, size=300)
    net.receiver.wait(3)
    net.r.nft(ruleset("forward", "ether saddr 02:00:00:00:00:66 drop"))
    net.source_tree("old", "rcv")
    source.send(net.group, size=300)
    eventually(lambda: net.r.stats()["handover_drop_output"] or net.receiver.all())
    equal(net.receiver.all(), [])


guest.main(globals())
