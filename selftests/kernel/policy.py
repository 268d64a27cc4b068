#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""The operator's firewall, NAT and IPsec hold for what the module registers and forwards."""

import contextlib
import json
import socket
import time

from lib import guest, packets
from lib.family import FAMILIES, IPV4, IPV6, both_families
from lib.firsthop import FirstHop
from lib.ksft import contains, each, equal, eventually, has
from lib.mroute import Ipmr
from lib.net import Network
from lib.nfqueue import Queue
from lib.packets import Packet
from lib.rp import SOURCE_SUBNET, Daemon, Dr, rp_with_receivers
from lib.steps import ESP_KEY, ruleset
from lib.traffic import PimSocket, Receiver, Source, Tap, inject, of_type, to

UDP = "meta l4proto udp"
ESP = 50
SETTLED = 1.1


def with_each(*values):
    return each(*(f"{family}-{value}" for family in FAMILIES for value in values))


def parse(variant):
    name, value = variant.split("-")
    return next(family for family in FAMILIES if str(family) == name), value


def check_withheld(net, counter, count=3):
    """The RP hears of the source, and gets none of its packets."""
    net.source.send(net.group, count)
    net.dr.wait_for_stats(registers_sent=0, **{counter.replace("-", "_"): count})
    eventually(net.registers.all)
    equal({(r.is_null, r.inner.source, r.inner.destination) for r in net.registers.clear()},
          {(True, net.src.addr(net.family), net.group)})
    has(net.flow(), problem=counter)


def connections(node, family):
    lines = node.run(["conntrack", "-L", "-f", str(family), "-p", "udp"]).stdout.splitlines()
    return [line.split() for line in lines]


def counted(node):
    """By the one rule that has a counter."""
    rules = json.loads(node.run(["nft", "-j", "list", "ruleset"]).stdout)["nftables"]
    return next(part["counter"]["packets"] for item in rules
                for part in item.get("rule", {}).get("expr", ()) if "counter" in part)


@with_each("forward", "postrouting")
def test_what_the_first_hop_drops_is_not_registered(variant):
    family, chain = parse(variant)
    net = FirstHop(family)
    links = "iifname src oifname rp" if chain == "forward" else "oifname rp"
    net.dr.nft(ruleset(chain, f"{links} {UDP} ct state new drop"))
    check_withheld(net, "skip-firewall")
    stop = net.source.stream(net.group)
    contains(net.dr.cli(f"check {net.group}", status=3).stdout, "problem: firewall: ")
    stop()

    net.dr.nft("flush ruleset")
    net.registers.clear()
    sent = net.source.send(net.group)
    equal([register.inner.data for register in net.registers.wait()], sent)
    has(net.flow(), problem=None)


@both_families
def test_postrouting_gets_no_incoming_link_as_with_ipmr(family):
    net = FirstHop(family)
    net.dr.nft(ruleset("postrouting", "iifname src accept", f"{UDP} drop"))
    check_withheld(net, "skip-firewall")

    net, dr = rp_with_receivers(family)
    net.daemon.route(dr.source, dr.group, "dr", "rcv", "rcv2")
    net.rp.nft(ruleset("postrouting", "iifname dr accept", f"{UDP} oifname rcv drop"))
    dr.register(0)
    dr.forward(1)
    eventually(net.receivers[1].numbers, [0, 1])
    equal(net.receivers[0].numbers(), [])


@both_families
def test_a_rate_limit_is_left_to_the_source_tree(family):
    """Once it has refused a copy. Copies come first, and would take all that it allows."""
    net = FirstHop(family)
    net.dr.nft(ruleset("forward", "counter", "limit rate over 1/hour burst 1 packets drop"))
    Ipmr(net.dr, family).route(net.src.addr(family), net.group, "src", "rp")
    time.sleep(SETTLED)
    net.source.send(net.group, 10)
    net.dr.wait_for_stats(registers_sent=1, skip_firewall=9)
    equal(counted(net.dr), 10 + 2)


