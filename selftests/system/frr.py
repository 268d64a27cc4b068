#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""Beside real FRR: no first packet is lost, and none comes twice."""

import signal
import threading
import time

from lib import guest, packets, peers
from lib.domain import Domain, tally, wait_for_delivery
from lib.family import IPV4
from lib.ksft import Variant, contains, each, equal, eventually, has, note
from lib.mroute import RouteEvents
from lib.net import Network
from lib.process import Helper
from lib.traffic import Receiver, Source, Tap, of_type, to
from lib.trees import Payloads, netem, numbered

CHAIN = "src-dr-rp-lhr-rcv"
EXACTLY_ONCE = 0, 0


def paced(net, first_group):
    return [net.family.group(first_group)], 100, 0.01


def burst(net, first_group):
    return [net.family.group(first_group)], 100, 0


def many_flows(net, first_group):
    return [net.family.group(first_group + n) for n in range(100)], 10, 0


def new_traffic(net, kind, first_group, rp=None):
    """Returns the packets lost and duplicated."""
    groups, count, gap = kind(net, first_group)
    receiver = net.join(net.rcv, rp or net.rp, *groups)
    source = Source(net.src, net.family)
    for _ in range(count):
        for group in groups:
            source.send(group, gap=gap)
    lost, duplicated = tally(receiver, range(source.sent))
    note(f"{kind.__name__}: {lost} of {source.sent} lost, {duplicated} duplicated")
    receiver.sock.close()
    return lost, duplicated


def each_kind_of_new_traffic(net):
    return [new_traffic(net, kind, n) for n, kind in enumerate((paced, burst, many_flows), 1)]


def flow_states(node, group):
    return [
        (flow["role"], flow["state"]) for flow in node.show("flow show") if flow["group"] == group
    ]


def test_new_traffic_is_cut_short_by_frr_alone():
    """The control for the next case."""
    net = Domain(CHAIN, IPV4)
    for node in net.routers():
        node.frr.set_rp(net.rp.loopback(IPV4), net.groups)
    assert all(lost for lost, _ in each_kind_of_new_traffic(net))


@peers.routed_families
def test_new_traffic_arrives_exactly_once(family):
    net = Domain(CHAIN, family)
    net.use_pimrp(net.rp.loopback(family))
    registers = Tap(net.rp, "dr", of_type(packets.REGISTER))
    equal(each_kind_of_new_traffic(net), [EXACTLY_ONCE] * 3)

    # One stream of Registers: ours, with no packet twice.
    inner = [register.inner.raw for register in registers.all() if not register.is_null]
    equal(len(set(inner)), len(inner))
    has(net.dr.stats(), registers_sent=len(inner))

    group = family.group(200)
    receiver = net.join(net.rcv, net.rp, group)
    source = Source(net.src, family)
    stop = source.stream(group, gap=0.01)
    eventually(lambda: flow_states(net.dr, group), [("first-hop", "prune")])
    equal(flow_states(net.rp, group), [("rp", "native")])
    stop()
    equal(tally(receiver, range(source.sent)), EXACTLY_ONCE)
    assert net.dr.stats()["daemon_registers_taken"]


@peers.routed_families
def test_the_source_tree_takes_another_way_than_the_shared_one(family):
    net = Domain("src-dr-transit-lhr-rcv dr-rp-lhr", family)
    net.use_pimrp(net.rp.loopback(family))
    shortcut = Tap(net.lhr, "transit", to(family.group(1)))
    equal([new_traffic(net, kind, n) for n, kind in enumerate((paced, burst), 1)],
          [EXACTLY_ONCE] * 2)
    assert shortcut.count(), "the last hop did not switch"


