"""Runs schwarzmg and reads its summary."""
import json
import os
import re
import subprocess
from pathlib import Path
from typing import Any, Mapping

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("SCHWARZMG_BUILD", ROOT / "build"))
PROGRAM = BUILD / "schwarzmg"

Summary = dict[str, Any]
Settings = Mapping[str, object]

CELLS = "Mesh/Cells"
CORNER = "Mesh/Upper corner"
DEGREE = "Discretization/Degree"
BASIS = "Discretization/Basis"
METHOD = "Solver/Method"
TOLERANCE = "Solver/Relative tolerance"
GUESS = "Solver/Initial guess"
THREADS = "Solver/Threads"
PRECISION = "Solver/Precision"
OVERLAP = "Solver/Multigrid/Overlap"
COARSE = "Solver/Multigrid/Coarse solver"
DIFFUSIVITY = "Problem/Diffusivity"
FORMATS = "Output/Formats"

# Turns the study of a cookbook into its first solve.
ALONG_X: Settings = {"Study/Effective diffusivity": "none", "Boundary/Type": "Neumann",
                     "Boundary/X lower/Type": "Dirichlet", "Boundary/X lower/Value": 1,
                     "Boundary/X upper/Type": "Dirichlet", "Boundary/Solid 1/Type": "Neumann"}


def cache_entry(name: str) -> str:
    cache = (BUILD / "CMakeCache.txt").read_text()
    found = re.search(rf"^{re.escape(name)}:\w+=(.*)$", cache, re.M)
    return found.group(1) if found else ""


def cookbook(name: str) -> Path:
    return ROOT / "prm" / f"{name}.prm"


def launcher(ranks: int) -> list[str]:
    return [os.environ.get("SCHWARZMG_MPIEXEC", "mpirun"), "-n", str(ranks)] if ranks > 1 else []


def command(prm: Path, settings: Settings, ranks: int = 1, program: Path = PROGRAM) -> list[str]:
    overrides = [word for name, value in settings.items() for word in ("--set", f"{name}={value}")]
    return [*launcher(ranks), str(program), str(prm), *overrides]


def read_summary(directory: Path) -> Summary:
    summary: Summary = json.loads((directory / "summary.json").read_text())
    return summary


def solve(prm: Path, settings: Settings, directory: Path, ranks: int = 1,
          program: Path = PROGRAM) -> Summary:
    """The summary of a run, converged or not. It writes no field unless the settings ask."""
    environment = {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
                   "OMPI_MCA_rmaps_base_oversubscribe": "1", "OMPI_MCA_plm_rsh_agent": "false",
                   **os.environ}
    (directory / "summary.json").unlink(missing_ok=True)
    arguments = command(prm, {FORMATS: "none", **settings, "Output directory": directory}, ranks,
                        program)
    run = subprocess.run(arguments, capture_output=True, text=True, env=environment, check=False)
    if run.returncode not in (0, 1) or not (directory / "summary.json").exists():
        raise RuntimeError(f"schwarzmg ended with status {run.returncode}: {run.stderr.strip()}")
    return read_summary(directory)
