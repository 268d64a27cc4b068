# SPDX-License-Identifier: GPL-2.0
"""Other implementations' captures, and tshark as a decoder that is not ours."""

import os
import shutil
import struct
import subprocess
from pathlib import Path

from . import ksft
from .packets import Packet

DIRECTORY = Path(os.environ.get("PIMRP_CAPTURES") or ksft.TOP.parent / "shared" / "captures")
LINKTYPE_RAW = 101
# Ethernet, raw IP, Cisco HDLC, and the two Linux cooked forms
LINK_HEADERS = {1: 14, LINKTYPE_RAW: 0, 104: 4, 113: 16, 276: 20}


def capture(name):
    """The packets of a pcap file that is kept outside the project."""
    path = DIRECTORY / name
    if not path.exists():
        raise ksft.Skip(f"there is no capture {name}; set PIMRP_CAPTURES")
    data = path.read_bytes()
    order = ">" if data[0] == 0xa1 else "<"
    skip = LINK_HEADERS[struct.unpack_from(order + "I", data, 20)[0]]
    found, at = [], 24
    while at < len(data):
        length = struct.unpack_from(order + "I", data, at + 8)[0]
        found.append(Packet(data[at + 16 + skip:at + 16 + length]))
        at += 16 + length
    return found


def tshark(packets, *fields):
    """For each packet, a dict of the fields' values. None may be flagged."""
    if not shutil.which("tshark"):
        raise ksft.Skip("there is no tshark")
    pcap = struct.pack("<IHHQII", 0xa1b2c3d4, 2, 4, 0, 65535, LINKTYPE_RAW)
    for packet in packets:
        pcap += struct.pack("<QII", 0, len(packet.raw), len(packet.raw)) + packet.raw

    argv = ["tshark", "-n", "-r", "-", "-T", "fields", "-o", "ip.check_checksum:true",
            "-o", "udp.check_checksum:true"]
    for field in ("_ws.malformed", *fields):
        argv += ["-e", field]
    output = subprocess.run(argv, input=pcap, capture_output=True, check=True).stdout.decode()
    rows = [line.split("\t") for line in output.splitlines()]
    ksft.equal([row[0] for row in rows], [""] * len(packets))
    return [dict(zip(fields, row[1:], strict=True)) for row in rows]
