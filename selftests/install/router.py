#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""From a package or a git URL to a working router and back, under systemd, in the guest."""

import os
import shutil
import subprocess
from pathlib import Path

from lib import guest, ksft, packets, peers, process
from lib.family import IPV4
from lib.ksft import contains, equal, eventually
from lib.net import Network, Node
from lib.traffic import PimSocket, Source, Tap, of_type, send_autorp

VERSION = (ksft.TOP / "VERSION").read_text().strip()
STAGE = Path("/tmp/stage")
MODULES = Path("/lib/modules", os.uname().release)
CONFIG = Path("/etc/pimrp/pimrpd.conf")


def shell(script):
    subprocess.run(["bash", "-ec", script], check=True)


def prepare_guest():
    """Makes it a machine with few modules, no services, DKMS, and no sight of the checkout."""
    shell(f"""
        cp -r {ksft.TOP}/build/install/stage {STAGE}
        mount -t tmpfs hidden {ksft.TOP}
        mount -t tmpfs hidden /run/host{ksft.TOP}

        mkdir -p /run/var/upper /run/var/work
        mount -t overlay -o lowerdir=/run/host/var,upperdir=/run/var/upper,workdir=/run/var/work \
            var /var
        rm -rf /usr/sbin/policy-rc.d /etc/dpkg/dpkg.cfg.d/* /var/lib/man-db/auto-update \
            /lib/systemd/system-generators/* /etc/systemd/system/*.wants \
            /lib/systemd/system/{{sysinit,multi-user,local-fs,timers}}.target.wants
        systemd-id128 new > /etc/machine-id

        modprobe veth
        full=$(readlink -f {MODULES})
        rm {MODULES}
        mkdir {MODULES}
        cp $full/modules.{{order,builtin,builtin.modinfo}} {MODULES}
        ln -s {os.environ["PIMRP_CACHE"]}/kernel-*/usr/src/linux-headers-{MODULES.name} \
            {MODULES}/build
        dpkg -i {STAGE}/dkms_*.deb > /dev/null
    """)
    os.chdir("/")


class Router(Network):
    """src-dr-rp, where dr has FRR, and systemd as the first process of a container."""

    def __init__(self):
        super().__init__("src-dr-rp")
        peers.frr_on(self, [self.dr])
        ksft.defer(shutil.rmtree, "/run/systemd")
        unshare = process.Process(self.dr, ["unshare", "--pid", "--mount-proc", "--kill-child",
                                            "/lib/systemd/systemd", "--unit=multi-user.target"],
                                  env={"container": "test", "PATH": os.environ["PATH"]})
        eventually(Path("/run/systemd/private").exists, deadline=peers.STARTUP)
        self.init = unshare.child_pid()

    def sh(self, script, status=0):
        done = subprocess.run(["nsenter", "-t", self.init, "-m", "-n", "-p",
                               "bash", "-ec", script],
                              env={"PATH": "/usr/local/sbin:/usr/local/bin:" + os.environ["PATH"],
                                   "HOME": "/tmp"}, stdin=subprocess.DEVNULL, text=True,
                              stdout=subprocess.PIPE, stderr=subprocess.STDOUT, check=False)
        assert done.returncode == status, f"{script!r} exited {done.returncode}: {done.stdout}"
        return done.stdout

    def install_packages(self, age):
        version = (STAGE / age / "compiled-source/VERSION").read_text().strip()
        tarball = Path(f"/usr/share/pimrp-dkms/pimrp-{version}.dkms.tar.gz")
        tarball.parent.mkdir()
        shutil.copy(STAGE / age / "module.tar.gz", tarball)
        self.sh(f"dpkg -i --force-confold {STAGE}/{age}/*.deb")
        shutil.rmtree(tarball.parent)

    def does_the_job(self):
        """The service learns an RP, tells FRR, and a new source's packets all reach the RP."""
        rp, group = self.rp.loopback(IPV4), IPV4.group()
        equal(self.sh("systemctl is-active pimrpd; systemctl is-enabled pimrpd"),
              "active\nenabled\n")
        assert guest.module_is_loaded()
        self.sh("systemd-analyze security --threshold 49 pimrpd")

        CONFIG.write_text("link src first-hop maybe\n")
        self.sh("systemctl reload pimrpd", status=1)
        CONFIG.write_text("link src first-hop on\nlink rp\nautorp listen\nbsr listen\n"
                          "export frr pathspace dr\n")
        self.sh("systemctl reload pimrpd")
        eventually(lambda: send_autorp(self.rp, packets.MAPPING, {rp: ["239.0.0.0/8"]}) or
                   self.dr.frr.static_rps(), {("239.0.0.0/8", rp)})

        registers = Tap(self.rp, "dr", of_type(packets.REGISTER))
        PimSocket(self.rp, IPV4, packets.REGISTER)
        Source(self.src, IPV4).send(group, 20)
        registers.wait(20)
        contains(self.sh(f"pimrp map get {group}; pimrp export; ls /var/lib/pimrp"),
                 f"rp {rp} origin autorp", "in-step", "pimd.dr")
        log = self.sh("journalctl -u pimrpd -o cat")
        contains(log, "reloaded")
        assert "cannot" not in log, log

    def files_of_ours(self):
        """All that was written to the guest is in the upper layers of its overlays."""
        return self.sh("find /run/{usr,var,tmp/*}/upper /lib/modules/ /run/pimrp* "
                       "'(' -name stage -o -name elsewhere ')' -prune -o "
                       "-name '*pimrp*' ! -type c -print 2>/dev/null || true")

    def is_cleared_by(self, script):
        contains(self.files_of_ours(), "sbin/pimrpd", "pimrpd.conf", "/pimrp.ko", "lib/dkms/pimrp")
        self.sh(f"{script}; rmmod pimrp")
        self.sh("modprobe pimrp", status=1)
        self.sh("systemctl is-active pimrpd", status=3)
        eventually(self.files_of_ours, "")


