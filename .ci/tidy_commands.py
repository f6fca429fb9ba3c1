"""
Usage: tidy_commands.py BUILD FILE...

Writes the build's compile commands into BUILD/tidy, in a form for clang-tidy, and prints what it
has to check to cover the files. Those that compile as one are checked as one.
"""
import json
import re
import sys
from pathlib import Path


def sources_of(unit: str) -> frozenset[Path]:
    included = re.findall(r'#include "(.+\.cc)"', Path(unit).read_text())
    return frozenset(Path(name).resolve() for name in included or [unit])


def for_clang(entry: dict[str, str]) -> dict[str, str]:
    # Clang 14 does not know GCC's tuning parameters, and its default standard is older.
    command = re.sub(r"--param=\S+", "", entry["command"]) + " -std=c++17"

    # Skipping deal.II's unused templates halves the time, but xsimd does not parse that way.
    text = "".join(path.read_text() for path in sources_of(entry["file"]))
    if not re.search(r"/(simd|simd_sum|line_kernels|tensor_product|transpose_tile)\.h", text):
        command += " -fdelayed-template-parsing"
    return {**entry, "command": command}


def main(build: Path, files: list[Path]) -> None:
    # A kernel is compiled per precision and width, and the front per flavour. One is enough.
    entries = json.loads((build / "compile_commands.json").read_text())
    units = {sources_of(entry["file"]): for_clang(entry) for entry in entries}
    (build / "tidy").mkdir(exist_ok=True)
    (build / "tidy/compile_commands.json").write_text(json.dumps(list(units.values())))

    joined = {path: entry["file"] for sources, entry in units.items() if len(sources) > 1
              for path in sources}
    print(*sorted({joined.get(path.resolve(), str(path)) for path in files}), sep="\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]), [Path(name) for name in sys.argv[2:]])
