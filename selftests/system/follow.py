#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""The option follow beside real FRR, which has an ordinary configuration and decides all."""

import signal
import time

from lib import guest, packets, peers
from lib.domain import Domain, tally, wait_for_delivery
from lib.family import IPV4
from lib.ksft import contains, each, equal, eventually, has, note
from lib.process import Helper
from lib.steps import ruleset
from lib.traffic import Receiver, Source, Tap, inject, of_type

CHAIN = "src-dr-rp-lhr-rcv"


def greet(net, node):
    """FRR registers only by way of a PIM neighbour, so each router with no daemon plays one."""
    for other in net.routers():
        if other not in net.frr_routers and other.name in node.subnets:
            hello = packets.hello(other.addr(IPV4, node.name), priority=0, holdtime=0xffff)
            eventually(lambda other=other, hello=hello: inject(other, hello, link=node.name) or
                       node.frr.show("pim neighbor").get(other.name))


def following(layout=CHAIN, family=IPV4, rp="rp", on=None, **options):
    net = Domain(layout, family, **options)
    for node in net.frr_routers:
        greet(net, node)
        node.frr.set_rp(net.nodes[rp].loopback(family), net.groups)
        if on is None or node.name in on:
            node.pimrp("option set follow on")
    return net


def new_flows(net, first_group, flows, count, rp=None):
    """Returns the packets lost and duplicated."""
    groups = [net.family.group(first_group + n) for n in range(flows)]
    receiver, source = net.join(net.rcv, rp or net.rp, *groups), Source(net.src, net.family)
    for _ in range(count):
        for group in groups:
            source.send(group)
    errors = tally(receiver, range(source.sent), deadline=8)
    note(f"{flows} flows of {count}: {errors[0]} lost, {errors[1]} duplicated")
    receiver.sock.close()
    return errors


def data_registers(node, link=None):
    return Tap(node, link, lambda packet: packet.pim_type == packets.REGISTER and
               not packet.is_null)


@peers.routed_families
def test_one_line_and_new_traffic_arrives_exactly_once(family):
    net = following(family=family, on=())
    for node in net.routers():
        Helper(node, "option follow on\n")
    registers = data_registers(net.rp, "dr")
    equal([new_flows(net, 1, 1, 100), new_flows(net, 2, 100, 10)], [(0, 0)] * 2)
    inner = [register.inner.raw for register in registers.all()]
    equal(len(set(inner)), len(inner))

    group = family.group(200)
    receiver, source = net.join(net.rcv, net.rp, group), Source(net.src, family)
    stop = source.stream(group, gap=0.01)

    def flows(node):
        return [(flow["state"], flow["followed"]) for flow in node.show("flow show")
                if flow["group"] == group]
    eventually(lambda: flows(net.rp) + flows(net.dr), [("native", True)])
    registers.clear()
    time.sleep(0.5)
    stop()
    equal((tally(receiver, range(source.sent)), registers.all()), ((0, 0), []))
    for node in net.routers():
        contains(node.cli(f"check {group}").stdout, "nothing is wrong")


def test_frrs_accept_list_lets_nothing_through():
    net = following()
    net.rp.frr.configure("ip prefix-list nobody seq 5 deny any",
                         "ip pim register-accept-list nobody")
    receiver = net.join(net.rcv, net.rp, IPV4.group())
    stops = Tap(net.dr, "rp", of_type(packets.REGISTER_STOP))
    Source(net.src, IPV4).send(IPV4.group(), 80, gap=0.02)
    equal(receiver.all(), [])
    assert stops.count() and net.dr.stats()["registers_sent"]
    has(net.rp.show("flow show")[0], state="stopped", problem="rp-drop-refused")


def test_frrs_prefix_list_ssm_range_and_source_address_hold():
    net = Domain(CHAIN, IPV4)
    own = net.dr.addr(IPV4, "src").rpartition(".")[0] + ".99"
    net.dr.ip(f"address add {own}/24 dev src")
    for node in net.routers():
        node.frr.configure("ip prefix-list sparse seq 5 permit 232.0.0.0/8 le 32",
                           "ip prefix-list ssm seq 5 permit 239.0.0.0/8 le 32",
                           "ip pim ssm prefix-list ssm",
                           f"ip pim rp {net.rp.loopback(IPV4)} prefix-list sparse")
        node.pimrp("option set follow on")
    net.dr.frr.configure("interface src", f"ip pim use-source {own}", "exit")

    registers, source = data_registers(net.rp, "dr"), Source(net.src, IPV4)
    receiver = net.join(net.rcv, net.rp, "232.1.1.1")
    source.send("232.1.1.1", 100)
    source.send(IPV4.group(), 100)
    equal(tally(receiver, range(100)), (0, 0))
    equal({(register.source, register.inner.destination) for register in registers.all()},
          {(own, "232.1.1.1")})


def test_a_new_rp_and_a_restart_of_pimd_take_effect_at_once():
    """Neither RP has a daemon, so the Registers never end."""
    net = following("src-dr-rp1 dr-rp2", rp="rp1", without_frr=["rp1", "rp2"])
    first, second = (data_registers(rp) for rp in (net.rp1, net.rp2))
    Source(net.src, IPV4).stream(IPV4.group(), gap=0.01)
    eventually(lambda: first.count() > 150)
    stats = net.dr.stats()
    assert stats["daemon_registers_taken"] < stats["registers_sent"], "FRR was spared nothing"

    net.dr.frr.set_rp(net.rp2.loopback(IPV4), f"{IPV4.group()}/32")
    time.sleep(0.3)
    first.clear()
    eventually(lambda: second.count() > 20)
    equal(first.all(), [])

    net.dr.frr.process.stop(signal.SIGKILL)
    time.sleep(0.1)
    second.clear()
    time.sleep(0.3)
    equal(second.all(), [])
    contains(net.dr.cli("check", status=3).stdout, "no PIM daemon runs")

    net.dr.frr.restart()
    greet(net, net.dr)
    net.dr.frr.set_rp(net.rp1.loopback(IPV4), net.groups)
    Source(net.src, IPV4).send(IPV4.group(2), 20)
    eventually(lambda: sum(r.inner.destination == IPV4.group(2) for r in first.all()), 20)


