#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""Abbreviations, synonyms, suggestions, help and completion. None needs the module."""

import os
import re
import subprocess

from lib import ksft
from lib.host import check_config, run_on_file
from lib.ksft import contains, equal

# What the shortest stored forms of some words mean. No release may change a line.
STORED = {
    "lin eth0 floo on bsr- on autorp- on": "link eth0 flood on bsr-border on autorp-boundary on",
    "map ad 239.0.0.0/8 rp 10.0.0.1 or bsr pri 1 has 3 mod bi":
        "map add 239.0.0.0/8 rp 10.0.0.1 origin bsr priority 1 hashlen 3 mode bidir",
    "map dele 232.0.0.0/8 mod ss": "map del 232.0.0.0/8 mode ssm",
    "ac pe sou 10.0.0.0/8 gr 239.0.0.0/8": "accept permit source 10.0.0.0/8 group 239.0.0.0/8",
    "op kee 5 sel dra neg lo em on":
        "option keepalive 5 selection draft negative longest embedded on",
    "autorp ann rp 10.0.0.1 sc 3 in 5 ho 9":
        "autorp announce rp 10.0.0.1 scope 3 interval 5 holdtime 9",
    "reloc gr 239.0.0.0/8 th 3 tra ud po 9":
        "relocate group 239.0.0.0/8 threshold 3 transport udp port 9",
    "exp fr pa r1": "export frr pathspace r1",
}


def pimrp(line, status=0):
    done = subprocess.run([ksft.program("unit/pimrp"), *line.split()], capture_output=True,
                          text=True, check=False)
    assert done.returncode == status and "Sanitizer" not in done.stderr, done.stderr
    return done.stdout + done.stderr


def objects():
    return re.search("OBJECT:(.*)", pimrp("help"))[1].split()


def grammar_words(name):
    grammar = re.search(r"^Usage:.*?(\n\n|\Z)", pimrp(f"{name} help"), re.M | re.S)[0]
    return set(re.findall(r"(?<![\w-])[a-z][a-z0-9-]*", grammar)) - {"pimrp"}


def test_help_explains_each_object_and_keyword():
    for name in objects():
        assert re.search(rf"^  {name} +\w", pimrp("help"), re.M), name
        text = pimrp(f"{name} help")
        equal(pimrp(f"help {name}"), text)
        # A keyword's values are explained with it.
        values = set(re.findall(r"[\w-]+", " ".join(re.findall(r"\S+\|\S+", text))))
        explained = " ".join(re.findall(r"^  ((?:\w+, )?\S+) +\w", text, re.M))
        equal(grammar_words(name) - values - set(re.findall(r"[\w-]+", explained)) -
              {name, "ios", "ssm", "dense"}, set())


def test_a_typed_word_may_be_any_start_that_is_clear_where_it_stands():
    for short, full in {"ma h": "map", "h mo": "monitor", "n h": "neighbour", "l h": "link",
                        "neighbor help": "neighbour", "relocate help": "reloc"}.items():
        equal(pimrp(short), pimrp(f"{full} help"))
    for line, error in {
        "m": '"m" is ambiguous; write "map" or "monitor"',
        "ma a 239.0.0.0/8 r 10.0.0.1 p 256": 'priority "256" is not',
        "ma a 239.0.0.0/8 r 10.0.0.1 p 1 prio 2": '"priority" is given twice',
        "ma a 239.0.0.0/8 r 10.0.0.1 o": 'write "origin" or "override"',
        "map l o x": 'expected static|autorp',
        "map delete": 'missing after "del"',
        "o se k 0": 'keepalive "0"',
        "link set d first-hop x": 'not "x"',
        "-js -det map get 10.0.0.1": "not a multicast group",
    }.items():
        contains(pimrp(line, 1), error)


def test_an_unknown_word_suggests_the_nearest():
    for line, nearest in {"mop": "map", "map shwo": "show", "MAP": "map", "-jsno map": "-json",
                          "option set keepalvie 5": "keepalive", "monitor flwo": "flow",
                          "map add 239.0.0.0/8 rp 10.0.0.1 mode sprase": "sparse"}.items():
        contains(pimrp(line, 1), f'did you mean "{nearest}"?')
    assert "mean" not in pimrp("xylophone", 1)
    contains(check_config("lnk eth0", 1), 'did you mean "link"?')
    contains(check_config("relocate group 239.0.0.0/8 treshold 3", 1), 'did you mean "threshold"?')


def test_stored_abbreviations_keep_their_meaning():
    for short, full in STORED.items():
        equal(check_config(short), "")
        for cut in range(1, len(full.split())):
            # The error for a line that is cut off names its last word as it was understood.
            errors = [subprocess.run([ksft.program("pimrpd"), "-t", "-c", "-"], text=True,
                                     input=" ".join(line.split()[:cut]), capture_output=True,
                                     check=False).stderr for line in (short, full)]
            equal(*errors)


def test_a_file_refuses_what_a_later_word_could_make_ambiguous():
    contains(check_config("map 239.0.0.0/8 rp 10.0.0.1 p 1", 1),
             '"p" is too short for a file; write "priority"')
    contains(check_config("bsr cand 10.0.0.1", 1), 'write "candidate" or "candidate-rp"')
    contains(run_on_file("pimrp", ["-batch"], "ma help", 1).stderr, 'write "map"')
    equal(run_on_file("pimrp", ["-batch"], "neigh he").stdout, pimrp("neighbour help"))


def test_no_new_word_takes_an_abbreviation_that_files_may_have():
    source = (ksft.TOP / "user/util/spelling.c").read_text()
    settled = set(re.findall(r'"(.*?)"', re.search(r"settled = NAMES\((.*?)\)", source, re.S)[1]))
    equal(len(settled), 111)
    words = {word for name in objects() for word in grammar_words(name)}
    for path in (ksft.TOP / "user/pimrpd").glob("*/config.c"):
        for call in re.findall(r"(?:words_accept|words_expect|NAMES)\([^)]*\)", path.read_text()):
            words |= set(re.findall(r'"(.*?)"', call))
    equal([word for word in words - settled
           if sum(old.startswith(word) for old in settled) == 1], [])


def completions(line):
    script = """. /usr/share/bash-completion/bash_completion; . dist/pimrp.bash
                COMP_LINE=$1 COMP_POINT=${#1} COMP_WORDS=("${@:2}") COMP_CWORD=$(($# - 2))
                _pimrp "$0" && printf '%s\\n' "${COMPREPLY[@]}" """
    return set(subprocess.run(["bash", "-c", script, ksft.program("pimrp"), line, *line.split(" ")],
                              cwd=ksft.TOP, capture_output=True, text=True,
                              check=False).stdout.split())


def test_completion_knows_abbreviations_and_link_names():
    if not os.path.exists("/usr/share/bash-completion/bash_completion"):
        raise ksft.Skip("bash-completion is not installed")
    for line, wanted in {
        "pimrp stat": "stats status",
        "pimrp help mo": "monitor",
        "pimrp relocate p": "plan",
        "pimrp ma a 239.0.0.0/8 rp 10.0.0.1 orig b": "bsr",
        "pimrp map list o": "origin",
        "pimrp map add 239.0.0.0/8 rp lo": "lo",
        "pimrp anycast add 10.0.0.1 member lo": "lo",
        "pimrp option set register-source ": "auto",
        "pimrp monitor ": "all map link option flow anycast accept help",
        "pimrp flow ": "show flush help",
    }.items():
        equal((line, completions(line)), (line, set(wanted.split())))


ksft.run(globals())
