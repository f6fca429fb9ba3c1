"""Prints the compile commands of a build, as read from standard input, in a form for clang-tidy."""
import json
import re
import sys
from pathlib import Path


def for_clang(entry: dict[str, str]) -> dict[str, str]:
    # Clang 14 does not know GCC's tuning parameters, and its default standard is older.
    command = re.sub(r"--param=\S+", "", entry["command"]) + " -std=c++17"

    # Skipping deal.II's unused templates halves the time, but xsimd does not parse that way.
    if not re.search(r"kernels/(simd|simd_sum|line_kernels)\.h", Path(entry["file"]).read_text()):
        command += " -fdelayed-template-parsing"
    return {**entry, "command": command}


# A kernel is compiled per precision and the deal.II front per flavour. One of the two is enough.
unique = {entry["file"]: for_clang(entry) for entry in json.load(sys.stdin)}
json.dump(list(unique.values()), sys.stdout)
