#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""pimrpd as a service: reloads, restarts, links that come and go, and privilege."""

import re
import signal
import socket
import time
from pathlib import Path

from lib import guest, ksft, packets
from lib.captures import capture
from lib.family import FAMILIES, IPV4, both_families
from lib.ksft import contains, each, equal, eventually, has, stays
from lib.net import Network, Node, veth
from lib.packets import MAPPING
from lib.process import Helper, Monitor, Process, scratch_dir
from lib.traffic import inject, send_autorp

FIRST = """link h first-hop on flood on
map 225.0.0.0/8 rp 1.1.1.1
map 226.0.0.0/8 rp 1.1.1.1
map del 232.0.0.0/8 mode ssm
option register-rate 10 keepalive 99
autorp listen
"""
SECOND = """link h flood on
map 226.0.0.0/8 rp 1.1.1.1
map 227.0.0.0/8 rp 1.1.1.1 override
option keepalive 99
autorp listen
"""
STAYS = "the running configuration stays"


def state(node):
    """What is configured in the module, less the timers."""
    mappings, links, options = node.pimrp("-4 map show", "link show", "option show")
    return (
        [(entry["prefix"], entry["origin"]) for entry in mappings],
        {link["dev"]: [role for role in ("first_hop", "flood") if link[role]] for link in links},
        {key: options[0][key] for key in ("register_rate", "keepalive", "embedded")},
    )


def configured_with_extras():
    """Beside the helper's, there is something learned and something set by hand."""
    net = Network("r-h r-h2")
    net.helper = Helper(net.r, FIRST)
    net.r.pimrp(
        "map add 228.0.0.0/8 rp 2.2.2.2", "link set h2 first-hop on", "option set embedded off"
    )
    send_autorp(net.h, MAPPING, {"3.3.3.3": ["239.0.0.0/8"]})
    eventually(lambda: state(net.r), (
        [(f"{n}.0.0.0/8", "static") for n in (225, 226, 228)] + [("239.0.0.0/8", "autorp")],
        {"h": ["first_hop", "flood"], "h2": ["first_hop"]},
        {"register_rate": 10, "keepalive": 99, "embedded": False}))
    return net


def check_second(node, *ranges):
    equal(
        state(node),
        (
            [(f"{n}.0.0.0/8", "static") for n in (226, 227, 228)]
            + [*ranges, ("239.0.0.0/8", "autorp")],
            {"h": ["flood"], "h2": ["first_hop"]},
            {"register_rate": 0, "keepalive": 99, "embedded": False},
        ),
    )


def test_a_reload_applies_the_difference():
    net = configured_with_extras()
    monitor = Monitor(net.r, "map")
    net.helper.reload(SECOND)
    check_second(net.r, ("232.0.0.0/8", "default"))
    eventually(lambda: sorted((event["event"], event["prefix"]) for event in monitor.events()),
               [("add", "227.0.0.0/8"), ("add", "232.0.0.0/8"), ("del", "225.0.0.0/8")])


def test_a_restart_applies_the_difference():
    net = configured_with_extras()
    before = state(net.r)
    net.helper.stop(signal.SIGKILL)
    monitor = Monitor(net.r)
    equal(Helper(net.r, FIRST).stop(), 0)
    equal((state(net.r), monitor.events()), (before, []))

    helper = Helper(net.r, SECOND)
    check_second(net.r)
    has(net.r.show("autorp show")[0]["mappings"][0], rp="3.3.3.3")
    helper.stop()
    Helper(net.r, "")
    equal(state(net.r), ([("228.0.0.0/8", "static")], {"h2": ["first_hop"]},
                         {"register_rate": 0, "keepalive": 210, "embedded": False}))


