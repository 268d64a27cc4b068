# SPDX-License-Identifier: GPL-2.0
"""FRR, and where scripts/fetch-peer has unpacked it and the other peers."""

import functools
import json
import os
import re
import shutil
import signal
import socket
import subprocess
from pathlib import Path

from . import guest, ksft
from .family import IPV4, IPV6
from .process import Process

STARTUP = 90
FRR = os.environ.get("PIMRP_FRR") or "frr"


def _wrapper(peer, name):
    return Path(os.environ.get("PIMRP_CACHE", "/"), f"peer-{peer}", "run", name)


# Debian 12's FRR has no pim6d. "make test-interop" runs the same cases with one that has.
ROUTED = (IPV4, IPV6) if _wrapper(FRR, "pim6d").exists() else (IPV4,)
routed_families = ksft.each(*ROUTED)


def peer_program(peer, name):
    path = _wrapper(peer, name)
    if not guest.in_our_guest() or not path.exists():
        raise ksft.Skip(f"needs {peer} from scripts/fetch-peer, in the guest")
    return path


@functools.cache
def frr_version():
    """Such as (10, 3)."""
    shown = subprocess.check_output([peer_program(FRR, "zebra"), "--version"], text=True)
    return tuple(map(int, re.search(r"version (\d+)\.(\d+)", shown).groups()))


def need_frr(version, feature):
    if frr_version() < version:
        raise ksft.Skip("FRR {}.{} has no {}".format(*frr_version(), feature))


def add_frr_accounts():
    """The guest's /etc is a throw-away overlay."""
    for path, line in (("/etc/passwd", "frr:x:7001:7001::/nonexistent:/bin/false"),
                       ("/etc/group", "frr:x:7001:"), ("/etc/group", "frrvty:x:7002:frr")):
        text = Path(path).read_text()
        if "\n" + line.split(":")[0] + ":" not in text:
            Path(path).write_text(text + line + "\n")


