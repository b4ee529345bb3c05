"""Runs each command in a fork of one process, so that the libraries are imported only once.

A request is a line of JSON on standard input. The answer is a line with the exit status.
"""

import gc
import importlib
import json
import os
import sys

from swarmsweep.cli.main import main

PRELOADED = ("api", "checking", "claims.audit", "cli.app", "report.comparison", "sensitivity.study")


def become_command(arguments, folder, stdout, stderr):
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(os.open(stdout, os.O_WRONLY), 1)
    os.dup2(os.open(stderr, os.O_WRONLY), 2)
    os.chdir(folder)
    sys.argv, sys.path[0] = ["swarmsweep", *arguments], folder  # as `python -m swarmsweep` has them
    main()  # it ends with sys.exit


if __name__ == "__main__":
    for name in PRELOADED:
        importlib.import_module(f"swarmsweep.{name}")
    gc.freeze()  # or each fork would copy the pages of all that is imported, to collect among them
    while request := sys.stdin.readline():
        if (child := os.fork()) == 0:
            become_command(*json.loads(request))
        print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), flush=True)
