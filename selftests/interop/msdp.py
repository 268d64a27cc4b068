#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""An anycast set that peers with another domain by FRR's MSDP: section 6 of the draft.

rp1 and rp2 are the set, and dr is a first hop that registers to rp2. The other domain is
the plain FRR router ext. Each router has a host, which both sends and receives.
"""

from lib import guest, peers
from lib.domain import Domain, tally, wait_for_delivery
from lib.family import IPV4
from lib.ksft import each, equal, eventually, stays
from lib.traffic import Receiver, Source

ANYCAST = IPV4.loopback(100)


class TwoDomains(Domain):
    def __init__(self):
        super().__init__("hext-ext-rp1-rp2-dr-hdr rp1-h1 rp2-h2 ext-rp2", IPV4)
        members = self.rp1, self.rp2
        for member in members:
            member.ip(f"address add {ANYCAST} dev lo")
        self.dr.ip(f"route add {ANYCAST} via {self.rp2.addr(IPV4, 'dr')}")
        self.ext.frr.set_rp(self.ext.loopback(IPV4), self.groups)
        self.frr_routers.remove(self.ext)
        self.use_pimrp(ANYCAST, "".join(f"anycast {ANYCAST} member {member.loopback(IPV4)}\n"
                                        for member in members))

    def peer_with(self, member):
        """The end with the higher address listens, and must be first. FRR 10 repeats an
        announcement in the name of the RP for 224.0.0.0/4, and has none for that here.
        """
        ends = sorted([(member, member.addr(IPV4, "ext")),
                       (self.ext, self.ext.addr(IPV4, member.name))],
                      key=lambda end: IPV4.pack(end[1]), reverse=True)
        for (node, own), (_, other) in zip(ends, reversed(ends), strict=True):
            if peers.frr_version() >= (10, 3):
                node.frr.configure("router pim", f"msdp originator-id {node.loopback(IPV4)}")
            node.frr.configure("ip msdp timers 2 75 1", f"ip msdp peer {other} source {own}")
        eventually(lambda: [peer["state"] for peer in member.frr.show("msdp peer").values()],
                   ["established"], deadline=peers.STARTUP)


def active_sources(node, group):
    return set(node.frr.show("msdp sa").get(group, ()))


def announced(node, group):
    return {source for source, entry in node.frr.show("msdp sa").get(group, {}).items()
            if entry["local"] == "yes"}


@each("rp1", "rp2")
def test_one_member_announces_every_source_of_the_domain(peering):
    """rp1 hears of the DR's source in a copy, and rp2 from the DR itself."""
    net, group = TwoDomains(), IPV4.group()
    member = net.nodes[peering]
    net.peer_with(member)
    abroad = net.join(net.hext, net.ext, group)
    near = [net.join(net.h1, net.rp1, group), net.join(net.h2, net.rp2, group)]

    sources = {host.addr(IPV4): Source(host, IPV4) for host in (net.h1, net.h2, net.hdr)}
    stops = [source.stream(group, gap=0.1) for source in sources.values()]
    eventually(lambda: active_sources(net.ext, group), set(sources))
    equal(announced(member, group), set(sources))
    for address in sources:
        wait_for_delivery(abroad, address)
    for stop in stops:
        stop()
    equal([tally(receiver, range(source.sent), address)
           for receiver in near for address, source in sources.items()], [(0, 0)] * 6)


def test_a_source_that_was_stopped_before_the_peering_is_announced_and_can_be_joined():
    net = TwoDomains()
    group = IPV4.group()
    Source(net.hdr, IPV4).stream(group, gap=0.1)
    eventually(lambda: [flow["state"] for flow in net.dr.show("flow show")], ["prune"])
    net.peer_with(net.rp1)
    eventually(lambda: active_sources(net.ext, group), {net.hdr.addr(IPV4)})
    wait_for_delivery(Receiver(net.hext, group))


def test_an_outside_source_reaches_only_the_members_that_peer():
    """FRR does not turn a Source-Active into Registers, as RFC 4610 section 5.1 would."""
    net = TwoDomains()
    net.peer_with(net.rp1)
    group = IPV4.group()
    first, second = net.join(net.h1, net.rp1, group), net.join(net.hdr, net.rp2, group)
    Source(net.hext, IPV4).stream(group, gap=0.1)
    wait_for_delivery(first)
    stays(lambda: (second.count(), net.rp2.stats()["rp_sources"]), (0, 0), 3)

    net.peer_with(net.rp2)
    wait_for_delivery(second)
    # It is not passed off as a source of this domain.
    equal([announced(member, group) for member in (net.rp1, net.rp2)], [set(), set()])


guest.main(globals())
