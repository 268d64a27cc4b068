# SPDX-License-Identifier: GPL-2.0
"""Sums perf's samples by kernel function. Under emulation, "perf report" takes minutes."""

import bisect
import collections
import struct
from pathlib import Path

from lib import ksft

# In instructions. A prime, so that it keeps no step with the packets.
PERIOD = 19997
PERF_RECORD_SAMPLE = 9


def sampled_addresses(path):
    data = path.read_bytes()
    at, size = struct.unpack_from("QQ", data, 40)
    end = at + size
    while at < end:
        kind, _, length = struct.unpack_from("IHH", data, at)
        if kind == PERF_RECORD_SAMPLE:
            yield struct.unpack_from("Q", data, at + 8)[0]
        at += length


def function_at(symbols, address):
    _, _, name, *module = symbols[bisect.bisect(symbols, f"{address:016x}~") - 1].split()
    return "(user space)" if address < 1 << 63 else name + "*" * (module == ["[pimrp]"])


def note_profile(path, packets):
    # Each line starts with an address of 16 digits.
    symbols = sorted(Path("/proc/kallsyms").read_text().splitlines())
    costs = collections.Counter()
    for address, samples in collections.Counter(sampled_addresses(path)).items():
        costs[function_at(symbols, address)] += samples * PERIOD / packets
    own = sum(cost for name, cost in costs.items() if name.endswith("*"))
    ksft.note(f"the module's own functions (*) {own:.0f}: " +
              ", ".join(f"{name} {cost:.0f}" for name, cost in costs.most_common(150)))
