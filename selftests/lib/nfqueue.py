# SPDX-License-Identifier: GPL-2.0
"""A program behind NFQUEUE 0, such as an intrusion prevention system."""

import socket
import struct
import threading
from pathlib import Path

from . import ksft
from .netlink import REQUEST, attr, parse

NETLINK_NETFILTER = 12
MSG_PACKET, MSG_VERDICT, MSG_CONFIG = 0x300, 0x301, 0x302
PACKET_HDR, VERDICT_HDR, CFG_CMD, CFG_PARAMS = 1, 2, 1, 2
CMD_BIND, COPY_META, NF_ACCEPT = 1, 1, 1


class Queue:
    """Packets wait in it until accept_all() is called."""

    def __init__(self, node):
        self.node, self.accepted = node, 0
        self.sock = node.socket(socket.AF_NETLINK, socket.SOCK_RAW, NETLINK_NETFILTER)
        self._send(MSG_CONFIG, attr(CFG_CMD, struct.pack("B3x", CMD_BIND)),
                   attr(CFG_PARAMS, struct.pack("4xB", COPY_META)))

    def _send(self, kind, *attributes):
        body = bytes(4) + b"".join(attributes)
        self.sock.send(struct.pack("IHHII", 16 + len(body), kind, REQUEST, 1, 0) + body)

    def waiting(self):
        with self.node.entered():
            table = Path("/proc/thread-self/net/netfilter/nfnetlink_queue").read_text()
        return int(table.split()[2])

    def _accept_next(self):
        try:
            message = self.sock.recv(65536)
        except TimeoutError:
            return
        if struct.unpack_from("H", message, 4)[0] == MSG_PACKET:
            number = parse(message[20:])[PACKET_HDR][:4]
            self.accepted += 1
            self._send(MSG_VERDICT, attr(VERDICT_HDR, struct.pack("!I", NF_ACCEPT) + number))

    def accept_all(self):
        """From now until the case ends."""
        done = threading.Event()

        def run():
            while not done.is_set():
                self._accept_next()
        self.sock.settimeout(0.2)
        thread = threading.Thread(target=run)
        thread.start()
        ksft.defer(thread.join)
        ksft.defer(done.set)
        return self
