#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""What the manual points to exists."""

import re

from lib import ksft
from lib.ksft import equal

PAGES = ksft.TOP / "Documentation"


def has_case(program, start):
    tests = ksft.TOP / "selftests"
    sources = [*tests.glob(f"*/{program}.py"), tests / f"unit/{program}.c"]
    return any(re.search(rf"^(def test_|static void ){start}\w*\(", path.read_text(), re.M)
               for path in sources if path.exists())


def test_the_tests_that_cover_the_specifications():
    cited = re.findall(r"``(\w+):(\w+)``", (PAGES / "specifications.rst").read_text())
    assert len(cited) > 50
    equal([test for test in cited if not has_case(*test)], [])


def test_the_readme_lists_each_page():
    equal(set(re.findall(r"\(Documentation/(\w+\.rst)\)", (ksft.TOP / "README.md").read_text())),
          {page.name for page in PAGES.glob("*.rst")})


ksft.run(globals())
