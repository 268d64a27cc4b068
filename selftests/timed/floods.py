#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""Ten times each of the large limits, which limits.py has to lower, under a memory cap.

For the counting guest, where a nanosecond is an instruction.
"""

import signal
import socket
import time

from bench.forwarding import registering
from bench.rig import Rig, Scale, cost_of
from bench.tables import PATIENCE, mappings
from lib import guest, packets
from lib.bootstrap import Neighbour, group_range
from lib.cgroup import MIB, MemoryCap
from lib.family import IPV4, both_families
from lib.ksft import contains, each, equal, eventually, has, note
from lib.mroute import Ipmr
from lib.net import Network, Node
from lib.netlink import Client, attr, mapping
from lib.process import Helper, scratch_dir
from lib.relay import Relay
from lib.traffic import Tap, of_type, send_autorp, to

MAX_FLOWS, MAX_MAPPINGS, MAX_EXPORTED = 65536, 262144, 4096
# The helper takes so many datagrams in one turn.
BURST = 64


def flood_of_flows(rig, wrap=lambda packet: packet, source=None, inner=0):
    """Returns the cost of a packet that makes a flow, and of the dearest block that cannot."""
    groups = [rig.family.pick(f"239.{n}.0.0", f"ff0e::{n}:0") for n in range(1, 11)]
    made, *refused = (rig.blast(wrap(rig.packet(source=source, destination=group)), 0, MAX_FLOWS,
                                MAX_FLOWS, inner) for group in groups)
    note(f"{made:.0f} instructions for a new flow, and {max(refused):.0f} for a refusal")
    return made, max(refused)


@both_families
def test_flows(family):
    cap, rig = MemoryCap(40 * MIB), Rig(family, Scale(), unprivileged=True)
    cap.configure(rig.r, f"map add {family.all_groups} rp {rig.next_hop}",
                  "link set in0 first-hop on")
    made, refused = flood_of_flows(rig)
    note(f"{cap.slab() / MIB:.1f} MiB")
    has(rig.r.stats(), flows=MAX_FLOWS, drop_flow_limit=9 * MAX_FLOWS, drop_no_memory=0)
    assert refused < made

    registers = Tap(rig.out, keep=of_type(packets.REGISTER))
    rig.send(rig.packet())
    equal(registers.next().inner.destination, rig.group)


@both_families
def test_sources_at_the_rp(family):
    cap, rig = MemoryCap(64 * MIB), Rig(family, Scale(), unprivileged=True)
    rp = rig.r.loopback(family)
    traffic = registering(rig, rp)
    cap.configure(rig.r, f"map add {family.all_groups} rp {rp}")
    ipmr = Ipmr(rig.r, family)
    ipmr.route(family.any, rig.group, "pimreg", "out")
    # ipmr walks a list of the groups that it has asked its daemon about, which this bounds.
    ipmr.sock.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1)
    made, refused = flood_of_flows(rig, lambda packet: packets.register(rig.sender, rp, packet),
                                   packets.Packet(traffic["raw"]).inner.source, traffic["inner"])
    note(f"{cap.slab() / MIB:.1f} MiB")
    has(rig.r.stats(), rp_sources=MAX_FLOWS, rp_source_limit=9 * MAX_FLOWS, drop_no_memory=0)
    assert refused < made

    forwarded = Tap(rig.out, keep=to(rig.group))
    rig.send(traffic["raw"])
    forwarded.next()


def ten_times_the_limit(template, size, before):
    """Copies of a template, each with its size prefixes in another /16.

    The byte before tells a prefix's first two from the same two elsewhere.
    """
    for number in range(10 * MAX_MAPPINGS // size):
        yield template.replace(before + b"\xee\xee", before + (0xe100 + number).to_bytes(2, "big"))


def template_prefixes(count):
    return [f"238.238.{n >> 8}.{n & 255}/32" for n in range(count)]


def test_mappings_that_are_requested():
    cap, node, size = MemoryCap(128 * MIB), Node(unprivileged=True), 1024
    cap.configure(node, "map add 239.0.0.0/8 rp 1.1.1.1")
    client = Client(node)
    template = b"".join(mapping(prefix, "1.1.1.1", attr("MAPPING_ORIGIN", 3))
                        for prefix in template_prefixes(size))
    with cap.entered():
        reasons = client.refusals("MAP_APPLY", ten_times_the_limit(template, size, b"\0"))
    note(f"{cap.slab() / MIB:.1f} MiB")
    contains(*set(reasons), "max-mappings")
    equal(len(reasons), 9 * MAX_MAPPINGS // size + 1)
    has(node.stats(), mappings=MAX_MAPPINGS - size + 1, mapping_limit=len(reasons))
    node.pimrp("map add 237.0.0.0/8 rp 2.2.2.2")
    equal([node.rp_of(group) for group in ("237.1.1.1", "239.1.1.1")], ["2.2.2.2", "1.1.1.1"])


class Advertiser:
    """The RP of a Relay, as a mapping agent or a BSR."""

    def __init__(self, net, protocol):
        self.node, self.is_bsr = net.rp, protocol == "bsr"
        self.neighbour = Neighbour(net.rp, IPV4, "dr").say_hello()

    def message(self, prefixes):
        if self.is_bsr:
            return b"".join(group_range(prefix, "1.1.1.1", holdtime=9999) for prefix in prefixes)
        return packets.autorp(packets.MAPPING, {
            f"1.1.1.{1 + at // 255}": prefixes[at:at + 255] for at in range(0, len(prefixes), 255)
        }, holdtime=9999)

    def send(self, message):
        if self.is_bsr:
            self.neighbour.send(message, tag=1)
        else:
            send_autorp(self.node, packets.MAPPING, message, link="dr")


@each("autorp", "bsr")
def test_mappings_that_the_network_advertises(protocol):
    cap, net, size = MemoryCap(160 * MIB), Relay(gap=1), 2900
    helper = net.dr.helper
    helper.reload(f"link src first-hop on\nlink rp\n{protocol} listen\n{net.mappings}")
    cap.enter(helper.popen.pid)
    net.dr.ip("link set rp mtu 65535")
    net.rp.ip("link set dr mtu 65535")
    advertiser = Advertiser(net, protocol)

    def let_the_helper_finish():
        eventually(lambda: helper.is_idle() or cap.kills(), deadline=PATIENCE)
        equal(cap.kills(), 0)

    for message in ten_times_the_limit(advertiser.message(template_prefixes(size)), size, b"\x20"):
        advertiser.send(message)
        let_the_helper_finish()

    held = MAX_MAPPINGS // size * size
    has(net.dr.stats(), mappings=2 + held)
    shown = net.dr.show(f"{protocol} show")[0]
    equal(len(shown["mappings"]) + shown["mappings_omitted"], held)
    assert shown["counters"]["over_limit"] >= 9 * MAX_MAPPINGS // size, shown["counters"]

    advertiser.send(advertiser.message(template_prefixes(MAX_MAPPINGS - held - 2)))
    let_the_helper_finish()
    has(net.dr.stats(), mappings=MAX_MAPPINGS)
    helper.popen.send_signal(signal.SIGSTOP)
    for number in range(BURST):
        advertiser.send(advertiser.message([f"237.{number}.{n}.0/24" for n in range(3)]))
    cost = cost_of(lambda: helper.popen.send_signal(signal.SIGCONT) or let_the_helper_finish())
    note(f"{cost / BURST:.0f} instructions for a refusal, {cap.peak() / MIB:.1f} MiB at most")
    assert cost / BURST < 5e6
    net.wait_for_delivery()


def test_candidates_for_one_range_are_shown_quickly():
    """Any user may ask, so no row but the winner's may look through all the rivals."""
    net, blocks, size = Network("agent-rp"), 256, 100
    helper = Helper(net.agent, "link rp\nautorp agent\n")
    for block in range(blocks):
        send_autorp(net.rp, packets.ANNOUNCEMENT,
                    {f"1.1.{block}.{n}": ["239.0.0.0/8"] for n in range(size)}, holdtime=9999)
        eventually(helper.is_idle)

    before = helper.cpu_time()
    shown = net.agent.show("autorp show")[0]
    cost = helper.cpu_time() - before
    note(f"{cost} instructions")
    equal(len(shown["candidates"]) + shown["candidates_omitted"], blocks * size)
    assert cost < 1e9


