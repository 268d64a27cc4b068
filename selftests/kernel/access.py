#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""What a user without privilege cannot do, and names that try to be more than text."""

import contextlib
import errno
import json
import os
import shutil
import socket
import time
from pathlib import Path

from lib import guest, ksft, netlink, packets
from lib.bootstrap import Neighbour
from lib.family import IPV4
from lib.ksft import contains, equal, eventually, has
from lib.net import Network, Node
from lib.process import Helper, scratch_dir
from lib.traffic import send_autorp

NOBODY = 65534


@contextlib.contextmanager
def as_nobody():
    os.seteuid(NOBODY)
    try:
        yield
    finally:
        os.seteuid(0)


def is_forbidden(function, *args):
    try:
        function(*args)
    except PermissionError:
        return True
    return False


def test_every_command_that_is_not_a_question_needs_privilege():
    client = netlink.Client(Node())
    commands = [name.removeprefix("CMD_") for name in netlink.UAPI if name.startswith("CMD_")]
    changes = [name for name in commands if not name.endswith(("UNSPEC", "SELECT", "_GET", "_NTF"))]
    contains(changes, "MAP_APPLY", "ACCEPT_APPLY")
    with as_nobody():
        equal({name: client.refusal(name).errno for name in changes},
              dict.fromkeys(changes, errno.EPERM))


def socket_of_helper(node):
    return Path(f"/run/pimrp/net-{Path(node.path).stat().st_ino}.sock")


def connect_as_nobody(node):
    sock = node.socket(socket.AF_UNIX)
    with as_nobody():
        sock.connect(str(socket_of_helper(node)))
    sock.settimeout(ksft.DEADLINE * ksft.PATIENCE)
    return sock


def test_nobody_can_command_the_helper_or_stand_in_for_it():
    node = Node()
    helper = Helper(node, "autorp listen\nmap 239.0.0.0/8 rp 1.1.1.1\n")
    before = node.pimrp("map show", "option show", "autorp show")
    path = socket_of_helper(node)

    def ask(request):
        sock = connect_as_nobody(node)
        sock.sendall(request)
        return json.loads(sock.recv(65536))

    has(ask(b"autorp 0\n")[0], role="listener")
    for request in (b"map flush\n", b"reload 0\n", b"autorp\n", b"%n%s -1", b"\xff" * 64, b"\0"):
        assert isinstance(ask(request), str), f"{request!r} was not refused"

    # The first netlink socket that a process binds has its number.
    forger = node.socket(socket.AF_NETLINK, socket.SOCK_RAW, netlink.NETLINK_GENERIC)
    with as_nobody():
        assert is_forbidden(forger.sendto, bytes(20), (helper.popen.pid, 0))
        assert is_forbidden(path.unlink)
        assert is_forbidden(path.with_suffix(".lock").open)
    equal(node.pimrp("map show", "option show", "autorp show"), before)

    equal(helper.stop(), 0)
    impostor = node.socket(socket.AF_UNIX)
    with as_nobody():
        assert is_forbidden(impostor.bind, str(path))
    directory = scratch_dir()
    directory.chmod(0o755)
    refused = node.run([shutil.copy(ksft.program("pimrpd"), directory), "-c",
                        shutil.copy(helper.config, directory)], status=2, user=NOBODY, group=NOBODY)
    contains(refused.stderr, "CAP_NET_ADMIN")


def test_questions_take_only_a_part_of_the_helpers_time():
    net = Network("r-h")
    helper = Helper(net.r, "link h\nautorp listen\n")
    send_autorp(net.h, packets.MAPPING, {"1.1.1.1": [f"239.0.0.{n}/32" for n in range(200)]})
    eventually(lambda: net.r.show("autorp show")[0]["mappings"])

    start, before = time.monotonic_ns(), helper.cpu_time()
    for _ in range(20):
        with connect_as_nobody(net.r) as sock, sock.makefile("rb") as reply:
            sock.sendall(b"autorp 0\n")
            contains(reply.read(), b"239.0.0.199")
    share = (helper.cpu_time() - before) / (time.monotonic_ns() - start)
    assert share < 1 / 3, share


def test_a_crowd_of_clients_does_not_push_out_root():
    node = Node()
    Helper(node, "autorp listen\n")
    root = node.socket(socket.AF_UNIX)
    root.connect(str(socket_of_helper(node)))
    crowd = [connect_as_nobody(node) for _ in range(20)]
    equal(crowd[10].recv(1), b"")
    root.sendall(b"autorp 0\n")
    has(json.loads(root.recv(65536))[0], role="listener")


def test_hostile_names_stay_text_in_the_log_and_in_all_output():
    net = Network("r-peer")
    link, vrf = '\x1b[2J"$(id)\\', "\x07';`id`|"
    for command in (["add", vrf, "up", "type", "vrf", "table", "10"], ["set", "peer", "down"],
                    ["set", "peer", "name", link, "master", vrf, "up"]):
        net.r.run(["ip", "link", *command])
    net.peer.wait_for_carrier("r")
    helper = Helper(net.r, f"vrf {vrf}\nlink {link} first-hop auto flood on\nbsr listen\n")
    shown_link, shown_vrf = link.replace("\x1b", "\\x1b"), vrf.replace("\x07", "\\x07")

    def show(what, *flags):
        return net.r.run([ksft.program("pimrp"), *flags, what, "show", "vrf", vrf]).stdout

    peer = Neighbour(net.peer, IPV4)
    eventually(lambda: peer.say_hello() and json.loads(show("neighbour", "-j")))
    for what in ("neighbour", "link"):
        has(json.loads(show(what, "-j"))[0], dev=shown_link)
        contains(show(what), shown_link)
    contains(helper.log(), f"vrf {shown_vrf}: using link {shown_link}")
    assert helper.log().replace("\n", "").isprintable()


guest.main(globals())
