#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""RP relocation under live traffic, on a ring of six routers that run FRR.

                  rcv2
                   |
    src1 - dr --- mid --- far               The candidates are far, which is
           |               |                the hashed RP, mid and near.
    src2 - near - transit - lhr - rcv
"""

import signal
import time

from lib import guest, packets, peers
from lib.domain import Domain, tally, wait_for_delivery
from lib.ksft import contains, equal, eventually, has, note
from lib.traffic import Receiver, Source, Tap, to

NETWORK = "src2-near-dr-mid-far-lhr-rcv near-transit-lhr src1-dr mid-rcv2"
OLD_TREE = {"near-dr", "dr-mid", "mid-far", "far-lhr"}
NEW_TREE = {"dr-near", "near-transit", "transit-lhr"}


class Relocating(Domain):
    def __init__(self, family):
        super().__init__(NETWORK, family)
        self.rps = {node: node.loopback(family) for node in (self.far, self.mid, self.near)}
        for node in (self.lhr, self.mid):
            node.frr.stay_on_shared_tree()
        for node in self.routers():
            self.start_helper(node, self.lines())

        groups = [family.group(number) for number in range(4, 132, 4)]
        answers = self.far.pimrp(*(f"map get {group}" for group in groups))
        self.group = next(row["group"] for [row] in answers if row["rp"] == self.rps[self.far])

    def rule(self, threshold=100, holdtime=600):
        return f"relocate group {self.groups} interval 1 threshold {threshold} holdtime {holdtime}"

    def lines(self):
        return "".join(f"map {self.groups} rp {rp} origin bsr\n"
                       for rp in self.rps.values()) + self.rule()

    def change_rule(self, node, **settings):
        others = node.helper.config.read_text().partition("relocate")[0]
        node.helper.reload(others + self.rule(**settings))

    def row(self, node):
        return next(iter(node.show("reloc show")[0]["groups"]), {})

    def costs(self, node):
        return {row["rp"]: row.get("cost") for row in self.row(node).get("candidates", [])}

    def links_in_use(self):
        """Those between routers that carry the group, natively or in Registers."""
        def has_data(packet):
            if packet.pim_type == packets.REGISTER:
                return not packet.is_null
            return packet.destination == self.group and packet.protocol == packets.UDP

        taps = {f"{link}-{node.name}": Tap(node, link, has_data) for node in self.routers()
                for link in node.subnets if self.nodes[link].is_router}
        time.sleep(0.5)
        in_use = {name for name, tap in taps.items() if tap.count()}
        for tap in taps.values():
            tap.sock.close()
        return in_use

    def move(self, receiver, sources):
        """Returns the packets lost and duplicated until the old tree has gone."""
        old_tree = Tap(self.lhr, "far", to(self.group))

        def is_quiet():
            time.sleep(1)
            return not old_tree.clear()

        firsts = {address: source.sent for address, source in sources.items()}
        self.change_rule(self.far, threshold=2)
        eventually(is_quiet, deadline=60)
        in_use = self.links_in_use()
        spans = {address: range(first, sources[address].sent) for address, first in firsts.items()}
        tallies = [tally(receiver, span, address) for address, span in spans.items()]
        lost, duplicated = map(sum, zip(*tallies, strict=True))
        note(f"links in use went from {len(OLD_TREE)} to {len(in_use)}; "
             f"of {sum(map(len, spans.values()))} packets, {lost} lost and {duplicated} duplicated")
        for address, span in spans.items():
            if missing := sorted(set(span) - set(receiver.numbers(address))):
                note(f"missing from {address}, of {span}: {missing}")
        eventually(self.links_in_use, NEW_TREE)
        return lost, duplicated


@peers.routed_families
def test_a_live_group_moves_and_a_latecomer_follows_and_the_new_rp_dies(family):
    net = Relocating(family)
    group, (far, mid, near) = net.group, net.rps.values()
    receiver = net.join(net.rcv, net.far, group)
    sources = {host.addr(family): Source(host, family) for host in (net.src1, net.src2)}
    for source in sources.values():
        source.stream(group, gap=0.05)

    # From far, the first hops are 2 and 3 links away; from mid 1 and 2; from near 1 and 0.
    eventually(lambda: net.costs(net.far), {far: 4, mid: 2.5, near: 1})
    eventually(net.links_in_use, OLD_TREE)
    has(net.row(net.far), state="hashing", rp=far)

    outcome = net.move(receiver, sources)
    has(net.transit.select(group), rp=near, origin="relocated")

    # No refresh is due for minutes, so only the answer to its Join can tell mid.
    net.mid.helper.stop(signal.SIGKILL)
    net.mid.pimrp("map flush")
    net.start_helper(net.mid, net.lines())
    eventually(lambda: near not in dict(net.mid.frr.static_rps()).values())
    wait_for_delivery(Receiver(net.rcv2, group))
    contains(net.mid.helper.log(), f"{group} moves to RP {near}")
    assert net.far.show("reloc show")[0]["counters"]["redirects"]

    for node in sorted(net.routers(), key=lambda node: node is net.near):
        net.change_rule(node, holdtime=7)
    eventually(lambda: max(net.row(node)["expires"] for node in (net.lhr, net.mid, net.dr)) <= 7)
    net.near.helper.stop(signal.SIGKILL)
    net.near.frr.process.stop(signal.SIGKILL)
    net.near.ip("link set dev dr down", "link set dev transit down")
    died = time.monotonic()
    wait_for_delivery(receiver, net.src1.addr(family))
    note(f"with a holdtime of 7 s, the death cost {time.monotonic() - died:.1f} s of traffic")
    has(net.lhr.select(group), rp=far, origin="bsr")
    equal(outcome, (0, 0))


guest.main(globals())
