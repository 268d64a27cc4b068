#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""Which kernel scripts/fetch-kernel takes from an archive that is being updated."""

import hashlib
import os
import subprocess
from pathlib import Path

from lib import ksft
from lib.ksft import contains, each, equal
from lib.process import scratch_dir

ARCH = subprocess.check_output(["dpkg", "--print-architecture"], text=True).strip()


class Archive:
    """A directory of tiny packages, and an apt that knows of nothing else."""

    def __init__(self, series, named):
        self.series, self.dir = series, scratch_dir()
        flavour = ARCH if series == "stock" else f"{series}-{ARCH}"
        for kind in "headers", "image":
            self.add(f"linux-{kind}-{flavour}", f"linux-{kind}-{named}-{ARCH}")

    def add(self, name, depends="kmod", files=()):
        tree, deb = self.dir / name, self.dir / f"{name}.deb"
        control = (f"Package: {name}\nVersion: 1\nArchitecture: {ARCH}\nDepends: {depends}\n"
                   "Maintainer: none\nDescription: none\n")
        for file in "DEBIAN/control", *files:
            (tree / file).parent.mkdir(parents=True, exist_ok=True)
            (tree / file).write_text(control)
        (tree / "DEBIAN").chmod(0o755)
        subprocess.run(["dpkg-deb", "-b", tree, deb], capture_output=True, check=True)
        with (self.dir / "Packages").open("a") as index:
            index.write(f"{control}Filename: ./{deb.name}\nSize: {deb.stat().st_size}\n"
                        f"SHA256: {hashlib.sha256(deb.read_bytes()).hexdigest()}\n\n")

    def add_image(self, version, suffix=""):
        release = f"{version}-{ARCH}"
        self.add(f"linux-image-{release}{suffix}",
                 files=[f"boot/vmlinuz-{release}", f"lib/modules/{release}/empty"])

    def add_kernel(self, version, suffix=""):
        release = f"{version}-{ARCH}"
        self.add_image(version, suffix)
        self.add(f"linux-headers-{release}",
                 f"linux-image-{release} | linux-image-{release}-unsigned",
                 [f"usr/src/linux-headers-{release}/Makefile"])

    def fetch(self, status=0):
        apt = scratch_dir()
        (apt / "lists/partial").mkdir(parents=True)
        (apt / "sources.list").write_text(f"deb [trusted=yes] copy:{self.dir} ./\n")
        (apt / "config").write_text(f'Dir::Etc "{apt}"; Dir::State "{apt}"; Dir::Cache "{apt}";\n')
        env = dict(os.environ, APT_CONFIG=apt / "config", PIMRP_CACHE=scratch_dir(),
                   apt_is_fresh="1")
        subprocess.run(["apt-get", "update"], env=env, capture_output=True, check=True)
        done = subprocess.run([ksft.TOP / "scripts/fetch-kernel", self.series], env=env,
                              capture_output=True, text=True, check=False)
        assert done.returncode == status, done.stderr
        return done

    def expect(self, version):
        root = Path(self.fetch().stdout.strip())
        equal((root / "vmlinuz").resolve(strict=True).name, f"vmlinuz-{version}-{ARCH}")
        equal((root / "build").resolve(strict=True).name, f"linux-headers-{version}-{ARCH}")


def test_the_meta_package_decides_while_its_headers_are_there():
    archive = Archive("6.12", "6.12.9+deb12")
    archive.add_kernel("6.12.9+deb12")
    archive.add_kernel("6.12.10+deb12", "-unsigned")
    archive.expect("6.12.9+deb12")


@each("stock", "6.1")
def test_headers_that_are_gone_give_way_to_the_newest_of_their_series(series):
    name = "6.1.0-{}" if series == "stock" else "6.1.{}+deb12"
    archive = Archive(series, name.format(9))
    archive.add_kernel(name.format(8))
    archive.add_image(name.format(9))
    archive.add_kernel(name.format(10), "-unsigned")
    archive.add_kernel(name.format(11) + "-rt")
    archive.add_kernel(name.format(12).replace("6.1.", "6.12."))
    archive.expect(name.format(10))


def test_a_series_without_headers_is_an_error():
    archive = Archive("6.12", "6.12.9+deb12")
    archive.add_image("6.12.9+deb12")
    contains(archive.fetch(status=1).stderr, f"neither linux-headers-6.12.9+deb12-{ARCH} nor")


ksft.run(globals())