class Frr:
    """zebra and one family's PIM daemon, with PIM on all of the node's links.

    The pathspace is the node's name. start() lets several come up together.
    """

    def __init__(self, node, family=IPV4, config=(), zebra=True, hello="1 20", loopback="lo"):
        self.node, self.family, self.config = node, family, config
        self.hello, self.loopback = hello, loopback
        self.ip, self.daemon = family.pick("ip", "ipv6"), family.pick("pimd", "pim6d")
        self.dir = Path("/var/run/frr", node.name)
        self.vty = None
        peer_program(FRR, "zebra")
        if family not in ROUTED:
            raise ksft.Skip("this FRR was built without pim6d")
        if zebra:
            add_frr_accounts()
            for directory in (
                self.dir.parent,
                self.dir,
                Path("/var/lib/frr"),
                Path("/var/tmp/frr"),
            ):
                directory.mkdir(exist_ok=True)
                shutil.chown(directory, "frr", "frr")
            self.dir.chmod(0o750)  # as FRR's start script makes it
            ksft.defer(shutil.rmtree, self.dir)
            ksft.defer(shutil.rmtree, "/var/lib/pimrp", True)
            self._spawn("zebra")

    def _spawn(self, name, config="/dev/null"):
        return Process(self.node, [peer_program(FRR, name), "-N", self.node.name, "-P", "0",
                                   "--log", "stdout", *(["-f", config] if config else [])])

    def launch(self):
        ksft.eventually((self.dir / "zserv.api").exists, deadline=STARTUP)
        self.process = self._spawn(self.daemon)

    def _connect(self):
        return self.vty.connect_ex(str(self.dir / f"{self.daemon}.vty")) == 0

    def connect(self):
        if self.vty:
            self.vty.close()
        self.vty = self.node.socket(socket.AF_UNIX)
        self.vty.settimeout(STARTUP)
        ksft.eventually(self._connect, deadline=STARTUP)
        self.command("enable")

    def set_up(self):
        self.connect()
        # A neighbour's first periodic Join is timed when it appears.
        self.configure(*(line for line in self.config if "join-prune-interval" in line))
        lines = []
        for link in [self.loopback, *self.node.subnets]:
            lines += self.interface(link)
        self.configure_at_once(*lines)
        self.configure(*self.config)

    def interface(self, link):
        lines = [f"interface {link}", f"{self.ip} pim", f"{self.ip} pim hello {self.hello}"]
        if link != self.loopback:
            lines.append(self.family.pick("ip igmp", "ipv6 mld"))
        return [*lines, "exit"]

    def start_ospf(self):
        config = self.dir / "ospfd.conf"
        config.write_text("".join(f"interface {link}\n ip ospf network point-to-point\n"
                                  " ip ospf hello-interval 1\n" for link in self.node.subnets) +
                          "router ospf\n network 10.0.0.0/8 area 0\n")
        self._spawn("ospfd", config)

    def restart(self, signum=signal.SIGKILL):
        self.process.stop(signum)
        self.launch()
        self.set_up()

    def _tools(self):
        """A directory with vtysh, and with the files that it wants."""
        tools = self.dir / "tools"
        if not tools.exists():
            (tools / self.node.name).mkdir(parents=True)
            (tools / "vtysh").symlink_to(peer_program(FRR, "vtysh"))
            for directory in (tools, tools / self.node.name):
                (directory / "vtysh.conf").write_text(
                    "service integrated-vtysh-config\nusername root nopassword\n")
        return tools

    def vtysh(self, *arguments):
        tools = self._tools()
        return self.node.run([tools / "vtysh", "--config_dir", tools, "-N", self.node.name,
                              *arguments])

    def configure_zebra(self, line):
        """In an FRR that has mgmtd, zebra takes its settings only from there."""
        vty = self.dir / "mgmtd.vty"
        if _wrapper(FRR, "mgmtd").exists() and not vty.exists():
            self._spawn("mgmtd", config=None)
            ksft.eventually(vty.exists, deadline=STARTUP)
        self.vtysh("-c", "configure", "-c", line)

    def saved(self):
        """Returns a file with what "write memory" would save now."""
        path = self._tools() / "saved.conf"
        shown = self.vtysh("-c", "show running-config")
        assert "interface" in shown.stdout, shown
        path.write_text(shown.stdout.partition("configuration:")[2])
        return path

    def reload(self, path):
        """With FRR's own frr-reload.py, as "systemctl reload frr" does."""
        script = peer_program(FRR, "zebra").parents[1] / "usr/lib/frr/frr-reload.py"
        tools = self._tools()
        Path("/var/log/frr").mkdir(exist_ok=True)
        self.node.run(["/usr/bin/python3", script, "--reload", "--stdout", "--bindir", tools,
                       "--confdir", tools, "--rundir", tools, "--pathspace", self.node.name, path])

    def command(self, line):
        self.vty.sendall(line.encode() + b"\0")
        reply = b""
        while reply[-4:-1] != b"\0\0\0":
            more = self.vty.recv(65536)
            assert more, f"{self.daemon} on {self.node.name} has gone"
            reply += more
        assert reply[-1] == 0, f"{line!r}: {reply[:-4].decode()}"
        return reply[:-4].decode()

    def configure(self, *lines):
        for line in ("configure terminal", *lines, "end"):
            self.command(line)

    def configure_at_once(self, *lines):
        """With one commit, in place of one for each line."""
        self.configure("XFRR_start_configuration", *lines, "XFRR_end_configuration")

    def show(self, what):
        return json.loads(self.command(f"show {self.ip} {what} json") or "{}")

    def set_rp(self, rp, prefix, negate=""):
        """By hand, as an operator would."""
        self.configure(f"{negate} {self.ip} pim rp {rp} {prefix}")

    def stay_on_shared_tree(self):
        self.configure(f"{self.ip} pim spt-switchover infinity-and-beyond")

    def neighbours(self, vrf=""):
        """Their number."""
        return sum(map(len, self.show(f"pim {vrf} neighbor").values()))

    def static_rps(self, vrf=""):
        """The set of (prefix, RP)."""
        return {(entry.get("group") or entry["prefixList"], rp)
                for rp, entries in self.show(f"pim {vrf} rp-info").items()
                for entry in entries if entry["source"] == "Static"}

    def group_list(self, vrf=""):
        """What the VRF's "dm prefix-list" permits, or in IPv6 its "ssm prefix-list"."""
        config = self.command("show running-config")
        section = re.search(rf"^router pim6?{vrf and ' vrf ' + vrf}\n( .*\n)*", config, re.M)
        name = section and re.search(r" (?:dm|ssm) prefix-list (\S+)", section[0])
        return set(re.findall(rf"prefix-list {name[1]} seq \d+ permit (\S+)", config)
                   if name else ())

    def has_member(self, group):
        return group in self.command(f"show {self.ip} {self.family.pick('igmp', 'mld')} groups")

    def joined_groups(self, source="*", vrf=""):
        """The groups for which ipmr has a route that leads somewhere."""
        routes = {group: sources.get(source, {})
                  for group, sources in self.show(f"mroute {vrf}").items()}
        return {group for group, route in routes.items()
                if route.get("installed") and set(route.get("oil", {})) - {"pimreg", "pim6reg"}}

    def has_joined(self, group, source="*", vrf=""):
        return group in self.joined_groups(source, vrf)


def start(*daemons):
    for daemon in daemons:
        daemon.launch()
    for daemon in daemons:
        daemon.set_up()
    return daemons


def wait_for_neighbours(network, nodes, vrf=""):
    for node in nodes:
        wanted = sum(other in nodes and other is not node
                     for segment in network.segments if node in segment for other in segment)
        ksft.eventually(lambda: node.frr.neighbours(vrf) >= wanted, deadline=STARTUP)


def frr_on(network, nodes, family=IPV4, config=()):
    """Starts FRR on the nodes, and waits until they are neighbours."""
    for node in nodes:
        node.frr = Frr(node, family, config)
    start(*(node.frr for node in nodes))
    wait_for_neighbours(network, nodes)
