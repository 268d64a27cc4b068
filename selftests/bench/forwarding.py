# SPDX-License-Identifier: GPL-2.0
"""What a packet costs, in each of the router's roles."""

import contextlib
import functools
import time

from lib import guest, ksft, packets
from lib.mroute import Ipmr
from lib.nic import SENDER
from lib.peers import STARTUP
from lib.pimd import Pimd
from lib.traffic import Receiver, Tap, inject, of_type

from .feeds import FEEDS
from .rig import FIRST_TAP_SUBNET, Rig, hurry, record


def with_each_feed(scenario):
    @functools.wraps(scenario)
    def run(family, scale):
        for feed in FEEDS:
            with ksft.scope():
                scenario(Rig(family, scale, feed=feed))
    return run


@contextlib.contextmanager
def firewall(rig, hooks, rules=0):
    """Chains at those hooks, each with so many rules that no packet matches."""
    body = "".join(f"udp dport {port} drop; " for port in range(1, 1 + rules))
    rig.r.nft("table inet wall { " + "".join(
        f"chain at_{hook} {{ type filter hook {hook} priority 0; {body}}}; "
        for hook in hooks) + "}")
    yield
    rig.r.nft("delete table inet wall")


def ten_rules(rig):
    return firewall(rig, ["forward"], 10)


def without_and_with_chains(rig, name, **addresses):
    rig.measure_sizes(name, **addresses)
    with firewall(rig, ["prerouting", "forward"]):
        rig.measure_sizes(f"{name}-chains", **addresses)


def far_source(rig, host=1):
    """One that is behind the sender."""
    rig.r.ip(f"route replace {rig.family.subnet(77)} via {rig.sender}")
    return rig.family.addr(77, host)


def unicast(rig, name):
    beyond = rig.family.pick("10.99.0.0", "2001:db8:99::")
    rig.r.ip(f"route replace {beyond} via {rig.next_hop}")
    without_and_with_chains(rig, name, destination=beyond)


@with_each_feed
def plain(rig):
    """With no module, and what is subtracted from every figure: the same with no route."""
    guest.unload_module()
    rig.measure_sizes("nothing", copies=0)
    rig.measure_sizes("no-register", functools.partial(packets.register, rig.sender, rig.group), 0)
    if rig.feed == "veth":
        rig.measure_sizes("no-unicast", copies=0, destination=rig.taps[0].misdirected())
    unicast(rig, "unicast")
    Ipmr(rig.r, rig.family).route(rig.sender, rig.group, "in0", "out")
    without_and_with_chains(rig, "multicast")
    with ten_rules(rig):
        rig.measure_sizes("multicast-rules")


@with_each_feed
def bystander(rig):
    """Traffic that needs nothing from the module, which is configured for each role in turn."""
    family, scale = rig.family, rig.scale
    rig.r.pimrp(f"map add {rig.groups} rp {rig.next_hop}")
    unicast(rig, "unicast-with-pimrp")
    ipmr, packet, far = Ipmr(rig.r, family), rig.packet(), far_source(rig)
    unmapped, ssm = family.pick(("238.1.0.0", "232.1.0.0"), ("ff0e::2:0", "ff3e::8000:0"))
    for source, group in (rig.sender, rig.group), (far, rig.group), (far, unmapped), \
            (rig.sender, ssm):
        ipmr.route(source, group, "in0", "out")
    time.sleep(scale.switch_seconds)
    without_and_with_chains(rig, "tree-transit")

    rig.r.pimrp("option set follow on")
    rig.measure_sizes("tree-transit-following", source=far, destination=unmapped)
    rig.r.pimrp("option set follow off")

    ipmr.route(family.any, rig.group, "in0", "in0", "out", "pimreg")
    without_and_with_chains(rig, "tree-last-hop")
    ipmr.delete(family.any, rig.group, "in0")

    be_first_hop(rig)
    rig.measure_sizes("ssm-at-first-hop", destination=ssm)
    rig.measure_sizes("transit-at-first-hop", source=far)
    rig.send(packet)
    inject(rig.out, packets.register_stop(rig.next_hop, rig.r.addr(family, "out"), rig.sender,
                                          rig.group))
    rig.measure_sizes("tree-first-hop")

    address = rig.r.loopback(family)
    rig.r.pimrp("link set in0 first-hop off", f"map add {rig.groups} rp {address} override")
    rig.send(packets.register(rig.sender, address, packet))
    rig.send(packet)
    time.sleep(scale.switch_seconds)
    ksft.equal([flow["state"] for flow in rig.r.show("flow show")], ["native"])
    rig.measure_sizes("tree-rp")


def be_first_hop(rig, link="in0"):
    rig.r.pimrp(f"map replace {rig.groups} rp {rig.next_hop}", f"link set {link} first-hop on")


@with_each_feed
def first_hop_alone(rig):
    be_first_hop(rig)
    rig.measure_sizes("first-hop-alone")


def count_first_packets(rig, name, first):
    """Sends one packet for each of many new flows."""
    registers = Tap(rig.out, keep=of_type(packets.REGISTER))
    rig.blast(rig.packet(source=first), 0, rig.scale.new_flows, rig.scale.new_flows)
    time.sleep(1)
    record(name, rig.family, len({register.inner.destination for register in registers.all()
                                  if not register.is_null}))
    registers.sock.close()


