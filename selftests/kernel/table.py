#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""The table of mappings and the netlink family: atomicity, expiry, limits, access."""

import concurrent.futures
import errno
import os
import shutil
import time

from lib import guest, ksft
from lib.family import IPV4, both_families
from lib.ksft import contains, equal, eventually, has
from lib.net import Network, Node
from lib.netlink import DUMP, UAPI, Client, attr, mapping, parse, u32
from lib.process import Monitor, Process, scratch_dir
from lib.traffic import Source


def many(count, first=0, **options):
    return [mapping(f"239.{n >> 16}.{n >> 8 & 255}.{n & 255}/32", "1.1.1.1", **options)
            for n in range(first, first + count)]


def rps(node, origin="static"):
    return [entry.get("rp") for entry in node.show(f"map show origin {origin}")]


def test_a_refused_request_changes_nothing():
    node = Node()
    client = Client(node)
    client.ask("MAP_APPLY", mapping("239.0.0.0/8", "1.1.1.1"))
    monitor = Monitor(node)
    refused = client.refusal("MAP_APPLY", mapping("239.0.0.0/8", "1.1.1.1", op="DEL"), *many(50),
                             mapping("238.0.0.0/8", "1.1.1.1", op="DEL"))
    equal((refused.errno, refused.message), (errno.ENOENT, "no such mapping"))
    equal(rps(node), ["1.1.1.1"])
    equal(monitor.events(), [])


def test_no_lookup_sees_half_a_change():
    """Each change moves one group's only mapping, with many others in between."""
    node = Node()
    client = Client(node)
    prefixes = ["238.0.0.0/8", "238.1.0.0/16"]
    client.ask("MAP_APPLY", mapping(prefixes[0], "1.1.1.1"))
    batch = scratch_dir() / "batch"
    batch.write_text("map get 238.1.1.1\n" * 3000)
    reader = Process(node, [ksft.program("pimrp"), "-batch", batch])
    filler = many(100, op="REPLACE")
    while reader.popen.poll() is None:
        client.ask("MAP_APPLY", mapping(prefixes[0], "1.1.1.1", op="DEL"), *filler,
                   mapping(prefixes[1], "1.1.1.1"))
        prefixes.reverse()
    equal({line.split()[-1] for line in reader.log().splitlines()}, set(prefixes))


def test_supersede_is_one_event():
    node = Node()
    client, monitor = Client(node), Monitor(node)
    for rp in ("1.1.1.1", "1.1.1.1", "2.2.2.2"):
        client.ask("MAP_APPLY", mapping("239.0.0.0/8", rp, op="SUPERSEDE"))
    node.pimrp("map flush")
    eventually(
        lambda: [(e["event"], e["rp"], e.get("old_rp")) for e in monitor.events()],
        [("add", "1.1.1.1", None), ("change", "2.2.2.2", "1.1.1.1"), ("del", "2.2.2.2", None)],
    )


def test_dump_survives_changes():
    node = Node()
    reader, writer = Client(node), Client(node)
    writer.ask("MAP_APPLY", *many(3000))
    seen = []
    for reply in reader.replies("MAP_GET", attr("ORIGIN", UAPI["ORIGIN_STATIC"]), flags=DUMP):
        seen.append(parse(reply[UAPI["A_MAPPING"]])[UAPI["A_MAPPING_PREFIX"]])
        if len(seen) == 10:
            writer.ask("MAP_APPLY", *many(2000, op="DEL"), mapping("225.0.0.0/8", "1.1.1.1"))
    assert reader.interrupted and len(seen) < 3000
    equal(seen, sorted(set(seen)))
    equal(seen[-1000:], [bytes([239, 0, n >> 8, n & 255]) for n in range(2000, 3000)])


