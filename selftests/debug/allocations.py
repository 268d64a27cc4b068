#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""Allocations that fail. It needs a kernel with CONFIG_FAILSLAB."""

import contextlib
import errno
import itertools
import os
import time
from pathlib import Path

from lib import guest, ksft, packets
from lib.family import FAMILIES
from lib.ksft import each, equal, eventually, has
from lib.net import Network, Node
from lib.netlink import DUMP, Client, Refusal, attr, mapping, u32
from lib.relay import Relay
from lib.rp import Daemon, Dr
from lib.traffic import Receiver, Source, send_autorp

FAILSLAB = Path("/sys/kernel/debug/failslab")


def configure(settings):
    for name, value in settings.items():
        (FAILSLAB / name.replace("_", "-")).write_text(str(value))


@contextlib.contextmanager
def failing(probability=0, **settings):
    """By default, only the allocations that cannot sleep fail."""
    configure({"verbose": 0, "times": -1, "ignore_gfp_wait": "Y", "task_filter": "N"} | settings)
    configure({"probability": probability})
    try:
        yield
    finally:
        configure({"probability": 0})


@contextlib.contextmanager
def failing_in_this_thread():
    """All of its allocations that cannot sleep."""
    me = Path("/proc/thread-self/make-it-fail")
    with failing(100, task_filter="Y"):
        me.write_text("1")
        ksft.defer(me.write_text, "0")
        yield


def send_with_a_failure(client, nth, command, attrs):
    """Returns whether the request had that many allocations, and its error."""
    countdown = os.open("/proc/thread-self/fail-nth", os.O_RDWR)
    request, sent = client.request(command, *attrs), True
    os.write(countdown, b"%d" % nth)
    try:
        client.sock.send(request)
    except OSError:
        sent = False
    reached = int(os.pread(countdown, 16, 0)) == 0
    os.write(countdown, b"0")
    os.close(countdown)
    return reached, client.error() if sent else errno.ENOMEM


def snapshot(client):
    return [client.ask("OPTION_GET"), *(client.ask(command, flags=DUMP) for command in (
        "MAP_GET", "LINK_GET", "ANYCAST_GET", "ACCEPT_GET"))]


def fail_each_allocation(prepare, command, *attrs):
    """prepare() gives a client, and the state for the request. That is applied whole or not."""
    client = prepare()
    before = snapshot(client)
    client.ask(command, *attrs)
    after, refusals = snapshot(client), 0
    assert before != after

    for nth in itertools.count(1):
        client = prepare()
        with failing(ignore_gfp_wait="N"):
            reached, error = send_with_a_failure(client, nth, command, attrs)
        # ENOBUFS says that only the acknowledgement was lost.
        assert error in (0, errno.ENOBUFS, errno.ENOMEM), f"{command}, {nth}: error {error}"
        equal(snapshot(client), before if error == errno.ENOMEM else after)
        refusals += error == errno.ENOMEM
        if not reached:
            break
    ksft.note(f"{command}: {nth - 1} allocations, {refusals} refusals")
    assert refusals > 1


def test_each_allocation_of_a_namespaces_first_request():
    fail_each_allocation(lambda: Client(Node()), "MAP_APPLY", mapping("239.0.0.0/8", "1.1.1.1"))


def test_each_allocation_of_each_request():
    node = Network("r-h").r
    client, prefixes = Client(node), ["239.1.0.0/16", "239.1.1.0/24", "239.2.0.0/16"]
    member = [attr("ANYCAST_ADDRESS", "1.1.1.1"), attr("ANYCAST_MEMBER", "2.2.2.2")]
    rule = [attr("ACCEPT_DR", "10.0.0.1")]

    def link(on):
        return attr("LINK", [attr("LINK_IFINDEX", u32(node.ifindex("h"))), attr("LINK_FLOOD", on)])

    def keepalive(seconds):
        return attr("OPTIONS", [attr("OPTION_KEEPALIVE", u32(seconds))])

    def prepare():
        client.ask("MAP_FLUSH")
        client.ask("MAP_APPLY", *(mapping(prefix, rp) for prefix in prefixes
                                  for rp in ("1.1.1.1", "2.2.2.2")))
        client.ask("LINK_SET", link(0))
        client.ask("OPTION_SET", keepalive(210))
        for command, record in (("ANYCAST", member), ("ACCEPT", rule)):
            with contextlib.suppress(Refusal):
                client.ask(f"{command}_APPLY", attr(command, [*record, attr(f"{command}_DELETE")]))
        return client

    for request in (
        ["MAP_APPLY", mapping(prefixes[0], "3.3.3.3", op="SUPERSEDE"),
         mapping(prefixes[1], "1.1.1.1", op="DEL"), mapping("239.3.0.0/16", "1.1.1.1")],
        ["MAP_FLUSH"], ["LINK_SET", link(1)], ["OPTION_SET", keepalive(9)],
        ["ANYCAST_APPLY", attr("ANYCAST", member)], ["ACCEPT_APPLY", attr("ACCEPT", rule)],
    ):
        fail_each_allocation(prepare, *request)


