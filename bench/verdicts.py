#!/usr/bin/env python3
"""Counts how often a point called unique lies over five sigmas from the truth, on sparse, noisy networks.

Run from the project's root.
"""

import csv
import itertools
import subprocess
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

KINDS = [(8, 0.01, 0), (10, 0.05, 0), (10, 0.1, 0), (7, 0.001, 6), (10, 0.05, 8), (14, 0.1, 30)]  # degree, noise, anchors
SHAPES, SEEDS = ["square", "c", "ring", "comb"], range(1, 6)


def read_rows(path: Path) -> list[dict[str, str]]:
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def place(row: dict[str, str]) -> complex:
    return complex(float(row["x"]), float(row["y"]))


def aligned(points: list[complex], truth: list[complex]) -> list[complex]:
    """The points after the best rigid motion, in the better mirror image."""
    centre, target = sum(points) / len(points), sum(truth) / len(truth)
    images = [[p - centre for p in points], [(p - centre).conjugate() for p in points]]
    turns = [sum(p.conjugate() * (t - target) for p, t in zip(image, truth)) for image in images]
    turn, image = max(zip(turns, images), key=lambda pair: abs(pair[0]))
    return [p * turn / abs(turn) + target for p in image]


def trial(edmc: Path, degree: int, noise: float, anchors: int, shape: str, seed: int) -> list[float]:
    """The error over sigma of each point called unique."""
    with tempfile.TemporaryDirectory() as name:
        folder, quiet = Path(name), ["--report=false", "--threads=1"]
        network = [f"--{k}={v}" for k, v in dict(points=300, degree=degree, noise=noise, anchors=anchors, shape=shape, seed=seed).items()]
        subprocess.run([edmc, "generate", "sensors", *network, *quiet, "-o", folder], check=True, capture_output=True)
        frame = f"--anchors={folder / 'anchors.csv'}" if anchors else "--dim=2"
        subprocess.run([edmc, "solve", folder / "edges.csv", frame, *quiet, "-o", folder / "out"], check=True, capture_output=True)
        truth = {row["id"]: place(row) for row in read_rows(folder / "truth.csv")}
        rows = [r for r in read_rows(folder / "out/points.csv") if r["verdict"] == "unique" and r["component"] == "1"]
    points, true = [place(r) for r in rows], [truth[r["id"]] for r in rows]
    if rows and not anchors:
        points = aligned(points, true)
    return [abs(p - t) / float(r["sigma"]) for p, t, r in zip(points, true, rows)]


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(2) as pool:
        edmc = Path(folder, "edmc")
        subprocess.run(["go", "build", "-o", edmc, "./cmd/edmc"], check=True)
        print("| Degree | Noise | Anchors | Called unique | Over 5 sigmas off | In networks |\n|--:|--:|--:|--:|--:|--:|")
        for degree, noise, anchors in KINDS:
            futures = [pool.submit(trial, edmc, degree, noise, anchors, *case) for case in itertools.product(SHAPES, SEEDS)]
            scores = [future.result() for future in futures]
            off = [sum(z > 5 for z in network) for network in scores]
            print(f"| {degree} | {noise:.1%} | {anchors} | {sum(map(len, scores))} | {sum(off)} | {sum(n > 0 for n in off)} of {len(off)} |", flush=True)


if __name__ == "__main__":
    main()
