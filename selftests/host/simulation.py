#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0
"""What relocation saves on seeded random networks.

"pimrp reloc plan" estimates and chooses. The true trees are counted here, apart
from it, and the two counts must agree.
"""

import collections
import ipaddress
import json
import math
import random
import statistics

from lib import ksft
from lib.host import run_on_file
from lib.ksft import contains, equal
from lib.process import scratch_dir

SEED = 1
SIZES = (50, 100, 200, 500)
NETWORKS, CANDIDATES, SOURCES, RECEIVERS, DEGREE = 50, 8, 10, 10, 3
THRESHOLD = 2

Trial = collections.namedtuple("Trial", "graph candidates sources receivers group")


def random_graph(rng, size):
    """Routers on a plane, where near ones are likelier to be linked (Waxman's model).

    Each is first linked to the nearest earlier one, so that all are connected.
    """
    places = [(rng.random(), rng.random()) for _ in range(size)]
    links = {(min(range(b), key=lambda a, b=b: math.dist(places[a], places[b])), b)
             for b in range(1, size)}
    while len(links) < size * DEGREE // 2:
        a, b = sorted(rng.sample(range(size), 2))
        if rng.random() < math.exp(-math.dist(places[a], places[b]) / 0.15):
            links.add((a, b))
    graph = {node: [] for node in range(size)}
    for a, b in sorted(links):
        graph[a].append(b)
        graph[b].append(a)
    return graph


def random_trial(rng, size):
    candidates = {str(ipaddress.IPv4Address(10 << 24 | node + 1)): node
                  for node in rng.sample(range(size), CANDIDATES)}
    return Trial(random_graph(rng, size), candidates, rng.sample(range(size), SOURCES),
                 rng.sample(range(size), RECEIVERS), 239 << 24 | rng.getrandbits(24))


def as_file(trial):
    lines = [f"link {a:03} {b:03}" for a in trial.graph for b in trial.graph[a] if a < b]
    lines += [f"candidate {node:03} {rp}" for rp, node in trial.candidates.items()]
    return "\n".join(lines + [f"source {node:03}" for node in trial.sources])


def plans_for(trials):
    directory = scratch_dir()
    for number, trial in enumerate(trials):
        (directory / str(number)).write_text(as_file(trial))
    batch = "".join(f"reloc plan {directory}/{number}\n" for number in range(len(trials)))
    output = run_on_file("pimrp", ["-j", "-batch"], batch).stdout
    return [{row["rp"]: row for row in json.loads(line)} for line in output.splitlines()]


def hashed_rp(trial):
    """RFC 7761 section 4.7.2, with a mask of 30 bits."""
    def rank(rp):
        address = int(ipaddress.IPv4Address(rp))
        inner = (1103515245 * (trial.group & ~3) + 12345) ^ address
        return (1103515245 * inner + 12345) % 2**31, address
    return max(trial.candidates, key=rank)


def true_costs(trial, rp):
    """The links from the sources to the RP, and from there to the receivers."""
    parents, queue = {trial.candidates[rp]: None}, [trial.candidates[rp]]
    for node in queue:
        for other in trial.graph[node]:
            if other not in parents:
                parents[other] = node
                queue.append(other)

    def links_to(nodes):
        used = set()
        for node in nodes:
            while parents[node] is not None:
                used.add(node)
                node = parents[node]
        return len(used)
    return links_to(trial.sources), links_to(trial.receivers)


def outcome(trial, plan):
    """True costs with the hashed, relocated and best RP; then the same with receivers."""
    costs = {rp: true_costs(trial, rp) for rp in trial.candidates}
    equal({rp: row["links"] for rp, row in plan.items()}, {rp: costs[rp][0] for rp in costs})

    hashed = hashed_rp(trial)
    chosen, = (rp for rp, row in plan.items() if row["best"])
    relocated = chosen if plan[hashed]["cost"] - plan[chosen]["cost"] > THRESHOLD else hashed
    return (costs[hashed][0], costs[relocated][0], min(cost[0] for cost in costs.values()),
            sum(costs[hashed]), sum(costs[relocated]), min(map(sum, costs.values())),
            relocated != hashed, costs[relocated][0] > costs[hashed][0])


def test_relocation_gives_cheaper_trees_as_the_manual_says():
    rng = random.Random(SEED)
    rows = []
    for size in SIZES:
        trials = [random_trial(rng, size) for _ in range(NETWORKS)]
        *costs, moved, worse = zip(*map(outcome, trials, plans_for(trials)), strict=True)
        means = list(map(statistics.mean, costs))
        rows.append("".join(f"{cell:<8}" for cell in [size, *(f"{mean:.1f}" for mean in means),
                                                      sum(moved)]) + str(sum(worse)))
        assert means[1] < means[0], rows[-1]
    ksft.note("\n".join(["        to the RP               and on to the receivers",
                         "routers hashed  reloc.  best    hashed  reloc.  best    moved   worse",
                         *rows]))
    contains((ksft.TOP / "Documentation/planner.rst").read_text(), *rows)


ksft.run(globals())
