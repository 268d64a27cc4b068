# SPDX-License-Identifier: GPL-2.0
"""A node with a root shell, on which the FRR and pimrp packages seem to be installed."""

import shutil
import subprocess

from . import ksft, peers
from .process import Process, scratch_dir

# What the services' unit files have systemd do.
SYSTEMCTL = """#!/bin/sh
case "$1 $2" in
*" frr") exec /usr/lib/frr/frrinit.sh "$1" >>/run/frr.log 2>&1 ;;
"reload pimrpd") pimrpd -t && kill -HUP "$(cat /run/pimrpd.pid)" ;;
*) exit 1 ;;
esac
"""

# It covers no more than it must, as the source tree may be in /tmp or /var.
BOOT = """set -e
mount -t overlay -o lowerdir={wrappers}:/usr:{frr}/usr overlay /usr
for dir in /run /var/{{lib,log,tmp}}/frr /var/lib/pimrp /etc/frr /etc/pimrp; do
    mkdir -p $dir
    mount -t tmpfs -o mode=755 tmpfs $dir
done
cp {frr}/etc/pam.d/frr /etc/pam.d
cp {frr}/etc/frr/* /etc/frr
chown -R frr:frr /etc/frr /var/{{lib,log,tmp}}/frr
ip link set lo up
: >/etc/pimrp/pimrpd.conf
pimrpd &
echo $! >/run/pimrpd.pid
while :; do sleep 1000 & wait; done
"""


def _wrappers(frr):
    """A layer over /usr that has FRR's programs run with the libraries that came with them."""
    layer = scratch_dir()
    layer.chmod(0o755)
    shutil.copytree(frr / "run", layer / "lib/frr")
    (layer / "bin").mkdir()
    (layer / "lib/frr/vtysh").rename(layer / "bin/vtysh")
    return layer


class Machine:
    """FRR runs under its own start scripts. All ends with the first process of its namespace."""

    def __init__(self, node):
        frr = peers.peer_program(peers.FRR, "zebra").parents[1]
        peers.add_frr_accounts()
        tools = scratch_dir()
        (tools / "systemctl").write_text(SYSTEMCTL)
        (tools / "systemctl").chmod(0o755)
        self.node = node
        self.environment = {"PATH": f"{tools}:{ksft.program('')}:/usr/bin:/usr/sbin:/bin:/sbin"}
        init = Process(node, ["unshare", "--mount", "--pid", "--fork", "--kill-child",
                              "--mount-proc", "bash", "-c",
                              BOOT.format(frr=frr, wrappers=_wrappers(frr))],
                       env=self.environment)
        init.wait_for_log("is ready")
        self.pid = init.child_pid()
        self.output = scratch_dir() / "output"

    def shell(self, command):
        """Returns what it prints. A pipe would stay open for as long as what it starts."""
        with self.output.open("w") as output:
            done = subprocess.run(["nsenter", "-t", self.pid, "-m", "-n", "-p", "bash", "-ec",
                                   command], stdin=subprocess.DEVNULL, stdout=output, stderr=output,
                                  env=self.environment, timeout=300 * ksft.PATIENCE, check=False)
        return self.output.read_text() + f"exit status {done.returncode}\n" * bool(done.returncode)
