#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""Anycast-RP (RFC 4610), between modules whose PIM daemons the test plays."""

import time

from lib import guest, packets
from lib.family import IPV4, both_families
from lib.ksft import contains, equal, eventually, has, stays
from lib.net import Network, Node
from lib.packets import Packet
from lib.process import Helper
from lib.rp import Daemon, Dr
from lib.traffic import Receiver, Source, Tap, inject, of_type

ANYCAST = 100


def members_of(net):
    return [node for node in net.routers() if node.name.startswith("rp")]


def anycast_network(family, *commands, topology="dr-rp1-rp2-rcv rp1-rp3"):
    """Every member gets the same lines."""
    net = Network(topology)
    net.address = family.loopback(ANYCAST)
    lines = [f"anycast add {net.address} member {rp.loopback(family)}" for rp in members_of(net)]
    for rp in members_of(net):
        rp.ip(f"address add {net.address} dev lo")
        rp.pimrp(f"map add {family.all_groups} rp {net.address}", *lines, *commands)
        rp.daemon = Daemon(rp, family)
        rp.copies = Tap(rp, keep=of_type(packets.REGISTER))
    net.rp2.daemon.shared_tree(family.group(), "rcv")
    net.receiver = Receiver(net.rcv, family.group())
    if "dr" in net.nodes:
        net.dr.ip(f"route add {net.address} via {net.rp1.addr(family, 'dr')}")
        net.sender = Dr(net.dr, family, net.address)
    return net


def has_no_receivers(net, rp, sender):
    """As FRR: it makes a route, and answers from the anycast address."""
    dr = net.sender
    rp.daemon.route(dr.source, dr.group, next(iter(rp.subnets)))
    rp.daemon.stop(net.address, sender, dr.source, dr.group)


@both_families
def test_copies_go_once_to_each_other_member(family):
    net = anycast_network(family)
    dr, first = net.sender, net.rp1.loopback(family)
    inject(net.dr, dr.wrap(dr.packet(0), ttl=9, tos=0x28))
    dr.probe(ttl=7)

    for rp in (net.rp2, net.rp3):
        data, null = rp.copies.wait(2)
        equal(
            [(c.source, c.destination, c.ttl, c.is_null, c.checksums_ok()) for c in (data, null)],
            [
                (first, rp.loopback(family), 9, False, True),
                (first, rp.loopback(family), 7, True, True),
            ],
        )
        equal((data.inner.raw, data.tos), (dr.packet(0), 0x28))
        # Even with no receivers, the daemon hears of the source.
        equal(Packet(rp.daemon.registers.next()[8:]).source, dr.source)
    equal(net.receiver.wait(), [(dr.source, 0)])
    equal(
        [(rp.stats()["anycast_copies_sent"], len(rp.show("flow show"))) for rp in members_of(net)],
        [(4, 1), (0, 1), (0, 1)],
    )


def test_a_copy_is_readdressed_for_the_daemon():
    net = anycast_network(IPV4)
    net.sender.register(0)
    for rp in (net.rp2, net.rp3):
        told = Packet(eventually(lambda rp=rp: rp.daemon.registers.sock.recv(2000)))
        equal((told.source, told.destination, told.checksums_ok()),
              (net.rp1.loopback(IPV4), net.address, True))


@both_families
def test_a_silent_member_does_not_put_the_daemons_refusal_off(family):
    net = anycast_network(family, "option set anycast-timeout 0", topology="dr-rp1-rp2-rcv")
    dr = net.sender
    net.rp1.daemon.shared_tree(dr.group, "rp2")
    dr.register(0)
    net.rp1.daemon.registers.wait()
    net.rp1.daemon.stop(net.address, dr.address, dr.source, dr.group)
    eventually(lambda: dr.register(1) or net.rp1.stats()["rp_drop_refused"], deadline=8)


@both_families
def test_the_drs_stop_waits_for_every_member(family):
    net = anycast_network(family, "option set anycast-timeout 0")
    dr, first = net.sender, net.rp1.loopback(family)
    replies = Tap(net.rp1, "rp3", of_type(packets.REGISTER_STOP))
    dr.register(0)
    net.receiver.wait()
    has_no_receivers(net, net.rp1, dr.address)
    has_no_receivers(net, net.rp3, first)
    equal([(reply.source, reply.destination) for reply in replies.wait()],
          [(net.rp3.loopback(family), first)])
    stays(dr.stops.all, [], 1)

    net.rp2.daemon.route(dr.source, dr.group, "rp1", "rcv")
    inject(net.rp1, dr.packet(1), link="rp2")
    equal(dr.stops.next().source, net.address)
    has(net.rp1.stats(), anycast_stops_received=2, stops_wrong_rp=0)