def test_a_bad_file_leaves_the_running_configuration_whole():
    net = configured_with_extras()
    before = state(net.r)
    net.helper.reload(SECOND + "map 239.0.0.0/8 rp nowhere\n", STAYS)
    contains(net.helper.log(), f'{net.helper.config}:6: "nowhere"')
    # This one only the module can refuse, after it has taken the options.
    net.helper.reload(SECOND + "map 229.0.0.0/8 rp 1.1.1.1\noption max-mappings 3\n", STAYS)
    contains(net.helper.log(), "max-mappings")
    equal(state(net.r), before)
    has(net.r.show("option show")[0], max_mappings=262144)

    send_autorp(net.h, MAPPING, {"4.4.4.4": ["239.0.0.0/8"]})
    eventually(lambda: net.r.rp_of("239.1.1.1"), "4.4.4.4")


def test_a_reloaded_module_gets_everything_back():
    net = Network("r-h")
    helper = Helper(net.r, FIRST)
    send_autorp(net.h, MAPPING, {"3.3.3.3": ["239.0.0.0/8"]})
    eventually(lambda: net.r.rp_of("239.1.1.1"))
    before = state(net.r)

    # If the helper asked for the family by name, the kernel would run this.
    asked, modprobe = scratch_dir() / "asked", Path("/proc/sys/kernel/modprobe")
    script = asked.with_name("modprobe")
    script.write_text(f'#!/bin/sh\necho "$@" >>{asked}\n')
    script.chmod(0o755)
    ksft.defer(modprobe.write_text, modprobe.read_text())
    modprobe.write_text(str(script))

    guest.unload_module()
    helper.wait_for_log("waiting for the module")
    send_autorp(net.h, MAPPING, {"4.4.4.4": ["239.0.0.0/8"]})
    helper.wait_for_log("maps to RP 4.4.4.4")
    assert not asked.exists()

    guest.load_module()
    helper.wait_for_log("resynchronised")
    equal((state(net.r), net.r.rp_of("239.1.1.1")), (before, "4.4.4.4"))


def test_starts_before_the_module():
    node = Node()
    guest.unload_module()
    helper = Helper(node, "map 225.0.0.0/8 rp 1.1.1.1")
    contains(helper.log(), "not loaded")
    guest.load_module()
    eventually(lambda: node.rp_of("225.1.1.1"), "1.1.1.1")


def check_listens(router, host, rp):
    eventually(lambda: state(router)[1], {"wan": ["first_hop"]})
    host.wait_for_carrier("r")
    eventually(lambda: send_autorp(host, MAPPING, {rp: ["239.0.0.0/8"]}, "10.9.9.9", "r")
               or router.rp_of("239.1.1.1"), rp)


def test_links_that_appear_late_flap_and_are_renamed():
    router, host = Node("r"), Node("h")
    helper = Helper(router, "link wan first-hop on\nautorp listen\n")
    contains(helper.log(), "waiting for link wan")

    def create():
        router.ip(
            veth("wan", router, "r", host), "address add 10.0.1.1/24 dev wan", "link set wan up"
        )
        host.ip("link set dev r up")
    create()
    check_listens(router, host, "1.1.1.1")
    router.ip("link set wan down", "link set wan up")
    check_listens(router, host, "2.2.2.2")
    router.ip("link set wan down", "link set wan name lan")
    eventually(lambda: state(router)[1], {})
    router.ip("link set lan name wan", "link set wan up")
    check_listens(router, host, "3.3.3.3")
    router.ip("link del wan")
    create()
    check_listens(router, host, "4.4.4.4")


