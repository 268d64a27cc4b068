#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""Never worse than FRR alone: all the set-ups in lib/setups.py, in each family that FRR routes."""

from lib import guest, peers
from lib.differential import Case, compare
from lib.ksft import each
from lib.setups import SETUPS


@each(*(Case(setup, family) for family in peers.ROUTED for setup in SETUPS
        if family in setup.families))
def test_setup(case):
    compare(case)


guest.main(globals())
