#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""RP relocation between helpers and modules, with no PIM daemon."""

import signal

from lib import guest, ksft, packets
from lib.family import FAMILIES, IPV4, both_families
from lib.ksft import contains, equal, eventually, has
from lib.mroute import Ipmr
from lib.net import Network, Node
from lib.process import Helper
from lib.traffic import Source, Tap, inject

NEW_RP, I_AM_RP, RP_CONFIRM = 9, 10, 11
PORT = 1021
KEY = "key 0123456789abcdef"


def message(source, destination, kind, upstream, group, rp):
    """The draft's section 4, as a PIM packet."""
    body = (packets.encoded_unicast(upstream) + packets.encoded_group(group)
            + packets.encoded_unicast(rp))
    return packets.Packet(packets.pim(source, destination, kind, body))


def counter(node, name):
    return node.show("reloc show")[0]["counters"][name]


def put_in_vrf(node):
    node.sysctl("ipv6/conf/all/keep_addr_on_down", 1)
    node.ip("link add red up type vrf table 10",
            *(f"link set dev {link} master red" for link in node.subnets))


class Chain(Network):
    """The highest address, which is far's, is the hashed RP. Refreshes are rare."""

    def __init__(self, family, settings):
        super().__init__("src-dr-near-mid-far")
        self.family, self.group, self.settings = family, family.group(), settings
        self.near_rp, self.far_rp = self.near.loopback(family), self.far.loopback(family)
        for node in self.routers():
            self.start_helper(node)

    def config(self, node, *rps):
        groups = self.family.pick("239.0.0.0/8", "ff0e::/16")
        return "".join([*(f"link {link} first-hop auto\n" for link in node.subnets),
                        *(f"map {groups} rp {rp}\n" for rp in rps or (self.near_rp, self.far_rp)),
                        f"relocate group {groups} interval 1 threshold 1 holdtime 600\n",
                        f"relocate join-prune-interval 1 {self.settings}\n"])

    def start_helper(self, node):
        node.helper = Helper(node, self.config(node))

    def move(self):
        Source(self.src, self.family).stream(self.group, gap=0.2)
        self.dr.helper.wait_for_log(f"moves to RP {self.near_rp}")

    def first_hop_rp(self):
        return [flow.get("rp") for flow in self.dr.show("flow show")]


@ksft.each(*(f"{family}.{transport}" for family in FAMILIES for transport in ("udp", "pim")))
def test_a_group_moves_by_the_drafts_messages(variant):
    family, transport = FAMILIES[variant.startswith("ipv6")], variant[-3:]
    net = Chain(family, f"transport {transport}")
    near, far, group = net.near_rp, net.far_rp, net.group

    def content(packet):
        if transport == "pim":
            return packet.payload if packet.protocol == packets.PIM else b""
        is_ours = packet.protocol == packets.UDP and packet.payload[2:4] == PORT.to_bytes(2, "big")
        return packet.data if is_ours else b""

    def tap(node, link, kind, destination):
        return Tap(node, link, lambda packet: packet.destination == destination
                   and content(packet)[:1] == bytes([0x20 | kind]))

    everybody = family.all_pim_routers
    expected = [(tap(net.near, "mid", NEW_RP, near), NEW_RP, far),
                (tap(net.far, "mid", I_AM_RP, far), I_AM_RP, far),
                (tap(net.near, "mid", RP_CONFIRM, near), RP_CONFIRM, far),
                (tap(net.far, "mid", NEW_RP, everybody), NEW_RP, near)]
    net.move()
    for seen, kind, upstream in expected:
        got = seen.next()
        equal(content(got),
              message(got.source, got.destination, kind, upstream, group, near).payload)

    has(net.mid.select(group), rp=near, origin="relocated", prefix=f"{group}/{family.bits}")
    # The first hop would wait five seconds, but the old RP stops its next Register.
    eventually(net.first_hop_rp, [near], deadline=3)
    contains(net.far.helper.log(), f"{group} costs 3 here and 1 at {near}")
    has(net.mid.show("reloc show")[0]["groups"][0], group=group, state="relocation", rp=near,
        dev="near", hashed_rp=far, old_rp=far, old_dev="far")
    eventually(lambda: net.near.show("reloc show")[0]["groups"][0]["confirmed"])