def test_a_dump_that_ends_during_a_commit_is_marked():
    """A large commit is visible long before it is over, and yields the CPU meanwhile."""
    node = Node()
    reader, watcher, writer = Client(node), Client(node), Client(node)
    writer.ask("MAP_APPLY", *many(3000))
    static, group = attr("ORIGIN", UAPI["ORIGIN_STATIC"]), attr("GROUP", "239.0.0.1")
    dump = reader.replies("MAP_GET", static, flags=DUMP)
    next(dump)

    def flush():
        os.sched_setscheduler(0, os.SCHED_IDLE, os.sched_param(0))
        writer.ask("MAP_FLUSH")

    with concurrent.futures.ThreadPoolExecutor() as pool:
        flushing = pool.submit(flush)
        while not flushing.done() and watcher.ask("MAP_GET", static, group, flags=DUMP):
            time.sleep(0.0005)
        rest = list(dump)
    flushing.result()
    assert len(rest) < 2999
    assert reader.interrupted


def test_changes_mark_a_dump_and_refreshes_do_not():
    node = Node()
    reader, writer = Client(node), Client(node)

    def is_marked(kind, *changes):
        reader.interrupted = False
        dump = reader.replies(f"{kind}_GET", flags=DUMP)
        next(dump)
        writer.ask(f"{kind}_APPLY", *changes)
        list(dump)
        return reader.interrupted

    def rules(numbers, *flags):
        return [attr("ACCEPT", [attr("ACCEPT_DR", f"10.0.{n >> 8}.{n & 255}"),
                                attr("ACCEPT_DR_LEN", 32), *flags]) for n in numbers]

    writer.ask("MAP_APPLY", *many(2000))
    equal(is_marked("MAP", *many(5, op="REPLACE")), False)
    equal(is_marked("MAP", *many(5, op="REPLACE"), *many(1, first=2000)), True)

    writer.ask("ACCEPT_APPLY", *rules(range(1000)))
    equal(is_marked("ACCEPT", *rules([1000])), True)
    equal(is_marked("ACCEPT", *rules(range(1001), attr("ACCEPT_DELETE"))), True)


@both_families
def test_holdtime_expires_in_the_kernel(family):
    node = Node()
    monitor = Monitor(node, "map")
    entry = f"{family.all_groups} rp {family.loopback(1)} origin autorp"
    before = time.monotonic()
    [[selected]] = node.pimrp(f"map add {entry} holdtime 2",
                              f"map add {family.all_groups} rp {family.loopback(2)}",
                              f"map replace {entry} holdtime 4", f"map get {family.group()}")
    after = time.monotonic()
    equal(selected["rp"], family.loopback(1))
    eventually(lambda: [event["event"] for event in monitor.events()], ["add", "add", "expire"])
    assert before + 4 <= time.monotonic() < after + 6
    equal(node.rp_of(family.group()), family.loopback(2))
    has(node.stats(), mappings=1, mappings_expired=1)


def test_learned_mappings_cannot_crowd_out_static_ones():
    node = Node()
    node.pimrp("option set max-mappings 2", "map add 225.0.0.0/8 rp 1.1.1.1 origin bsr",
               "map add 226.0.0.0/8 rp 1.1.1.1 origin autorp")
    contains(node.cli("map add 227.0.0.0/8 rp 1.1.1.1 origin bsr", status=2).stderr, "max-mappings")
    node.pimrp("map add 228.0.0.0/8 rp 1.1.1.1", "map add 229.0.0.0/8 rp 1.1.1.1",
               "map replace 225.0.0.0/8 rp 1.1.1.1 origin bsr holdtime 100")
    node.cli("map add 230.0.0.0/8 rp 1.1.1.1", status=2)
    has(node.stats(), mappings=4, mapping_limit=2)


def test_rps_of_one_prefix_are_limited():
    node = Node()
    client = Client(node)
    client.ask("MAP_APPLY", *(mapping("239.0.0.0/8", f"1.1.1.{n}") for n in range(255)))
    contains(client.refusal("MAP_APPLY", mapping("239.0.0.0/8", "2.2.2.2")).message, "max-rps")
    client.ask(
        "MAP_APPLY", *(mapping("239.0.0.0/8", f"2.1.1.{n}", op="SUPERSEDE") for n in range(255))
    )
    has(node.stats(), mappings=255, rp_limit=1)
    equal(node.rp_of("239.1.1.1"), "2.1.1.254")


