#!/usr/bin/env python3
"""Measures edmc solve's time and peak memory against size, on generated sensor networks.

Run from the project's root, on Linux.
"""

import json
import os
import subprocess
import tempfile
from pathlib import Path

NETWORKS = [("square", 1_000), ("square", 10_000), ("square", 100_000), ("comb", 1_000), ("comb", 10_000), ("comb", 100_000)]


def peak_megabytes(command: list[str]) -> float:
    child = subprocess.Popen(command, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    if status:
        raise SystemExit(f"failed: {' '.join(command)}")
    return usage.ru_maxrss / 1024


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        edmc, net, out = (str(Path(folder, name)) for name in ("edmc", "net", "out"))
        subprocess.run(["go", "build", "-o", edmc, "./cmd/edmc"], check=True)
        print("| Shape | Points | Seconds | Peak MB | Standard error | First stage |\n|---|--:|--:|--:|--:|---|")
        for shape, points in NETWORKS:
            peak_megabytes([edmc, "generate", "sensors", f"--shape={shape}", f"--points={points}", "--degree=16", "--report=false", "-o", net])
            megabytes = peak_megabytes([edmc, "solve", f"{net}/edges.csv", "--dim=2", "--threads=2", "--report=false", "-o", out])
            result = json.loads(Path(out, "result.json").read_text())
            seconds, sigma = result["seconds"]["total"], result["fit"]["sigma"]
            print(f"| {shape} | {points:,} | {seconds:.1f} | {megabytes:.0f} | {sigma:.3f} | {result['route'][0]} |", flush=True)


if __name__ == "__main__":
    main()
