"""A problem that runs another program, with a folder and a time limit for each call.

Run this file, or name the problem on the command line:

swarmsweep run --problem examples/simulator.py --algorithm sf-de --set population=8 \\
    --evaluations 40 --seeds 2 --jobs 2
"""

import math
import subprocess
import sys
import tempfile
from pathlib import Path

import swarmsweep as sw

# This stands in for your solver. It reads deck.in, and writes the stress in a cantilever to
# deck.out. Like a real one, it fails on some designs.
SOLVER = """
width, height = map(float, open("deck.in").read().split())
if height > 8 * width:
    raise SystemExit("the mesh is too distorted")
print(6 * 2000 * 500 / (width * height**2), file=open("deck.out", "w"))
"""
COMMAND = [sys.executable, "-S", "-c", SOLVER]  # for a program of yours, give its full path
SECONDS = 60  # for one call
ALLOWED_STRESS = 150


@sw.problem(bounds={"width": (10, 60), "height": (20, 120)}, compile=False)
def beam(x):
    """The least cross-section, in mm², that carries 2 kN at 500 mm."""
    width, height = x.tolist()
    with tempfile.TemporaryDirectory() as folder:  # so that calls at the same time share no file
        Path(folder, "deck.in").write_text(f"{width!r} {height!r}")
        try:
            subprocess.run(COMMAND, cwd=folder, timeout=SECONDS, check=True, capture_output=True)
        except (subprocess.TimeoutExpired, subprocess.CalledProcessError):
            return math.nan  # the point ranks last, and the run goes on
        try:  # apart from the call, so that a program that is not found is still an error
            stress = float(Path(folder, "deck.out").read_text())
        except (FileNotFoundError, ValueError):  # it wrote nothing, or ******** for an overflow
            return math.nan
    return width * height, stress / ALLOWED_STRESS - 1


if __name__ == "__main__":
    print(sw.sweep(beam, "sf-de", seeds=2, params={"population": 8}, evaluations=40, jobs=2))
