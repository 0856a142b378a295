#!/usr/bin/env python3
"""Measures the findings and the verdicts on tags in a hall, with each kind of fault. Run from the project's root."""

import csv
import json
import math
import random
import subprocess
import tempfile
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

Place = tuple[float, ...]
HALL: list[Place] = [(0, 0, 0), (30, 1, 7), (28, 18, 0), (1, 16, 7), (13, -1, 3), (17, 19, 0), (-1, 9, 7), (31, 10, 3)]
NOISE = 0.05


@dataclass
class Case:
    name: str
    draws: int
    fault: str = ""
    code: str = ""  # the finding that names the fault
    anchors: tuple[int, ...] = (4, 6, 8)
    tags: tuple[int, ...] = (12,)
    dim: int = 2
    robust: bool = False  # which also gives the sigmas


CASES = [
    Case("No fault, 1 to 30 tags", 600, tags=(1, 3, 12, 30)),
    Case("Two anchors swapped", 100, "swap", "swapped-ids"),
    Case("One anchor 2 m off", 100, "move", "moved-anchor"),
    Case("Anchors in feet", 100, "feet", "scale"),
    Case("Ranges 7% long", 100, "long", "scale"),
    Case("An offset of 0.3 m", 100, "offset", "bias"),
    Case("One tag, three anchors along a wall", 1000, "wall", "unchecked", (3,), (1,)),
    Case("A tenth of the paths blocked, 4 anchors, `--robust`", 100, "blocked", "", (4,), (30,), robust=True),
    Case("The same in space, 6 anchors", 100, "blocked", "", (6,), (30,), 3, robust=True),
]


def write_inputs(folder: Path, case: Case, rng: random.Random) -> list[Place]:
    """Writes the ranges and the anchors, and returns the tags' true places."""
    anchors = [a[: case.dim] for a in HALL[: rng.choice(case.anchors)]]
    if case.fault == "wall":
        anchors = [(x, rng.gauss(0, 0.15)) for x in (0, 14, 30)]
    tags = [(rng.uniform(3, 26), rng.uniform(2, 15), rng.uniform(1, 6))[: case.dim] for _ in range(rng.choice(case.tags))]
    lines = ["a,b,distance" + ",sigma" * case.robust]
    for t, tag in enumerate(tags):
        for k, anchor in enumerate(anchors):
            d = math.dist(tag, anchor) * (1.07 if case.fault == "long" else 1) + rng.gauss(0, NOISE) + 0.3 * (case.fault == "offset")
            if case.fault == "blocked" and rng.random() < 0.1:
                d += rng.expovariate(1 / 2)
            lines.append(f"{t},A{k},{d}" + f",{NOISE}" * case.robust)
    (folder / "ranges.csv").write_text("\n".join(lines))
    i, j = rng.sample(range(len(anchors)), 2)
    if case.fault == "swap":
        anchors[i], anchors[j] = anchors[j], anchors[i]
    elif case.fault == "move":
        anchors[i] = (anchors[i][0] + 1.2, anchors[i][1] - 1.6)
    elif case.fault == "feet":
        anchors = [tuple(c / 0.3048 for c in a) for a in anchors]
    (folder / "anchors.csv").write_text("\n".join(["id," + ",".join("xyz"[: case.dim]), *(f"A{k}," + ",".join(map(str, a)) for k, a in enumerate(anchors))]))
    return tags


def trial(edmc: Path, case: Case, seed: int) -> Counter[str]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        tags = write_inputs(folder, case, random.Random(seed))
        command = [str(edmc), "solve", "ranges.csv", "--anchors=anchors.csv", f"--robust={case.robust}", "--report=false", "--threads=1", "-o", "out"]
        subprocess.run(command, cwd=folder, capture_output=True, check=False)  # a fault may stall the fit, which still writes its answer
        codes = [f["code"] for f in json.loads((folder / "out/result.json").read_text())["findings"]]
        with (folder / "out/points.csv").open(newline="") as file:
            rows = [r for r in csv.DictReader(file) if r["verdict"] != "anchor"]
    counts = Counter(tags=len(tags), named=case.code in codes, other=any(code != case.code for code in codes))
    for row in rows:
        right = math.dist([float(row[c]) for c in "xyz"[: case.dim]], tags[int(row["id"])]) <= 10 * float(row["sigma"] or 0)
        counts.update(unique=row["verdict"] == "unique", wrong=row["verdict"] == "unique" and not right)
    return counts


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(2) as pool:
        edmc = Path(folder, "edmc")
        subprocess.run(["go", "build", "-o", edmc, "./cmd/edmc"], check=True)
        print("| Input | Draws | Fault named | Another finding | Tags | Called unique | Of those, wrong |\n|---|--:|--:|--:|--:|--:|--:|")
        for case in CASES:
            c = sum((f.result() for f in [pool.submit(trial, edmc, case, seed) for seed in range(case.draws)]), Counter())
            print(f"| {case.name} | {case.draws} | {c['named'] if case.code else ''} | {c['other']} | {c['tags']} | {c['unique']} | {c['wrong']} |", flush=True)


if __name__ == "__main__":
    main()