@each(*(Variant((delay, family)) for delay in (0.1, 1.5) for family in peers.ROUTED))
def test_late_registers_of_packets_that_differ_only_in_the_middle(variant):
    delay, family = variant
    net = Domain(CHAIN, family)
    net.use_pimrp(net.rp.loopback(family))
    netem(net.dr, "rp", f"delay {delay}s", registers=True)
    group = family.group()
    net.join(net.rcv, net.rp, group)
    receiver, source = Payloads(net.rcv, group), Source(net.src, family)

    sent = [numbered(number, 1316, at=600) for number in range(400)]
    for payload in sent:
        source.sock.sendto(payload, (group, packets.PORT))
        time.sleep(0.01)
    eventually(lambda: flow_states(net.dr, group), [("first-hop", "prune")])
    time.sleep(delay)
    equal((receiver.count(), set(receiver.all()) == set(sent)), (len(sent), True))


def test_frr_alone_gives_a_transit_router_an_empty_source_route():
    """ipmr drops the flow until that is filled in. The module can only shorten that time."""
    net = Domain("src-dr-rp-transit-lhr-rcv", IPV4)
    for node in net.routers():
        node.frr.set_rp(net.rp.loopback(IPV4), net.groups)
    receiver = net.join(net.rcv, net.rp, IPV4.group())
    routes = RouteEvents(net.transit)
    Source(net.src, IPV4).stream(IPV4.group())
    wait_for_delivery(receiver)

    def outgoing_links():
        return [count for source, count in routes.all() if source == net.src.addr(IPV4)]
    eventually(lambda: any(outgoing_links()))
    equal(outgoing_links()[0], 0)


def test_partial_deployment_is_never_worse_than_frr_alone():
    net = Domain(CHAIN, IPV4)
    # It never has pimrp, and its own switch of trees would lose packets at any time.
    net.lhr.frr.stay_on_shared_tree()
    mapping = f"map add {net.groups} rp {net.rp.loopback(IPV4)}"
    for node in net.routers():
        node.frr.set_rp(net.rp.loopback(IPV4), net.groups)

    def numbers(tap):
        return sorted(int.from_bytes((p.inner if p.protocol == packets.PIM else p).data[:4], "big")
                      for p in tap.all())

    def stream(number):
        """Returns how many were sent, which of them reached the RP, and which left it.

        What plain FRR loses at the start varies from run to run, so there the router
        with pimrp is judged by itself. After the start, nothing may be lost anywhere.
        """
        group = IPV4.group(number)
        receiver, source = net.join(net.rcv, net.rp, group), Source(net.src, IPV4)
        reached = Tap(net.rp, "dr", lambda p: to(group)(p) or (
            p.pim_type == packets.REGISTER and not p.is_null and p.inner.destination == group))
        left = Tap(net.lhr, "rp", to(group))
        stop = source.stream(group, gap=0.02)
        wait_for_delivery(receiver)
        first = receiver.numbers()[0]
        eventually(lambda: source.sent > first + 100)
        stop()
        equal(tally(receiver, range(first + 10, source.sent)), EXACTLY_ONCE)
        equal(tally(receiver, range(source.sent))[1], 0)
        note(f"{source.sent - len(numbers(left))} lost by the first hop and the RP")
        return source.sent, sorted(set(numbers(reached))), numbers(left)

    sent, _, left = stream(1)
    assert len(left) < sent
    net.dr.pimrp(mapping, "link set src first-hop on")
    sent, reached, _ = stream(2)
    equal(reached, list(range(sent)))
    net.dr.pimrp("map flush", "link set src first-hop off")
    net.rp.pimrp(mapping)
    _, reached, left = stream(3)
    equal(left, reached)
    assert net.rp.stats()["rp_registers"] and net.dr.stats()["registers_sent"]