@each("visit", "mtu")
def test_a_link_that_is_back_as_it_was_before_the_helper_looks(upset):
    """Either upset makes it forget the groups that sockets had joined."""
    net, other = Network("r-h"), Node()
    helper = Helper(net.r, "link h first-hop auto\nexport exec /usr/bin/true\n")
    helper.popen.send_signal(signal.SIGSTOP)
    if upset == "visit":
        net.r.ip(f"link set dev h netns {other.path}")
        other.ip(f"link set dev h netns {net.r.path}")
    else:
        net.r.ip("link set dev h mtu 1000", "link set dev h mtu 1500")
    net.r.ip("link set dev h up", f"address replace {net.r.addr(IPV4)}/24 dev h")
    net.h.wait_for_carrier("r")
    helper.popen.send_signal(signal.SIGCONT)

    def hears(family, host):
        source = family.pick(IPV4.addr(1, host), f"fe80::{host}")
        inject(net.h, packets.hello(source))
        return source in [row["address"] for row in net.r.show("neighbour show")]

    eventually(lambda: all(hears(family, 10) for family in FAMILIES))
    # The export's sockets have joined the same groups, and must not take them along.
    helper.reload("link h first-hop auto\n")
    eventually(lambda: all(hears(family, 11) for family in FAMILIES))


def test_a_vrf_that_is_made_again_with_its_number_before_the_helper_looks():
    node, create = Node(), "link add red index 77 up type vrf table 10"
    node.ip(create)
    helper = Helper(node, "vrf red\nmap 225.0.0.0/8 rp 1.1.1.1\n")
    helper.popen.send_signal(signal.SIGSTOP)
    node.ip("link del red", create)
    equal(node.rp_of("225.1.1.1 vrf red"), None)
    helper.popen.send_signal(signal.SIGCONT)
    eventually(lambda: node.rp_of("225.1.1.1 vrf red"), "1.1.1.1")


def test_a_vrf_that_appears_late_and_is_made_again():
    node = Network("r-h").r
    helper = Helper(node, "vrf red\nlink h flood on\nmap 225.0.0.0/8 rp 1.1.1.1\n")
    contains(helper.log(), "waiting for VRF red")
    for _ in range(2):
        node.ip("link add red up type vrf table 10", "link set dev h master red")
        eventually(lambda: (node.rp_of("225.1.1.1 vrf red"), state(node)[1]),
                   ("1.1.1.1", {"h": ["flood"]}))
        node.ip("link del red")
        eventually(lambda: state(node)[1], {})
    equal(node.rp_of("225.1.1.1"), None)


def test_resynchronises_after_lost_events():
    node = Node()
    helper = Helper(node, "link late flood on\nmap 225.0.0.0/8 rp 1.1.1.1\n")
    node.ip("link add noisy type dummy")
    helper.popen.send_signal(signal.SIGSTOP)
    node.ip(
        *(f"link set noisy mtu {1300 + n % 2}" for n in range(6000)), "link add late type dummy"
    )
    node.pimrp(*["map add ff3x::/32 rp 2001:db8::1", "map flush"] * 400)
    helper.popen.send_signal(signal.SIGCONT)
    helper.wait_for_log("events were lost", 2)
    eventually(lambda: (state(node)[1], node.rp_of("225.1.1.1")), ({"late": ["flood"]}, "1.1.1.1"))


def test_one_helper_for_each_namespace():
    first, second = Node(), Node()
    helper = Helper(first, "autorp listen")
    Helper(second, "autorp agent")
    equal([node.show("autorp show")[0]["role"] for node in (first, second)], ["listener", "agent"])
    rival = Process(first, [ksft.program("pimrpd"), "-c", helper.config])
    equal(rival.popen.wait(ksft.DEADLINE), 2)
    contains(rival.log(), "another pimrpd")
    has(first.show("autorp show")[0], role="listener")


def test_idle_clients_do_not_block_the_control_socket():
    node = Node()
    Helper(node, "autorp listen")
    for _ in range(30):
        node.socket(socket.AF_UNIX).connect(f"/run/pimrp/net-{Path(node.path).stat().st_ino}.sock")
    has(node.show("autorp show")[0], role="listener")


def test_keeps_only_the_capabilities_that_it_needs():
    status = Path(f"/proc/{Helper(Node(), '').popen.pid}/status").read_text()
    net_bind_service, net_admin, net_raw = 10, 12, 13
    kept = f"{1 << net_bind_service | 1 << net_admin | 1 << net_raw:016x}"
    equal(re.findall(r"^(?:CapPrm|CapEff|NoNewPrivs):\s*(\w+)", status, re.M), [kept, kept, "1"])


