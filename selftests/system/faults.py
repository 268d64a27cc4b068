#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""Faults under traffic. After each, delivery resumes with no operator."""

import concurrent.futures
import random
import signal
import time

from lib import guest, ksft, netlink, packets
from lib.domain import Domain, tally, wait_for_delivery
from lib.family import FAMILIES, IPV4
from lib.ksft import each, equal, eventually, has, stays
from lib.net import Network, Node, veth
from lib.netlink import DUMP, Client, attr, mapping, u32
from lib.nfqueue import Queue
from lib.process import Helper
from lib.relay import Relay
from lib.traffic import Source, Tap, of_type, send_autorp, to


def test_a_hundred_unloads():
    net = Relay()
    for _ in range(100):
        guest.unload_module()
        guest.load_module()
        net.wait_for_delivery()
    has(net.dr.stats(), mappings=2, flows=2)
    has(net.rp.stats(), mappings=2, rp_sources=2)


@each("prerouting", "forward")
def test_unloading_while_a_packet_of_ours_waits_in_nfqueue(chain):
    net = Relay()
    queue = Queue(net.rp)
    net.rp.nft(f"table inet t {{ chain c {{ type filter hook {chain} priority 0; "
               "meta l4proto udp queue num 0; }; }")
    eventually(lambda: queue.waiting() > 4)
    guest.unload_module()
    equal(queue.waiting(), 0)


def address_first_hop_link(net):
    for node, link in ((net.dr, "src"), (net.src, "dr")):
        node.ip(f"link set {link} up",
                *(f"address replace {node.addr(family, link)}/{family.pick(24, 64)} dev {link}"
                  for family in FAMILIES))


def route_to_rp(net):
    net.dr.ip("link set rp up", *(command for family in FAMILIES for command in (
        f"address replace {net.dr.addr(family, 'rp')}/{family.pick(24, 64)} dev rp",
        f"route replace {net.rp.loopback(family)} via {net.rp.addr(family, 'dr')}")))


def link_is_made_again(net):
    net.dr.ip("link del src", veth("src", net.dr, "dr", net.src))
    address_first_hop_link(net)
    net.restart_streams()


def link_visits_another_namespace(net):
    other = Node()
    other.pimrp("map add 224.0.0.0/4 rp 1.1.1.1")
    net.dr.ip(f"link set src netns {other.path}")
    other.pimrp("link set src first-hop on flood on")
    other.ip("link set src up", f"link set src netns {net.dr.path}")
    address_first_hop_link(net)


def links_visit_a_vrf_that_is_deleted(net):
    net.dr.ip("link add red up type vrf table 10", "link set src master red",
              "link set rp master red")
    address_first_hop_link(net)
    net.dr.wait_for_stats("vrf red", flows=2)
    net.dr.ip("link del red")
    address_first_hop_link(net)
    route_to_rp(net)


def links_flap(net):
    net.dr.ip(*(f"link set {link} {state}" for state in ("down", "up") for link in ("src", "rp")))
    address_first_hop_link(net)
    route_to_rp(net)


def addresses_go(net):
    net.dr.ip("address flush dev rp scope global", "address flush dev src scope global")
    eventually(lambda: net.dr.stats()["flows"] == 0 or all(
        flow["state"] == "noinfo" for flow in net.dr.show("flow show")))
    address_first_hop_link(net)
    route_to_rp(net)


def the_route_is_a_blackhole(net):
    before = net.dr.stats()["drop_no_route"]
    net.dr.ip(*(f"route replace blackhole {net.rp.loopback(family)}" for family in FAMILIES))
    eventually(lambda: net.dr.stats()["drop_no_route"] > before)
    route_to_rp(net)


def the_rp_loses_its_address(net):
    net.rp.ip(*(f"address {verb} {net.rp.loopback(family)} dev lo"
                for verb in ("del", "add") for family in FAMILIES))


def the_daemon_restarts(net):
    net.restart_daemons()


FAULTS = [link_is_made_again, link_visits_another_namespace, links_visit_a_vrf_that_is_deleted,
          links_flap, addresses_go, the_route_is_a_blackhole, the_rp_loses_its_address,
          the_daemon_restarts]


def test_links_vrfs_addresses_and_routes_come_and_go():
    net = Relay()
    net.dr.helper.reload(net.dr.helper.config.read_text() + "vrf red\nlink src first-hop on\n" +
                         "".join(f"map {family.all_groups} rp {net.rp.addr(family, 'dr')}\n"
                                 for family in FAMILIES))
    for fault in random.Random(1).sample(2 * FAULTS, 2 * len(FAULTS)):
        ksft.note(fault.__name__)
        fault(net)
        net.wait_for_delivery()
    has(net.dr.stats(), flows=2, mappings=2)


def test_namespaces_go_with_flows_and_mappings_in_them():
    """Unloading waits for the namespaces to be gone, and complains of sources that are left."""
    for _ in range(3):
        with ksft.scope():
            net = Relay(gap=0.01)
            net.dr.pimrp("map add 238.0.0.0/8 rp 1.1.1.1 holdtime 2")
            net.rp.pimrp(*(f"anycast add {net.rp.loopback(family)} member {member}"
                           for family in FAMILIES
                           for member in (net.rp.addr(family, "rcv"), net.rcv.addr(family))))
            eventually(lambda net=net: net.rp.stats()["anycast_copies_sent"] > 4)
    guest.unload_module()


