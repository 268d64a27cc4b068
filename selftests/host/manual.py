#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""What the manual points to exists."""

import re

import yaml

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
          {page.name for page in PAGES.glob("*.rst")} - {"index.rst"})


def test_the_reference_has_each_option_counter_and_role():
    reference = (PAGES / "reference.rst").read_text()
    spec = yaml.safe_load((PAGES / "pimrp.yaml").read_text())
    names = [attribute["name"].removesuffix("4") for each in spec["attribute-sets"]
             if each["name"] in ("option", "stat", "link") for attribute in each["attributes"]]
    assert len(names) > 120
    equal([name for name in names if f"``{name}``" not in reference], ["ifindex", "ifname", "pad"])


ksft.run(globals())
