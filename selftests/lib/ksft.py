# SPDX-License-Identifier: GPL-2.0
"""Runs the cases of one test program and reports them in KTAP."""

import contextlib
import os
import re
import signal
import sys
import time
import traceback
from pathlib import Path

_TESTS = Path(__file__).resolve().parents[1]
# An installed kselftest tree has what it needs of the source tree beside the tests.
TOP = _TESTS / "top" if (_TESTS / "top").exists() else _TESTS.parent
KSFT_SKIP = 4
DEADLINE = 20
# What all deadlines are multiplied by, on a slow kernel.
PATIENCE = int(os.environ.get("PIMRP_PATIENCE") or 1)
# Whether to run the slow variants that "make test" leaves out.
THOROUGH = bool(os.environ.get("PIMRP_THOROUGH"))
SEED = int(os.environ.get("PIMRP_SEED") or 1)

_cleanups = []


class Skip(Exception):
    """A prerequisite is missing."""


def defer(function, *args):
    """Calls function when the case ends, last deferred first."""
    _cleanups.append((function, args))


def clean_up(keep=0):
    with contextlib.ExitStack() as stack:
        for function, args in _cleanups[keep:]:
            stack.callback(function, *args)
        del _cleanups[keep:]


@contextlib.contextmanager
def scope():
    """What is deferred inside runs when it is left, unless the case has failed."""
    keep = len(_cleanups)
    yield
    clean_up(keep)


class Variant(tuple):
    """Several values for each(), which all go into the case's name."""

    def __str__(self):
        return ".".join(map(str, self))


def each(*values):
    """Runs a case once for each value."""
    def decorate(case):
        case.variants = values
        return case
    return decorate


def equal(got, wanted):
    assert got == wanted, f"got {got!r}, wanted {wanted!r}"


def has(mapping, **wanted):
    equal({key: mapping.get(key) for key in wanted}, wanted)


def contains(text, *parts):
    for part in parts:
        assert part in text, f"{part!r} is not in {text!r}"


def eventually(probe, wanted=True, deadline=DEADLINE):
    """Polls until probe() gives the wanted value, or anything true for True."""
    deadline *= PATIENCE
    end = time.monotonic() + deadline
    while True:
        got = probe()
        if got if wanted is True else got == wanted:
            return got
        assert time.monotonic() < end, f"after {deadline} s: got {got!r}, wanted {wanted!r}"
        time.sleep(0.05)


def stays(probe, wanted, seconds):
    """Checks that probe() keeps giving the wanted value."""
    end = time.monotonic() + seconds
    while time.monotonic() < end:
        equal(probe(), wanted)
        time.sleep(0.05)


def note(text):
    for line in str(text).splitlines():
        print("# " + line, flush=True)


def _cases(namespace, pattern):
    for name, case in namespace.items():
        if not name.startswith("test_"):
            continue
        for args in [(value,) for value in getattr(case, "variants", ())] or [()]:
            title = ".".join([name.removeprefix("test_"), *map(str, args)])
            if re.search(pattern, title):
                yield title, case, args


def _run_case(case, args, on_failure, after):
    try:
        case(*args)
    except Skip:
        raise
    except Exception:
        on_failure()
        raise
    finally:
        clean_up()
    after()


def run(namespace, on_failure=lambda: None, after=lambda: None):
    """Runs the test_* functions that match the program's argument, and exits."""
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))
    matching = list(_cases(namespace, sys.argv[1] if len(sys.argv) > 1 else ""))
    shard, shards = map(int, (os.environ.get("PIMRP_SHARD") or "1/1").split("/"))
    cases = matching[shard - 1::shards]
    failed = skipped = 0
    print(f"KTAP version 1\n1..{len(cases)}", flush=True)
    for number, (title, case, args) in enumerate(cases, 1):
        start = time.monotonic()
        try:
            _run_case(case, args, on_failure, after)
            print(f"ok {number} {title} # {time.monotonic() - start:.1f} s", flush=True)
        except Skip as reason:
            skipped += 1
            print(f"ok {number} {title} # SKIP {reason}", flush=True)
        except Exception:
            failed += 1
            note(traceback.format_exc())
            print(f"not ok {number} {title}", flush=True)
    sys.exit(1 if failed or not matching else KSFT_SKIP if 0 < skipped == len(cases) else 0)


def skip_program(reason):
    print(f"KTAP version 1\n1..1\nok 1 {Path(sys.argv[0]).stem} # SKIP {reason}")
    sys.exit(KSFT_SKIP)


def program(name):
    """The path of one of the project's programs."""
    return str(Path(os.environ.get("PIMRP_BIN", TOP / "build")) / name)