@both_families
def test_iptables_legacy_judges_each_packet(family):
    net = FirstHop(family)
    net.dr.iptables(family, "-P FORWARD DROP",
                    "-A FORWARD -i src -o rp -m length --length :500 -j ACCEPT")
    net.source.send(net.group, size=600)
    sent = net.source.send(net.group)
    equal([register.inner.data for register in net.registers.wait(2) if not register.is_null], sent)


@both_families
def test_a_multicast_routing_rule_applies(family):
    net = FirstHop(family)
    net.dr.run(["ip", f"-{family.version}", "mrule", "add", "iif", "src", "prohibit"])
    check_withheld(net, "skip-firewall")


@both_families
def test_multicast_routing_rules_jump_and_invert(family):
    net = FirstHop(family)

    def mrule(change):
        net.dr.run(["ip", f"-{family.version}", "mrule", *change.split()])
    for rule in ("pref 1 iif src goto 4", "pref 2 prohibit", "pref 4 fwmark 7 prohibit",
                 "pref 5 iif src lookup 99", "pref 6 not iif rp prohibit"):
        mrule(f"add {rule}")
    check_withheld(net, "skip-firewall")
    mrule("del pref 6")
    net.source.send(net.group)
    net.dr.wait_for_stats(registers_sent=1)


@both_families
def test_a_link_that_no_multicast_routing_rule_matches_is_blocked(family):
    net = FirstHop(family)
    for change in ("add pref 1 iif rp lookup 254", "del pref 32767"):
        net.dr.run(["ip", f"-{family.version}", "mrule", *change.split()])
    check_withheld(net, "skip-firewall")


@both_families
def test_a_chain_at_conntracks_priority_applies_too(family):
    net = FirstHop(family)
    net.dr.nft(ruleset("prerouting", "ct state new"))
    net.dr.nft(ruleset("postrouting", f"{UDP} drop", priority=2**31 - 1))
    check_withheld(net, "skip-firewall")


@both_families
def test_the_dscp_and_the_mark_go_with_the_register(family):
    net = FirstHop(family)
    net.dr.nft(ruleset("forward", f"{family.pick('ip', 'ip6')} dscp set af41 mark set 7"))
    net.dr.nft(ruleset("postrouting", "meta l4proto pim mark 7 counter"))
    net.source.send(net.group)
    register = net.registers.next()
    equal((register.tos, register.inner.tos, register.inner.ttl), (0x88, 0x88, 15))
    assert register.inner.checksums_ok()
    equal(counted(net.dr), 1)


@both_families
def test_what_nat_would_change_is_not_registered(family):
    net = FirstHop(family)
    net.dr.nft(ruleset("postrouting", f"oifname rp {UDP} masquerade", kind="nat"))
    check_withheld(net, "skip-nat")
    equal(connections(net.dr, family), [])

    native = Tap(net.rp, keep=to(net.group))
    Ipmr(net.dr, family).route(net.src.addr(family), net.group, "src", "rp")
    net.source.send(net.group, 2)
    equal({packet.source for packet in native.wait(2)}, {net.dr.addr(family, "rp")})
    has(net.dr.stats(), registers_sent=0, skip_nat=5)


@both_families
def test_nor_what_a_rule_readdresses(family):
    net = FirstHop(family)
    ip = family.pick("ip", "ip6")
    net.dr.nft(ruleset("forward", f"{ip} saddr set {net.dr.loopback(family)}"))
    check_withheld(net, "skip-nat")


@with_each("rp", "rcv")
def test_a_connection_is_made_by_the_packet_and_not_by_its_copy(variant):
    """The packet goes to "rcv" alone, so only the rules for that link may leave a trace."""
    family, link = parse(variant)
    net = FirstHop(family, topology="src-dr-rp dr-rcv")
    net.dr.nft(ruleset("postrouting", f"oifname {link} {UDP} masquerade", kind="nat"))
    net.dr.nft(ruleset("forward", "oifname rp ct mark set 7"))
    native = Tap(net.rcv, keep=to(net.group))
    Ipmr(net.dr, family).route(net.src.addr(family), net.group, "src", "rcv")
    net.source.send(net.group)
    equal(native.next().source, net.dr.addr(family, "rcv") if link == "rcv" else
          net.src.addr(family))
    equal(["mark=0" in connection for connection in connections(net.dr, family)], [True])


