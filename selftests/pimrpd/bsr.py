#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""The Bootstrap listener, against packets that we build and against captures."""

import signal
import socket
from pathlib import Path

from lib import guest, packets
from lib.bootstrap import (
    BIDIR,
    BOOTSTRAP,
    NO_FORWARD,
    ZONE,
    Neighbour,
    act_as_daemon,
    bootstrap,
    global_zone,
    group_range,
    hello_source,
    links_of,
    rp_set,
    send_on,
    status,
    wait_for_counters,
)
from lib.captures import capture
from lib.family import FAMILIES, IPV4, both_families
from lib.ksft import contains, equal, eventually, has
from lib.mroute import Ipmr
from lib.net import Network
from lib.process import Helper
from lib.traffic import Tap, inject


def listener(description="r-up", config=""):
    net = Network(description)
    net.helper = Helper(net.r, links_of(net.r) + "bsr listen\n" + config)
    return net


def two_rps(family):
    return family.loopback(21), family.loopback(22)


def test_cisco_bootstrap():
    frames = [packet.raw for packet in capture("PIMv2_bootstrap.cap")
              if packet.pim_type == BOOTSTRAP]
    net = listener()
    net.r.ip("address add 10.0.0.6/30 dev up", "route add 1.1.1.1 via 10.0.0.5")
    inject(net.up, packets.hello("10.0.0.5"), frames[0])
    eventually(lambda: rp_set(net.r), {("224.0.0.0/4", "2.2.2.2"), ("224.0.0.0/4", "3.3.3.3")})
    equal({net.r.rp_of(group) for group in ("225.0.0.1", "239.1.1.0", "239.1.1.4")}, {"2.2.2.2"})
    has(global_zone(net.r, IPV4), state="accept-preferred", bsr="1.1.1.1", hashlen=0)
    contains(net.r.cli("bsr show").stdout, "role listener", "bsr 1.1.1.1 priority 0 hashlen 0")


def test_the_assortment_of_packets():
    frames = [packet for packet in capture("pim-packet-assortment.pcap")
              if packet.pim_type == BOOTSTRAP and packet.destination in ("224.0.0.13", "ff02::d")]
    net = listener()
    net.r.ip("address flush dev up")
    for source in {packet.source for packet in frames}:
        inject(net.up, packets.hello(source))
    for family in FAMILIES:
        inject(net.up, *(packet.raw for packet in frames if packet.family is family))
    wait_for_counters(net.r, bootstraps_received=len(frames), malformed=0, no_neighbour=0)

    # All are No-Forward, so each zone takes only its first.
    equal([(zone["zone"], zone["bsr"]) for zone in status(net.r)["zones"]],
          [("global", "10.0.0.1"), ("global", "1::2"), ("225.0.0.2/32", "10.0.0.7"),
           ("225.0.0.5/32", "10.0.0.14"), ("ff02::/16", "1::8")])
    equal(rp_set(net.r), {("225.0.0.2/32", "10.0.0.5"), ("225.0.0.5/32", "10.0.0.12"),
                          ("ff02::2/128", "1::6"), ("ff02::3/128", "1::7")})


def test_the_hash_shares_a_range_and_the_backup_takes_over():
    net = listener()
    up = Neighbour(net.up, IPV4).say_hello()
    up.send(group_range("224.0.0.0/4", "2.2.2.2", "3.3.3.3"))
    eventually(lambda: [net.r.rp_of(f"239.1.1.{n}") for n in (0, 4)], ["3.3.3.3", "2.2.2.2"])

    # Each RP has its own holdtime, which the module keeps with no helper.
    up.send(group_range("224.0.0.0/4", "2.2.2.2", priority=1, holdtime=3, total=2), tag=7777)
    up.send(group_range("224.0.0.0/4", "3.3.3.3", priority=2, total=2), tag=7777)
    eventually(lambda: net.r.rp_of("239.1.1.0"), "2.2.2.2")
    net.helper.stop(signal.SIGKILL)
    eventually(lambda: net.r.rp_of("239.1.1.0"), "3.3.3.3")