@both_families
def test_a_dead_member_delays_the_stop_only_for_the_timeout(family):
    net = anycast_network(family, "option set anycast-timeout 2")
    dr = net.sender
    net.rp2.ip("link set rp1 down")
    for send in (lambda: dr.register(0), dr.probe):
        start = time.monotonic()
        send()
        net.rp1.daemon.registers.next()
        has_no_receivers(net, net.rp1, dr.address)
        dr.stops.next()
        assert 1.9 < time.monotonic() - start < 4


class Gateway:
    """A first hop with no daemon. It registers to rp1, which has no receivers, and rp2's
    Join would go by another way. The members have the default options.
    """

    def __init__(self, family):
        self.net = net = anycast_network(family, topology="src-gw-rp1-rp2-rcv gw-rp2 rp1-rp3")
        self.family, self.group, self.address = family, family.group(), net.src.addr(family)
        net.gw.ip(f"route add {net.address} via {net.rp1.addr(family, 'gw')}")
        net.gw.pimrp(f"map add {family.all_groups} rp {net.address}", "link set src first-hop on",
                     "option set register-suppress 11")
        self.source = Source(net.src, family)
        self.stops = Tap(net.gw, "rp1", of_type(packets.REGISTER_STOP))

    def answer(self, *members):
        """As FRR does for each Register while it has no receivers."""
        net = self.net
        for rp in members:
            sender = net.gw.addr(self.family, "rp1") if rp is net.rp1 else \
                net.rp1.loopback(self.family)
            if rp.daemon.registers.clear():
                rp.daemon.route(self.address, self.group, next(iter(rp.subnets)))
                rp.daemon.stop(net.address, sender, self.address, self.group)

    def stops_while_idle(self, *members):
        self.answer(*members)
        return self.stops.count()


@both_families
def test_a_first_hop_with_no_daemon_goes_on_while_another_member_has_receivers(family):
    gateway = Gateway(family)
    net = gateway.net
    net.rp2.daemon.route(gateway.address, gateway.group, "gw", "rcv")
    stop = gateway.source.stream(gateway.group)
    stays(lambda: gateway.stops_while_idle(net.rp1, net.rp3), 0, 4)
    stop()
    eventually(net.receiver.numbers, list(range(gateway.source.sent)))

    # The last receiver leaves.
    net.rp2.daemon.delete(family.any, gateway.group, "lo")
    gateway.source.stream(gateway.group)
    eventually(lambda: gateway.stops_while_idle(*members_of(net)))


def test_a_first_hop_with_no_daemon_resumes_for_a_late_receiver_at_another_member():
    gateway = Gateway(IPV4)
    net = gateway.net
    net.rp2.daemon.delete(IPV4.any, gateway.group, "lo")
    gateway.source.stream(gateway.group)
    eventually(lambda: gateway.stops_while_idle(*members_of(net)))
    equal(net.receiver.all(), [])

    net.rp2.daemon.route(gateway.address, gateway.group, "gw", "rcv")

    def delivered():
        gateway.answer(net.rp1, net.rp3)
        return net.receiver.count()
    eventually(delivered, deadline=25)


@both_families
def test_a_source_attached_to_a_member(family):
    net = anycast_network(family, topology="src-rp1-rp2-rcv rp1-rcv2")
    net.rp1.pimrp("link set src first-hop on")
    net.rp1.daemon.shared_tree(family.group(), "src", "rcv2")
    near = Receiver(net.rcv2, family.group())
    echoes = Tap(net.src, keep=lambda packet: packet.destination == family.group())
    Source(net.src, family).send(family.group(), 10)
    for receiver in (net.receiver, near):
        eventually(receiver.numbers, list(range(10)))
    equal({copy.source for copy in net.rp2.copies.wait(10)}, {net.rp1.loopback(family)})
    equal(echoes.all(), [])


@both_families
def test_a_member_that_does_not_list_us_refuses_our_copies(family):
    net = anycast_network(family)
    net.rp2.pimrp(f"anycast del {net.address} member {net.rp1.loopback(family)}")
    net.sender.register(0)
    net.rp2.wait_for_stats(rp_drop_not_ours=1, anycast_copies_sent=0)
    net.rp3.wait_for_stats(rp_registers=1)


