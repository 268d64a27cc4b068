# SPDX-License-Identifier: GPL-2.0
"""Networks of namespaces and veth pairs, with static shortest-path routes."""

import contextlib
import ctypes
import fcntl
import itertools
import json
import os
import shlex
import socket
import struct
import subprocess
from pathlib import Path

from . import ksft
from .family import FAMILIES

CLONE_NEWNET = 0x40000000
SIOCGIFFLAGS, IFF_RUNNING = 0x8913, 0x40
SO_RCVBUFFORCE, SO_SNDBUFFORCE = 33, 32

_libc = ctypes.CDLL(None, use_errno=True)
# The kernel reports a veth's carrier late if its peer has the same ifindex.
_ifindexes = itertools.count(1000)


def _check(result):
    if result:
        raise OSError(ctypes.get_errno(), os.strerror(ctypes.get_errno()))


def _this_namespace():
    return os.open("/proc/thread-self/ns/net", os.O_RDONLY)


@contextlib.contextmanager
def _then_back():
    home = _this_namespace()
    try:
        yield
    finally:
        _check(_libc.setns(home, CLONE_NEWNET))
        os.close(home)


def _new_namespace():
    with _then_back():
        _check(_libc.unshare(CLONE_NEWNET))
        return _this_namespace()


def _unprivileged_namespace():
    """One that a new user namespace owns."""
    with subprocess.Popen(["unshare", "--map-root-user", "--net", "sh", "-c", "echo; read -r _"],
                          stdin=subprocess.PIPE, stdout=subprocess.PIPE) as owner:
        assert owner.stdout.readline(), "unshare has failed"
        return os.open(f"/proc/{owner.pid}/ns/net", os.O_RDONLY)


class Node:
    """A network namespace. Its links are named after what is at their far end."""

    def __init__(self, name="node", number=1, is_router=True, unprivileged=False):
        self.name, self.number, self.is_router = name, number, is_router
        self.subnets = {}
        self.fd = _unprivileged_namespace() if unprivileged else _new_namespace()
        ksft.defer(os.close, self.fd)
        self.path = f"/proc/{os.getpid()}/fd/{self.fd}"
        for scope in ("all", "default"):
            self.sysctl(f"ipv4/conf/{scope}/rp_filter", 0)
            self.sysctl(f"ipv6/conf/{scope}/accept_dad", 0)
        self.sysctl("ipv4/ip_forward", int(is_router))
        self.sysctl("ipv6/conf/all/forwarding", int(is_router))

    @contextlib.contextmanager
    def entered(self):
        with _then_back():
            _check(_libc.setns(self.fd, CLONE_NEWNET))
            yield

    def sysctl(self, name, value):
        with self.entered():
            Path("/proc/sys/net", name).write_text(str(value))

    def run(self, argv, stdin="", status=0, **options):
        with self.entered():
            done = subprocess.run(argv, input=stdin, capture_output=True, text=True,
                                  timeout=120 * ksft.PATIENCE, check=False, **options)
        assert done.returncode == status, f"{argv} exited {done.returncode}: {done.stderr}"
        return done

    def ip(self, *commands):
        return self.run(["ip", "-batch", "-"], "\n".join(commands) + "\n").stdout

    def nft(self, ruleset):
        self.run(["nft", "-f", "-"], ruleset + "\n")

    def iptables(self, family, *commands):
        for command in commands:
            self.run([family.pick("iptables-legacy", "ip6tables-legacy"), "--wait",
                      *shlex.split(command)])

    def cli(self, arguments, **options):
        return self.run([ksft.program("pimrp"), *shlex.split(arguments)], **options)

    def pimrp(self, *commands):
        """Runs a batch, and returns the rows of each command that prints."""
        output = self.cli("-j -batch -", stdin="\n".join(commands)).stdout
        return [json.loads(line) for line in output.splitlines()]

    def show(self, command):
        return self.pimrp(command)[0]

    def select(self, group):
        return self.show(f"map get {group}")[0]

    def rp_of(self, group):
        return self.select(group).get("rp")

    def stats(self, vrf=""):
        return self.show(f"stats {vrf}")[0]

    def wait_for_stats(self, vrf="", **wanted):
        def probe():
            stats = self.stats(vrf)
            return {key: stats[key] for key in wanted}
        ksft.eventually(probe, wanted)

    def socket(self, *args):
        with self.entered():
            sock = socket.socket(*args)
        ksft.defer(sock.close)
        for option in (SO_RCVBUFFORCE, SO_SNDBUFFORCE):
            sock.setsockopt(socket.SOL_SOCKET, option, 16 << 20)
        return sock

    def ifindex(self, link):
        with self.entered():
            return socket.if_nametoindex(link)

    def addr(self, family, link=None):
        """Its address on a link, which may be left out if it has only one."""
        return family.addr(self.subnets[link or next(iter(self.subnets))], self.number)

    def loopback(self, family):
        return family.loopback(self.number)

    def wait_for_carrier(self, *links):
        sock = self.socket()

        def is_running(link):
            reply = fcntl.ioctl(sock, SIOCGIFFLAGS, struct.pack("16s24x", link.encode()))
            return struct.unpack_from("H", reply, 16)[0] & IFF_RUNNING
        ksft.eventually(lambda: all(map(is_running, links)))