def test_bad_requests_are_refused_with_a_reason():
    node = Node()
    client = Client(node)
    good = ("239.0.0.0/8", "1.1.1.1")
    ssm = attr("MAPPING_MODE", UAPI["MODE_SSM"])
    for command, attrs, reason in (
        ("MAP_APPLY", [mapping("10.0.0.0/8", "1.1.1.1")], "not a multicast"),
        ("MAP_APPLY", [mapping("224.0.0.0/3", "1.1.1.1")], "not all multicast"),
        ("MAP_APPLY", [mapping("239.0.0.1/8", "1.1.1.1")], "past its length"),
        ("MAP_APPLY", [mapping("239.0.0.0/33", "1.1.1.1")], "longer than"),
        ("MAP_APPLY", [mapping("e000::/8", "2001:db8::1")], "not a multicast"),
        ("MAP_APPLY", [mapping("239.0.0.0/8", "2001:db8::1")], "family"),
        ("MAP_APPLY", [mapping("239.0.0.0/8")], "routable unicast"),
        *(
            ("MAP_APPLY", [mapping("239.0.0.0/8", rp)], "routable unicast")
            for rp in ("0.0.0.0", "127.0.0.1", "169.254.1.1", "224.1.1.1", "255.255.255.255")
        ),
        *(
            ("MAP_APPLY", [mapping("ff00::/8", rp)], "routable unicast")
            for rp in ("::1", "fe80::1", "ff0e::1", "::ffff:1.1.1.1")
        ),
        ("MAP_APPLY", [mapping(*good, ssm)], "no RP"),
        (
            "MAP_APPLY",
            [mapping(good[0], None, ssm, attr("MAPPING_ORIGIN", UAPI["ORIGIN_DEFAULT"]))],
            "default SSM",
        ),
        ("MAP_APPLY", [mapping(*good, attr("MAPPING_NEGATIVE"))], "only an Auto-RP"),
        ("MAP_APPLY", [mapping(*good, attr("MAPPING_HASH_LEN", 33))], "hash mask"),
        ("MAP_APPLY", [mapping(*good, attr("MAPPING_MODE", 9))], "range"),
        ("MAP_APPLY", [mapping(*good, attr("MAPPING_EXPIRES", u32(1)))], "attribute"),
        ("MAP_APPLY", [mapping(*good), attr("GROUP", "239.1.1.1")], "attribute"),
        ("MAP_APPLY", [mapping(*good), attr("VRF", u32(1))], "no such VRF"),
        ("MAP_FLUSH", [attr("FAMILY", 7)], "family"),
        ("SELECT", [], "missing"),
        ("SELECT", [attr("GROUP", b"\xe0" * 5)], "4 or 16"),
        ("LINK_SET", [], "missing"),
        ("LINK_SET", [attr("LINK", [attr("LINK_IFINDEX", u32(99))])], "no such link"),
        ("OPTION_SET", [], "missing"),
        ("OPTION_SET", [attr("OPTIONS", [attr("OPTION_KEEPALIVE", u32(0))])], "range"),
        (
            "OPTION_SET",
            [attr("OPTIONS", [attr("OPTION_REGISTER_SOURCE4", "224.1.1.1")])],
            "unicast",
        ),
    ):
        contains(client.refusal(command, *attrs).message, reason)
    equal(rps(node), [])


