"""
Usage: tidy_commands.py BUILD FILE...

Writes the build's compile commands into BUILD/tidy, in a form for clang-tidy, and prints what it
has to check to cover the files. Most of its time goes into the headers of other libraries, so files
are checked as one if they share their flags and a folder such as source/io or doc/tutorial.
"""
import json
import re
import sys
from collections import Counter, defaultdict
from collections.abc import Iterable
from pathlib import Path

Entry = dict[str, str]
ROOT = Path(__file__).resolve().parents[1]


def sources_of(unit: str) -> frozenset[Path]:
    included = re.findall(r'#include "(.+\.cc)"', Path(unit).read_text())
    return frozenset(Path(name).resolve() for name in included or [unit])


def for_clang(entry: Entry, sources: Iterable[Path]) -> Entry:
    # Clang 14 does not know GCC's tuning parameters, and its default standard is older.
    command = re.sub(r"--param=\S+", "", entry["command"]) + " -std=c++17"

    # Skipping deal.II's unused templates halves the time, but xsimd does not parse that way.
    text = "".join(path.read_text() for path in sources)
    if not re.search(r"/(simd|simd_sum|line_kernels|(tensor|tile)_product|transpose_tile)\.h",
                     text):
        command += " -fdelayed-template-parsing"
    return {**entry, "command": command}


def folder_of(entry: Entry) -> Path:
    return Path(*min(sources_of(entry["file"])).relative_to(ROOT).parts[:2])


def group_by_folder(entries: Iterable[Entry]) -> list[list[Entry]]:
    groups: dict[tuple[Path, str], list[Entry]] = defaultdict(list)
    for entry in entries:
        groups[folder_of(entry), flags_of(entry)].append(entry)
    return list(groups.values())


def flags_of(entry: Entry) -> str:
    return re.sub(r" -[oc] \S+", "", entry["command"])


def text_of(path: Path, number: int) -> str:
    """A program gets a namespace after its last header, since each has a main()."""
    program = re.fullmatch(r"(.*\n#include [^\n]*\n)(.*\nint main\(.*)", path.read_text(), re.S)
    if not program:
        return path.read_text()
    return f"{program[1]}namespace program_{number} {{{program[2]}}}\n"


def join(group: list[Entry], unit: Path) -> Entry:
    # The text is copied, since the checks for unused constants and names skip included files.
    paths = [Path(entry["file"]) for entry in group]
    unit.write_text("".join(f"// {path}\n{text_of(path, i)}" for i, path in enumerate(paths)))
    return {**group[0], "file": str(unit), "command": f"{flags_of(group[0])} -c {unit}"}


def main(build: Path, files: list[Path]) -> None:
    # A kernel is compiled per precision and width, and the front per flavour. One is enough.
    entries = json.loads((build / "compile_commands.json").read_text())
    distinct = {sources_of(entry["file"]): entry for entry in entries}
    directory = build.resolve() / "tidy"
    directory.mkdir(exist_ok=True)

    units = []
    unit_of = {}
    for number, group in enumerate(group_by_folder(distinct.values())):
        name = f"{folder_of(group[0]).name}_{number}.cxx"
        unit = group[0] if len(group) == 1 else join(group, directory / name)
        sources = [path for entry in group for path in sources_of(entry["file"])]
        units.append(for_clang(unit, sources))
        unit_of.update(dict.fromkeys(sources, unit["file"]))
    (directory / "compile_commands.json").write_text(json.dumps(units))

    # The units with the most files come first, so that no core waits for one of them at the end.
    counts = Counter(unit_of.get(path.resolve(), str(path)) for path in files)
    print(*(unit for unit, _ in counts.most_common()), sep="\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]), [Path(name) for name in sys.argv[2:]])
