#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""The Register state machine of RFC 7761 section 4.4.1."""

import time

from lib import guest, packets
from lib.captures import capture
from lib.family import IPV4, IPV6, both_families
from lib.firsthop import FirstHop
from lib.ftrace import Tracer
from lib.ksft import contains, equal, eventually, has
from lib.net import Network, veth
from lib.process import Monitor
from lib.traffic import Source, Tap, inject, of_type

QUICK = "option set register-suppress 5 register-probe 2"


def states(node, vrf=""):
    return {
        (flow["source"], flow["group"]): flow["state"] for flow in node.show(f"flow show {vrf}")
    }


def registering(family, *commands, **options):
    net = FirstHop(family, *commands, **options)
    net.source.send(net.group)
    net.registers.wait()
    return net


@both_families
def test_a_register_stop_prunes(family):
    net = registering(family)
    net.stop()
    net.source.send(net.group, 5)
    net.dr.wait_for_stats(registers_suppressed=5, registers_sent=1)
    has(net.flow(), state="prune")
    assert 20 <= net.flow()["stop_timer"] <= 85


@both_families
def test_probes_and_then_registers_again(family):
    net = registering(family, QUICK)
    monitor = Monitor(net.dr, "flow")
    inject(net.rp, net.register_stop())

    null = net.registers.next()
    inject(net.rp, net.register_stop())
    dummy = null.inner
    equal((null.is_null, dummy.source, dummy.destination, dummy.protocol, len(dummy.raw)),
          (True, net.src.addr(family), net.group, packets.PIM, family.pick(20, 44)))
    assert null.checksums_ok()
    pseudo = packets.pseudo_header(dummy.source, dummy.destination, packets.PIM, 4)
    equal(packets.checksum(pseudo + dummy.payload if family.is6 else dummy.header), 0)

    assert net.registers.next().is_null
    probed = time.monotonic()
    net.source.send(net.group)
    eventually(lambda: [event["state"] for event in monitor.events()],
               ["prune", "join-pending", "prune", "join-pending", "join"])
    assert 1.5 < time.monotonic() - probed < 4
    sent = net.source.send(net.group)
    equal([register.inner.data for register in net.registers.wait()], sent)


@both_families
def test_a_wildcard_stops_the_sources_that_exist(family):
    net = registering(family)
    first, second, late = net.src.addr(family), family.addr(1, 50), family.addr(1, 51)
    other = family.group(2)
    inject(net.src, packets.udp(second, net.group, b"x"))
    net.source.send(other)
    net.registers.wait(2)

    net.stop(source=family.any)
    inject(net.src, packets.udp(late, net.group, b"x"))
    equal(net.registers.next().inner.source, late)
    equal(states(net.dr), {(first, net.group): "prune", (second, net.group): "prune",
                           (first, other): "join", (late, net.group): "join"})


def test_wildcards_are_rate_limited():
    net = registering(IPV4)
    start = time.monotonic()
    inject(net.rp, *[net.register_stop(source=IPV4.any)] * 1000)
    stats = eventually(lambda: (s := net.dr.stats())["stops_limited"] and s)
    assert 10 <= stats["stops_received"] <= 12 + 100 * (time.monotonic() - start)