def test_reading_needs_no_privilege_and_changing_does():
    node = Network("r-h").r
    node.pimrp("map add 239.0.0.0/8 rp 1.1.1.1")
    directory = scratch_dir()
    directory.chmod(0o755)
    tool = shutil.copy(ksft.program("pimrp"), directory)
    nobody = {"user": 65534, "group": 65534}

    reads = "map show\nmap get 239.1.1.1\nlink show\noption show\nflow show\nstats\n"
    equal(len(node.run([tool, "-j", "-batch", "-"], reads, **nobody).stdout.splitlines()), 6)
    changes = ["map add 238.0.0.0/8 rp 1.1.1.1", "map flush", "link set h first-hop on",
               "option set embedded off", "flow flush"]
    refused = node.run([tool, "-force", "-batch", "-"], "\n".join(changes), status=2, **nobody)
    equal(refused.stderr.count("CAP_NET_ADMIN"), len(changes))
    equal(rps(node), ["1.1.1.1"])


def test_the_owner_of_a_namespace_may_change_it():
    script = ('"$0" map add 239.0.0.0/8 rp 1.1.1.1 && "$0" map get 239.1.1.1 && '
              '! "$0" option set max-flows 65537 2>&1')
    output = Node().run(["unshare", "--user", "--map-root-user", "--net", "sh", "-c", script,
                         ksft.program("pimrp")]).stdout
    contains(output, "rp 1.1.1.1", "cannot raise max-flows")


def test_namespaces_and_vrfs_are_apart():
    node, other = Node(), Node()
    node.ip("link add red type vrf table 10")
    node.pimrp("map add 239.0.0.0/8 rp 1.1.1.1", "map add 239.0.0.0/8 rp 2.2.2.2 vrf red",
               "option set vrf red embedded off")
    equal([node.rp_of("239.1.1.1"), node.rp_of("239.1.1.1 vrf red"), other.rp_of("239.1.1.1")],
          ["1.1.1.1", "2.2.2.2", None])
    has(node.show("option show")[0], embedded=True)

    ifindex = node.ifindex("red")
    node.ip("link del red", f"link add red index {ifindex} type vrf table 10")
    equal(node.rp_of("239.1.1.1 vrf red"), None)
    has(node.show("option show vrf red")[0], embedded=True)


def is_allmulti(node, link):
    """The count is not in "ip link" everywhere; the device's real flags are in sysfs."""
    script = f"mount -t sysfs sysfs /sys && cat /sys/class/net/{link}/flags"
    return bool(int(node.run(["unshare", "--mount", "sh", "-c", script]).stdout, 16) & 0x200)


def test_roles_put_a_link_in_all_multicast_mode():
    node = Network("r-h").r
    for roles, wanted in (("first-hop on", True), ("flood on first-hop off", True),
                          ("flood off autorp-boundary on", False)):
        node.pimrp(f"link set h {roles}")
        equal(is_allmulti(node, "h"), wanted)


def test_a_link_that_leaves_takes_its_roles_and_flows():
    net = Network("src-r-rp")
    net.r.pimrp("link set src first-hop on", "map add 224.0.0.0/4 rp 10.255.0.3")
    Source(net.src, IPV4).send("239.1.1.1")
    net.r.wait_for_stats(flows=1)
    net.r.ip(f"link set src netns {net.rp.path}")
    equal(net.r.pimrp("link show", "flow show"), [[], []])
    assert not is_allmulti(net.rp, "src")


@both_families
def test_unloading_under_traffic_leaves_nothing(family):
    net = Network("src-r-rp")
    Source(net.src, family).stream(family.group(), gap=0.01)
    for _ in range(2):
        net.r.pimrp("link set src first-hop on",
                    f"map add {family.all_groups} rp {net.rp.loopback(family)} holdtime 100")
        eventually(lambda: net.r.stats()["registers_sent"])
        monitor = Monitor(net.r)
        guest.unload_module()
        equal(monitor.popen.wait(ksft.DEADLINE), 2)
        assert not is_allmulti(net.r, "src")
        contains(net.r.cli("map show", status=2).stderr, "not loaded")
        guest.load_module()
    net.r.ip("link del rp")


guest.main(globals())
