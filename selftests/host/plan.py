#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""pimrp reloc plan: its costs, its picture, and what its errors say."""

import json
import subprocess
from xml.etree import ElementTree

from lib import ksft
from lib.host import as_users_save_it, run_on_file
from lib.ksft import contains, equal, has
from lib.process import scratch_dir

CAMPUS = (ksft.TOP / "examples/campus.plan").read_text()
PAIR = "link a b\ncandidate a 10.0.0.1\nsource b\n"
SVG = "{http://www.w3.org/2000/svg}"


def plan(text, *flags):
    return json.loads(run_on_file("pimrp", ["-j", *flags, "reloc", "plan"], text).stdout)


def refused(text, *flags):
    done = run_on_file("pimrp", ["-j", *flags, "reloc", "plan"], text, 1)
    equal(done.stdout, "")
    return done.stderr


def run(*arguments, text=CAMPUS, status=0):
    done = subprocess.run([ksft.program("unit/pimrp"), "reloc", "plan", *arguments], input=text,
                          capture_output=True, text=True, check=False)
    assert done.returncode == status and "Sanitizer" not in done.stderr, done.stderr
    return done


def bounds(links, sources):
    """Of the candidate r, for links such as "r-a a-b"."""
    lines = [f"link {link.replace('-', ' ')}" for link in links.split()]
    lines += [f"source {source}" for source in sources.split()]
    row, = plan("\n".join([*lines, "candidate r 10.0.0.1"]))
    return row["min"], row["max"], row["cost"]


def drawn(text):
    """What Graphviz makes of the picture: each node's lines, and the bold links."""
    done = subprocess.run(["dot", "-Tsvg"], input=run("-", "dot", "-", text=text).stdout,
                          capture_output=True, text=True, check=True)
    equal(done.stderr, "")
    labels, bold = {}, []
    for part in ElementTree.fromstring(done.stdout).iter(f"{SVG}g"):
        title = part.findtext(f"{SVG}title")
        if part.get("class") == "node":
            labels[title] = [line.text for line in part.iter(f"{SVG}text")]
        elif part.get("class") == "edge" and part.find(f"{SVG}path").get("stroke-width"):
            bold.append(title.split("--"))
    return sorted(labels.values()), {(labels[a][0], labels[b][0]) for a, b in bold}


def test_the_manuals_example():
    output = run("-").stdout
    equal(output, "10.0.0.1 node core1 min 4 max 6 cost 5 links 6 best\n"
                  "10.0.0.2 node north min 5 max 6 cost 5.5 links 6\n"
                  "10.0.0.3 node dc min 6 max 12 cost 9 links 8\n")
    contains((ksft.TOP / "Documentation/planner.rst").read_text(), *output.splitlines())
    equal(plan(CAMPUS)[:2], [
        {"rp": "10.0.0.1", "node": "core1", "min": 4, "max": 6, "cost": 5, "links": 6,
         "best": True},
        {"rp": "10.0.0.2", "node": "north", "min": 5, "max": 6, "cost": 5.5, "links": 6,
         "best": False}])


def test_the_bounds_are_the_drafts():
    equal(bounds("r-a a-b b-c", "c"), (3, 3, 3))
    equal(bounds("r-a a-b b-c", "a b c"), (3, 4, 3.5))
    equal(bounds("r-a r-b r-c", "a b c"), (3, 3, 3))
    equal(bounds("r-a a-b r-c c-d r-e", "b d"), (3, 4, 3.5))
    equal(bounds("r-a", "r"), (0, 0, 0))


def test_max_is_never_below_min():
    equal(bounds("r-a", "r a"), (1, 1, 1))


def test_what_is_repeated_counts_once():
    equal(bounds("r-a a-r r-a a-b b-c", "a b c c c"), (3, 4, 3.5))
    equal(plan(CAMPUS + CAMPUS), plan(CAMPUS))