@both_families
def test_nfqueue_gets_the_packet_and_no_copy(family):
    net = FirstHop(family)
    queue = Queue(net.dr).accept_all()
    net.dr.nft(ruleset("forward", f"{UDP} ct state new queue num 0"))
    native = Tap(net.rp, keep=to(net.group))
    Ipmr(net.dr, family).route(net.src.addr(family), net.group, "src", "rp")
    check_withheld(net, "skip-nfqueue", 1)
    native.wait(1)
    equal(queue.accepted, 1)


@each("action block", "tmpl proto esp mode transport")
def test_what_ipsec_covers_is_not_registered(policy):
    net = FirstHop(IPV4)
    net.dr.ip(f"xfrm policy add dst {net.group} dir out {policy}")
    check_withheld(net, "skip-ipsec")
    net.source.send(IPV4.group(2))
    assert not net.registers.next().is_null


@both_families
def test_a_source_on_the_way_to_the_rp_needs_no_forwarding(family):
    net = Network("lan=src,dr,rp")
    net.dr.nft(ruleset("forward", policy="drop"))
    net.dr.pimrp("link set lan first-hop on", f"map add {family.group()} rp {net.rp.addr(family)}")
    registers = Tap(net.rp, keep=of_type(packets.REGISTER))
    Source(net.src, family).send(family.group())
    assert not registers.next().is_null


@with_each("rp", "src")
def test_the_routers_own_packets_pass_postrouting_on_their_link(variant):
    family, link = parse(variant)
    net = FirstHop(family)
    net.dr.nft(ruleset("postrouting", f"oifname {link} meta skuid 0 meta length > 500 drop"))
    source = Source(net.dr, family, link, source=net.dr.loopback(family))
    with contextlib.suppress(PermissionError):
        source.send(net.group, size=600)
    sent = source.send(net.group)
    equal([register.inner.data for register in net.registers.wait(2) if not register.is_null], sent)


def test_ipsec_finds_its_policy_by_the_address_that_registers_come_from():
    net = FirstHop(IPV6)
    Ipmr(net.dr, IPV6)
    ends = f"src {net.dr.addr(IPV6, 'rp')} dst {net.rp_address}"
    net.dr.ip(f"route replace {net.rp_address} via {net.rp.addr(IPV6)} src {net.dr.loopback(IPV6)}",
              f"xfrm state add {ends} proto esp spi 7 {ESP_KEY}",
              f"xfrm policy add {ends} dir out tmpl proto esp")
    sent = Tap(net.rp, keep=lambda packet: packet.destination == net.rp_address)
    net.source.send(net.group)
    equal(sent.next().protocol, ESP)


@both_families
def test_an_anycast_member_gets_nothing_that_the_first_hop_blocks(family):
    net, address = FirstHop(family, "map flush"), family.loopback(100)
    net.dr.ip(f"address add {address} dev lo")
    net.dr.pimrp(f"map add {family.all_groups} rp {address}",
                 *(f"anycast add {address} member {r.loopback(family)}" for r in net.routers()))
    net.dr.nft(ruleset("forward", "oifname rp meta length > 500 drop"))
    net.source.send(net.group, size=600)
    sent = net.source.send(net.group)
    equal([register.inner.data for register in net.registers.wait(2) if not register.is_null], sent)


