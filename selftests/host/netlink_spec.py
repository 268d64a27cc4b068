#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""Documentation/pimrp.yaml says what the header and the module's policies say."""

import re
import subprocess

import yaml

from lib import ksft
from lib.ksft import equal

HEADER_PATH = ksft.TOP / "include/uapi/linux/pimrp.h"
HEADER = HEADER_PATH.read_text()
SPEC = yaml.safe_load((ksft.TOP / "Documentation/pimrp.yaml").read_text())


def c_name(prefix, name):
    return (prefix + name).upper().replace("-", "_")


def attributes():
    return {c_name(each["name-prefix"], attribute["name"]): attribute
            for each in SPEC["attribute-sets"] for attribute in each["attributes"]}


def spec_values():
    numbered = [(each["name-prefix"], each["entries"]) for each in SPEC["definitions"]]
    for prefix, items in [(SPEC["operations"]["name-prefix"], SPEC["operations"]["list"]),
                          *((each["name-prefix"], each["attributes"])
                            for each in SPEC["attribute-sets"])]:
        numbered.append((prefix, ["unspec", *(item["name"] for item in items)]))
    return {c_name(prefix, name): value
            for prefix, names in numbered for value, name in enumerate(names)}


def test_every_name_of_the_header_is_there_with_its_value():
    values = spec_values()
    equal(set(values) ^ set(re.findall(r"^\t(PIMRP_\w+)(?:,| =)", HEADER, re.M)), set())

    values["PIMRP_FAMILY_VERSION"] = SPEC["version"]
    program = "".join(f'_Static_assert({name} == {value}, "{name}");\n'
                      for name, value in values.items())
    subprocess.run(["cc", "-fsyntax-only", "-include", HEADER_PATH, "-xc", "-"], input=program,
                   text=True, check=True)
    equal(re.findall(r'^#define \w+\s+"(.*)"', HEADER, re.M),
          [SPEC["name"], *(group["name"] for group in SPEC["mcast-groups"]["list"])])


def test_types_are_those_of_the_headers_comments():
    comments = dict(re.findall(r"^\t(PIMRP_A_\w+),\t+/\* (.*) \*/", HEADER, re.M))
    for name, attribute in attributes().items():
        comment = comments.get(name, "")
        wanted = {"name": attribute["name"]}
        if kind := re.match(r"u\d+|flag|string|nest", comment):
            wanted["type"] = kind[0]
        elif re.match(r"address|(\d+ )?bytes", comment):
            wanted["type"] = "binary"
        elif name.endswith("_PAD"):
            wanted["type"] = "pad"
        elif name.startswith(("PIMRP_A_STAT_", "PIMRP_A_OPTION_")):
            wanted["type"] = "u64" if "_STAT_" in name else "u32"
        for key, pattern in (("enum", r"enum pimrp_(\w+)"),
                             ("nested-attributes", r"nest: PIMRP_A_(\w+)_\*")):
            found = re.search(pattern, comment)
            wanted[key] = found and found[1].lower().replace("_", "-")
        ksft.has(attribute, **wanted)


def test_requests_are_those_that_the_module_takes():
    source = (ksft.TOP / "kernel/netlink/family.c").read_text()
    policies = {name: set(re.findall(r"\[(PIMRP_A_\w+)\]", body)) for name, body in
                re.findall(r"nla_policy (\w+)\[\] = \{(.*?)^\};", source, re.M | re.S)}
    taken = {command: ("dump" if "dumpit" in rest else "do", "CHANGE" in rest, policies[policy])
             for command, policy, rest in re.findall(r"\{ OP\((\w+), (\w+)\)(.*)", source)}
    equal({c_name("", op["name"]): (mode, op.get("flags") == ["uns-admin-perm"],
                                    {c_name("pimrp-a-", name)
                                     for name in op[mode]["request"]["attributes"]})
           for op in SPEC["operations"]["list"] for mode in ("do", "dump") if mode in op}, taken)


def policies():
    """Each attribute that the module takes, with its policy's text."""
    source = "".join(path.read_text() for path in (ksft.TOP / "kernel/netlink").glob("*.c"))
    for name, text in re.findall(r"^#define (\w+_POLICY)\s+(.*)", source, re.M):
        source = source.replace(f"= {name},", f"= {text},")
    return re.findall(r"^\t\[(PIMRP_A_\w+)\] = (.*?),\n(?=\t\[|\};)", source, re.M | re.S)


def test_the_modules_policies_have_the_specs_types_and_ranges():
    enums = {each["name"]: [c_name(each["name-prefix"], entry) for entry in each["entries"]]
             for each in SPEC["definitions"]}
    assert len(policies()) > 60
    for name, policy in policies():
        attribute = attributes()[name]
        if nested := re.match(r"NLA_POLICY_NESTED\(pimrp_(\w+)_policy\)", policy):
            ksft.has(attribute, type="nest", **{"nested-attributes": nested[1]})
        elif re.match(r"PIMRP_ADDR_POLICY|NLA_POLICY_EXACT_LEN", policy):
            ksft.has(attribute, type="binary")
        else:
            ksft.has(attribute, type=re.search(r"NLA_(U\d+|FLAG)\b", policy)[1].lower())

        limits = set(re.findall(r"PIMRP_\w+", policy)) & set(spec_values())
        assert limits <= set(enums.get(attribute.get("enum"), ())), f"{name}: {policy}"


def test_the_module_has_a_policy_for_every_option():
    equal({name for name in attributes() if name.startswith("PIMRP_A_OPTION_")} -
          dict(policies()).keys(), set())


ksft.run(globals())