@with_each_feed
def first_hop(rig):
    """The RP is silent, so the Registers never end."""
    family, scale = rig.family, rig.scale
    rig.start_frr(rig.next_hop)
    ksft.eventually(lambda: rig.per_packet("start", rig.packet(), None, count=1)[1] > 0.5)
    if rig.feed == "tap":
        cost, left = rig.per_packet("first-hop-frr", rig.packet(), None)
        record("first-hop-frr", family, cost / left)

    def wait_until_taken():
        before = rig.r.stats()["daemon_registers_taken"]
        ksft.eventually(lambda: rig.send(rig.packet()) or
                        rig.r.stats()["daemon_registers_taken"] > before)
        time.sleep(scale.settle_seconds)

    rig.r.pimrp("option set follow on")
    wait_until_taken()
    rig.measure_sizes("first-hop-followed")

    rig.r.pimrp("option set follow off", "flow flush")
    be_first_hop(rig)
    wait_until_taken()
    rig.measure_sizes("first-hop")
    with ten_rules(rig):
        rig.measure_sizes("first-hop-rules")

    if rig.feed == "tap":
        count_first_packets(rig, "new-flows", family.addr(FIRST_TAP_SUBNET, SENDER + 1))
        rig.r.pimrp("link set in0 first-hop off")
        count_first_packets(rig, "new-flows-frr", family.addr(FIRST_TAP_SUBNET, SENDER + 2))


def registering(rig, rp, host=1):
    """The arguments of per_packet() for Registers from a DR that never serves a Join."""
    inner = rig.packet(source=far_source(rig, host))
    return {"raw": packets.register(rig.sender, rp, inner), "inner": rig.family.header_len + 8}


def outlast_switchovers(rig):
    """An RP expects a source tree, and so takes fingerprints, only in a flow's first seconds."""
    if rig.scale.switch_seconds:
        time.sleep(rig.scale.switch_seconds)
        ksft.has(rig.r.stats(), switchovers=0)


def measure_daemon_as_rp(rig, name, traffic):
    cost, left = rig.per_packet(name, copies=None, **traffic)
    record(name, rig.family, cost)
    record(name + "-percent", rig.family, 100 * left)


def measure_followed_rp(rig, address, wrap):
    """Within half a minute FRR takes the source tree for up, and ends the flow."""
    family = rig.family
    followed = registering(rig, address, host=2)["raw"]
    # FRR makes a route only by way of a neighbour, which in IPv6 is link-local.
    rig.r.ip(f"route add {family.addr(77, 2)} via {family.pick(rig.sender, 'fe80::2')} dev in0")
    rig.r.pimrp("option set follow on register-time-limit 65535")
    ksft.eventually(lambda: rig.send(followed) or rig.r.stats()["rp_forwarded"])
    outlast_switchovers(rig)
    rig.measure_sizes("rp-followed", wrap, source=family.addr(77, 2))
    rig.r.pimrp("option set follow off register-time-limit 0")


def measure_anycast(rig, address, traffic):
    family = rig.family
    own, members = rig.r.addr(family, "out"), [family.addr(88, n) for n in (1, 2, 3)]
    rig.r.ip(f"route add {family.subnet(88)} via {rig.next_hop}")
    rig.r.pimrp(*(f"anycast add {address} member {member}" for member in (own, *members)))
    rig.measure("rp-with-3-members", copies=4, **traffic)


@with_each_feed
def rp(rig):
    family, address = rig.family, rig.r.loopback(rig.family)
    traffic, wrap = registering(rig, address), functools.partial(packets.register, rig.sender,
                                                                 address)
    rig.start_frr(address)
    Receiver(rig.out, rig.group)
    ksft.eventually(lambda: rig.r.frr.has_joined(rig.group))
    if rig.feed == "tap":
        measure_daemon_as_rp(rig, "rp-frr", traffic)
        measure_followed_rp(rig, address, wrap)

    rig.r.pimrp(f"map add {rig.groups} rp {address}")
    time.sleep(rig.scale.settle_seconds)
    rig.measure(f"rp-switching-{rig.feed}-200", **traffic)
    outlast_switchovers(rig)
    rig.measure_sizes("rp", wrap, source=family.addr(77, 1))
    with ten_rules(rig):
        rig.measure_sizes("rp-rules", wrap, source=family.addr(77, 1))
    if rig.feed == "tap":
        measure_anycast(rig, address, traffic)


def rp_with_pimd(family, scale):
    rig = Rig(family, scale)
    address = rig.r.addr(family, "in0")
    traffic = registering(rig, address)
    pimd = Pimd(rig.r, f"rp-candidate {address}\nrp-address {address} {rig.groups}\n")
    ksft.eventually(pimd.rp_set, deadline=STARTUP)
    hurry(pimd)
    rig.greet()
    Receiver(rig.out, rig.group)
    time.sleep(2)
    measure_daemon_as_rp(rig, "rp-pimd", traffic)
