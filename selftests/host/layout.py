#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""The layers hold, and so a helper builds with only some of its services."""

import re
import shutil
import subprocess

from lib import ksft
from lib.ksft import contains, each, equal
from lib.process import scratch_dir


def check_layers(tree):
    done = subprocess.run([ksft.TOP / "scripts/check-layers", tree], capture_output=True,
                          text=True, check=False)
    equal(done.returncode, int(bool(done.stderr)))
    return done.stderr


@each("kernel/core/rpf.c:dr/dr.h", "kernel/lib/addr.h:../inet/af.h",
      "user/pimrpd/core/router.c:bsr/bsr.h", "user/pimrpd/autorp/wire.c:bsr/wire.h",
      "user/util/text.c:client/netlink.h", "user/pimrp/cli/output.c:objects.h",
      "user/pimrpd/attic/old.c:os/log.h")
def test_lint_refuses_an_include_that_points_up_or_sideways(variant):
    tree, (name, header) = scratch_dir(), variant.split(":")
    for top in ("kernel", "user"):
        shutil.copytree(ksft.TOP / top, tree / top)
    equal(check_layers(tree), "")

    (tree / name).parent.mkdir(exist_ok=True)
    with (tree / name).open("a") as source:
        source.write(f'#include "{header}"\n')
    contains(check_layers(tree), name.rpartition("/")[0])


def make(build, services):
    return subprocess.run(["make", "-s", "-j2", "-C", ksft.TOP, f"BUILD={build}", "CFLAGS=-O0",
                           f"SERVICES={services}", f"{build}/pimrpd"],
                          capture_output=True, text=True, check=False)


LINES = {
    "autorp": ("autorp listen", "filter deny autorp"),
    "bsr": ("bsr listen", "filter deny bsr", "link eth0 bsr-border on"),
    "reloc": ("relocate group 239.0.0.0/8",),
    "export": ("export frr",),
}


def test_each_service_builds_alone_and_the_others_are_refused_by_name():
    build = scratch_dir()
    for built in LINES:
        done = make(build, built)
        equal((done.returncode, done.stderr), (0, ""))
        libraries = subprocess.run(["readelf", "-d", build / "pimrpd"], capture_output=True,
                                   text=True, check=True).stdout
        equal("libsodium" in libraries, built == "reloc")

        for service, lines in LINES.items():
            for line in lines:
                done = subprocess.run([build / "pimrpd", "-t", "-c", "-"], capture_output=True,
                                      input=f"link eth0 first-hop auto\n{line}\n", text=True,
                                      check=False)
                refused = re.findall(r":2: .* needs the service (\w+), and this", done.stderr)
                equal((bool(done.returncode), refused),
                      (False, []) if service == built else (True, [service]))
    contains(make(build, "autorp msdp").stderr, 'there is no service "msdp"')


def test_the_core_with_auto_rp_alone_stays_small():
    plan = subprocess.run(["make", "-n", "-C", ksft.TOP, f"BUILD={scratch_dir()}",
                           "SERVICES=autorp", "user"], capture_output=True, text=True, check=True)
    sources = set(re.findall(r"user/pimrpd/[\w/]+\.c\b", plan.stdout))
    headers = subprocess.run(["cc", "-MM", "-D_GNU_SOURCE", "-DWITH_autorp", "-Iinclude/uapi",
                              "-Iuser", "-Iuser/pimrpd", *sources], cwd=ksft.TOP,
                             capture_output=True, text=True, check=True).stdout
    files = set(re.findall(r"user/pimrpd/[\w/]+\.[ch]\b", headers))
    assert {"user/pimrpd/autorp/wire.c", "user/pimrpd/core/service.h"} <= files
    lines = sum((ksft.TOP / name).read_text().count("\n") for name in files)
    ksft.note(f"{lines} lines in {len(files)} files")
    assert lines <= 5000


ksft.run(globals())
