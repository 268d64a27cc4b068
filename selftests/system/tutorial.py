#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""Documentation/tutorial.rst, as it is written. "make test-install" covers its first step."""

import re
import textwrap

from lib import guest, ksft, peers
from lib.machine import Machine
from lib.net import Node, veth

PAGE = ksft.TOP / "Documentation/tutorial.rst"
BLOCK = re.compile(r"code-block:: console\n  :caption: (.*)\n\n((?:  .*\n|\n(?=  ))+)")
# A command ends with its here-document, or with the first line that no pipe continues.
STEP = re.compile(r"^# ((?:.*<<EOF\n(?:.*\n)*?EOF|(?:.*\|\n)*.*)\n)((?:(?!# ).*\n)*)", re.M)


def comparable(output):
    """Without the times, and the width of the columns that they are in."""
    return re.sub(r"\d\d:\d\d(:\d\d)?", "TIME", output).split()


def test_the_tutorial_prints_what_it_says():
    nodes = {name: Node(name, is_router=False) for name in ("r1", "r2", "r3")}
    nodes["r2"].ip(veth("eth1", nodes["r1"], "eth1", nodes["r2"]),
                   veth("eth2", nodes["r2"], "eth1", nodes["r3"]))
    machines = {name: Machine(node) for name, node in nodes.items()}
    steps = [(name, command, printed) for caption, block in BLOCK.findall(PAGE.read_text())
             for name in re.findall(r"r\d", caption)
             for command, printed in STEP.findall(textwrap.dedent(block))]
    assert any(printed == "one\ntwo\nend\n" for _, _, printed in steps)

    for name, command, printed in steps:
        # Only the commands that show something are repeated, as a reader would.
        ksft.eventually(lambda name=name, command=command:
                        comparable(machines[name].shell(command)), comparable(printed),
                        deadline=peers.STARTUP if printed else 0)


guest.main(globals())