@both_families
def test_with_a_key_forgeries_and_replays_fail_and_latecomers_follow(family):
    net = Chain(family, KEY)
    near, far, group, everybody = net.near_rp, net.far_rp, net.group, family.all_pim_routers
    announcements = Tap(net.dr, "near", lambda packet: packet.destination == everybody)
    net.move()
    signed = announcements.wait(4)[-1]

    source = signed.source
    forged = message(source, everybody, NEW_RP, far, group, far).payload
    for payload in (forged, signed.data):
        inject(net.near, packets.udp(source, everybody, payload, PORT, ttl=1), link="dr")
    eventually(lambda: counter(net.dr, "replayed"), 1)
    equal(counter(net.dr, "bad_signature"), 1)
    announcements.wait(2)
    equal(net.first_hop_rp(), [near])

    # A first hop that knows nothing registers with the hashed RP, which sends it on.
    net.dr.helper.stop(signal.SIGKILL)
    net.dr.pimrp("map flush")
    net.start_helper(net.dr)
    net.dr.helper.wait_for_log(f"moves to RP {near}")
    equal((counter(net.far, "redirects"), announcements.count()), (1, 0))
    equal(net.first_hop_rp(), [near])

    # The RP's helper takes up its group again after a restart.
    net.near.helper.stop(signal.SIGKILL)
    net.start_helper(net.near)
    announcements.next()

    net.dr.helper.reload(net.config(net.dr, far))
    net.dr.helper.wait_for_log(f"returns to RP {far}")
    equal(net.dr.show("map show origin relocated"), [])


@both_families
def test_a_group_moves_to_its_first_hop_in_a_vrf(family):
    net, group = Network("src-dr-far"), family.group()
    near, far = net.dr.addr(family, "far"), net.far.addr(family)
    put_in_vrf(net.dr)
    lines = (f"map {group} rp {near}\nmap {group} rp {far}\n"
             f"relocate group {group} interval 1 threshold 0 join-prune-interval 1\n")
    Helper(net.dr, f"vrf red\nlink src first-hop on\nlink far\n{lines}")
    helper = Helper(net.far, f"link dr\n{lines}")

    Source(net.src, family).stream(group, gap=0.2)
    helper.wait_for_log(f"moves to RP {near}")
    has(net.dr.show(f"map get {group} vrf red")[0], rp=near, origin="relocated")
    eventually(lambda: net.dr.show("reloc show vrf red")[0]["groups"][0]["confirmed"])


@both_families
def test_a_plain_router_brings_groups_back_in_a_vrf(family):
    net, groups = Network("src-dr-far-plain"), (family.group(1), family.group(2))
    near, far = net.dr.addr(family, "far"), net.far.addr(family, "dr")
    plain, its_source = net.plain.addr(family), family.addr(77, 1)
    prefix = family.pick("239.0.0.0/8", "ff0e::/16")
    put_in_vrf(net.far)
    Ipmr(net.far, family, table=10)
    lines = (f"map {prefix} rp {near}\nmap {prefix} rp {far}\n"
             f"relocate group {prefix} interval 1 threshold 0 join-prune-interval 1\n")
    Helper(net.dr, f"link src first-hop on\nlink far\n{lines}")
    helper = Helper(net.far, f"vrf red\nlink dr\nlink plain\n{lines}")
    for group in groups:
        Source(net.src, family).stream(group, gap=0.2)
    for group in groups:
        helper.wait_for_log(f"{group} moves to RP {near}")

    upstream = net.far.addr(family, "plain")
    inject(net.plain, packets.shared_tree_join(plain, upstream, groups[0], far))
    inject(net.plain, packets.register(plain, far, packets.udp(its_source, groups[1], b"data")))
    for group in groups:
        eventually(lambda group=group: net.dr.rp_of(group), far)
    shown = net.far.show("reloc show vrf red")[0]
    equal([(row["held_by"], row["reason"]) for row in shown["groups"]],
          [(plain, "join"), (plain, "register")])
    has(shown["counters"], recalled=2)
    contains([flow["source"] for flow in net.far.show("flow show vrf red")], its_source)
    contains(net.far.cli("reloc show vrf red").stdout, f"held-by {plain} reason join")


def test_a_relocation_holds_only_within_the_set_and_never_against_an_override():
    node, group = Node(), IPV4.group()
    node.pimrp("map add 239.0.0.0/8 rp 1.1.1.1", "map add 239.0.0.0/8 rp 2.2.2.2",
               f"map add {group} rp 1.1.1.1 origin relocated")
    answer = node.show(f"-d map get {group}")[0]
    has(answer, rp="1.1.1.1", origin="relocated", step="relocated")
    equal([row.get("step") for row in answer["candidates"]], ["address", "relocated", None])

    overridden, outside = node.pimrp(
        "map replace 239.0.0.0/8 rp 2.2.2.2 override", f"map get {group}",
        "map replace 239.0.0.0/8 rp 2.2.2.2", "map del 239.0.0.0/8 rp 1.1.1.1", f"map get {group}")
    equal([overridden[0]["rp"], outside[0]["rp"]], ["2.2.2.2"] * 2)
    contains(node.cli("map add 239.0.0.0/8 rp 1.1.1.1 origin relocated", status=1).stderr,
             "one sparse group")


guest.main(globals())
