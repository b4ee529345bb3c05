"""Runs the command line of any release, and lists the files whose code it ran.

It is run as a script by a side's Python: runner.py PULSES LIST ARGUMENTS. PULSES is the folder for
pulse.py. The list has a JSON string on each line: first the file of swarmsweep itself, and then
those that are not of a library. It ends with null, unless C code has ended the process.
"""

import importlib.util
import json
import os
import runpy
import sys

_PULSE = os.path.join(os.path.dirname(__file__), "pulse.py")


def main() -> None:
    sys.path.insert(0, os.getcwd())  # as under `python -m swarmsweep`
    pulse, pulses = runpy.run_path(_PULSE), sys.argv.pop(1)
    listed = open(sys.argv.pop(1), "w", buffering=1)  # noqa: SIM115  (it is written to until exit)
    package = importlib.util.find_spec("swarmsweep")
    if package is None:
        sys.exit("No module named swarmsweep")
    print(json.dumps(package.origin), file=listed)

    def note_file(event: str, arguments: tuple[object, ...]) -> None:
        if event == "exec":
            file = getattr(arguments[0], "co_filename", "<unknown>")
            if not file.startswith(pulse["LIBRARIES"]):
                print(json.dumps(os.path.realpath(file)), file=listed)

    sys.addaudithook(note_file)
    pulse["start"](pulses)
    try:
        runpy.run_module("swarmsweep", run_name="__main__", alter_sys=True)
    finally:
        print(json.dumps(None), file=listed)


if __name__ == "__main__":
    main()