@both_families
def test_sets_that_name_each_others_rp_cannot_loop(family):
    net = Network("dr-rp1-rp2")
    for rp, other in ((net.rp1, net.rp2), (net.rp2, net.rp1)):
        own = rp.loopback(family)
        rp.pimrp(f"map add {family.all_groups} rp {own}",
                 f"anycast add {own} member {rp.addr(family, other.name)}",
                 f"anycast add {own} member {other.loopback(family)}")
    Dr(net.dr, family, net.rp1.loopback(family)).register(0)
    net.rp1.wait_for_stats(rp_registers=2)
    stays(lambda: [rp.stats()["anycast_copies_sent"] for rp in (net.rp1, net.rp2)], [1, 1], 1)


@both_families
def test_several_sets_and_the_accept_filter(family):
    second, other_group = family.loopback(ANYCAST + 1), family.group(2)
    net = anycast_network(family, f"accept add permit dr {family.subnet(1)}")
    net.rp1.ip(f"address add {second} dev lo")
    net.dr.ip(f"route add {second} via {net.rp1.addr(family, 'dr')}")
    for rp in (net.rp1, net.rp3):
        rp.pimrp(f"map add {other_group} rp {second}",
                 *(f"anycast add {second} member {m.loopback(family)}" for m in (net.rp1, net.rp3)))
    Dr(net.dr, family, second).register(0, group=other_group)
    net.sender.register(1)
    net.rp3.wait_for_stats(rp_sources=2, rp_drop_filtered=0)
    equal([copy.inner.destination for copy in net.rp2.copies.all()], [family.group()])


@both_families
def test_copies_and_stops_stay_in_their_vrf(family):
    net = Network("drred-rp-peerred drblue-rp-peerblue")
    rp, own, member = family.addr(101, 2), family.addr(102, 2), family.addr(102, 3)
    length, sides = family.pick(24, 64), {}
    for table, name in enumerate(("red", "blue"), 10):
        dr, peer = net.nodes[f"dr{name}"], net.nodes[f"peer{name}"]
        net.rp.ip(
            f"link add {name} up type vrf table {table}",
            *(f"link set {link} master {name}" for link in (dr.name, peer.name)),
            f"address add {rp}/{length} dev {dr.name}",
            f"address add {own}/{length} dev {peer.name}",
        )
        dr.ip(f"address add {family.addr(101, 1)}/{length} dev rp")
        peer.ip(f"address add {member}/{length} dev rp")
        net.rp.wait_for_carrier(dr.name, peer.name)
        net.rp.pimrp(f"map add {family.group()} rp {rp} vrf {name}",
                     *(f"anycast add {rp} member {m} vrf {name}" for m in (own, member)))
        sides[name] = Dr(dr, family, rp), Tap(peer, keep=of_type(packets.REGISTER))
        sides[name][0].address = family.addr(101, 1)

    for dr, copies in sides.values():
        dr.register(0)
        dr.register(1, group=family.group(2))
        equal(([copy.source for copy in copies.wait()], len(dr.stops.wait())), ([own], 1))
    equal([(dr.stops.all(), copies.all()) for dr, copies in sides.values()], [([], [])] * 2)


def test_configuration_by_hand_and_by_file():
    node = Node()
    node.ip("link set lo up", "address add 10.0.0.1 dev lo")
    lines = "anycast 10.9.9.9 member 10.0.0.1\naccept deny source 10.6.0.0/16\n"
    helper = Helper(node, lines + "anycast 10.9.9.9 member 10.0.0.2\noption max-members 3\n")
    node.pimrp("anycast add 10.9.9.9 member 10.0.0.3")
    for command, status, reason in (("add 10.9.9.9 member 10.0.0.4", 2, "max-members"),
                                    ("add 10.9.9.9 member 10.0.0.3", 2, "exists"),
                                    ("del 10.9.9.9 member 10.0.0.4", 2, "no such"),
                                    ("add 10.9.9.9 member 10.9.9.9", 1, "of its own"),
                                    ("add 10.9.9.9 member 2001:db8::1", 1, "IPv4")):
        contains(node.cli(f"anycast {command}", status=status).stderr, reason)

    helper.reload(lines)
    equal(node.cli("anycast show").stdout,
          "10.9.9.9 member 10.0.0.1 local on\n10.9.9.9 member 10.0.0.3 local off\n")
    equal(node.cli("accept show").stdout, "deny source 10.6.0.0/16\n")
    helper.reload("")
    equal([len(rows) for rows in node.pimrp("anycast show", "accept show")], [1, 0])


guest.main(globals())