@peers.routed_families
def test_a_late_join_and_a_first_hop_with_no_daemon(family):
    net = Domain(CHAIN + " src2-gateway-rp", family, without_frr=["gateway"])
    rp, group = net.rp.loopback(family), family.group(2)
    net.use_pimrp(rp)
    net.gateway.pimrp(f"map add {net.groups} rp {rp}", "link set src2 first-hop on")
    receiver = net.join(net.rcv, net.rp, group)

    daemon = net.rp.frr.process.popen
    daemon.send_signal(signal.SIGSTOP)
    threading.Timer(2, daemon.send_signal, [signal.SIGCONT]).start()
    sources = {host.addr(family): Source(host, family) for host in (net.src, net.src2)}
    stops = [source.stream(group, gap=0.02) for source in sources.values()]
    eventually(lambda: flow_states(net.dr, group), [("first-hop", "prune")])
    sent = max(source.sent for source in sources.values())
    eventually(lambda: min(source.sent for source in sources.values()) > sent + 100)
    for stop in stops:
        stop()

    equal([tally(receiver, range(source.sent), address) for address, source in sources.items()],
          [EXACTLY_ONCE] * 2)
    equal(flow_states(net.gateway, group), [("first-hop", "join")])


@peers.routed_families
def test_one_router_is_both_dr_and_rp(family):
    net = Domain("src-rp-lhr-rcv", family)
    net.use_pimrp(net.rp.loopback(family))
    on_links = [
        Tap(net.rp, link, of_type(packets.REGISTER), outgoing=True) for link in net.rp.subnets
    ]
    equal([new_traffic(net, paced, 1), new_traffic(net, burst, 2)], [EXACTLY_ONCE] * 2)
    equal([tap.all() for tap in on_links], [[], []])


def test_an_rp_that_only_frr_has_still_serves_and_is_named():
    net = Domain("src-dr-rp1-lhr-rcv dr-rp2-lhr", IPV4)
    net.use_pimrp(net.rp1.loopback(IPV4))
    groups = [IPV4.group(n) for n in range(1, 21)]
    for node in net.routers():
        node.frr.set_rp(net.rp2.loopback(IPV4), "239.1.1.0/24")
    net.join(net.rcv, net.rp2, *groups)
    arriving, source = Tap(net.rcv, keep=to(*groups)), Source(net.src, IPV4)

    def groups_that_flow():
        for group in groups:
            source.send(group)
        return len({packet.destination for packet in arriving.all()})
    eventually(groups_that_flow, len(groups))
    # The helper reads FRR's configuration only every few seconds.
    for node in net.dr, net.rp2:
        node.helper.wait_for_log("disagree with ours")
    contains(net.dr.cli("check", status=3).stdout, "daemon-rp-differs")
    contains(net.rp2.cli("check", status=3).stdout, "rp-skip-not-ours")


def test_unloading_hands_registering_back_to_the_daemon():
    """The RP has no daemon, so it never stops anyone."""
    net = Domain("src-dr-transit-rp", IPV4, without_frr=["rp"],
                 config=["ip pim register-suppress-time 11"])
    net.use_pimrp(net.rp.loopback(IPV4))
    registers = Tap(net.rp, keep=lambda p: p.pim_type == packets.REGISTER and not p.is_null)
    Source(net.src, IPV4).stream(IPV4.group())
    eventually(lambda: net.dr.stats()["daemon_registers_taken"])

    guest.unload_module()
    registers.clear()
    eventually(lambda: registers.count() >= 5, deadline=40)


def test_first_hop_auto_follows_frrs_election_and_fails_over():
    net = Domain("lan=src,dr1,dr2 dr1-rp dr2-rp rp-rcv", IPV4,
                 config=["interface lan", "ip pim hello 1 4", "exit"])
    net.use_pimrp(net.rp.loopback(IPV4))

    def is_first_hop():
        return [next(link["first_hop"] for link in dr.show("link show") if link["dev"] == "lan")
                for dr in (net.dr1, net.dr2)]
    eventually(is_first_hop, [False, True])
    net.rp.ip(f"route replace {IPV4.subnet(1)} via {net.dr2.addr(IPV4, 'rp')}")
    equal(new_traffic(net, burst, 1), EXACTLY_ONCE)
    has(net.dr1.stats(), registers_sent=0)

    net.dr2.frr.process.stop(signal.SIGKILL)
    net.rp.ip(f"route replace {IPV4.subnet(1)} via {net.dr1.addr(IPV4, 'rp')}")
    eventually(is_first_hop, [True, False])
    before = net.dr2.stats()["registers_sent"]
    equal(new_traffic(net, burst, 2), EXACTLY_ONCE)
    has(net.dr2.stats(), registers_sent=before)


