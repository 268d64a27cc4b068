#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""Never worse than FRR alone: all the set-ups in lib/setups.py, in both families."""

from lib import guest
from lib.differential import Case, compare
from lib.family import FAMILIES
from lib.ksft import each
from lib.setups import SETUPS


@each(*(Case(setup, family) for family in FAMILIES for setup in SETUPS if family in setup.families))
def test_setup(case):
    compare(case)


guest.main(globals())
