#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""The export beside an FRR that runs under its own start scripts and watchfrr."""

import re

from lib import guest, peers
from lib.ksft import contains, equal, eventually
from lib.machine import Machine
from lib.net import Network

OPERATORS = "10.0.1.1", "238.0.0.0/8"
HEALING_TIME = 5


def test_the_export_heals_after_a_reload_a_restart_and_a_saved_entry():
    router = Machine(Network("src-r").r)

    def run(command):
        equal(router.shell(command), "")

    def use_rp(rp):
        run(f"printf 'link src\\nmap 239.0.0.0/8 rp {rp}\\nexport frr\\n' >/etc/pimrp/pimrpd.conf;"
            "systemctl reload pimrpd")

    def has_rp(rp, deadline=HEALING_TIME):
        eventually(lambda: set(re.findall(r"^ *(\S+) +(\S+/\d+) .*Static", router.shell(
            "vtysh -c 'show ip pim rp-info'"), re.M)), {OPERATORS, (rp, "239.0.0.0/8")}, deadline)

    run("sed -i s/^pimd=no/pimd=yes/ /etc/frr/daemons;"
        f"printf 'ip pim rp {' '.join(OPERATORS)}\\ninterface src\\n ip pim\\n' >/etc/frr/frr.conf")
    use_rp("10.0.1.8")
    run("systemctl start frr")
    has_rp("10.0.1.8", peers.STARTUP)
    for action in ("reload", "restart"):
        run(f"systemctl {action} frr")
        has_rp("10.0.1.8")

    router.shell("vtysh -c 'write memory'")
    contains(router.shell("cat /etc/frr/frr.conf"), "10.0.1.8")
    use_rp("10.0.1.9")
    has_rp("10.0.1.9")
    run("systemctl restart frr")
    has_rp("10.0.1.9")
    eventually(lambda: "in-step" in router.shell("pimrp export show"))


guest.main(globals())