def test_packages():
    router = Router()
    router.install_packages("current")
    router.does_the_job()
    router.is_cleared_by("dpkg --purge pimrp pimrp-dkms")


def test_an_upgrade_from_the_release_under_traffic():
    router = Router()
    rp, group = router.rp.loopback(IPV4), IPV4.group()
    links = "link src first-hop on\nlink rp\nexport frr pathspace dr\n"
    router.dr.frr.dir.chmod(0o755)  # the release could not enter FRR's own 0750
    router.install_packages("released")
    router.sh("mkdir /tmp/released; cp /usr/bin/pimrp /usr/sbin/pimrpd /tmp/released")
    CONFIG.write_text(f"{links}map 239.0.0.0/8 rp {rp}\nmap 238.0.0.0/8 rp {rp}\n")
    router.sh("systemctl reload pimrpd")
    eventually(router.dr.frr.static_rps, {("239.0.0.0/8", rp), ("238.0.0.0/8", rp)})

    registers, source = Tap(router.rp, "dr", of_type(packets.REGISTER)), Source(router.src, IPV4)
    PimSocket(router.rp, IPV4, packets.REGISTER)
    stop = source.stream(group, gap=0.2)
    router.install_packages("current")
    stop()
    eventually(registers.count, source.sent)

    def helper():
        return router.sh("sha256sum < /proc/$(systemctl show -P MainPID pimrpd)/exe")
    equal(helper(), router.sh("sha256sum < /usr/sbin/pimrpd"))
    # Only the old ledger can tell the new helper that this entry is its own to delete.
    CONFIG.write_text(f"{links}map 239.0.0.0/8 rp {rp}\n")
    router.sh("systemctl reload pimrpd")
    eventually(router.dr.frr.static_rps, {("239.0.0.0/8", rp)})
    equal(router.sh("pimrp map show | grep -c 238.0.0.0/8", status=1), "0\n")
    assert "follow" not in router.sh("pimrp option show")

    router.sh("systemctl stop pimrpd; rmmod pimrp; modprobe pimrp;"
              "systemd-run --unit released --service-type notify /tmp/released/pimrpd")
    contains(router.sh("pimrp option show"), "follow off")
    contains(router.sh(f"/tmp/released/pimrp map get {group}"), f"rp {rp}")
    before = registers.count()
    source.send(group, 20)
    eventually(registers.count, before + 20)

    router.sh("systemctl stop released; rm -r /tmp/released; systemctl start pimrpd")
    router.is_cleared_by("dpkg --purge pimrp pimrp-dkms")


def test_a_clone():
    router = Router()
    router.sh(f"git clone -q file://{STAGE}/pimrp.git /tmp/clone; cd /tmp/clone;"
              "make -j2 CFLAGS=-O0 install; mv /tmp/clone /tmp/elsewhere")
    router.sh(f"diff -r /usr/src/pimrp-{VERSION} {STAGE}/current/compiled-source")
    contains(router.sh("pimrp map show", status=2), f'"dkms install pimrp/{VERSION}"')

    router.sh(f"dkms ldtarball {STAGE}/current/module.tar.gz; dkms install pimrp/{VERSION}")
    router.sh("systemctl enable --now pimrpd")
    router.does_the_job()
    shutil.copy("/usr/local/share/doc/pimrp/examples/pimrpd.conf", CONFIG)
    router.is_cleared_by("make -C /tmp/elsewhere uninstall")


def install_module():
    shell(f"tar -xf {STAGE}/current/module.tar.gz -C {MODULES} --wildcards '*/pimrp.ko*'; depmod")
    ksft.defer(shell, f"rm -r {MODULES}/dkms_main_tree; depmod")


@ksft.each("older", "newer")
def test_a_tool_of_another_version(age):
    install_module()
    ksft.defer(shell, "rmmod pimrp")
    net, tool = Network("src-dr-rp"), STAGE / f"pimrp-{age}"
    rp = net.rp.loopback(IPV4)
    net.dr.run([tool, "-batch", "-"],
               f"link set src first-hop on\nmap add 239.0.0.0/8 rp {rp}\noption set keepalive 9\n")
    Source(net.src, IPV4).send(IPV4.group(), 3)

    def shown():
        return net.dr.run([tool, "-batch", "-"], "stats\noption\nflow\nmap\nlink\n").stdout
    eventually(lambda: "\nregisters-sent 3\n" in shown())
    contains(shown(), "keepalive 9", f"state join rp {rp}", "src first-hop on")
    assert "novelty" not in shown()
    if age == "newer":
        contains(net.dr.run([tool, "option", "set", "keepalive", "8", "novelty", "1"],
                            status=2).stderr, f"version {VERSION}, lacks this feature of 99.0")
        contains(shown(), "keepalive 9")


def test_a_kernel_that_wants_signatures():
    """This comes last, as the kernel never takes the setting back."""
    install_module()
    Path("/sys/module/module/parameters/sig_enforce").write_text("1")
    contains(Node().run([STAGE / "pimrp-newer", "map", "show"], status=2).stderr, "Secure Boot")


if not guest.in_our_guest():
    ksft.skip_program('it changes the system; "make test-install" runs it in a guest')
prepare_guest()
ksft.run(globals(), on_failure=process.note_logs, after=guest.KernelLog().check)
