#!/usr/bin/env python3
"""Times edmc sdp beside CSDP, SDPA and DSDP, on a folder of SDPA files and on a sensor network.

Run from the project's root, on Linux: bench/sdplib.py FOLDER. Needs csdp, sdpa and dsdp5 on the path.
"""

import csv
import gzip
import json
import os
import re
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

SHORT_SECONDS, ROUNDS = 2, 3


class Run(NamedTuple):
    seconds: float
    megabytes: float
    output: str


def run(*command: str | Path) -> Run:
    """The fastest of a few runs, or the only one if it is long."""
    runs: list[Run] = []
    while not runs or len(runs) < ROUNDS and runs[0].seconds < SHORT_SECONDS:
        start = time.perf_counter()
        child = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True, cwd=tempfile.gettempdir())  # DSDP leaves a file there
        output = child.stdout.read() if child.stdout else ""
        usage = os.wait4(child.pid, 0)[2]
        runs.append(Run(time.perf_counter() - start, usage.ru_maxrss / 1024, output))
    return min(runs)


def network(edmc: Path, folder: Path) -> str:
    """The relaxation of 400 sensors that minimises the absolute misses of the squared distances."""
    run(edmc, "generate", "sensors", "--points=400", "--degree=14", "--report=false", "-o", folder / "net")
    with open(folder / "net/edges.csv") as file:
        pairs = list(csv.DictReader(file))
    number = {name: k for k, name in enumerate(sorted({pair[end] for pair in pairs for end in "ab"}))}
    n, m = len(number) - 1, len(pairs)  # point 0 is the origin
    unit = statistics.fmean(float(pair["distance"]) for pair in pairs)
    lines = [f"{m}\n2\n{n} {-2 * m}", " ".join(repr((float(pair["distance"]) / unit) ** 2) for pair in pairs)]
    lines += [f"0 1 {k} {k} 1e-4" for k in range(1, n + 1)]
    for e, pair in enumerate(pairs, 1):
        i, j = sorted(number[pair[end]] for end in "ab")
        lines += [f"{e} 1 {j} {j} 1"] + [f"{e} 1 {i} {i} 1", f"{e} 1 {i} {j} -1"] * (i > 0)
        lines += [f"{matrix} 2 {slack} {slack} {value}" for slack, sign in ((e, 1), (m + e, -1)) for matrix, value in ((0, -1), (e, sign))]
    return "\n".join(lines) + "\n"


def compare(edmc: Path, name: str, text: str, folder: Path) -> tuple[float, float]:
    """Prints a row, and returns the seconds of edmc and of the fastest peer."""
    problem = folder / "problem.dat-s"
    problem.write_text(text)
    own = run(edmc, "sdp", problem, "--threads=2", "--report=false", "--json", "-o", folder / "out")
    csdp = run("csdp", problem, folder / "csdp.sol")
    sdpa = run("timeout", str(csdp.seconds + 1), "sdpa", "-ds", problem, "-o", folder / "sdpa.out", "-numThreads", "2")
    finished = re.search(r"phase.value\s*= (pdOPT|pdFEAS|pFEAS|dFEAS)", sdpa.output)
    peer = min(csdp.seconds, sdpa.seconds) if finished else csdp.seconds
    dsdp = run("timeout", str(peer + 1), "dsdp5", problem)
    converged = "DSDP Converged" in dsdp.output
    peer = min(peer, dsdp.seconds) if converged else peer
    result = json.loads(own.output)
    error = max(abs(float(v)) for v in csdp.output.split("DIMACS error measures:")[1].split()[:6])
    print(
        f"| {name} | {result['iterations']} | {result['accuracy']:.0e} | {error:.0e} | {own.seconds:.2f} | {csdp.seconds:.2f} "
        f"| {f'{sdpa.seconds:.2f}' if finished else '–'} | {f'{dsdp.seconds:.2f}' if converged else '–'} "
        f"| {peer / own.seconds:.1f} | {own.megabytes:.0f} | {csdp.megabytes:.0f} |",
        flush=True,
    )
    return own.seconds, peer


def main() -> None:
    for name in ("OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE"):
        os.environ.pop(name, None)
    os.environ.update(OPENBLAS_NUM_THREADS="2", OMP_NUM_THREADS="2")
    paths = [path for path in sorted(Path(sys.argv[1]).glob("*.dat-s*")) if not path.name.startswith("inf")]
    with tempfile.TemporaryDirectory() as name:
        folder, edmc = Path(name), Path(name, "edmc")
        subprocess.run(["go", "build", "-o", edmc, "./cmd/edmc"], check=True)
        print("| Problem | Iterations | Error | CSDP's | Seconds | CSDP | SDPA | DSDP | Times faster | MB | CSDP's |\n|---|" + "--:|" * 10)
        ratios = []
        for path in paths:
            content = gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()
            own, peer = compare(edmc, path.name.split(".")[0], content.decode(), folder)
            ratios += [peer / own] * (peer > 0.1)
        compare(edmc, "400 sensors", network(edmc, folder), folder)
        print(f"\nWhere the fastest peer takes over 0.1 s: geometric mean {statistics.geometric_mean(ratios):.2f}, least {min(ratios):.2f}")


if __name__ == "__main__":
    main()
