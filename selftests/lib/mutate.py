# SPDX-License-Identifier: GPL-2.0
"""Seeded damage to bytes."""

import os
import random

from . import ksft

EDGES = 0, 1, 4, 0x20, 0x21, 0x7f, 0x80, 0x81, 0xe0, 0xff
COUNT = int(os.environ.get("PIMRP_MUTATIONS") or 1000)


def generator():
    return random.Random(ksft.SEED)


def mutate(rng, data):
    data = bytearray(data)
    for _ in range(rng.choice((1, 1, 2, 4))):
        # Headers are at the front.
        at = rng.randrange(min(len(data), rng.choice((64, 128, 4096))) or 1)
        span, kind = rng.choice((1, 2, 4, 8, 20)), rng.randrange(10)
        if kind < 4:
            data[at:at + 1] = [rng.choice(EDGES)]
        elif kind < 6 and data:
            data[at] ^= 1 << rng.randrange(8)
        elif kind < 7:
            data[at:at + span] = rng.randbytes(span)
        elif kind < 8:
            data[at:at] = data[at:at + span]
        elif kind < 9:
            del data[at:at + span]
        else:
            del data[at:]
    return bytes(data)
