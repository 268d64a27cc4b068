# SPDX-License-Identifier: GPL-2.0
"""What a packet costs, in each of the router's roles."""

import os
import time

from lib import guest, ksft, packets
from lib.mroute import Ipmr
from lib.nic import SENDER
from lib.peers import STARTUP
from lib.pimd import Pimd
from lib.traffic import Receiver, Tap, inject, of_type

from .rig import FIRST_TAP_SUBNET, Rig, hurry, record

SIZES = 200, 1400


def far_source(rig, host=1):
    """One that is behind the sender."""
    rig.r.ip(f"route replace {rig.family.subnet(77)} via {rig.sender}")
    return rig.family.addr(77, host)


def unicast(rig, name):
    beyond = rig.family.pick("10.99.0.0", "2001:db8:99::")
    rig.r.ip(f"route replace {beyond} via {rig.next_hop}")
    rig.measure(name, rig.packet(destination=beyond))


def plain(family, scale):
    """With no module, and what is subtracted from every figure: the same with no route."""
    guest.unload_module()
    rig = Rig(family, scale)
    for size in SIZES:
        rig.measure(f"nothing-{size}", rig.packet(size), copies=0)
    unicast(rig, "unicast")
    Ipmr(rig.r, family).route(rig.sender, rig.group, "in0", "out")
    for size in SIZES:
        rig.measure(f"multicast-{size}", rig.packet(size))


def bystander(family, scale):
    """Traffic that needs nothing from the module, which is configured for each role in turn."""
    rig = Rig(family, scale)
    rig.r.pimrp(f"map add {rig.groups} rp {rig.next_hop}")
    unicast(rig, "unicast-with-pimrp")
    ipmr, packet = Ipmr(rig.r, family), rig.packet()
    ipmr.route(rig.sender, rig.group, "in0", "out")
    time.sleep(scale.switch_seconds)
    rig.measure("tree-transit", packet)

    rig.r.pimrp("option set follow on")
    transit = rig.packet(source=far_source(rig), destination=family.pick("238.1.0.0", "ff0e::2:0"))
    ipmr.route(far_source(rig), packets.Packet(transit).destination, "in0", "out")
    time.sleep(scale.switch_seconds)
    rig.measure("tree-transit-following", transit)
    rig.r.pimrp("option set follow off")

    ipmr.route(family.any, rig.group, "in0", "in0", "out", "pimreg")
    rig.measure("tree-last-hop", packet)
    ipmr.delete(family.any, rig.group, "in0")

    be_first_hop(rig)
    rig.send(packet)
    inject(rig.out, packets.register_stop(rig.next_hop, rig.r.addr(family, "out"), rig.sender,
                                          rig.group))
    rig.measure("tree-first-hop", packet)

    address = rig.r.loopback(family)
    rig.r.pimrp("link set in0 first-hop off", f"map add {rig.groups} rp {address} override")
    rig.send(packets.register(rig.sender, address, packet))
    rig.send(packet)
    time.sleep(scale.switch_seconds)
    ksft.equal([flow["state"] for flow in rig.r.show("flow show")], ["native"])
    rig.measure("tree-rp", packet)


def be_first_hop(rig, link="in0"):
    rig.r.pimrp(f"map replace {rig.groups} rp {rig.next_hop}", f"link set {link} first-hop on")


def first_hop_alone(family, scale):
    rig = Rig(family, scale)
    be_first_hop(rig)
    rig.measure("first-hop-alone", rig.packet())


def count_first_packets(rig, name, first):
    """Sends one packet for each of many new flows."""
    registers = Tap(rig.out, keep=of_type(packets.REGISTER))
    rig.blast(rig.packet(source=first), 0, rig.scale.new_flows, rig.scale.new_flows)
    time.sleep(1)
    record(name, rig.family, len({register.inner.destination for register in registers.all()
                                  if not register.is_null}))
    registers.sock.close()


def first_hop(family, scale):
    """The RP is silent, so the Registers never end."""
    rig = Rig(family, scale)
    rig.start_frr(rig.next_hop)
    ksft.eventually(lambda: rig.per_packet("start", rig.packet(), None, count=1)[1] > 0.5)
    cost, left = rig.per_packet("first-hop-frr", rig.packet(), None)
    record("first-hop-frr", family, cost / left)

    def wait_until_taken():
        before = rig.r.stats()["daemon_registers_taken"]
        ksft.eventually(lambda: rig.send(rig.packet()) or
                        rig.r.stats()["daemon_registers_taken"] > before)

    rig.r.pimrp("option set follow on")
    wait_until_taken()
    time.sleep(scale.settle_seconds)
    rig.measure("first-hop-followed", rig.packet())

    rig.r.pimrp("option set follow off", "flow flush")
    be_first_hop(rig)
    wait_until_taken()
    time.sleep(scale.settle_seconds)
    for size in SIZES:
        rig.measure(f"first-hop-{size}", rig.packet(size))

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


def rp(family, scale):
    rig = Rig(family, scale)
    address = rig.r.loopback(family)
    traffic = registering(rig, address)
    rig.start_frr(address)
    Receiver(rig.out, rig.group)
    ksft.eventually(lambda: rig.r.frr.has_joined(rig.group))
    measure_daemon_as_rp(rig, "rp-frr", traffic)

    followed = registering(rig, address, host=2)
    # FRR makes a route only by way of a neighbour, which in IPv6 is link-local.
    rig.r.ip(f"route add {family.addr(77, 2)} via {family.pick(rig.sender, 'fe80::2')} dev in0")
    rig.r.pimrp("option set follow on register-time-limit 65535")
    ksft.eventually(lambda: rig.send(followed["raw"]) or rig.r.stats()["rp_forwarded"])
    outlast_switchovers(rig)
    rig.measure("rp-followed", **followed)

    rig.r.pimrp("option set follow off register-time-limit 0",
                f"map add {rig.groups} rp {address}")
    time.sleep(scale.settle_seconds)
    rig.measure("rp-switching", **traffic)
    outlast_switchovers(rig)
    rig.measure("rp", **traffic)

    own, members = rig.r.addr(family, "out"), [family.addr(88, n) for n in (1, 2, 3)]
    rig.r.ip(f"route add {family.subnet(88)} via {rig.next_hop}")
    rig.r.pimrp(*(f"anycast add {address} member {member}" for member in (own, *members)))
    rig.measure("rp-with-3-members", copies=4, **traffic)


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


def rates(family, scale):
    """Packets a second, on one CPU and on two. Each CPU has a tap and a flow of its own."""
    rig = Rig(family, scale, taps=2)
    sources = [family.addr(FIRST_TAP_SUBNET + tap, SENDER) for tap in (0, 1)]

    def measure(name):
        for cpus in (1, 2):
            blasts = [rig.start_blast(rig.packet(source=sources[tap]), scale.packets,
                                      9 * scale.packets, tap=tap,
                                      prefix=["taskset", "-c", str(tap % os.cpu_count())])
                      for tap in range(cpus)]
            record(f"{name}-{cpus}", family, sum(1e9 / rig.finish_blast(b) for b in blasts))

    ipmr = Ipmr(rig.r, family)
    for tap, source in enumerate(sources):
        ipmr.route(source, rig.group, f"in{tap}", "out")
    measure("rate-multicast")
    for tap, source in enumerate(sources):
        ipmr.route(source, rig.group, f"in{tap}")
        be_first_hop(rig, f"in{tap}")
    measure("rate-first-hop")
    ksft.equal(rig.r.stats()["registers_sent"], 3 * 10 * scale.packets)