@both_families
def test_bad_register_stops_are_ignored_and_counted(family):
    net = registering(family)
    rp, dr, good = net.rp_address, net.dr.addr(family, "rp"), net.register_stop()
    body = packets.Packet(good).payload[4:]
    malformed = [body[:length] for length in range(len(body))]
    for at in (0, 1, 3, 4, 4 + family.bits // 8):
        malformed.append(body[:at] + b"\x07" + body[at + 1:])

    inject(net.rp, *(packets.pim(rp, dr, packets.REGISTER_STOP, bad) for bad in malformed),
           good[:-1] + bytes([good[-1] ^ 1]), net.register_stop(sender=net.rp.addr(family)),
           net.register_stop(group=family.group(2)))
    net.dr.wait_for_stats(stops_malformed=len(malformed), stops_bad_checksum=1, stops_wrong_rp=1,
                          stops_no_flow=1, stops_received=0)
    has(net.flow(), state="join")


def test_a_register_stop_after_an_extension_header():
    net = registering(IPV6)
    stop = packets.Packet(net.register_stop())
    options = bytes([packets.PIM, 0, 1, 4, 0, 0, 0, 0])
    inject(net.rp, packets.ip(stop.source, stop.destination, 60, options + stop.payload))
    net.dr.wait_for_stats(stops_received=1)


@both_families
def test_a_register_stop_by_another_route(family):
    net = registering(family, topology="src-dr-rp dr-other-rp")
    detour = Tap(net.dr, "other", of_type(packets.REGISTER_STOP))
    net.rp.ip(f"route add {net.dr.addr(family, 'rp')} via {net.other.addr(family, 'rp')}")
    net.stop()
    detour.wait()
    has(net.flow(), state="prune")


def test_cisco_register_and_register_stop():
    register, stop = capture("PIM_register_register-stop.cap")
    net = FirstHop(IPV4)
    net.rp.ip("address add 192.168.1.254/32 dev lo",
              f"route add {register.source} via {net.dr.addr(IPV4, 'rp')}")
    net.dr.ip("address add 192.168.20.1/24 dev src", f"address add {register.source} dev lo",
              f"route add 192.168.1.254 via {net.rp.addr(IPV4)}")
    net.dr.pimrp("map add 239.0.0.0/8 rp 192.168.1.254",
                 f"option set register-source {register.source}")

    inner = register.inner
    original = bytearray(inner.raw)
    original[8] += 1
    original[10:12] = bytes(2)
    original[10:12] = packets.checksum(bytes(original[:20])).to_bytes(2, "big")
    inject(net.src, bytes(original))
    equal(net.registers.next().payload, register.payload)

    inject(net.rp, stop.raw)
    eventually(lambda: states(net.dr), {("192.168.20.10", "239.1.2.3"): "prune"})


@both_families
def test_a_new_rp_gets_the_next_packet_even_when_pruned(family):
    net = registering(family)
    second = net.rp.addr(family)
    net.dr.pimrp(f"map add {net.group} rp {second}")
    net.source.send(net.group)
    equal(net.registers.next().destination, second)

    # A Register-Stop any sooner would hold only for a moment.
    time.sleep(2)
    net.stop(sender=second)
    net.dr.pimrp(f"map add {family.group(9)} rp {second}")
    has(net.flow(), state="prune")
    net.dr.pimrp(f"map del {net.group} rp {second}")
    net.source.send(net.group)
    equal([register.destination for register in net.registers.wait()], [net.rp_address])


@both_families
def test_a_deleted_rp_gets_nothing_more(family):
    net = registering(family, QUICK)
    monitor = Monitor(net.dr, "flow")
    inject(net.rp, net.register_stop())
    eventually(monitor.events)
    net.dr.pimrp("map flush")
    net.registers.clear()
    eventually(lambda: monitor.events()[-1]["state"], "noinfo")
    net.source.send(net.group)
    net.dr.wait_for_stats(drop_no_mapping=1)
    equal(net.registers.all(), [])

    net.dr.pimrp(f"map add {family.all_groups} rp {net.rp_address}")
    net.source.send(net.group)
    assert not net.registers.next().is_null


@both_families
def test_keepalive(family):
    net = registering(family, "option set keepalive 2")
    net.source.send(net.group, 15, gap=0.2)
    has(net.dr.stats(), flows=1, flows_created=1)
    net.dr.wait_for_stats(flows=0, flows_expired=1)


@both_families
def test_ceasing_to_be_first_hop_ends_a_flow(family):
    net = registering(family)
    net.stop()
    equal(net.dr.pimrp("link set src first-hop off", "flow show"), [[]])
    net.source.send(net.group)
    net.dr.pimrp(f"link set src first-hop {family.pick('on', 'off')} "
                 f"first-hop6 {family.pick('off', 'on')}")
    sent = net.source.send(net.group)
    equal([register.inner.data for register in net.registers.wait()], sent)


def add_vrf(net, family, name, table):
    """Gives the VRF its own source and RP, with the same addresses as any other."""
    length = family.pick(24, 64)
    source, rp = net.nodes[f"src{name}"], net.nodes[f"rp{name}"]
    net.dr.ip(f"link add {name} up type vrf table {table}",
              *(f"link set {link} master {name}" for link in (source.name, rp.name)),
              f"address replace {family.addr(101, 2)}/{length} dev {source.name}",
              f"address replace {family.addr(102, 2)}/{length} dev {rp.name}")
    rp.ip(f"address replace {family.addr(102, 3)}/{length} dev dr")
    net.dr.wait_for_carrier(source.name, rp.name)
    net.dr.pimrp(f"link set {source.name} vrf {name} first-hop on",
                 f"map add {family.all_groups} rp {family.addr(102, 3)} vrf {name}")
    return source, rp, Tap(rp, keep=of_type(packets.REGISTER))


@both_families
def test_vrfs_with_the_same_addresses(family):
    net = Network("srcred-dr-rpred srcblue-dr-rpblue")
    key = family.addr(101, 1), family.group()
    stop = packets.register_stop(family.addr(102, 3), family.addr(102, 2), *key)
    blue_source, _, at_blue = add_vrf(net, family, "blue", 20)

    for _ in range(2):
        red_source, red_rp, at_red = add_vrf(net, family, "red", 10)
        for source, text in ((red_source, b"red"), (blue_source, b"blue")):
            inject(source, packets.udp(*key, text))
        equal(
            [[r.inner.data for r in tap.wait()] for tap in (at_red, at_blue)], [[b"red"], [b"blue"]]
        )
        inject(red_rp, stop)
        eventually(lambda: states(net.dr, "vrf red"), {key: "prune"})
        equal((states(net.dr, "vrf blue"), states(net.dr)), ({key: "join"}, {}))
        net.dr.ip("link del red")


@both_families
def test_a_vrf_does_not_register_through_the_main_table(family):
    net = FirstHop(family)
    net.dr.ip("link add red up type vrf table 10", veth("lan", net.dr, "lan", net.src),
              "link set lan master red up",
              f"address add {family.addr(101, 2)}/{family.pick(24, 64)} dev lan")
    net.src.ip(
        "link set lan up", f"address add {family.addr(101, 1)}/{family.pick(24, 64)} dev lan"
    )
    net.src.wait_for_carrier("lan")
    net.dr.pimrp("link set lan first-hop on", f"map add {net.group} rp {net.rp_address} vrf red")
    Source(net.src, family, "lan", source=family.addr(101, 1)).send(net.group)
    net.dr.wait_for_stats("vrf red", drop_no_route=1)
    equal(net.registers.all(), [])


def test_tracepoints_show_selection_and_each_state():
    tracer = Tracer({"events/pimrp/enable": "1"})
    wanted = []
    for family in (IPV4, IPV6):
        net = FirstHop(family)
        net.rp.pimrp(f"map add {net.group} rp {net.rp_address}")
        net.source.send(net.group)
        net.registers.wait()
        net.stop()
        source, group, rp = (family.pick("::ffff:", "") + address
                             for address in (net.src.addr(family), net.group, net.rp_address))
        flow = f"vrf 0 source {source} group {group} rp {rp}"
        wanted += [f"pimrp_select: vrf 0 group {group} rp {rp} mode 1 origin 1 step 5",
                   f"pimrp_first_hop_state: {flow} state 1 deleted 0",
                   f"pimrp_first_hop_state: {flow} state 3 deleted 0",
                   f"pimrp_rp_state: {flow} state 0 deleted 0"]
    contains(tracer.stop(), *wanted)


guest.main(globals())