def test_packets_and_new_flows():
    net = Relay(gap=0.02)
    net.rp.pimrp(*(f"anycast add {net.rp.loopback(family)} member {member}" for family in FAMILIES
                   for member in (net.rp.addr(family, "rcv"), net.rcv.addr(family))))
    sources = [Source(net.src, family) for family in FAMILIES]
    with failing(10):
        for number, source in itertools.product(range(2, 300), sources):
            with contextlib.suppress(OSError):
                source.send(source.family.group(number), size=32 + 1400 * (number % 2))
    assert net.dr.stats()["drop_no_memory"] and net.rp.stats()["drop_no_memory"]
    net.wait_for_delivery()

    for number, source in itertools.product(range(2, 300), sources):
        source.send(source.family.group(number))
    net.dr.wait_for_stats(flows=2 * 299)
    net.rp.wait_for_stats(rp_sources=2 * 299)


@each(*FAMILIES)
def test_a_route_that_the_module_had_no_memory_for(family):
    net, group = Relay(), family.group(2)
    receiver, log = Receiver(net.rcv, group), guest.KernelLog()
    # ipmr's own allocation may sleep, and so succeeds.
    with failing_in_this_thread():
        net.daemons[family].shared_tree(group, "rcv")
    ksft.contains("\n".join(log.read()), "no memory to follow")
    Source(net.src, family).stream(group)
    eventually(receiver.count)
    net.wait_for_delivery()


@each(*FAMILIES)
def test_accept_rules_hold_until_the_routes_can_be_listed(family):
    """Meanwhile the daemon gets the Registers."""
    net = Network("dr-rp")
    daemon, dr = Daemon(net.rp, family), Dr(net.dr, family, net.rp.loopback(family))
    client, log, denied = Client(net.rp), guest.KernelLog(), family.group(2)
    with failing_in_this_thread():
        client.ask("MAP_APPLY", mapping(family.all_groups, dr.rp))
    ksft.contains("\n".join(log.read()), "cannot follow")
    client.ask("ACCEPT_APPLY", attr("ACCEPT", [attr("ACCEPT_GROUP", denied),
                                               attr("ACCEPT_GROUP_LEN", family.bits)]))
    dr.register(0, group=denied)
    dr.register(1)
    dr.stops.wait(1)
    daemon.registers.wait(1)
    has(net.rp.stats(), rp_drop_filtered=1, rp_sources=0)
    eventually(lambda: dr.register(2) or net.rp.stats()["rp_sources"], 1)


def test_the_helpers_requests():
    net = Relay()
    helper, lines = net.dr.helper, "link src first-hop on\nlink rp\nautorp listen\n" + net.mappings
    helper.reload(lines)
    Path(f"/proc/{helper.popen.pid}/make-it-fail").write_text("1")
    learned = {}

    def agent_sends():
        send_autorp(net.rp, packets.MAPPING, learned, link="dr")

    for turn in range(1, 5):
        learned[f"1.1.1.{turn}"] = [f"238.{turn}.{n}.0/24" for n in range(5)]
        with failing(15, task_filter="Y", ignore_gfp_wait="N"):
            agent_sends()
            guest.unload_module()
            guest.load_module()
            time.sleep(1)
        net.wait_for_delivery()
        # A message that could not be stored counts as lost, and the agent's next one mends that.
        agent_sends()
        eventually(lambda: {(row["prefix"], row["rp"])
                            for row in net.dr.show("map show origin autorp")},
                   {(prefix, rp) for rp, prefixes in learned.items() for prefix in prefixes})
    has(net.dr.stats(), mappings=22)


if not FAILSLAB.exists():
    ksft.skip_program('needs fault injection; "make test-debug" has it')
guest.main(globals())