def test_writers_and_dumps_at_once():
    """Each writer adds or deletes 20 mappings at once, spread over a dump of several parts."""
    net = Relay()

    def write(client, number):
        prefixes = [f"238.{n}.{number}.0/24" for n in range(20)]
        for op in 20 * ("ADD", "DEL") + ("ADD",):
            client.ask("MAP_APPLY", *(mapping(prefix, "1.1.1.1", op=op) for prefix in prefixes))

    def disturb(client):
        for rate in range(1000, 1040):
            client.ask("FLOW_FLUSH")
            client.ask("OPTION_SET", attr("OPTIONS", [attr("OPTION_REGISTER_RATE", u32(rate))]))

    def dump(client):
        dumps = 0
        while not all(writer.done() for writer in writers):
            client.interrupted = False
            entries = [row[netlink.UAPI["A_MAPPING"]] for row in client.ask("MAP_GET", flags=DUMP)]
            equal(len(set(entries)), len(entries))
            assert client.interrupted or (len(entries) - at_first) % 20 == 0, len(entries)
            assert len(client.ask("FLOW_GET", flags=DUMP)) <= 2
            dumps += 1
        return dumps

    clients = [Client(net.dr) for _ in range(6)]
    clients[0].ask("MAP_APPLY", *(mapping(f"238.{n % 20}.{10 + n // 20}.0/24", "2.2.2.2")
                                  for n in range(600)))
    at_first = len(clients[0].ask("MAP_GET", flags=DUMP))
    with concurrent.futures.ThreadPoolExecutor(len(clients)) as pool:
        writers = [pool.submit(write, clients[n], n) for n in range(3)]
        writers.append(pool.submit(disturb, clients[3]))
        readers = [pool.submit(dump, client) for client in clients[4:]]
    equal([writer.result() for writer in writers], [None] * 4)
    assert sum(reader.result() for reader in readers)
    net.wait_for_delivery()
    has(net.dr.stats(), mappings=662, flows=2)


def test_the_helper_and_frr_are_killed_or_hang():
    """A new FRR learns of the source tree from the RP's next periodic Join."""
    net = Domain("src-dr-rp-rcv", IPV4, config=["ip pim join-prune-interval 5"])
    rp, dr, groups = net.rp.loopback(IPV4), net.dr, [IPV4.group(n) for n in range(1, 6)]
    config = f"map {net.groups} rp {rp}"
    net.use_pimrp(rp)
    stream, *receivers = (net.join(net.rcv, net.rp, group) for group in groups)
    eventually(lambda: any(link["dev"] == "src" and link["first_hop"]
                           for link in dr.show("link show")))
    Source(net.src, IPV4).stream(groups[0])

    def check_old_and_new_traffic():
        wait_for_delivery(stream)
        Source(net.src, IPV4).send(groups.pop(), 10)
        equal(tally(receivers.pop(), range(10)), (0, 0))

    dr.helper.stop(signal.SIGKILL)
    check_old_and_new_traffic()
    net.start_helper(dr, config)

    dr.frr.restart()
    net.wait_for_rp(rp)
    check_old_and_new_traffic()

    dr.helper.stop(signal.SIGKILL)
    dr.frr.restart()
    net.start_helper(dr, config)
    net.wait_for_rp(rp)
    check_old_and_new_traffic()

    dr.frr.process.popen.send_signal(signal.SIGSTOP)
    dr.pimrp("map add 238.0.0.0/8 rp 1.1.1.1")
    eventually(lambda: {"target": "pimd", "state": "updating"}.items() <=
               dr.show("export show")[0].items())
    check_old_and_new_traffic()
    dr.frr.process.popen.send_signal(signal.SIGCONT)
    eventually(dr.frr.static_rps, {(net.groups, rp), ("238.0.0.0/8", "1.1.1.1")})


def step_clock(seconds):
    time.clock_settime(time.CLOCK_REALTIME, time.time() + seconds)


@each(86400, -86400)
def test_the_clock_is_stepped(seconds):
    if not guest.in_our_guest():
        raise ksft.Skip("only the guest of selftests/vm/run may have its clock stepped")
    net = Network("src-dr-rp")
    Helper(net.dr, "link src first-hop on\nlink rp\nautorp listen\n"
                   f"autorp announce rp {net.dr.loopback(IPV4)} group 237.0.0.0/8 interval 1\n")
    announcements = Tap(net.rp, keep=to(packets.ANNOUNCE))
    registers = Tap(net.rp, keep=of_type(packets.REGISTER))
    rp = net.rp.loopback(IPV4)
    send_autorp(net.rp, packets.MAPPING, {rp: ["239.0.0.0/8"]}, holdtime=600)
    eventually(lambda: net.dr.rp_of("239.1.1.1"), rp)
    Source(net.src, IPV4).stream(IPV4.group())
    registers.next()
    send_autorp(net.rp, packets.MAPPING, {rp: ["238.0.0.0/8"]}, holdtime=4)
    eventually(lambda: net.dr.rp_of("238.1.1.1"), rp)

    step_clock(seconds)
    ksft.defer(step_clock, -seconds)
    start = time.monotonic()
    announcements.clear()
    eventually(lambda: net.dr.rp_of("238.1.1.1"), None)
    stays(lambda: net.dr.rp_of("239.1.1.1"), rp, 1)
    eventually(lambda: [row["prefix"] for row in net.dr.show("autorp show")[0]["mappings"]],
               ["239.0.0.0/8"])
    eventually(lambda: announcements.count() >= 2)
    assert announcements.count() <= 2 * (time.monotonic() - start) + 1
    registers.clear()
    registers.next()
    has(net.dr.stats(), flows_created=1, flows_expired=0)


guest.main(globals())