def anycast_domain(description, family):
    net = Domain(description, family)
    net.address = family.loopback(100)
    members = [node for node in net.routers() if node.name.startswith("rp")]
    for member in members:
        member.ip(f"address add {net.address} dev lo")
    net.lines = "".join(f"anycast {net.address} member {m.loopback(family)}\n" for m in members)
    return net


@peers.routed_families
def test_anycast_as_in_the_drafts_picture(family):
    net = anycast_domain("src1-rp1-rp2-rp3-src3 rp1-rcv1 rp1-rcv1b rp2-rcv2 rp3-rcv3", family)
    net.use_pimrp(net.address, net.lines)
    group = family.group()
    receivers = [net.join(host, rp, group)
                 for host, rp in ((net.rcv1, net.rp1), (net.rcv1b, net.rp1), (net.rcv2, net.rp2))]
    eventually(
        lambda: len(net.rp1.frr.show("mroute")[group]["*"]["oil"].keys() & {"rcv1", "rcv1b"}), 2
    )

    sources = {host.addr(family): Source(host, family) for host in (net.src1, net.src3)}
    stops = [source.stream(group) for source in sources.values()]
    eventually(lambda: flow_states(net.rp1, group).count(("first-hop", "prune")))
    eventually(lambda: flow_states(net.rp3, group).count(("first-hop", "prune")))

    late = Receiver(net.rcv3, group)
    for address in sources:
        wait_for_delivery(late, address)
    for stop in stops:
        stop()
    equal([tally(receiver, range(source.sent), address)
           for receiver in receivers for address, source in sources.items()], [EXACTLY_ONCE] * 6)


@peers.routed_families
def test_delivery_resumes_when_a_member_dies(family):
    net = anycast_domain("src-dr-rp1-lhr-rcv dr-rp2-lhr", family)

    def route_through(rp):
        for node in (net.dr, net.lhr):
            node.ip(f"route replace {net.address} via {rp.addr(family, node.name)}")
        net.lhr.ip(f"route replace {family.subnet(1)} via {rp.addr(family, 'lhr')}")
    route_through(net.rp1)
    net.use_pimrp(net.address, net.lines)
    receiver = net.join(net.rcv, net.rp1, family.group())
    Source(net.src, family).stream(family.group())
    wait_for_delivery(receiver)

    net.rp1.frr.process.stop(signal.SIGKILL)
    net.rp1.ip("link set dr down", "link set lhr down")
    route_through(net.rp2)
    wait_for_delivery(receiver)
    equal(new_traffic(net, burst, 2, net.rp2), EXACTLY_ONCE)


def test_the_agent_names_a_new_rp_during_a_stream():
    net = Domain("src-dr-rp1-lhr-rcv dr-rp2-lhr", IPV4)
    net.lhr.frr.stay_on_shared_tree()
    group, roles = IPV4.group(), "first-hop auto flood on"
    first, second = net.rp1.loopback(IPV4), net.rp2.loopback(IPV4)
    announce = "autorp listen\nautorp announce interval 2 group 239.0.0.0/8 rp "
    for node, lines in (
        (net.dr, "autorp agent source 10.255.0.2 interval 2"),
        (net.lhr, "autorp listen"),
        (net.rp1, announce + first),
        (net.rp2, "autorp listen"),
    ):
        net.start_helper(node, lines, roles)
    net.wait_for_rp(first)
    receiver = net.join(net.rcv, net.rp1, group)
    Source(net.src, IPV4).stream(group)
    wait_for_delivery(receiver)

    registers = Tap(net.rp2, "dr", of_type(packets.REGISTER))
    through_second = Tap(net.lhr, "rp2", lambda packet: packet.destination == group)
    net.rp2.helper.reload(net.rp2.helper.config.read_text() + announce + second)
    net.wait_for_rp(second)
    equal(registers.next().destination, second)
    eventually(lambda: net.rp2.frr.has_joined(group) and not net.rp1.frr.has_joined(group))
    wait_for_delivery(receiver)
    assert through_second.count() >= 10


