# SPDX-License-Identifier: GPL-2.0
"""A bare generic-netlink client, for the requests that pimrp would never send."""

import re
import socket
import struct

from . import ksft
from .family import family_of
from .traffic import Collector

NETLINK_GENERIC, SOL_NETLINK = 16, 270
NETLINK_ADD_MEMBERSHIP, NETLINK_CAP_ACK, NETLINK_EXT_ACK = 1, 10, 11
CTRL_ATTR_FAMILY_ID, CTRL_ATTR_MCAST_GROUPS, CTRL_ATTR_MCAST_GRP_ID = 1, 7, 2
REQUEST, ACK, DUMP_INTR, DUMP = 1, 4, 0x10, 0x300
ERROR, DONE, NESTED = 2, 3, 0x8000


def _uapi():
    """The enumerators of linux/pimrp.h, without their PIMRP_."""
    header = (ksft.TOP / "include/uapi/linux/pimrp.h").read_text()
    bodies = re.findall(r"^enum \w* ?{(.*?)^};", header, re.S | re.M)
    return {name: value for body in bodies
            for value, name in enumerate(re.findall(r"^\tPIMRP_(\w+),", body, re.M))}


UAPI = _uapi()


def attr(kind, payload=b""):
    """payload is bytes, an address, a u8, or a list of attributes to nest."""
    kind = UAPI.get(f"A_{kind}", kind)
    if isinstance(payload, list):
        kind, payload = kind | NESTED, b"".join(payload)
    elif isinstance(payload, str):
        payload = family_of(payload).pack(payload)
    elif isinstance(payload, int):
        payload = bytes([payload])
    return struct.pack("HH", 4 + len(payload), kind) + payload + bytes(-len(payload) % 4)


def u32(number):
    return struct.pack("I", number)


def mapping(prefix, rp=None, *more, op="ADD"):
    addr, length = prefix.split("/")
    fields = [attr("MAPPING_OP", UAPI[f"MAP_OP_{op}"]), attr("MAPPING_PREFIX", addr),
              attr("MAPPING_PREFIX_LEN", int(length)), *more]
    return attr("MAPPING", fields + ([attr("MAPPING_RP", rp)] if rp else []))


def attributes(data):
    while data:
        length, kind = struct.unpack_from("HH", data)
        yield kind, data[4:length]
        data = data[length + -length % 4:]


def parse(data):
    return {kind & ~NESTED: payload for kind, payload in attributes(data)}


class Events(Collector):
    def _take(self, data, address):
        return parse(data[20:])


class Refusal(Exception):
    def __init__(self, errno, message):
        super().__init__(errno, message)
        self.errno, self.message = errno, message


class Client:
    def __init__(self, node):
        self.sock = node.socket(socket.AF_NETLINK, socket.SOCK_RAW, NETLINK_GENERIC)
        for option in (NETLINK_CAP_ACK, NETLINK_EXT_ACK):
            self.sock.setsockopt(SOL_NETLINK, option, 1)
        self.interrupted = False
        self.family = 0x10
        self.node, self.description = node, self.ask(3, attr(2, b"pimrp\0"))[0]
        self.family = struct.unpack("H", self.description[CTRL_ATTR_FAMILY_ID])[0]

    def listener(self):
        """Collects the family's events."""
        group = parse(parse(self.description[CTRL_ATTR_MCAST_GROUPS])[1])
        sock = self.node.socket(socket.AF_NETLINK, socket.SOCK_RAW, NETLINK_GENERIC)
        sock.bind((0, 0))
        sock.setsockopt(SOL_NETLINK, NETLINK_ADD_MEMBERSHIP, group[CTRL_ATTR_MCAST_GRP_ID])
        return Events(sock)

    def request(self, command, *attrs, flags=0):
        body = struct.pack("BBH", UAPI.get(f"CMD_{command}", command), 1, 0) + b"".join(attrs)
        return struct.pack("IHHII", 16 + len(body), self.family, REQUEST | ACK | flags, 1, 0) + body

    def error(self):
        """That of a request which has been sent, and has no other answer; 0 for none."""
        try:
            return -struct.unpack_from("i", self.sock.recv(32768), 16)[0]
        except OSError as lost:
            return lost.errno

    def replies(self, command, *attrs, flags=0):
        """Reads only as far as the caller does, so that a dump can be held up."""
        self.sock.send(self.request(command, *attrs, flags=flags))
        while True:
            data = self.sock.recv(32768)
            while data:
                length, kind, got = struct.unpack_from("IHH", data)
                message, data = data[16:length], data[length:]
                self.interrupted |= bool(got & DUMP_INTR)
                if kind not in (ERROR, DONE):
                    yield parse(message[4:])
                elif errno := -struct.unpack_from("i", message)[0]:
                    text = parse(message[20 if kind == ERROR else 4:]).get(1, b"")
                    raise Refusal(errno, text.rstrip(b"\0").decode())
                else:
                    return

    def ask(self, command, *attrs, flags=0):
        return list(self.replies(command, *attrs, flags=flags))

    def refusals(self, command, requests):
        """Sends each, and gives the reason for each that is refused."""
        reasons = []
        for request in requests:
            try:
                self.ask(command, request)
            except Refusal as refused:
                reasons.append(refused.message)
        return reasons

    def refusal(self, command, *attrs, flags=0):
        try:
            self.ask(command, *attrs, flags=flags)
        except Refusal as refused:
            return refused
        raise AssertionError(f"{command} was accepted")