@both_families
def test_learns_refuses_and_withdraws(family):
    net = listener()
    first, second = two_rps(family)
    everything, narrow = family.all_groups, family.pick("239.1.0.0/16", "ff0e::/16")
    up = Neighbour(net.up, family)
    up.send(group_range(everything, second))
    up.say_hello().send(group_range(everything, first), group_range(narrow, second, flags=BIDIR))
    eventually(lambda: rp_set(net.r), {(everything, first), (narrow, second)})
    has(net.r.select(family.group()), mode="bidir", rp=second, origin="bsr")

    good = group_range(everything, second)
    for bad in (group_range(family.subnet(1), first), group_range(narrow, family.group()),
                group_range(narrow, first)[:-1]):
        up.send(good, bad)
    inject(net.up, bootstrap(up.source, net.up.loopback(family), good)[:-1] + b"\1")
    up.send(good, bsr=net.up.addr(family), priority=1)
    up.send(good, flags=NO_FORWARD)
    wait_for_counters(net.r, no_neighbour=1, malformed=4, not_preferred=1, unexpected=1,
                      bootstraps_accepted=1)
    equal(rp_set(net.r), {(everything, first), (narrow, second)})

    up.send(group_range(everything, first, holdtime=0), group_range(narrow))
    eventually(lambda: rp_set(net.r), set())


@both_families
def test_the_reverse_path_is_any_path_of_the_route(family):
    net = listener("lan=r,a,b,c")
    far = family.loopback(99)
    routers = [Neighbour(node, family).say_hello() for node in (net.a, net.b, net.c)]

    def check(accepted, failed):
        for router in routers:
            router.send(bsr=far)
        wait_for_counters(net.r, bootstraps_accepted=accepted, rpf_failed=failed)
    check(0, 3)
    net.r.ip(f"route add {far} via {net.a.addr(family)}")
    check(1, 5)
    net.r.ip(f"route replace {far} nexthop via {net.b.addr(family)} "
             f"nexthop via {net.c.addr(family)}")
    check(3, 6)
    net.r.sysctl("ipv4/nexthop_compat_mode", 0)
    net.r.ip(f"route del {far}", f"nexthop add id 5 via {net.a.addr(family)} dev lan",
             f"route add {far} nhid 5")
    check(4, 8)
    net.r.ip(f"nexthop add id 6 via {net.b.addr(family)} dev lan", "nexthop add id 7 group 5/6",
             f"route replace {far} nhid 7")
    check(6, 9)


@both_families
def test_an_mroute_overrides_the_unicast_route(family):
    net = listener("lan=r,a,b r-c")
    far, lines = family.loopback(99), net.helper.config.read_text()
    net.r.ip(f"route add {far} via {net.a.addr(family)}")
    routers = [Neighbour(node, family).say_hello() for node in (net.a, net.b, net.c)]

    def check(mroutes, accepted, failed):
        net.helper.reload(lines + "".join(f"bsr mroute {mroute}\n" for mroute in mroutes))
        for router in routers:
            router.send(bsr=far)
        wait_for_counters(net.r, bootstraps_accepted=accepted, rpf_failed=failed)
    by_b, by_c = f"{far} via {hello_source(net.b, family)}", f"{family.any}/0 dev c"
    check([by_b, f"{far} dev c"], 2, 1)
    check([by_c, by_b], 3, 3)
    check([f"{family.loopback(98)} dev c"], 4, 5)
    check([f"{far} dev lan"], 4, 8)


def test_the_route_to_the_bsr_is_through_a_gre_tunnel():
    net = Network("r-up")
    for node, other in ((net.r, net.up), (net.up, net.r)):
        node.ip(f"link add tun type gre local {node.addr(IPV4)} remote {other.addr(IPV4)} ttl 9",
                f"address add 10.9.0.{node.number}/24 dev tun", "link set tun up multicast on")
    net.r.ip("route add 1.1.1.1 dev tun")
    Helper(net.r, "link up\nlink tun\nbsr listen\n")
    send_on(net.up, "tun", packets.hello("10.9.0.2"))
    outside = Neighbour(net.up, IPV4).say_hello()
    for rp in two_rps(IPV4):
        send_on(net.up, "tun", bootstrap("10.9.0.2", "1.1.1.1", group_range("224.0.0.0/4", rp)))
        outside.send(group_range("224.0.0.0/4", "6.6.6.6"), bsr="1.1.1.1")
        eventually(lambda: net.r.rp_of("239.1.1.1"), rp)
    wait_for_counters(net.r, bootstraps_accepted=2, rpf_failed=2)


