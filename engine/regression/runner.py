"""Runs the command line of any release, and lists the files whose code it ran.

It is run as a script by a side's Python: runner.py LIST ARGUMENTS. The list has a JSON string on
each line: first the file of swarmsweep itself, and then those that are not of a library.
"""

import importlib.util
import json
import os
import runpy
import site
import sys
import sysconfig
from typing import Any


def main() -> None:
    sys.path.insert(0, os.getcwd())  # as under `python -m swarmsweep`
    listed = open(sys.argv.pop(1), "w", buffering=1)  # noqa: SIM115  (it is written to until exit)
    package = importlib.util.find_spec("swarmsweep")
    print(json.dumps(package and package.origin), file=listed)
    folders = [sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages()]
    libraries = (*(folder + os.sep for folder in folders), "<")

    def note_file(event: str, arguments: tuple[Any, ...]) -> None:
        if event == "exec":
            file = getattr(arguments[0], "co_filename", "<unknown>")
            if not file.startswith(libraries):
                print(json.dumps(os.path.realpath(file)), file=listed)

    sys.addaudithook(note_file)
    runpy.run_module("swarmsweep", run_name="__main__", alter_sys=True)


if __name__ == "__main__":
    main()
