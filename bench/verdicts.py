#!/usr/bin/env python3
"""Counts the wrong and the missed verdicts of unique, on sparse, noisy networks.

A point is wrong if it lies over five sigmas from the truth. Run from the project's root, with the first
and the last seed if they are not 1 and 5.
"""

import csv
import itertools
import subprocess
import sys
import tempfile
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

KINDS = [(8, 0.01, 0), (10, 0.05, 0), (10, 0.1, 0), (7, 0.001, 6), (10, 0.05, 8), (14, 0.1, 30)]  # degree, noise, anchors
SHAPES = ["square", "c", "ring", "comb"]


def read_rows(path: Path) -> list[dict[str, str]]:
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def place(row: dict[str, str]) -> complex:
    return complex(float(row["x"]), float(row["y"]))


def aligned(points: list[complex], truth: list[complex], base: list[int]) -> list[complex]:
    """The points after the rigid motion that fits the base best, in the better mirror image."""
    centre, target = sum(points[k] for k in base) / len(base), sum(truth[k] for k in base) / len(base)
    images = [[p - centre for p in points], [(p - centre).conjugate() for p in points]]
    turns = [sum(image[k].conjugate() * (truth[k] - target) for k in base) for image in images]
    turn, image = max(zip(turns, images), key=lambda pair: abs(pair[0]))
    return [p * turn / abs(turn) + target for p in image]


def trial(edmc: Path, degree: int, noise: float, anchors: int, shape: str, seed: int) -> Counter[tuple[str, bool]]:
    """Counts the points that have a sigma, by their verdict and by whether they are right."""
    with tempfile.TemporaryDirectory() as name:
        folder, quiet = Path(name), ["--report=false", "--threads=1"]
        network = [f"--{k}={v}" for k, v in dict(points=300, degree=degree, noise=noise, anchors=anchors, shape=shape, seed=seed).items()]
        subprocess.run([edmc, "generate", "sensors", *network, *quiet, "-o", folder], check=True, capture_output=True)
        frame = f"--anchors={folder / 'anchors.csv'}" if anchors else "--dim=2"
        subprocess.run([edmc, "solve", folder / "edges.csv", frame, *quiet, "-o", folder / "out"], check=True, capture_output=True)
        truth = {row["id"]: place(row) for row in read_rows(folder / "truth.csv")}
        rows = [r for r in read_rows(folder / "out/points.csv") if r["verdict"] != "anchor" and r["sigma"] and r["component"] == "1"]
    points, true = [place(r) for r in rows], [truth[r["id"]] for r in rows]
    base = [k for k, r in enumerate(rows) if r["verdict"] == "unique"]
    if len(base) > 1 and not anchors:
        points = aligned(points, true, base)
    return Counter((r["verdict"], abs(p - t) <= 5 * float(r["sigma"])) for p, t, r in zip(points, true, rows))


def main() -> None:
    first, last = map(int, sys.argv[1:] or (1, 5))
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(2) as pool:
        edmc = Path(folder, "edmc")
        subprocess.run(["go", "build", "-o", edmc, "./cmd/edmc"], check=True)
        print("| Degree | Noise | Anchors | Called unique | Of those, wrong | In networks | Right, but called mirror |\n|--:|--:|--:|--:|--:|--:|--:|")
        for degree, noise, anchors in KINDS:
            futures = [pool.submit(trial, edmc, degree, noise, anchors, *case) for case in itertools.product(SHAPES, range(first, last + 1))]
            counts = [future.result() for future in futures]
            total, spoilt = sum(counts, Counter()), sum(c["unique", False] > 0 for c in counts)
            unique = total["unique", True] + total["unique", False]
            print(f"| {degree} | {noise:.1%} | {anchors} | {unique} | {total['unique', False]} | {spoilt} of {len(counts)} | {total['mirror', True]} |", flush=True)


if __name__ == "__main__":
    main()
