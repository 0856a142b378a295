#!/usr/bin/env python3
"""Times edmc's ordinal scaling beside scikit-learn's, and judges both maps by Kruskal's stress-1.

Run with the path of a built edmc. Needs NumPy, SciPy and scikit-learn.
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.distance import pdist, squareform
from sklearn.isotonic import isotonic_regression
from sklearn.manifold import smacof

Array = NDArray[np.float64]


def stress1(values: Array, points: Array) -> float:
    distances = pdist(points)
    ordered = distances[np.lexsort((distances, values))]
    return float(np.sqrt(np.sum((ordered - isotonic_regression(ordered)) ** 2) / np.sum(ordered**2)))


def compare(edmc: str, points: int, folder: Path) -> None:
    """Points in the plane, whose distances have 15% noise and are then squared."""
    rng = np.random.default_rng(points)
    values = (pdist(rng.random((points, 2))) * rng.lognormal(0, 0.15, points * (points - 1) // 2)) ** 2
    np.savetxt(folder / "values.csv", squareform(values), delimiter=",")
    start = time.perf_counter()
    subprocess.run([edmc, "solve", folder / "values.csv", "--dim=2", "--level=ordinal", "--report=false", "-o", folder / "out"], check=True, capture_output=True)
    own = time.perf_counter() - start
    found = np.loadtxt(folder / "out/points.csv", delimiter=",", skiprows=1, usecols=(1, 2))
    cells = [f"{points}", f"{own:.2f}", f"{stress1(values, found):.4f}"]
    # Its own test for convergence stops it at once, far from a minimum, so the second run has that switched off.
    for eps in (1e-3, -np.inf):
        start = time.perf_counter()
        peer, _ = smacof(squareform(values), metric=False, n_init=4, max_iter=300, eps=eps, normalized_stress=True, random_state=1)
        cells += [f"{time.perf_counter() - start:.2f}", f"{stress1(values, peer):.4f}"]
    print("| " + " | ".join(cells) + " |", flush=True)


if __name__ == "__main__":
    print("| Points | Seconds | Stress-1 | Its default, s | Stress-1 | All 300 steps, s | Stress-1 |\n|" + "--:|" * 7)
    with tempfile.TemporaryDirectory() as name:
        for size in (100, 300, 1000):
            compare(sys.argv[1] if len(sys.argv) > 1 else "edmc", size, Path(name))