def make_room_for_neighbours(family, count):
    """The stack has one for each group that it sends to, and by default keeps 1,024."""
    for number in (3, 2, 1):
        setting = Path(f"/proc/sys/net/{family}/neigh/default/gc_thresh{number}")
        ksft.defer(setting.write_text, setting.read_text())
        setting.write_text(str(int(setting.read_text()) + count))


def veth(link, node, peer_link, peer):
    """The ip command for a veth pair."""
    return (f"link add name {link} index {next(_ifindexes)} netns {node.path} type veth "
            f"peer name {peer_link} index {next(_ifindexes)} netns {peer.path}")


class Network:
    """Builds a network from words such as "src-r1-r2" and "lan=r1,r2,h".

    The first is a chain of point-to-point links, and the second a bridged LAN.
    Subnets and nodes are numbered from 1 as they first appear. A node whose
    name starts with "src", "rcv" or "h" is a host; the others are routers, with
    a loopback address. The nodes are attributes.
    """

    def __init__(self, description, unprivileged=()):
        self.nodes = {}
        self._unprivileged = unprivileged
        self.segments = []
        self._wiring = []
        self._switch = None
        for word in description.split():
            lan, _, members = word.rpartition("=")
            if lan:
                self._add_lan(lan, [self._node(name) for name in members.split(",")])
            else:
                for a, b in itertools.pairwise([self._node(name) for name in word.split("-")]):
                    self._wiring.append(veth(b.name, a, a.name, b))
                    self._add_segment({a: b.name, b: a.name})
        self._bring_up()

    def __getattr__(self, name):
        return self.nodes[name]

    def routers(self):
        return [node for node in self.nodes.values() if node.is_router]

    def _node(self, name):
        if name not in self.nodes:
            is_router = not name.startswith(("src", "rcv", "h"))
            self.nodes[name] = Node(name, len(self.nodes) + 1, is_router,
                                    name in self._unprivileged)
        return self.nodes[name]

    def _add_segment(self, links):
        self.segments.append(links)
        for node, link in links.items():
            node.subnets[link] = len(self.segments)

    def _add_lan(self, name, members):
        self._switch = self._switch or Node("switch", 0, False)
        self._wiring.append(f"link add name {name} up type bridge mcast_snooping 0")
        for node in members:
            port = f"{name}-{node.name}"
            self._wiring += [
                veth(port, self._switch, name, node),
                f"link set dev {port} master {name} up",
            ]
        self._add_segment(dict.fromkeys(members, name))

    def _first_hops(self, start):
        """For each other node, nearest first: the link and neighbour toward it."""
        hops, queue = {start: None}, [start]
        for node in queue:
            for segment in self.segments:
                if node not in segment or not (node.is_router or node is start):
                    continue
                for other in [other for other in segment if other not in hops]:
                    hops[other] = hops[node] or (segment[start], other)
                    queue.append(other)
        del hops[start]
        return hops

    def _routes(self, node, family):
        known = set(node.subnets.values())
        for other, (link, neighbour) in self._first_hops(node).items():
            if not other.is_router:
                continue
            via = f"via {family.addr(node.subnets[link], neighbour.number)} dev {link}"
            if not node.is_router:
                yield f"route add {family.any}/0 {via}"
                return
            yield f"route add {other.loopback(family)} {via}"
            for subnet in set(other.subnets.values()) - known:
                known.add(subnet)
                yield f"route add {family.subnet(subnet)} {via}"

    def _commands(self, node):
        for link in ["lo", *node.subnets]:
            yield f"link set dev {link} up"
        for family in FAMILIES:
            if node.is_router:
                yield f"address add {node.loopback(family)} dev lo"
            for link in node.subnets:
                yield f"address add {node.addr(family, link)}/{family.pick(24, 64)} dev {link}"
            yield from self._routes(node, family)

    def _customise_links(self):
        """For a subclass, before the links get their addresses."""

    def _bring_up(self):
        (self._switch or next(iter(self.nodes.values()))).ip(*self._wiring)
        self._customise_links()
        for node in self.nodes.values():
            node.ip(*self._commands(node))
        for node in self.nodes.values():
            node.wait_for_carrier(*node.subnets)
