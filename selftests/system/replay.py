#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""Joins and Registers that come before the export, with a daemon whose pace we set."""

import shutil
import signal
import socket
import time
from pathlib import Path

from lib import guest, ksft, packets
from lib.domain import hashed_to
from lib.family import IPV4, both_families
from lib.ksft import equal, eventually, has, stays
from lib.mroute import Ipmr
from lib.net import Network, Node
from lib.process import Helper
from lib.traffic import PimSocket, Receiver, inject

READ, COMMIT = "show running-config", "XFRR_end_configuration"


class Daemon:
    """As much of FRR's command socket as the export uses. It answers only when told to."""

    def __init__(self, node, family):
        if not guest.in_our_guest():
            raise ksft.Skip("only the guest of selftests/vm/run may stand in for FRR")
        directory = Path("/var/run/frr", node.name)
        directory.mkdir(parents=True)
        ksft.defer(shutil.rmtree, directory.parent)
        ksft.defer(shutil.rmtree, "/var/lib/pimrp", True)
        self.listener = node.socket(socket.AF_UNIX)
        self.listener.settimeout(ksft.DEADLINE)
        self.listener.bind(str(directory / family.pick("pimd.vty", "pim6d.vty")))
        self.listener.listen()
        self.interface = f"interface down\n {family.pick('ip', 'ipv6')} pim\n"
        self.lines, self.command, self.refuses = set(), None, ()

    def accept(self):
        self.vty = self.listener.accept()[0]
        ksft.defer(self.vty.close)
        self.vty.settimeout(ksft.DEADLINE)
        # The helper reads until the configuration has settled, probes, and reads again.
        self.run_until("configure terminal", READ)
        self.answer()

    def answer(self):
        if self.command.startswith("rp "):
            self.lines.add(self.command)
        elif self.command.startswith("no rp "):
            self.lines.remove(self.command.removeprefix("no "))
        config = self.interface + "\n ".join(["router pim", *self.lines])
        output = config if self.command == READ else ""
        self.vty.sendall(output.encode() + bytes([0, 0, 0, self.command.startswith(self.refuses)]))
        self.command = None

    def run_until(self, *commands):
        """Answers all up to the last of these, which it leaves open. Returns what it got."""
        seen, end = [], time.monotonic() + ksft.DEADLINE
        for wanted in commands:
            while True:
                if self.command:
                    self.answer()
                self.command = self.vty.recv(1000).decode().rstrip("\0")
                assert self.command, "the helper has closed the connection"
                seen.append(self.command)
                assert time.monotonic() < end, f"no {wanted!r} among {seen}"
                if self.command == wanted:
                    break
        return seen


class Router:
    """The group is hashed, and has r as its RP. The daemon has no entry yet."""

    def __init__(self, family):
        self.net = net = Network("down-r")
        self.family, self.rp = family, net.r.loopback(family)
        self.daemon = Daemon(net.r, family)
        self.groups = family.pick("239.0.0.0/8", "ff0e::/16")
        self.helper = Helper(net.r, "link down\nexport frr pathspace r\n")
        net.r.pimrp(*(f"map add {self.groups} rp {rp} origin bsr"
                      for rp in (self.rp, family.loopback(99))))
        self.group = hashed_to(net.r, family, self.rp)[0]
        self.daemon.accept()
        self.joins = PimSocket(net.r, family, packets.JOIN_PRUNE)

    def join(self):
        """Returns the message, once the daemon would have dropped it."""
        net, family = self.net, self.family
        inject(net.down, packets.shared_tree_join(net.down.addr(family), net.r.addr(family),
                                                  self.group, self.rp))
        return self.joins.wait()[0]

    def check_replay(self, join):
        """It may differ in its checksum and holdtime."""
        replayed, at = self.joins.wait()[0], 8 + self.family.bits // 8
        equal((replayed[4:at], replayed[at + 2:]), (join[4:at], join[at + 2:]))


@both_families
def test_a_join_is_replayed_whenever_the_daemon_may_have_dropped_it(family):
    router = Router(family)
    daemon, node = router.daemon, router.net.r

    # The first costs one commit, and waits until the daemon shows the entry.
    join = router.join()
    commands = daemon.run_until(COMMIT, READ)
    equal(commands[commands.index("configure terminal"):],
          ["configure terminal", "XFRR_start_configuration", "router pim" + family.pick("", "6"),
           *daemon.lines, "exit", COMMIT, "end", READ])
    stays(router.joins.all, [], 0.2)
    daemon.answer()
    router.check_replay(join)

    # One comes while its entry is being deleted.
    node.pimrp(f"map add {router.groups} mode dense")
    daemon.run_until(COMMIT)
    join = router.join()
    node.pimrp(f"map del {router.groups} mode dense")
    daemon.run_until(READ, COMMIT, READ)
    daemon.answer()
    router.check_replay(join)

    # One is still unread when the daemon's answer comes.
    router.group = hashed_to(node, family, router.rp)[1]
    Receiver(router.net.down, router.group)
    daemon.run_until(COMMIT, READ)
    router.helper.popen.send_signal(signal.SIGSTOP)
    eventually(lambda: ") T " in Path(f"/proc/{router.helper.popen.pid}/stat").read_text())
    join = router.join()
    daemon.answer()
    router.helper.popen.send_signal(signal.SIGCONT)
    router.check_replay(join)


@both_families
def test_a_register_is_replayed_as_a_probe_to_a_late_or_new_daemon(family):
    router = Router(family)
    net, daemon, source = router.net, router.daemon, family.addr(77, 1)
    Ipmr(net.r, family)
    registers = PimSocket(net.r, family, packets.REGISTER)
    # FRR's sockets are bound like this, and pim6d has none on the loopback device.
    registers.sock.setsockopt(socket.SOL_SOCKET, socket.SO_BINDTODEVICE, b"down")
    inject(net.down, packets.register(net.down.addr(family), router.rp,
                                      packets.udp(source, router.group, b"data")))
    registers.wait()

    def check_probe():
        probe = registers.wait()[0]
        inner = packets.Packet(probe[8:])
        equal((probe[4], inner.source, inner.destination, inner.payload),
              (family.pick(0x40, 0), source, router.group, b""))
        has(net.r.show("flow show")[0], register_source=net.down.addr(family))

    daemon.run_until(COMMIT, READ)
    daemon.answer()
    check_probe()

    daemon.vty.close()
    daemon.lines.clear()
    daemon.accept()
    daemon.run_until(COMMIT, READ)
    daemon.answer()
    check_probe()


def test_a_vrf_that_the_daemon_refuses_gets_no_entry_into_another():
    node = Node("r")
    node.ip("link add red up type vrf table 10")
    daemon = Daemon(node, IPV4)
    daemon.refuses = ("router pim", "vrf red")
    helper = Helper(node, "vrf red\nexport frr pathspace r\nmap 239.0.0.0/8 rp 1.1.1.1\n")
    daemon.accept()
    equal(daemon.run_until(READ),
          ["configure terminal", "XFRR_start_configuration", "vrf red", COMMIT, "end", READ])
    helper.wait_for_log('"vrf red" failed')


guest.main(globals())