def test_the_highest_address_wins_a_tie_and_a_family_can_be_picked():
    text = PAIR + "candidate a 10.0.0.10\ncandidate a 10.0.0.9\ncandidate b 2001:db8::1\n"
    equal([(row["rp"], row["best"]) for row in plan(text, "-4")],
          [("10.0.0.1", False), ("10.0.0.9", False), ("10.0.0.10", True)])
    equal([row["rp"] for row in plan(text) if row["best"]], ["2001:db8::1"])
    contains(refused(PAIR, "-6"), "no IPv6 candidate")


def test_a_candidate_that_is_cut_off_is_not_chosen():
    near, far = plan(PAIR + "link x y\ncandidate x 10.0.0.2\n")
    has(near, best=True)
    equal(far, {"rp": "10.0.0.2", "node": "x", "unreachable": "b", "best": False})
    contains(refused(PAIR + "link x y\nsource y\n"), 'from "a" to "y"')


def test_an_error_names_the_line_and_the_word():
    for line, word in {"lnk a b": '"lnk"', "link a": '"a"', "link a a": '"a"', "link a b 5": '"5"',
                       "source": '"source"', "source B": '"B"', "source a b": '"b"',
                       "candidate a": '"a"', "candidate c 10.0.0.2": '"c"',
                       "candidate a 10.0.0.256": '"10.0.0.256"', "candidate a ff05::1": "ff05::1",
                       "candidate b 10.0.0.1": '"10.0.0.1"', "source \x1b[0m": '"\\x1b[0m"',
                       "link a " + "n" * 256: "255 bytes"}.items():
        contains(refused(f"{PAIR}{line}\n# last\n"), "FILE:4: ", word)
    contains(refused(""), "candidate NODE ADDR")
    contains(refused("link a b\ncandidate a 10.0.0.1\n"), "source NODE")


def test_a_file_as_users_save_it_reads_like_a_clean_one():
    clean = plan(CAMPUS)
    for form in [*as_users_save_it(CAMPUS), "\n".join(reversed(CAMPUS.splitlines()))]:
        equal(plan(form), clean)


def test_the_picture_shows_the_best_tree():
    labels, bold = drawn(CAMPUS)
    equal(len(labels), 9)
    for label in (["core1", "RP 10.0.0.1"], ["dc", "10.0.0.3"], ["lab", "source"], ["wan"]):
        assert label in labels, labels
    equal(bold, {("core1", "north"), ("north", "lab"), ("north", "studio"), ("core1", "core2"),
                 ("core2", "south"), ("south", "hall")})


def test_names_stay_text():
    names = ['a"];x[label="b', "c\\", "\\N\\n", "&lt;", "<b>", "Zürich", "graph", "%s"]
    text = "".join(f"link hub {name}\n" for name in names)
    text += f"source hub\ncandidate {names[0]} 10.0.0.1\n"
    equal([label[0] for label in drawn(text)[0]], sorted([*names, "hub"]))
    has(plan(text)[0], node=names[0])
    has(plan(b"link caf\xe9 b\ncandidate caf\xe9 10.0.0.1\nsource b\n")[0], node="caf\\xe9")


def test_the_picture_goes_to_a_file_only_if_all_is_well():
    path = scratch_dir() / "tree.dot"
    equal(run("-", "dot", path).stdout, run("-").stdout)
    picture = path.read_text()
    equal(picture, run("-", "dot", "-").stdout)

    run("-", "dot", path, text="link a\n", status=1)
    contains(run(path, "dot", path, status=1).stderr, "overwrite")
    equal(path.read_text(), picture)
    contains(run("-", "dot", "/dev/full", status=2).stderr, "No space left")
    contains(run("-", "dot", "-", "-j", status=1).stderr, "standard output")


def test_a_long_chain():
    text = "".join(f"link n{i} n{i + 1}\n" for i in range(50000))
    has(plan(text + "candidate n0 10.0.0.1\nsource n50000\n")[0], cost=50000, links=50000)


ksft.run(globals())