@both_families
def test_forwards_beside_a_daemon_and_not_over_borders(family):
    zone = family.pick("239.192.0.0/14", "ff05::/16")
    net = listener("up-r-down r-outside r-foreign r-h",
                   f"link foreign bsr-border on\nbsr boundary outside zone {zone}\n")
    others = (net.up, net.down, net.outside, net.foreign, net.h)
    taps = [Tap(node, keep=lambda p: p.pim_type == BOOTSTRAP and p.payload[1] != NO_FORWARD)
            for node in others]
    up, _, outside, foreign = [Neighbour(node, family).say_hello() for node in others[:4]]
    up.send()
    wait_for_counters(net.r, bootstraps_accepted=1, bootstraps_forwarded=0)

    act_as_daemon(net.r, family)
    eventually(lambda: sum(n["local"] for n in net.r.show("neighbour show")), len(others))
    outside.send(group_range(zone, family.loopback(66), flags=ZONE), priority=255)
    foreign.send(priority=255)
    sent = [up.send(group_range(family.all_groups, family.loopback(21))),
            up.send(group_range(zone, family.loopback(22), flags=ZONE))]
    wait_for_counters(net.r, border=2, bootstraps_forwarded=5, send_errors=0)
    equal([[p.payload[4:] for p in tap.all()] for tap in taps],
          [[p.payload[4:] for p in sent[:count]] for count in (2, 2, 1, 0, 0)])
    equal({(p.source, p.destination, p.ttl, p.checksums_ok()) for p in taps[1].all()},
          {(hello_source(net.r, family, "down"), family.all_pim_routers, 1, True)})


@both_families
def test_takes_one_unicast_message_after_its_start(family):
    net = listener()
    up = Neighbour(net.up, family).say_hello()
    eventually(lambda: net.r.show("neighbour show"))
    for rp in two_rps(family):
        inject(net.up, bootstrap(net.up.addr(family), family.loopback(99),
                                 group_range(family.all_groups, rp), to=net.r.addr(family)))
    up.send(bsr=family.loopback(99))
    wait_for_counters(net.r, bootstraps_accepted=1, unexpected=1, rpf_failed=1)
    equal(net.r.rp_of(family.group()), two_rps(family)[0])


@both_families
def test_gives_a_new_neighbour_the_rp_set_by_unicast_if_told_to(family):
    net = listener("up-r-down", "bsr unicast send\n")
    tap = Tap(net.down, keep=lambda packet: packet.pim_type == BOOTSTRAP)
    act_as_daemon(net.r, family)
    sent = Neighbour(net.up, family).say_hello().send(
        group_range(family.all_groups, family.loopback(21)))
    wait_for_counters(net.r, bootstraps_accepted=1)

    act_as_daemon(net.down, family)
    copies = tap.wait(2)
    equal([(copy.destination, copy.payload[1]) for copy in copies],
          [(family.all_pim_routers, NO_FORWARD), (hello_source(net.down, family), 0)])
    equal({(copy.source, copy.ttl, copy.checksums_ok(), copy.payload[6:]) for copy in copies},
          {(hello_source(net.r, family, "down"), 1, True, sent.payload[6:])})


def test_outlives_restarts_and_follows_reloads():
    net = listener()
    config, (first, second) = net.helper.config.read_text(), two_rps(IPV4)
    Neighbour(net.up, IPV4).say_hello().send(group_range("238.0.0.0/8", first, priority=7),
                                             group_range("239.0.0.0/8", first, second), hashlen=9)
    eventually(lambda: len(rp_set(net.r)), 3)
    equal(net.helper.stop(), 0)
    helper = Helper(net.r, config)
    guest.unload_module()
    helper.wait_for_log("waiting for the module")
    guest.load_module()
    helper.wait_for_log("resynchronised")
    has(net.r.show("map show origin bsr")[0], prefix="238.0.0.0/8", priority=7, hashlen=9)

    helper.reload(config + f"filter deny bsr rp {first} group 239.0.0.0/8\n")
    equal(rp_set(net.r), {("238.0.0.0/8", first), ("239.0.0.0/8", second)})
    helper.reload("link up\n")
    equal((rp_set(net.r), status(net.r)["role"]), (set(), "off"))


@both_families
def test_registers_do_not_reach_the_helper(family):
    net = listener()
    up = Neighbour(net.up, family)

    def queued():
        with net.r.entered():
            table = Path("/proc/thread-self/net", family.pick("raw", "raw6")).read_text()
        return sum(int(line.split()[4].split(":")[1], 16) for line in table.splitlines()[1:])

    net.helper.popen.send_signal(signal.SIGSTOP)
    # Only with a daemon does the module leave an unmapped group's Register to sockets.
    daemon = Ipmr(net.r, family)
    witness = net.r.socket(family.af, socket.SOCK_RAW, packets.PIM)
    witness.settimeout(20)
    inner = packets.udp(net.up.addr(family), family.group(), b"data")
    inject(net.up, packets.register(net.up.addr(family), net.r.addr(family), inner))
    witness.recv(2000)
    witness.close()
    daemon.sock.close()
    equal(queued(), 0)
    up.say_hello()
    eventually(queued)


guest.main(globals())
