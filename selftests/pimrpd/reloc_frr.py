#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""RP relocation under live traffic, among routers that run FRR. The first case has a ring:

                  rcv2
                   |
    src1 - dr --- mid --- far               The candidates are far, which is
           |               |                the hashed RP, mid and near.
    src2 - near - transit - lhr - rcv
"""

import signal
import time

from lib import guest, ksft, packets, peers
from lib.domain import Domain, tally, wait_for_delivery
from lib.ksft import contains, equal, eventually, has, note
from lib.process import Helper
from lib.traffic import Receiver, Source, Tap, inject, to

NETWORK = "src2-near-dr-mid-far-lhr-rcv near-transit-lhr src1-dr mid-rcv2"
OLD_TREE = {"near-dr", "dr-mid", "mid-far", "far-lhr"}
NEW_TREE = {"dr-near", "near-transit", "transit-lhr"}
# To save time, only "make test-interop" has both.
SHAPES = ("chain", "ring") if ksft.THOROUGH else ("chain",)


def rule(groups, threshold=100, holdtime=600):
    """The receivers join after pimrpd has started, so it need not wait for them to repeat it."""
    return (f"relocate group {groups} interval 1 threshold {threshold} holdtime {holdtime} "
            "join-prune-interval 1\n")


def change_rule(net, node, **settings):
    others = node.helper.config.read_text().partition("relocate group")[0]
    node.helper.reload(others + rule(net.groups, **settings))


def row_of(node, group):
    return next((row for row in node.show("reloc show")[0]["groups"] if row["group"] == group), {})


class Relocating(Domain):
    def __init__(self, family):
        super().__init__(NETWORK, family)
        self.rps = {node: node.loopback(family) for node in (self.far, self.mid, self.near)}
        for node in (self.lhr, self.mid):
            node.frr.stay_on_shared_tree()
        for node in self.routers():
            self.start_helper(node, self.lines())
        # A group is costed once, from the neighbours that its candidates have heard by then.
        for node in self.rps:
            eventually(lambda: sum(not row["local"] for row in node.show("neighbour show")),
                       2, deadline=peers.STARTUP)

        groups = [family.group(number) for number in range(4, 132, 4)]
        answers = self.far.pimrp(*(f"map get {group}" for group in groups))
        self.group = next(row["group"] for [row] in answers if row["rp"] == self.rps[self.far])

    def lines(self):
        return "".join(f"map {self.groups} rp {rp} origin bsr\n"
                       for rp in self.rps.values()) + rule(self.groups)

    def row(self, node):
        return row_of(node, self.group)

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
        change_rule(self, self.far, threshold=2)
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
        change_rule(net, node, holdtime=7)
    eventually(lambda: max(net.row(node)["expires"] for node in (net.lhr, net.mid, net.dr)) <= 7)
    net.near.helper.stop(signal.SIGKILL)
    net.near.frr.process.stop(signal.SIGKILL)
    net.near.ip("link set dev dr down", "link set dev transit down")
    died = time.monotonic()
    wait_for_delivery(receiver, net.src1.addr(family))
    note(f"with a holdtime of 7 s, the death cost {time.monotonic() - died:.1f} s of traffic")
    has(net.lhr.select(group), rp=far, origin="bsr")
    equal(outcome, (0, 0))


class TwoCandidates(Domain):
    """far has the higher address, and so is the hashed RP. near is the cheaper."""

    def __init__(self, description, family, without_frr=(), settings=""):
        super().__init__(description, family, without_frr)
        self.near_rp, self.far_rp = self.near.loopback(family), self.far.loopback(family)
        self.lines = (f"map {self.groups} rp {self.near_rp}\nmap {self.groups} rp {self.far_rp}\n"
                      f"{settings}\n{rule(self.groups)}")
        self.lhr.frr.stay_on_shared_tree()
        for node in (self.near, self.far, self.lhr):
            self.start_helper(node, self.lines)
        for node in (self.near, self.far, self.lhr):
            eventually(lambda node=node: self.far_rp in dict(node.frr.static_rps()).values(),
                       deadline=peers.STARTUP)

    def wait_for_daemons(self, group, rp):
        """Until FRR, too, has the group at an RP."""
        for node in (self.near, self.far, self.lhr):
            def has_it(node=node):
                rps = dict(node.frr.static_rps())
                return rps.get(f"{group}/{self.family.bits}", self.far_rp)
            eventually(has_it, rp)

    def hold(self, group):
        row = row_of(self.far, group)
        return row.get("rp"), row.get("reason"), "reported_by" in row


@peers.routed_families
def test_a_plain_router_keeps_its_groups_at_home_or_brings_them_back(family):
    net = TwoCandidates("src-near-far-lhr-plain-rcv2 plain-src2 lhr-rcv", family)
    groups = [family.group(number) for number in range(1, 5)]
    joined, registered, joined_late, registered_late = groups
    home, plain_source = net.far_rp, net.src2.addr(family)
    net.plain.frr.set_rp(home, net.groups)
    receivers = {group: net.join(net.rcv, net.far, group) for group in groups}
    behind_plain = Receiver(net.rcv2, joined)
    eventually(lambda: net.plain.frr.has_joined(joined))
    sources = {group: Source(net.src, family) for group in groups}
    for group, source in sources.items():
        source.stream(group, gap=0.1)
    Source(net.src2, family).stream(registered, gap=0.1)
    wait_for_delivery(receivers[registered], plain_source)
    wait_for_delivery(behind_plain)

    firsts = {group: source.sent for group, source in sources.items()}
    change_rule(net, net.far, threshold=0)
    eventually(lambda: net.hold(joined), (home, "join", True))
    eventually(lambda: net.hold(registered), (home, "register", False))
    # pimd registers from its address on the source's link, and pim6d from that toward the RP.
    contains([net.plain.addr(family, link) for link in ("src2", "lhr")],
             row_of(net.far, registered)["held_by"])
    for group in (joined_late, registered_late):
        net.wait_for_daemons(group, net.near_rp)

    start = time.monotonic()
    latecomer = Receiver(net.rcv2, joined_late)
    Source(net.src2, family).stream(registered_late, gap=0.1)
    waits = {}

    def served():
        for what, numbers in (("receiver", latecomer.numbers()),
                             ("source", receivers[registered_late].numbers(plain_source))):
            if numbers:
                waits.setdefault(what, round(time.monotonic() - start, 1))
        return sorted(waits)

    # A first hop that has been stopped probes after 25 seconds at the earliest.
    eventually(served, ["receiver", "source"], deadline=20)
    note(f"seconds until the late ones were served: {waits}")
    eventually(lambda: net.hold(joined_late), (home, "join", True))
    eventually(lambda: net.hold(registered_late), (home, "register", False))
    for group in (joined_late, registered_late):
        net.wait_for_daemons(group, home)

    spans = {group: range(firsts[group], sources[group].sent) for group in groups}
    note(f"packets sent meanwhile: {[len(span) for span in spans.values()]}")
    equal([tally(receivers[group], spans[group], net.src.addr(family)) for group in groups]
          + [tally(behind_plain, spans[joined])], [(0, 0)] * 5)
    equal([net.far.helper.log().count(f"{group} moves to") for group in groups], [0, 0, 1, 1])


@ksft.each(*(ksft.Variant((family, shape)) for family in peers.ROUTED for shape in SHAPES))
def test_a_first_hop_with_no_daemon_loses_nothing_there_and_back(variant):
    """In the chain, the old RP is on the new tree. It also puts FRR beside "transport pim"."""
    family, is_ring = variant[0], variant[1] == "ring"
    net = TwoCandidates("src-dr-near-far-lhr-rcv" + " near-lhr" * is_ring, family, ("dr",),
                        "" if is_ring else "relocate transport pim")
    net.dr.helper = Helper(net.dr, f"link src first-hop on\nlink near\n{net.lines}")
    group, source = family.group(), Source(net.src, family)
    receiver = net.join(net.rcv, net.far, group)
    source.stream(group, gap=0.02)
    wait_for_delivery(receiver)

    def registers_with(rp):
        eventually(lambda: [flow["rp"] for flow in net.dr.show("flow show")], [rp])
        last = source.sent + 100
        eventually(lambda: source.sent >= last)

    first = source.sent
    change_rule(net, net.far, threshold=0)
    registers_with(net.near_rp)
    inject(net.rcv, packets.shared_tree_join(net.rcv.addr(family), net.lhr.addr(family, "rcv"),
                                             group, net.far_rp))
    registers_with(net.far_rp)

    span = range(first, source.sent)
    outcome = tally(receiver, span)
    note(f"of {len(span)} packets, {outcome[0]} lost and {outcome[1]} duplicated")
    equal(sorted(set(span) - set(receiver.numbers())), [])
    equal(outcome, (0, 0))


guest.main(globals())