def test_changes_without_pause_leave_half_of_the_helpers_time():
    node, config = Node(), f"{mappings(IPV4, 5 * MAX_EXPORTED)}export exec /usr/bin/true\n"
    helper = Helper(node, config, PATIENCE)
    helper.wait_for_log("only the groups in use")
    client, start, before = Client(node), time.monotonic_ns(), helper.cpu_time()
    while time.monotonic_ns() - start < 5e9:
        for op in ("ADD", "DEL"):
            client.ask("MAP_APPLY", mapping("239.0.0.0/8", "1.1.1.1", op=op))
            time.sleep(0.01)
    share = (helper.cpu_time() - before) / (time.monotonic_ns() - start)
    note(f"{share:.0%} of the time")
    assert 0.3 < share < 0.6


def test_entries_to_export():
    cap, net = MemoryCap(32 * MIB), Relay(gap=1)
    helper, exported = net.dr.helper, scratch_dir() / "exported"
    exported.parent.chmod(0o777)
    cap.enter(helper.popen.pid)
    helper.reload(f"link src first-hop on\n{net.mappings}{mappings(IPV4, 10 * MAX_EXPORTED)}"
                  f"export exec /usr/bin/dd status=none of={exported}\n")
    helper.wait_for_log("only the groups in use")
    eventually(lambda: exported.exists() and IPV4.group() in exported.read_text())
    assert exported.read_text().count('"rp"') <= MAX_EXPORTED
    note(f"{cap.peak() / MIB:.1f} MiB at most")
    net.wait_for_delivery()
    equal(cap.kills(), 0)


guest.main(globals())
