"""Builds and runs deal.II's tutorial step-59, from the installed examples, in the build folder."""
import os
import re
import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path

from .program import BUILD, cache_entry
from .timing import warm_memory


@dataclass(frozen=True)
class PeerResult:
    iterations: int
    setup_seconds: float
    solve_seconds: float
    l2_error: float


def find_example() -> Path:
    for prefix in os.environ.get("DEAL_II_DIR"), "/usr/share/doc/libdeal.ii-doc":
        if prefix and (Path(prefix) / "examples/step-59/step-59.cc").exists():
            return Path(prefix) / "examples/step-59"
    raise RuntimeError("step-59.cc was not found. Install libdeal.ii-doc, with /usr/share/doc.")


def build(degree: int, cells: int) -> Path:
    """One mesh, one degree and a tolerance of 1e-10, with our CPU flags. Nothing else changes."""
    example = find_example()
    source = (example / "step-59.cc").read_text()
    for old, new in {"degree_finite_element = 8": f"degree_finite_element = {degree}",
                     "1e-12 * system_rhs": "1e-10 * system_rhs",
                     "cycle < 9 - dim": "cycle < 1",
                     "refine_global(6 - 2 * dim)": f"refine_global({cells.bit_length() - 2})",
                     }.items():
        if source.count(old) != 1:
            raise RuntimeError(f"This version of step-59 has no single '{old}' to change.")
        source = source.replace(old, new)

    folder = BUILD / "step-59" / f"degree-{degree}"
    folder.mkdir(parents=True, exist_ok=True)
    copy = folder / "step-59.cc"
    if not copy.exists() or copy.read_text() != source:
        copy.write_text(source)
        shutil.copy(example / "CMakeLists.txt", folder)
    cpu = cache_entry("SCHWARZMG_CPU")
    for arguments in (["-DCMAKE_BUILD_TYPE=Release", f"-Ddeal.II_DIR={cache_entry('deal.II_DIR')}",
                       "-DCMAKE_CXX_FLAGS=" + ("" if cpu == "portable" else f"-march={cpu}"), "."],
                      ["--build", "."]):
        step = subprocess.run(["cmake", *arguments], cwd=folder, capture_output=True, text=True)
        if step.returncode != 0:
            raise RuntimeError(f"step-59 did not build:\n{step.stdout}{step.stderr}")
    return folder / "step-59"


def run(program: Path) -> PeerResult:
    environment = {**os.environ, "OPENBLAS_NUM_THREADS": "1", "DEAL_II_NUM_THREADS": "1",
                   "OMPI_MCA_ess_singleton_isolated": "1"}
    warm_memory()
    output = subprocess.run([program], capture_output=True, text=True, check=True,
                            env=environment).stdout
    found = re.search(r"Total setup time\s+(\S+) s\s+Time solve \((\d+) iterations\)\s+(\S+) s\s+"
                      r"Verification via L2 error:\s+(\S+)", output)
    if not found:
        raise RuntimeError(f"Cannot read the output of step-59:\n{output}")
    return PeerResult(int(found[2]), float(found[1]), float(found[3]), float(found[4]))
