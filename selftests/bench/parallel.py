# SPDX-License-Identifier: GPL-2.0
"""Two CPUs, each with a link and a flow of its own."""

import collections
import os
import re
from pathlib import Path

from lib import ksft, packets
from lib.ftrace import Tracer
from lib.mroute import Ipmr
from lib.nic import SENDER

from .forwarding import be_first_hop, outlast_switchovers
from .rig import FIRST_TAP_SUBNET, Rig, record

LOCKING = re.compile("trace|spin_lock|lock_slowpath|mutex_lock|rwsem_|^down_|_raw_")


def two_links(family, scale):
    rig = Rig(family, scale, taps=2)
    sources = [family.addr(FIRST_TAP_SUBNET + tap, SENDER) for tap in (0, 1)]
    return rig, sources, [rig.packet(source=source) for source in sources]


def blast_each(rig, raws):
    """Returns the packets a second of all together."""
    count = rig.scale.packets // 3
    blasts = [rig.start_blast(raw, count, 9 * count, tap=tap,
                              prefix=["taskset", "-c", str(tap % os.cpu_count())])
              for tap, raw in enumerate(raws)]
    return sum(1e9 / rig.finish_blast(blast) for blast in blasts)


def count_waits(rig, role, raws):
    """The kernel reports each time that a CPU finds a lock taken, and from where."""
    own = {line.split()[2] for line in Path("/proc/kallsyms").read_text().splitlines()
           if line.endswith("[pimrp]")}
    with ksft.scope():
        sent = rig.sent_on()
        tracer = Tracer({"buffer_size_kb": "8192", "options/stacktrace": "1",
                         "events/lock/contention_begin/enable": "1"})
        blast_each(rig, raws)
        stacks = tracer.stop().split("<stack trace>")[1:]
    assert rig.sent_on() - sent >= 20 * (rig.scale.packets // 3)
    takers = collections.Counter(
        next((name for name in re.findall(r"=> (\S+)", stack) if not LOCKING.search(name)), "?")
        for stack in stacks)
    ksft.note(f"{role} waits in: {dict(takers.most_common())}")
    waits = sum(count for name, count in takers.items() if name in own)
    record(f"waits-{role}", rig.family, waits)
    record(f"other-waits-{role}", rig.family, takers.total() - waits)


def contention(family, scale):
    rig, sources, raws = two_links(family, scale)
    for link in ("in0", "in1"):
        be_first_hop(rig, link)
    blast_each(rig, raws)
    count_waits(rig, "first-hop", raws)

    address = rig.r.loopback(family)
    rig.r.pimrp("link set in0 first-hop off", "link set in1 first-hop off",
                f"map add {rig.groups} rp {address} override")
    Ipmr(rig.r, family).route(family.any, rig.group, "pimreg", "out")
    registers = [packets.register(source, address, raw)
                 for source, raw in zip(sources, raws, strict=True)]
    for tap, register in zip(rig.taps, registers, strict=True):
        tap.send(register)
    outlast_switchovers(rig)
    count_waits(rig, "rp", registers)


def rates(family, scale):
    rig, sources, raws = two_links(family, scale)

    def measure(name):
        for cpus in (1, 2):
            record(f"{name}-{cpus}", family, blast_each(rig, raws[:cpus]))

    ipmr = Ipmr(rig.r, family)
    for tap, source in enumerate(sources):
        ipmr.route(source, rig.group, f"in{tap}", "out")
    measure("rate-multicast")
    for tap, source in enumerate(sources):
        ipmr.route(source, rig.group, f"in{tap}")
        be_first_hop(rig, f"in{tap}")
    measure("rate-first-hop")
    ksft.equal(rig.r.stats()["registers_sent"], 3 * 10 * (scale.packets // 3))