@peers.routed_families
def test_two_vrfs_with_the_same_addresses(family):
    """Each VRF has a chain of its own through the same two routers."""
    net = Network("srcred-dr srcblue-dr dr-rp rp-rcvred rp-rcvblue")
    length, group, rp = family.pick(24, 64), family.group(), family.addr(102, 2)
    groups = family.pick("239.0.0.0/8", "ff0e::/16")

    def on(link, vrf, subnet, host):
        return [
            f"link set {link} master {vrf} up",
            f"address add {family.addr(subnet, host)}/{length} dev {link}",
        ]

    for table, vrf in enumerate(("red", "blue"), 10):
        source, receiver = net.nodes["src" + vrf], net.nodes["rcv" + vrf]
        create = f"link add {vrf} up type vrf table {table}"
        # Registers come from that link's first address, to which the RP needs a route.
        net.dr.ip(f"address flush dev {source.name} scope global")
        net.dr.ip(create, f"link add link rp name core{vrf} type vlan id {table}",
                  *on(source.name, vrf, 101, 2), *on("core" + vrf, vrf, 102, 1))
        net.rp.ip(create, f"link add link dr name core{vrf} type vlan id {table}",
                  *on("core" + vrf, vrf, 102, 2), *on(receiver.name, vrf, 103, 1),
                  f"route add {family.subnet(101)} via {family.addr(102, 1)} vrf {vrf}")
        source.ip(f"address add {family.addr(101, 1)}/{length} dev dr")
        receiver.ip(f"address add {family.addr(103, 2)}/{length} dev rp")

    for node, edge in ((net.dr, "src"), (net.rp, "rcv")):
        node.subnets = {kind + vrf: None for kind in (edge, "core") for vrf in ("red", "blue")}
        node.frr = peers.Frr(node, family)
    peers.start(net.dr.frr, net.rp.frr)
    for node, edge in ((net.dr, "src"), (net.rp, "rcv")):
        Helper(node, "".join(f"vrf {vrf}\nlink {edge}{vrf} first-hop on\nmap {groups} rp {rp}\n"
                             f"export frr pathspace {node.name}\n" for vrf in ("red", "blue")))

    receivers = {vrf: Receiver(net.nodes["rcv" + vrf], group) for vrf in ("red", "blue")}
    for vrf in receivers:
        eventually(lambda vrf=vrf: net.rp.frr.has_joined(group, vrf=f"vrf {vrf}") and
                   net.rp.frr.neighbours(f"vrf {vrf}"), deadline=peers.STARTUP)
        for node in (net.dr, net.rp):
            eventually(lambda node=node, vrf=vrf: node.frr.static_rps(f"vrf {vrf}"), {(groups, rp)})
    equal(net.rp.frr.static_rps(), set())

    for first, vrf in ((0, "red"), (1000, "blue")):
        source = Source(net.nodes["src" + vrf], family, source=family.addr(101, 1))
        source.sent = first
        stop = source.stream(group, gap=0.02)
        eventually(
            lambda vrf=vrf: [f["state"] for f in net.dr.show(f"flow show vrf {vrf}")], ["prune"]
        )
        stop()
        eventually(receivers[vrf].numbers, list(range(first, source.sent)))
    assert max(receivers["red"].numbers()) < 1000


guest.main(globals())
