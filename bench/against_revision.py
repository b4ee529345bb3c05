"""Check today's kernels against those of a git revision: python bench/against_revision.py REV

The revision is installed under build/, where it is kept for the next time. Three studies are
checked: the example, every problem under one algorithm, and every optimiser and rule on two
problems. Each has only what both versions know. Further arguments go to `swarmsweep check`.
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import swarmsweep as sw
from swarmsweep.kernels.registry import OPTIMISERS, PUBLISHED, RULES

ROOT = Path(__file__).parents[1]
ALGORITHMS = [
    *(f"vch-{optimiser}" for optimiser in OPTIMISERS),
    *(f"{rule}-de" for rule in RULES if rule != "vch"),
    *PUBLISHED,
]
# Prints those of the problems and algorithms in its argument that this Python can run.
USABLE = """
import json, sys
import swarmsweep as sw

def runs(problem="himmelblau/v1", algorithm="vch-pso"):
    try:
        return bool(sw.solve(problem, algorithm, evaluations=500))
    except sw.InputError:
        return False

problems, algorithms = json.loads(sys.argv[1])
print(json.dumps([list(filter(runs, problems)), [a for a in algorithms if runs(algorithm=a)]]))
"""


def output_of(*command):
    done = subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE, text=True)
    if done.returncode:
        sys.exit(2)  # it has said why, and 1 would mean a regression
    return done.stdout.strip()


def installed(revision):
    """The Python of a virtual environment that has it."""
    commit = output_of("git", "rev-parse", "--verify", f"{revision}^{{commit}}")
    folder = ROOT / "build/revisions" / commit
    python, finished = folder / "bin/python", folder / "finished"
    if not finished.exists():
        print(f"Installing {revision} in {folder}", flush=True)
        output_of(sys.executable, "-m", "venv", folder)
        with tempfile.TemporaryDirectory() as temporary:
            archive = Path(temporary, "swarmsweep.tar.gz")
            output_of("git", "archive", "--prefix=swarmsweep/", "--output", archive, commit)
            output_of(python, "-m", "pip", "install", "--quiet", archive)
        finished.touch()
    return python


def studies(old_python):
    names = [sw.list_problems(), ALGORITHMS]
    for python in (old_python, sys.executable):
        names = json.loads(output_of(python, "-c", USABLE, json.dumps(names)))
    problems, algorithms = map(json.dumps, names)
    two_problems = json.dumps(["welded-beam/v2", "cec2006/g07"])
    return {
        "example": (ROOT / "examples/regression.toml").read_text(),
        "problems": f'problems = {problems}\nalgorithms = ["vch-pso"]\nseeds = 64\n',
        "algorithms": f"problems = {two_problems}\nalgorithms = {algorithms}\nseeds = 32\n",
    }


def main(revision, *flags):
    old_python, statuses = installed(revision), []
    print("Compiling both versions. The first time takes a few minutes.", flush=True)
    with tempfile.TemporaryDirectory() as folder:
        for name, text in studies(old_python).items():
            (study := Path(folder, f"{name}.toml")).write_text(text)
            print(f"\n## The {name}\n", flush=True)
            command = ["-m", "swarmsweep", "check", study, study, "--old-python", old_python]
            statuses.append(subprocess.run([sys.executable, *command, *flags]).returncode)
    return max(statuses)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]) if sys.argv[1:] else __doc__)
