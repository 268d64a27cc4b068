# SPDX-License-Identifier: GPL-2.0
"""For the tests that need no module: the two programs, built with sanitizers."""

import subprocess

from . import ksft
from .process import scratch_dir


def run_on_file(name, arguments, content, status=0):
    """Returns the finished process, with "FILE" for the file's path in its errors."""
    path = scratch_dir() / "file"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    done = subprocess.run([ksft.program(f"unit/{name}"), *arguments, path], capture_output=True,
                          text=True, check=False)
    done.stderr = done.stderr.replace(str(path), "FILE")
    assert done.returncode == status and "Sanitizer" not in done.stderr, done.stderr
    return done


def check_config(content, status=0):
    return run_on_file("pimrpd", ["-t", "-c"], content, status).stderr


def as_users_save_it(text):
    """The same text in the forms that editors leave."""
    crlf = text.replace("\n", "\r\n")
    yield from (crlf, text.replace("\n", "\r"), text.rstrip("\n"), text.replace(" ", "\t"),
                text.replace(" ", "\u00a0"), text.replace("\n", "  \n"), crlf + "\x1a")
    for encoding in ("utf-8", "utf-16-le", "utf-16-be"):
        yield ("\ufeff" + crlf).encode(encoding)
