#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""A flood at ten times each limit, under a memory cap. What was there goes on working."""

import time

from lib import guest, ksft, packets
from lib.bootstrap import Neighbour, group_range
from lib.cgroup import MIB, MemoryCap
from lib.family import IPV4, both_families
from lib.ksft import contains, each, equal, eventually
from lib.net import Network, Node
from lib.netlink import Client, attr, mapping
from lib.process import scratch_dir
from lib.relay import Relay
from lib.rp import Daemon, Dr
from lib.traffic import Source, Tap, inject, of_type, send_autorp

# In place of the large defaults, which timed/floods.py takes minutes to exceed tenfold.
LIMIT = 200


def spray(node, family, count, first=100):
    source = Source(node, family)
    for number in range(first, first + count):
        source.send(family.group(number))


def test_mappings_that_the_network_advertises():
    cap, net = MemoryCap(8 * MIB), Relay()
    net.dr.helper.reload(f"link src first-hop on\nlink rp\nautorp listen\nbsr listen\n"
                         f"option max-mappings {LIMIT}\n{net.mappings}")
    cap.enter(net.dr.helper.popen.pid)
    bsr = Neighbour(net.rp, IPV4, "dr").say_hello()
    for block in range(LIMIT // 10):
        send_autorp(net.rp, packets.MAPPING,
                    {"1.1.1.1": [f"237.{block}.{n}.0/24" for n in range(50)]}, link="dr")
        bsr.send(*(group_range(f"238.{block}.{n}.0/24", "2.2.2.2") for n in range(50)))
        time.sleep(0.05)

    eventually(lambda: net.dr.stats()["mapping_limit"] and net.dr.rp_of("237.0.0.1") == "1.1.1.1")
    assert net.dr.stats()["mappings"] <= LIMIT + 2
    net.dr.pimrp("map add 236.0.0.0/8 rp 3.3.3.3")
    net.wait_for_delivery()
    equal(cap.kills(), 0)


@each("max-mappings", "max-rps", "max-members")
def test_requests(option):
    cap, net = MemoryCap(16 * MIB), Relay()
    limit, counter, command, request = {
        "max-mappings": (LIMIT, "mapping_limit", "MAP_APPLY", lambda n: mapping(
            f"238.{n >> 8}.{n & 255}.0/24", "1.1.1.1", attr("MAPPING_ORIGIN", 3))),
        "max-rps": (255, "rp_limit", "MAP_APPLY",
                    lambda n: mapping("238.0.0.0/8", f"1.1.{n >> 8}.{n & 255}")),
        "max-members": (32, "member_limit", "ANYCAST_APPLY", lambda n: attr("ANYCAST", [
            attr("ANYCAST_ADDRESS", "9.9.9.9"),
            attr("ANYCAST_MEMBER", f"1.1.{n >> 8}.{n & 255}")])),
    }[option]
    net.dr.pimrp(f"option set {option} {limit}")
    with cap.entered():
        reasons = Client(net.dr).refusals(command, map(request, range(10 * limit)))
    equal(len(reasons), net.dr.stats()[counter])
    # The two static mappings may count.
    assert 9 * limit <= len(reasons) <= 9 * limit + 2, len(reasons)
    contains(*set(reasons), option)
    net.wait_for_delivery()


@both_families
def test_a_host_that_sprays_groups_locks_no_other_link_out(family):
    cap = MemoryCap(4 * MIB)
    net = Network("src-dr-rp src2-dr src3-dr", unprivileged=["dr"])
    cap.configure(net.dr, f"option set max-flows {LIMIT}",
                  f"map add {family.all_groups} rp {net.rp.loopback(family)}",
                  *(f"link set {link} first-hop on" for link in ("src", "src2", "src3")))
    established = Source(net.src, family)
    established.send(family.group())

    reserve = LIMIT // 8
    spray(net.src, family, 10 * LIMIT - 1)
    net.dr.wait_for_stats(flows=LIMIT - reserve, drop_flow_limit=9 * LIMIT + reserve)
    spray(net.src2, family, 10 * LIMIT)
    net.dr.wait_for_stats(flows=LIMIT - reserve + reserve // 2)

    registers = Tap(net.rp, keep=of_type(packets.REGISTER))
    established.send(family.group())
    spray(net.src3, family, reserve // 2)
    registers.wait(1 + reserve // 2)

    net.dr.pimrp("flow flush")
    spray(net.src2, family, LIMIT)
    net.dr.wait_for_stats(flows=LIMIT - reserve, drop_no_memory=0)


@both_families
def test_sources_at_the_rp(family):
    net = Relay()
    net.rp.pimrp(f"option set max-flows {LIMIT}")
    dr = Dr(net.dr, family, net.rp.loopback(family), "rp")
    inject(net.dr, *(dr.wrap(dr.packet(0, group=family.group(100 + n)))
                     for n in range(10 * LIMIT)))
    net.rp.wait_for_stats(rp_sources=LIMIT, rp_source_limit=9 * LIMIT + 2)
    net.wait_for_delivery()


def test_the_register_rate():
    net = Relay()
    net.dr.pimrp("option set register-rate 100")
    registers = Tap(net.rp, "dr", lambda packet: packet.pim_type == packets.REGISTER and
                    packet.inner.destination == IPV4.group(2))
    start = time.monotonic()
    Source(net.src, IPV4).send(IPV4.group(2), 1000)
    eventually(lambda: registers.count() + net.dr.stats()["drop_rate_limit"], 1000)
    assert registers.count() <= 11 + 100 * (time.monotonic() - start)
    net.wait_for_delivery()


def test_entries_to_export():
    cap, net = MemoryCap(8 * MIB), Relay()
    exported = scratch_dir() / "exported"
    exported.parent.chmod(0o777)
    cap.enter(net.dr.helper.popen.pid)
    net.dr.helper.reload(
        f"link src first-hop on\nexport limit {LIMIT}\n{net.mappings}"
        f"export exec /usr/bin/dd status=none of={exported}\n" +
        "".join(f"map 238.{n >> 8}.{n & 255}.0/24 rp 1.1.1.{1 + n % 2}\n"
                for n in range(10 * LIMIT)))
    net.dr.helper.wait_for_log("only the groups in use")
    eventually(lambda: exported.exists() and IPV4.group() in exported.read_text())
    assert exported.read_text().count('"rp"') <= LIMIT
    net.wait_for_delivery()
    equal(cap.kills(), 0)


@each("file", "line")
def test_a_configuration_that_is_too_large(part):
    cap, net = MemoryCap(48 * MIB), Relay()
    cap.enter(net.dr.helper.popen.pid)
    if part == "file":
        net.dr.helper.reload(("#" * 1023 + "\n") * (160 << 10), "larger than 16 MiB")
    else:
        net.dr.helper.reload("#" * (640 << 10), "longer than 64 KiB")
    net.wait_for_delivery()
    equal(cap.kills(), 0)


@each("first-hop", "rp")
def test_a_user_namespace_pays_for_its_flows_and_stops_at_its_cap(role):
    guest.skip_on_linux_5_10("a module cannot charge a control group")
    cap = MemoryCap("max")
    net = Network("src-r-rp", unprivileged=["r"])
    rp = (net.r if role == "rp" else net.rp).loopback(IPV4)
    cap.configure(net.r, f"map add 224.0.0.0/4 rp {rp}", "link set src first-hop on")
    dr = Dr(net.src, IPV4, rp)

    def make_flows(first, count):
        if role == "rp":
            inject(net.src, *(dr.wrap(dr.packet(0, group=IPV4.group(n)))
                              for n in range(first, first + count)))
        else:
            spray(net.src, IPV4, count, first)

    held, refused = "rp_sources" if role == "rp" else "flows", "drop_no_memory"
    before = cap.slab()
    make_flows(0, 1500)
    net.r.wait_for_stats(**{held: 1500, refused: 0})
    eventually(lambda: cap.slab() - before > 1500 * 200)

    limit = cap.shrink_to_fit()
    make_flows(1500, 3000)
    stats = eventually(lambda: (now := net.r.stats())[held] + now[refused] == 4500 and now)
    assert stats[refused] > 1500, stats
    assert cap.used() <= limit + MIB // 4
    contains(net.r.cli("check").stdout, "raise the memory limit")

    # A full table refuses before it asks for memory.
    net.r.pimrp(f"option set max-flows {stats[held]}")
    make_flows(4500, 100)
    over = "rp_source_limit" if role == "rp" else "drop_flow_limit"
    stats = eventually(lambda: (now := net.r.stats())[over] == 100 and now)

    # A change has each flow renew its path.
    net.r.pimrp("map add 238.0.0.0/8 rp 1.1.1.1")
    make_flows(0, 1500)
    served = "rp_registers" if role == "rp" else "registers_sent"
    net.r.wait_for_stats(**{served: stats[served] + 1500, refused: stats[refused]})


def test_a_user_namespace_pays_for_its_mappings():
    cap, node = MemoryCap("max"), Node(unprivileged=True)
    before = cap.slab()
    cap.configure(node, *(f"map add 238.{n >> 8}.{n & 255}.0/24 rp 1.1.1.1" for n in range(2000)))
    eventually(lambda: cap.slab() - before > 2000 * 150)


@both_families
def test_one_register_gives_a_bounded_number_of_packets(family):
    """Its packet is a Register too, and so on, and it comes in on a first-hop link."""
    net = Network("dr-rp-rcv rp-member")
    rp, own = net.rp.loopback(family), net.rp.addr(family, "member")
    members = [family.addr(88, n) for n in range(1, 32)]
    net.rp.ip(f"route add {family.subnet(88)} via {net.member.addr(family)}")
    net.member.ip(f"route add blackhole {family.subnet(88)}")
    net.rp.pimrp(f"map add {family.all_groups} rp {rp}", "link set dr first-hop on",
                 *(f"anycast add {rp} member {member}" for member in (own, *members)))
    daemon, dr = Daemon(net.rp, family), Dr(net.dr, family, rp)
    daemon.shared_tree(dr.group, "rcv")
    copies = Tap(net.member, keep=of_type(packets.REGISTER))
    forwarded = Tap(net.rcv, keep=lambda packet: packet.destination == dr.group)

    inner = dr.packet(0)
    for _ in range(20):
        inner = packets.register(dr.address, dr.group, inner)
    inject(net.dr, dr.wrap(inner))
    eventually(lambda: (copies.count(), forwarded.count()), (31, 1))
    ksft.stays(lambda: (copies.count(), forwarded.count()), (31, 1), 1)


guest.main(globals())
