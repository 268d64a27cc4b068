#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""For an hour, flows, mappings, links, VRFs, FRR and the helper come and go, from a seed.

Two steady flows cross the routers, one mapped and one followed. The same two cross a twin
network that has FRR alone, and what happens to FRR or to a VRF happens in both.
"""

import collections
import os
import random
import re
import signal
import threading
import time
from pathlib import Path

from lib import guest, ksft
from lib.domain import Domain
from lib.family import IPV4
from lib.ksft import equal, eventually, note
from lib.net import Node, veth
from lib.traffic import Receiver, Source

SECONDS = int(os.environ.get("PIMRP_SOAK_TIME") or 3600)
MAPPED, FOLLOWED = "239.1.1.1", "238.1.1.1"
GAP = 0.2
JOIN_PERIOD = 5
# In kB, from the second quarter of the run to the last.
KERNEL_GROWTH, HELPER_GROWTH = 1024, 128


class Chain(Domain):
    def __init__(self, prefix):
        super().__init__(f"src-{prefix}dr-{prefix}rp-{prefix}lhr-rcv", IPV4,
                         config=[f"ip pim join-prune-interval {JOIN_PERIOD}",
                                 "ip pim keep-alive-timer 31", "ip pim rp keep-alive-timer 31"])
        self.dr, self.rp, self.lhr = self.routers()
        for node in self.routers():
            node.frr.config = [*node.frr.config, f"ip pim rp {self.rp.loopback(IPV4)} 238.0.0.0/7"]
            node.frr.configure(node.frr.config[-1])
            node.saved = node.frr.saved()
        self.flows = {group: (Source(self.src, IPV4), self.join(self.rcv, self.rp, group))
                      for group in (MAPPED, FOLLOWED)}


def kilobytes(path, *fields):
    text = Path(path).read_text()
    return sum(int(re.search(rf"^{field}:\s+(\d+)", text, re.M)[1]) for field in fields)


def slab_kilobytes():
    rows = map(str.split, Path("/proc/slabinfo").read_text().splitlines()[2:])
    return {name: int(objects) * int(size) // 1024 for name, objects, _, size, *_ in rows}


class Soak:
    def __init__(self):
        self.random = random.Random(ksft.SEED)
        self.net, self.twin = Chain(""), Chain("plain")
        self.rp = self.net.rp.loopback(IPV4)
        self.lines = (f"option follow on\noption keepalive 20\nmap 239.0.0.0/8 rp {self.rp}\n"
                      f"map 236.0.0.0/8 rp {self.rp}\nlink side first-hop on\n"
                      "vrf red\nlink inner first-hop on\nmap 236.0.0.0/8 rp 10.0.99.2\n")
        for node in self.net.routers():
            self.net.start_helper(node, self.lines)
        eventually(lambda: any(link["dev"] == "src" and link["first_hop"]
                               for link in self.net.dr.show("link show")))
        self.sent, self.outages, self.crashes = 0, [], collections.Counter()
        self.memory = collections.defaultdict(list)
        self.done = threading.Event()
        self.sender = threading.Thread(target=self.send)
        self.sender.start()
        ksft.defer(self.stop)
        self.wait_for_delivery()
        self.outages.append(range(self.sent))

    def flows(self):
        return [flow for net in (self.net, self.twin) for flow in net.flows.items()]

    def send(self):
        while not self.done.wait(GAP):
            for group, (source, _) in self.flows():
                source.send(group)
            self.sent += 1

    def stop(self):
        self.done.set()
        self.sender.join()

    def wait_for_delivery(self):
        """Until each steady flow has been whole for longer than it takes to join a tree."""
        def is_whole():
            last = range(self.sent - int(2 * JOIN_PERIOD / GAP), self.sent - 1)
            time.sleep(0.5)
            return last.start >= start and all(
                set(last) <= {number for _, number in receiver.all()[-1000:]}
                for _, (_, receiver) in self.flows())
        start = self.sent
        eventually(is_whole, deadline=240)

    def any_router(self):
        return self.random.choice(self.net.routers())

    def burst(self, host, first_byte):
        """Returns the groups."""
        groups = [f"{first_byte}.2.{self.random.randrange(4)}.{n}"
                  for n in self.random.sample(range(1, 250), 10)]
        source = Source(host, IPV4)
        for group in groups:
            source.send(group, 5)
        return groups

    def flows_come(self):
        with ksft.scope():
            groups = self.burst(self.net.src, self.random.choice((238, 239)))
            Receiver(self.net.rcv, *groups[:3])
            source = Source(self.net.src, IPV4)
            for group in 5 * groups[:3]:
                source.send(group, gap=0.05)

    def mappings_come(self):
        self.any_router().pimrp(*(
            f"map add 237.{n}.0.0/16 rp 10.254.0.{self.random.randint(1, 3)} "
            f"holdtime {self.random.randint(1, 30)}" for n in self.random.sample(range(200), 5)))

    def visit(self, dr, link, vrf, doomed):
        """A host comes on a new link and sends, and then the link and its VRF are deleted."""
        into_vrf = [f"link add {vrf} up type vrf table 10", f"link set {link} master {vrf}"]
        with ksft.scope():
            host = Node("host", is_router=False)
            host.subnets["dr"] = 99
            dr.ip(veth(link, dr, "dr", host), *into_vrf * bool(vrf), f"link set {link} up",
                  f"address add 10.0.99.1/24 dev {link}")
            host.ip("link set dr up", "address add 10.0.99.2/24 dev dr")
            if dr is self.net.dr:
                show = f"flow show {vrf and 'vrf ' + vrf}"
                eventually(lambda: Source(host, IPV4).send("236.1.1.1") and any(
                    flow.get("dev") == link for flow in dr.show(show)))
            self.burst(host, 236)
            time.sleep(1)
            dr.ip(*(f"link del {name}" for name in doomed))

    def a_link_comes(self):
        self.visit(self.net.dr, "side", "", ["side"])

    def a_vrf_comes(self):
        """FRR 8.4's pimd can crash when a VRF is deleted, and is then started again."""
        first, nodes = self.sent, (self.net.dr, self.twin.dr)
        doomed = self.random.sample(["inner", "red"], 2)
        for node in nodes:
            self.visit(node, "inner", "red", doomed)
        time.sleep(2)
        if dead := [node.name for node in nodes if node.frr.process.popen.poll() is not None]:
            note(f"deleting {' and then '.join(doomed)} crashed pimd on {' and '.join(dead)}")
            self.crashes.update(dead)
            self.restart_frr(nodes, signal.SIGKILL, first)

    def the_helper_reloads(self):
        helper = self.any_router().helper
        kept = re.sub("map 235.*\n", "", helper.config.read_text())
        helper.reload(f"map 235.{self.random.randrange(200)}.0.0/16 rp {self.rp}\n{kept}")

    def the_helper_restarts(self):
        """Never the first hop's, which sees the most, so that its memory can be watched."""
        node = self.random.choice((self.net.rp, self.net.lhr))
        node.helper.stop(self.random.choice((signal.SIGTERM, signal.SIGKILL)))
        time.sleep(self.random.uniform(0, 3))
        self.net.start_helper(node, self.lines)

    def same_routers(self):
        place = self.random.randrange(3)
        return [net.routers()[place] for net in (self.net, self.twin)]

    def frr_reloads(self):
        for node in self.same_routers():
            node.frr.reload(node.saved)

    def frr_restarts(self):
        signum = self.random.choice((signal.SIGTERM, signal.SIGKILL))
        self.restart_frr(self.same_routers(), signum, self.sent)

    def restart_frr(self, nodes, signum, first):
        for node in nodes:
            node.frr.process.popen.send_signal(signum)
        for node in nodes:
            node.frr.process.popen.wait()
            node.frr.launch()
        for node in self.random.sample(nodes, 2):
            node.frr.set_up()
        self.wait_for_delivery()
        self.outages.append(range(first - 1, self.sent))

    def sample_memory(self):
        # What waits in our own sockets is the kernel's memory too, a megabyte for each minute.
        for _, (_, receiver) in self.flows():
            receiver.all()
        sample = {"kernel": kilobytes("/proc/meminfo", "SUnreclaim", "Percpu", "VmallocUsed"),
                  "helper": kilobytes(f"/proc/{self.net.dr.helper.popen.pid}/status", "RssAnon"),
                  **slab_kilobytes()}
        for name, size in sample.items():
            self.memory[name].append(size)

    def run(self):
        weights = {self.flows_come: 40, self.mappings_come: 20, self.a_link_comes: 10,
                   self.a_vrf_comes: 4, self.the_helper_reloads: 8, self.the_helper_restarts: 6,
                   self.frr_reloads: 2, self.frr_restarts: 2}
        events, log, done = list(weights), guest.KernelLog(), collections.Counter()
        end, waiting = time.monotonic() + SECONDS, events.copy()
        while time.monotonic() < end:
            event = waiting.pop() if waiting else self.random.choices(events, weights.values())[0]
            event()
            done[event.__name__] += 1
            time.sleep(self.random.uniform(0.5, 4))
            log.check()
            self.sample_memory()
        self.stop()
        time.sleep(1)
        note(", ".join(f"{name} {count}" for name, count in done.items()))

    def errors(self, net, group):
        """What was lost while FRR restarted, what was lost at other times, and what came twice."""
        counts = collections.Counter(net.flows[group][1].numbers())
        lost = set(range(self.outages[0].stop, self.sent)) - set(counts)
        excused = lost & {number for outage in self.outages for number in outage}
        return len(excused), sorted(lost - excused), counts.total() - len(counts)

    def quarters(self, name):
        """The lowest of many samples leaves out what was only passing."""
        samples = self.memory[name]
        return [min(samples[n * len(samples) // 4:(n + 1) * len(samples) // 4]) for n in range(4)]

    def growth(self, name):
        _, second, _, last = self.quarters(name)
        return last - second


def test_soak():
    soak = Soak()
    soak.run()
    restarts = len(soak.outages) - 1
    caches = [name for name in slab_kilobytes() if len(soak.memory[name]) >= 4]
    for name in ("kernel", "helper", *sorted(caches, key=soak.growth, reverse=True)[:8]):
        note(f"kB in each quarter, {name}: {soak.quarters(name)}")
    results = {group: (soak.errors(soak.net, group), soak.errors(soak.twin, group))
               for group in (MAPPED, FOLLOWED)}
    for group, (ours, alone) in results.items():
        note(f"{group}: of {soak.sent}, (lost in {restarts} restarts of FRR, lost otherwise, "
             f"duplicated) is {ours}, and with FRR alone {alone}")

    for ours, alone in results.values():
        equal(set(ours[1]) - set(alone[1]), set())
        assert ours[2] <= alone[2]
        # A tree comes back with the next periodic Join, whose phase differs in the two networks.
        assert ours[0] <= alone[0] + restarts * JOIN_PERIOD / 2 / GAP
    assert soak.crashes[soak.twin.dr.name] or not soak.crashes, "pimd crashes only beside pimrp"
    assert soak.growth("kernel") < KERNEL_GROWTH and soak.growth("helper") < HELPER_GROWTH


guest.main(globals())
