# SPDX-License-Identifier: GPL-2.0
"""The router under test, and the means to measure it."""

import dataclasses
import json
import os
import re
import subprocess
import time
from pathlib import Path

from lib import ksft, packets, peers
from lib.net import Network
from lib.nic import ETHERNET_HEADER
from lib.process import scratch_dir
from lib.traffic import inject

from .feeds import FEEDS
from .samples import PERIOD, note_profile

FIRST_TAP_SUBNET = 50
# More than the Hellos, queries and the like that a router sends during a measurement.
CHATTER = 30
SIZES = 200, 1400


@dataclasses.dataclass
class Scale:
    packets: int = 7680
    mappings: int = 100000
    flows: int = 50000
    new_flows: int = 1000
    holdtime: int = 4
    idle_seconds: float = 20
    settle_seconds: float = 3.2
    switch_seconds: float = 6.5
    refresh_seconds: float = 30


def record(name, family, value):
    """One line of the output that bench/report reads."""
    print("figure", json.dumps([name, str(family), round(value, 1)]), flush=True)


def busy():
    """The nanoseconds for which any task but this one has run."""
    time.sleep(0.001)  # the count takes this task in only when it is switched out
    rows = (line.split() for line in Path("/proc/schedstat").read_text().splitlines())
    return sum(int(row[7]) for row in rows if row[0].startswith("cpu")) - time.process_time_ns()


def cost_of(action):
    before = busy()
    action()
    return busy() - before


def hurry(*processes):
    """See send_many() in blast.c."""
    Path("/proc/sys/kernel/sched_rt_runtime_us").write_text("-1")
    for process in processes:
        os.sched_setscheduler(process.popen.pid, os.SCHED_FIFO, os.sched_param(1))


class Rig(Network):
    """Frames reach "r" through the links in0, in1 and so on. "out" drops what r sends on."""

    def __init__(self, family, scale, taps=1, unprivileged=False, feed="tap"):
        super().__init__("r-out", ["r"] * unprivileged)
        self.family, self.scale, self.feed = family, scale, feed
        self.group, self.groups = family.pick(("239.1.0.0", "239.1.0.0/16"),
                                              ("ff0e::1:0", "ff0e::1:0/112"))
        self.taps = [FEEDS[feed](self.r, family, f"in{number}", FIRST_TAP_SUBNET + number)
                     for number in range(taps)]
        self.sender, self.next_hop = self.taps[0].sender, self.out.addr(family)
        self.out.nft("table netdev sink { chain drain { type filter hook ingress device r "
                     "priority 0; meta l4proto udp drop; meta l4proto pim drop; }; }")

    def packet(self, size=200, source=None, destination=None):
        """As blast wants it: with an ID of all ones, and so a checksum that stays right."""
        raw = packets.udp(source or self.sender, destination or self.group,
                          bytes(size - self.family.header_len - 8))
        return raw if self.family.is6 else raw[:4] + b"\xff\xff" + raw[6:]

    def flow_groups(self):
        """Those that blast varies the group over."""
        base = self.family.pack(self.group)[:-2]
        return (self.family.unpack(base + n.to_bytes(2, "big")) for n in range(self.scale.flows))

    def send(self, raw):
        self.taps[0].send(raw)

    def greet(self):
        """Gives a PIM daemon a neighbour on each link, and leaves it the DR."""
        first, second = self.family.pick((self.sender, self.next_hop), ("fe80::2", "fe80::3"))
        self.send(packets.hello(first, priority=0, holdtime=0xffff))
        inject(self.out, packets.hello(second, priority=0, holdtime=0xffff))

    def start_frr(self, rp):
        peers.frr_on(self, [self.r], self.family)
        self.r.frr.set_rp(rp, self.groups)
        self.r.frr.configure(*(line for link in ("in0", "out") for line in (
            f"interface {link}", f"{self.r.frr.ip} pim hello 60 210", "exit")))
        ksft.eventually(lambda: self.greet() or self.r.frr.neighbours(), 2)
        hurry(self.r.frr.process)

    def sent_on(self):
        with self.r.entered():
            table = Path("/proc/thread-self/net/dev").read_text()
        return int(re.search(r"out:(.*)", table)[1].split()[9])

    def start_blast(self, raw, warm_up, count, flows=1, inner=0, tap=0, prefix=()):
        fd, data = self.taps[tap].outlet(raw)
        blast = subprocess.Popen(
            [*prefix, ksft.program("bench/blast"),
             *map(str, (fd, warm_up, count, flows, ETHERNET_HEADER + inner))],
            stdin=subprocess.PIPE, stdout=subprocess.PIPE, pass_fds=[fd])
        blast.stdin.write(data)
        blast.stdin.close()
        return blast

    def finish_blast(self, blast):
        with blast:
            output = blast.stdout.read()
        ksft.equal(blast.returncode, 0)
        return float(output)

    def blast(self, *args, **options):
        """Returns the nanoseconds for each packet."""
        return self.finish_blast(self.start_blast(*args, **options))

    def per_packet(self, name, raw, copies=1, flows=1, inner=0, count=None):
        """Returns the cost of a packet that comes in, and how many leave for each.

        Those must be copies, unless that is None.
        """
        count = count or max(self.scale.packets, flows)
        warm_up, before = min(self.scale.packets // 3, 3 * count), self.sent_on()
        cost = self.blast(raw, warm_up, count, flows, inner)
        came, left = warm_up + count, self.sent_on() - before
        assert copies is None or 0 <= left - copies * came < CHATTER, f"{name}: {left} of {came}"
        if re.search(os.environ.get("PIMRP_PROFILE") or "^$", f"{name}.{self.family}"):
            data, profiled = scratch_dir() / "perf.data", 4 * self.scale.packets
            self.blast(raw, 0, profiled, flows, inner,
                       prefix=["perf", "record", "-qBN", "--synth=no", "--no-bpf-event",
                               "-e", "cpu-clock", "-c", str(PERIOD), "-o", data])
            note_profile(data, profiled)
        return cost, left / came

    def measure(self, name, *args, **options):
        record(name, self.family, self.per_packet(name, *args, **options)[0])

    def measure_sizes(self, name, wrap=lambda raw: raw, copies=1, **addresses):
        for size in SIZES:
            self.measure(f"{name}-{self.feed}-{size}", wrap(self.packet(size, **addresses)), copies)