@both_families
def test_the_daemons_registers_go_where_ours_cannot(family):
    """But with no packet that the firewall blocks."""
    net, blocked = FirstHop(family), family.group(2)
    net.dr.nft(ruleset("output", "meta skuid 0 accept", "meta l4proto pim drop"))
    net.dr.nft(ruleset("forward", f"{family.pick('ip', 'ip6')} daddr {blocked} drop"))
    daemon = PimSocket(net.dr, family, packets.REGISTER_STOP)
    for group in (net.group, blocked):
        net.source.send(group)
        inner = packets.udp(net.src.addr(family), group, b"from the daemon")
        register = packets.register(net.dr.addr(family, "rp"), net.rp_address, inner)
        daemon.sock.sendto(Packet(register).payload, (net.rp_address, 0))
    equal([(r.inner.destination, r.is_null, b"daemon" in r.raw, r.checksums_ok())
           for r in net.registers.wait(2)],
          [(net.group, False, True, True), (blocked, True, False, True)])
    has(net.dr.stats(), daemon_registers_left=2, daemon_registers_taken=0)


@both_families
def test_at_the_rp_the_packet_comes_from_the_link_toward_its_source(family):
    """The Register itself comes by another."""
    net, dr = rp_with_receivers(family)
    net.rp.ip(f"route replace {family.subnet(SOURCE_SUBNET)} via {net.rcv2.addr(family)}")
    net.rp.nft(ruleset("prerouting", "meta l4proto pim mark set 3",
                       "iifname rcv2 meta length > 500 drop"))
    net.rp.nft(ruleset("forward", "iifname rcv2 oifname rcv meta pkttype multicast mark 0 "
                       "ct state new accept", policy="drop"))
    dr.register(0, size=600)
    dr.register(1)
    net.rp.wait_for_stats(rp_forwarded=1, rp_drop_output=1, rp_drop_prerouting=1)
    equal([receiver.numbers() for receiver in net.receivers], [[1], []])

    net.daemon.route(dr.source, dr.group, "dr", "rcv")
    dr.register(2)
    net.rp.wait_for_stats(rp_forwarded=1, rp_registers=3)


@both_families
def test_rules_that_name_pimreg_work_with_an_option(family):
    net, dr = rp_with_receivers(family, "option set register-iif pimreg")
    pimreg = family.pick("pimreg", "pim6reg")
    net.rp.nft(ruleset("prerouting", f"iifname {pimreg} meta length > 500 drop"))
    net.rp.nft(ruleset("forward", f"iifname {pimreg} oifname rcv accept", policy="drop"))
    dr.register(0, size=600)
    dr.register(1)
    net.rp.wait_for_stats(rp_forwarded=1, rp_drop_output=1)
    equal([receiver.numbers() for receiver in net.receivers], [[1], []])


@both_families
def test_in_a_vrf_rules_see_its_device_and_the_link(family):
    net = Network("dr-rp-rcv")
    net.rp.sysctl("ipv6/conf/all/keep_addr_on_down", 1)
    net.rp.ip("link add red up type vrf table 10", "link set dr master red",
              "link set rcv master red")
    net.rp.wait_for_carrier("dr", "rcv")
    net.rp.ip(f"route add {family.subnet(SOURCE_SUBNET)} via {net.dr.addr(family)} vrf red")
    dr = Dr(net.dr, family, net.rp.addr(family, "dr"))
    net.rp.pimrp(f"map add {dr.group} rp {dr.rp} vrf red")
    net.rp.nft(ruleset("forward", "iifname red meta sdifname dr meta length < 500 accept",
                       policy="drop"))
    Daemon(net.rp, family, 10).shared_tree(dr.group, "rcv")
    receiver = Receiver(net.rcv, dr.group)
    dr.register(0, size=600)
    dr.register(1)
    eventually(receiver.numbers, [1])