def first_hop(node, family):
    return node.show("link show")[0][family.pick("first_hop", "first_hop6")]


def send_own_hello(node, family, address, **fields):
    """Out through the stack, as a PIM daemon's would go."""
    sock = node.socket(family.af, socket.SOCK_RAW, socket.IPPROTO_RAW)
    sock.setsockopt(socket.SOL_SOCKET, socket.SO_BINDTODEVICE, b"h")
    sock.sendto(packets.hello(address, **fields), (family.all_pim_routers, 0))


@both_families
def test_first_hop_auto_follows_the_election(family):
    net = Network("r-h")
    low, high = family.pick(("1.1.2.7", "10.2.1.1"), ("fe80::1:ff", "fe80::2:1"))
    net.r.ip(f"address add {low} dev h")
    helper = Helper(net.r, "link h first-hop auto")
    assert first_hop(net.r, family)

    for ours, theirs, wanted in (
        (None, {}, False),
        ({"priority": 2}, {}, True),
        ({"priority": 1}, {}, False),
        ({"priority": 1}, {"holdtime": 0}, True),
        ({"priority": 9}, {"priority": None}, False),
    ):
        if ours:
            send_own_hello(net.r, family, low, **ours)
        inject(net.h, packets.hello(high, **theirs))
        eventually(lambda: first_hop(net.r, family), wanted)
    assert net.r.show("link show")[0][family.pick("first_hop6", "first_hop")]
    equal([(n["address"], n["local"], n["dr"]) for n in net.r.show("neighbour show")],
          [(low, True, False), (high, False, True)])

    start = time.monotonic()
    inject(net.h, packets.hello(high, priority=None, holdtime=2))
    eventually(lambda: first_hop(net.r, family))
    assert time.monotonic() - start >= 2

    # A helper that has just restarted has not heard the DR yet.
    inject(net.h, packets.hello(high, priority=99))
    eventually(lambda: first_hop(net.r, family), False)
    helper.stop()
    Helper(net.r, "link h first-hop auto")
    stays(lambda: first_hop(net.r, family), False, 1)


@both_families
def test_the_echo_of_a_hello_from_a_new_address_is_no_neighbour(family):
    net = Network("r-h")
    own = family.pick("1.1.2.7", "fe80::1:ff")
    helper = Helper(net.r, "link h first-hop auto")
    helper.popen.send_signal(signal.SIGSTOP)
    net.r.ip(f"address add {own} dev h")
    send_own_hello(net.r, family, own)
    helper.popen.send_signal(signal.SIGCONT)
    eventually(lambda: any(row["local"] for row in net.r.show("neighbour show")))
    equal([(row["address"], row["dr"]) for row in net.r.show("neighbour show")], [(own, True)])
    assert "no longer" not in helper.log()

    # Here the helper reads the last echo before the module's report of that Hello.
    renumbered = family.pick("1.1.2.8", "fe80::1:fe")
    helper.popen.send_signal(signal.SIGSTOP)
    net.r.ip(f"address add {renumbered} dev h")
    send_own_hello(net.r, family, own, holdtime=0)
    send_own_hello(net.r, family, renumbered)
    helper.popen.send_signal(signal.SIGCONT)
    eventually(lambda: [(row["address"], row["local"]) for row in net.r.show("neighbour show")],
               [(renumbered, True)])


def test_cisco_hellos_elect_the_higher_address():
    net = Network("r-h")
    Helper(net.r, "link h first-hop auto")
    inject(net.h, *(packet.raw for packet in capture("PIMv2_hellos.cap")))
    eventually(
        lambda: {n["address"]: (n["priority"], n["dr"]) for n in net.r.show("neighbour show")},
        {"10.0.0.1": (1, False), "10.0.0.2": (1, True)},
    )
    assert not first_hop(net.r, IPV4)


guest.main(globals())
