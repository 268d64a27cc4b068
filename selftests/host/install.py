#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""make install and uninstall under a DESTDIR, and the files that they place."""

import re
import subprocess

from lib import ksft
from lib.host import check_config
from lib.ksft import contains, equal
from lib.process import scratch_dir

VERSION = (ksft.TOP / "VERSION").read_text().strip()


def make(target, root, prefix="/opt/rp", status=0):
    done = subprocess.run(["make", "-s", "-C", ksft.TOP, target, f"DESTDIR={root}",
                           f"PREFIX={prefix}"], capture_output=True, text=True, check=False)
    assert done.returncode == status, done.stderr
    return done.stderr


def files_in(root):
    return {str(path.relative_to(root)) for path in root.rglob("*") if not path.is_dir()}


def completions(line):
    words = line.split(" ")
    script = """. /usr/share/bash-completion/bash_completion; . dist/pimrp.bash
                COMP_LINE=$1 COMP_POINT=${#1} COMP_WORDS=("${@:2}") COMP_CWORD=$(($# - 2))
                _pimrp "$0" && printf '%s\\n' "${COMPREPLY[@]}" """
    return set(subprocess.run(["bash", "-c", script, ksft.program("pimrp"), line, *words],
                              cwd=ksft.TOP, capture_output=True, text=True,
                              check=False).stdout.split())


def test_install_places_everything_and_uninstall_takes_it_away():
    root = scratch_dir() / "a root"
    make("install", root)
    prefix, source = root / "opt/rp", root / f"usr/src/pimrp-{VERSION}"
    equal({"bin/pimrp", "sbin/pimrpd", "include/linux/pimrp.h", "share/man/man8/pimrp.8",
           "share/man/man8/pimrpd.8", "share/man/man5/pimrpd.conf.5",
           "share/bash-completion/completions/pimrp"} - files_in(prefix), set())
    equal({"dkms.conf", "Kbuild", "VERSION", "include/uapi/linux/pimrp.h",
           *(f"kernel/{name}" for name in files_in(ksft.TOP / "kernel"))}, files_in(source))
    contains((prefix / "lib/systemd/system/pimrpd.service").read_text(),
             "ExecStart=/opt/rp/sbin/pimrpd\n")
    equal(subprocess.check_output([prefix / "bin/pimrp", "-V"], text=True), f"pimrp {VERSION}\n")

    objects = subprocess.check_output([prefix / "bin/pimrp", "help"], text=True)
    page = (prefix / "share/man/man8/pimrp.8").read_text()
    contains(page.partition("Each object takes")[0], *re.search("OBJECT:(.*)", objects)[1].split())
    contains((prefix / "share/man/man5/pimrpd.conf.5").read_text(), "autorp announce",
             "bsr candidate", "export frr", "accept permit", "relocate group")

    make("uninstall", root)
    equal(files_in(root), set())


def test_an_edited_configuration_is_kept():
    root = scratch_dir()
    config = root / "etc/pimrp/pimrpd.conf"
    config.parent.mkdir(parents=True)
    config.write_text("link eth0\n")
    make("install", root)
    contains(make("uninstall", root), "keeping")
    equal((files_in(root), config.read_text()), ({"etc/pimrp/pimrpd.conf"}, "link eth0\n"))


def test_an_install_that_cannot_finish_does_not_start():
    root = scratch_dir()
    (root / "usr").write_text("")
    contains(make("install", root, status=2), f"cannot write to {root}/usr")
    contains(make("install", root, "local", status=2), "absolute")
    equal(files_in(root), {"usr"})


def test_there_is_one_version():
    contains((ksft.TOP / "dkms.conf").read_text(), f'PACKAGE_VERSION="{VERSION}"')
    equal((ksft.TOP / "debian/changelog").read_text().split()[1], f"({VERSION})")


def test_the_example_is_valid_with_every_line_in_use():
    text, count = re.subn(r"(?m)^#(?=\w)", "", (ksft.TOP / "examples/pimrpd.conf").read_text())
    assert count > 10
    equal(check_config(text), "")


def test_completion_follows_the_grammar():
    for line, wanted in {
        "pimrp m": "map monitor",
        "pimrp -j map ": "add replace del show flush get help",
        "pimrp map add 239.0.0.0/8 rp ": "",
        "pimrp map add 239.0.0.0/8 rp 10.0.0.1 o": "origin override",
        "pimrp option set embedded on selection ": "rfc6226 draft",
        "pimrp map add 239.0.0.0/8 mode ": "sparse bidir ssm dense",
        "pimrp link set lo": "lo",
        "pimrp link set lo flood ": "on off",
        "pimrp option set dense": "dense-flood dense-fallback",
        "pimrp stats p": "prometheus",
        "pimrp reloc plan examples/camp": "examples/campus.plan",
        "pimrp -b": "-batch",
    }.items():
        equal((line, completions(line)), (line, set(wanted.split())))


ksft.run(globals())