def test_the_rp_encrypts_what_ipmr_would():
    """The tunnel leaves by another link than ipmr's route names."""
    net, dr = rp_with_receivers(IPV4)
    net.daemon.route(dr.source, dr.group, "dr", "rcv")
    net.daemon.shared_tree(dr.group, "rcv")
    ends = f"src {net.rp.addr(IPV4, 'rcv2')} dst {net.rcv2.addr(IPV4)} proto esp"
    net.rp.ip(f"xfrm state add {ends} spi 7 mode tunnel {ESP_KEY}",
              f"xfrm policy add dst {dr.group} dir out tmpl {ends} mode tunnel")
    taps = [Tap(host, keep=lambda packet: packet.protocol in (ESP, packets.UDP))
            for host in (net.rcv, net.rcv2)]
    dr.register(0, 1)
    dr.forward(1, 2)
    net.rp.wait_for_stats(rp_forwarded=2, rp_drop_duplicate=1)
    equal([packet.protocol for tap in taps for packet in tap.all()], [ESP] * 3)


@both_families
def test_rules_see_a_packet_once_while_it_comes_twice(family):
    net, dr = rp_with_receivers(family)
    net.daemon.route(dr.source, dr.group, "dr", "rcv", "rcv2")
    net.rp.nft(ruleset("forward", "oifname rcv counter"))
    dr.register(*range(10))
    dr.forward(*range(10))
    net.rp.wait_for_stats(rp_drop_duplicate=20)
    equal(counted(net.rp), 10)


@both_families
def test_a_native_packet_passes_where_its_twin_from_a_register_does_not(family):
    net, dr = rp_with_receivers(family)
    net.daemon.route(dr.source, dr.group, "dr", "rcv", "rcv2")
    net.rp.nft(ruleset("forward", "ether daddr & 01:00:00:00:00:00 == 01:00:00:00:00:00 accept",
                       policy="drop"))
    dr.register(0)
    dr.forward(0)
    eventually(net.receivers[0].numbers, [0])
    has(net.rp.stats(), rp_forwarded=0)


@with_each("handover", "flood")
def test_nfqueue_refuses_our_copy_and_gets_ipmrs(variant):
    family, role = parse(variant)
    net, group = Network("up-r-rcv"), family.group()
    source = net.up.addr(family)
    net.r.pimrp(f"map add {group} mode dense", "option set dense-flood on",
                *(f"link set {link} flood on" for link in net.r.subnets if role == "flood"))
    Queue(net.r).accept_all()
    net.r.nft(ruleset("forward", f"{UDP} ct state new queue num 0"))
    receiver, daemon = Receiver(net.rcv, group), Ipmr(net.r, family)
    daemon.route(family.any, group, "up", "up", "rcv")
    daemon.route(source, group, "up", "rcv")
    for number in range(3):
        inject(net.up, packets.udp(source, group, number.to_bytes(4, "big")))
        eventually(receiver.numbers, list(range(number + 1)))


@both_families
def test_what_ipmr_has_sent_through_nfqueue_does_not_go_again_from_its_register(family):
    net, dr = rp_with_receivers(family)
    Queue(net.rp).accept_all()
    net.rp.nft(ruleset("forward", f"{UDP} ct state new queue num 0"))
    net.daemon.shared_tree(dr.group, "rcv")
    dr.register(0)
    eventually(net.receivers[0].numbers, [0])
    net.rp.run(["conntrack", "--flush"])  # so that the native packet's connection is new
    net.daemon.route(dr.source, dr.group, "dr", "rcv")
    dr.forward(1)
    eventually(net.receivers[0].numbers, [0, 1])
    dr.register(1, 2)
    eventually(lambda: net.receivers[0].numbers()[-1], 2)
    equal(net.receivers[0].numbers(), [0, 1, 2])


@both_families
def test_an_icmp_error_is_no_answer_to_a_rejected_copy(family):
    net = FirstHop(family)
    net.dr.nft(ruleset("forward", "reject"))
    errors = Tap(net.src, keep=lambda packet: packet.destination == net.src.addr(family) and
                 packet.protocol in (socket.IPPROTO_ICMP, packets.ICMPV6) and packet.payload[0] < 4)
    check_withheld(net, "skip-firewall")
    equal(errors.all(), [])


guest.main(globals())
