# SPDX-License-Identifier: GPL-2.0
"""The command socket of a PIM daemon of FRR 10.4, as far as the export uses it."""

import collections
import contextlib
import re
import shutil
import socket
import threading
from pathlib import Path

from . import guest, ksft

PATHSPACE = "mock"


class MockFrr:
    """It has one interface, in the given mode. Each line takes effect at once, and
    was_open says that a list has been attached while it was empty, and so permitted all.
    """

    def __init__(self, family, mode="sm-dm"):
        if not guest.in_our_guest():
            raise ksft.Skip("writes to /var/run/frr, so needs the guest")
        self.mode, self.ip = mode, family.pick("ip", "ipv6")
        self.router, self.kind = family.pick("router pim", "router pim6"), family.pick("dm", "ssm")
        self.rps, self.lists = collections.defaultdict(set), collections.defaultdict(dict)
        self.attached, self.mistakes, self.reads, self.was_open = {}, [], 0, False
        self.lock = threading.Lock()

        path = Path("/var/run/frr", PATHSPACE, family.pick("pimd.vty", "pim6d.vty"))
        path.parent.mkdir(parents=True)
        ksft.defer(shutil.rmtree, path.parent)
        ksft.defer(shutil.rmtree, "/var/lib/pimrp", True)
        ksft.defer(lambda: ksft.equal(self.mistakes, []))
        self._server = socket.create_server(str(path), family=socket.AF_UNIX)
        ksft.defer(self._server.shutdown, socket.SHUT_RDWR)
        threading.Thread(target=self._accept, daemon=True).start()

    def permitted(self, vrf=""):
        """The lines of the VRF's list."""
        with self.lock:
            lines = self.lists[self.attached.get(vrf)].values()
            return {line.removeprefix("permit ") for line in lines}

    def list_names(self):
        with self.lock:
            return {name for name, lines in self.lists.items() if lines}

    def _accept(self):
        with self._server:
            while True:
                try:
                    client, _ = self._server.accept()
                except OSError:
                    return
                threading.Thread(target=self._serve, args=[client], daemon=True).start()

    def _serve(self, client):
        session = {}
        with client, contextlib.suppress(ConnectionError):
            while command := client.recv(4096):
                with self.lock:
                    reply = self._run(command.rstrip(b"\0").decode(), session)
                    self.was_open |= not all(self.lists[name] for name in self.attached.values())
                client.sendall(reply.encode() + bytes(4))

    def _config(self):
        self.reads += 1
        lines = [f"{self.ip} prefix-list {name} seq {number} {line}"
                 for name, entries in self.lists.items() for number, line in entries.items()]
        lines += ["interface eth0", f" {self.ip} pim {self.mode}", "exit"]
        for vrf in {*self.rps, *self.attached}:
            lines += [self.router + (vrf and f" vrf {vrf}"),
                      *(f" rp {rp}" for rp in self.rps[vrf])]
            if vrf in self.attached:
                lines.append(f" {self.kind} prefix-list {self.attached[vrf]}")
            lines.append("exit")
        return "\n".join(lines)

    def _run(self, command, session):
        vrf = session.get("vrf")
        if command == "show running-config":
            return self._config()
        if match := re.fullmatch(rf"{self.router}(?: vrf (\S+))?", command):
            session["vrf"] = match[1] or ""
        elif command in ("exit", "end"):
            session.clear()
        elif match := re.fullmatch(rf"{self.ip} prefix-list (\S+) seq (\d+) (.*)", command):
            self.lists[match[1]][int(match[2])] = match[3]
        elif match := re.fullmatch(rf"no {self.ip} prefix-list (\S+) seq (\d+)", command):
            del self.lists[match[1]][int(match[2])]
        elif vrf is not None and (match := re.fullmatch("(no )?rp (.*)", command)):
            (self.rps[vrf].discard if match[1] else self.rps[vrf].add)(match[2])
        elif vrf is not None and (match := re.fullmatch(rf"{self.kind} prefix-list (.*)", command)):
            self.attached[vrf] = match[1]
        elif vrf is not None and command.startswith("no ssm prefix-list "):
            del self.attached[vrf]
        elif not re.fullmatch(r"enable|configure terminal|XFRR_\w+|show .* autorp", command):
            self.mistakes.append(command)
        return ""