def test_turning_it_off_hands_the_registers_back_to_frr():
    net = following("src-dr-rp", without_frr=["rp"])
    registers = data_registers(net.rp)
    Source(net.src, IPV4).stream(IPV4.group(), gap=0.01)
    eventually(lambda: net.dr.stats()["registers_sent"] > 20)
    net.dr.pimrp("option set follow off")
    registers.clear()
    eventually(lambda: registers.count() > 50, deadline=5)


def test_a_router_that_is_no_longer_the_dr_stops_at_once():
    net = following("lan=src,dr1,dr2 dr1-rp dr2-rp", without_frr=["rp"])
    from_first, from_second = (data_registers(net.rp, dr) for dr in ("dr1", "dr2"))
    Source(net.src, IPV4).stream(IPV4.group(), gap=0.01)
    eventually(lambda: from_second.count() > 50)
    equal(from_first.all(), [])

    net.dr2.frr.configure("interface lan", "ip pim drpriority 1", "exit")
    net.dr1.frr.configure("interface lan", "ip pim drpriority 200", "exit")
    eventually(lambda: net.dr2.frr.show("pim interface")["lan"]["pimDesignatedRouter"],
               net.dr1.addr(IPV4, "lan"))
    time.sleep(0.5)
    from_second.clear()
    time.sleep(0.5)
    equal(from_second.all(), [])


def test_a_rule_for_a_connections_label_holds():
    net = following("src-dr-rp", without_frr=["rp"])
    net.dr.nft(ruleset("prerouting", "meta l4proto udp ct label set 1"))
    net.dr.nft(ruleset("forward", "oifname rp ct label 1 drop"))
    Source(net.src, IPV4).send(IPV4.group(), 20, gap=0.02)
    has(net.dr.stats(), registers_sent=0, follow_left=1)


def test_a_silent_daemon_is_left_to_itself():
    net = following()
    receiver = net.join(net.rcv, net.rp, IPV4.group())
    net.dr.frr.process.popen.send_signal(signal.SIGSTOP)
    Source(net.src, IPV4).stream(IPV4.group())
    net.dr.wait_for_stats(follow_left=1)
    net.dr.frr.process.popen.send_signal(signal.SIGCONT)
    wait_for_delivery(receiver)
    has(net.dr.stats(), registers_sent=0)
    contains(net.dr.cli("check").stdout, "follow-left")


@each("dr", "rp")
def test_a_flow_past_max_held_is_left_to_frr_and_frees_its_room(name):
    net = following()
    node = net.nodes[name]
    node.pimrp("option set max-held 10000")
    receiver, source = net.join(net.rcv, net.rp, IPV4.group()), Source(net.src, IPV4)
    node.frr.process.popen.send_signal(signal.SIGSTOP)
    source.send(IPV4.group(), 100)
    node.wait_for_stats(follow_left=1, held_limit=1)
    node.frr.process.popen.send_signal(signal.SIGCONT)

    stop = source.stream(IPV4.group(), gap=0.02)
    first = eventually(receiver.numbers)[0]
    eventually(lambda: source.sent > first + 100)
    stop()
    equal(tally(receiver, range(first + 10, source.sent)), (0, 0))

    equal(new_flows(net, 2, 1, 3), (0, 0))
    has(node.stats(), follow_left=1)


def test_on_only_some_routers_nothing_is_worse():
    net = following(on=())
    net.lhr.frr.stay_on_shared_tree()
    for number, node in enumerate((net.dr, net.rp), 1):
        node.pimrp("option set follow on")
        receiver, source = net.join(net.rcv, net.rp, IPV4.group(number)), Source(net.src, IPV4)
        stop = source.stream(IPV4.group(number), gap=0.02)
        first = eventually(receiver.numbers)[0]
        eventually(lambda source=source, first=first: source.sent > first + 100)
        stop()
        equal(tally(receiver, range(first + 10, source.sent)), (0, 0))
        equal(tally(receiver, range(source.sent))[1], 0)
        assert node.stats()["registers_sent"] + node.stats()["rp_registers"]
        node.pimrp("option set follow off")


def test_the_routers_own_receiver_gets_what_ipmr_is_spared():
    net = following("src-dr-rp", without_frr=["rp"])
    local, source = Receiver(net.dr, IPV4.group(), link="src"), Source(net.src, IPV4)
    source.send(IPV4.group(), 200, gap=0.01)
    equal(tally(local, range(200)), (0, 0))
    has(net.dr.stats(), registers_sent=200)


def test_check_says_that_frr_serves_a_group_alone():
    net = following("src-dr-rp-rcv", on=())
    net.dr.pimrp("link set src first-hop on")
    receiver = net.join(net.rcv, net.rp, IPV4.group())
    Source(net.src, IPV4).stream(IPV4.group())
    wait_for_delivery(receiver)
    contains(net.dr.cli(f"check {IPV4.group()}").stdout, "the PIM daemon serves it alone")


guest.main(globals())
