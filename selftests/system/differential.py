#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""Never worse than FRR alone: the quick ones of the set-ups in lib/setups.py, in IPv4."""

from lib import guest
from lib.differential import Case, compare
from lib.family import IPV4
from lib.ksft import each
from lib.setups import SETUPS


@each(*(Case(setup, IPV4) for setup in SETUPS if setup.quick))
def test_setup(case):
    compare(case)


guest.main(globals())
