"""Measures speed and memory. Every ratio is between two measurements of this one call."""
import argparse
import os
import subprocess
import sys
from pathlib import Path
from typing import Callable

from . import (builds, file_benchmark, hypre_benchmark, loop_benchmark, media_benchmark,
               open_benchmark, peer, shape_benchmark, thread_benchmark, twin_benchmark)
from .experiments import AUTOMATIC, anisotropic_box
from .media_benchmark import SMOOTH
from .program import (BUILD, CELLS, COARSE, DEGREE, DIFFUSIVITY, FORMATS, GUESS, METHOD, PRECISION,
                      Settings)
from .timing import (NO_ERRORS, SIZES, idle_bytes, in_turn, measure, median, nanoseconds, step_59,
                     table)

UNIT_CUBE: Settings = {"Mesh/Upper corner": 1, "Boundary/Type": "Dirichlet", GUESS: "random",
                       "Problem/Model": "formula", **AUTOMATIC}


def against_peer() -> None:
    idle = idle_bytes()
    columns = []
    for degree, cells in SIZES:
        program = peer.build(degree, cells)
        cases: dict[str, Settings] = {
            "MG-CG": step_59(degree, cells),
            "MG-CG in double": {**step_59(degree, cells), PRECISION: "double"},
            "auto": step_59(degree, cells, "auto")}
        peer_runs, rounds = [], []
        for _ in range(3):
            peer_runs.append(peer.run(program))
            rounds.append([measure("step-59", settings) for settings in cases.values()])
        theirs = sorted(peer_runs, key=lambda run: run.solve_seconds)[1]
        ours = dict(zip(cases, map(median, zip(*rounds))))
        cg, n = ours["MG-CG"], ours["MG-CG"]["unknowns"]
        columns.append({
            **{f"step-59's solve time ÷ ours, {name}":
               f"{theirs.solve_seconds / run['seconds']['solve']:.0f}"
               for name, run in ours.items()},
            "step-59's set-up ÷ ours": f"{theirs.setup_seconds / cg['seconds']['setup']:.1f}",
            "ns per unknown: step-59, MG-CG, auto": f"{1e9 * theirs.solve_seconds / n:.0f}, "
            f"{nanoseconds(cg):.0f}, {nanoseconds(ours['auto']):.0f}",
            "Iterations: step-59, MG-CG": f"{theirs.iterations}, {cg['iterations']}",
            "Method that auto took": ours["auto"]["method"],
            "L2 error: step-59": f"{theirs.l2_error:.3e}",
            "L2 error: MG-CG, auto": f"{cg['l2_error']:.3e}, {ours['auto']['l2_error']:.3e}",
            "MG-CG's bytes per unknown beyond idle": f"{(cg['peak_memory_bytes'] - idle) / n:.0f}"})
    table("Against step-59", ["Degree, cells", *(f"{p}, {n}³" for p, n in SIZES)],
          [[key, *(column[key] for column in columns)] for key in columns[0]])


def kernels() -> None:
    probe = subprocess.run([BUILD / "tests/machine_limits"], capture_output=True, check=True)
    float_peak, double_peak, bandwidth = map(float, probe.stdout.split())
    rows = []
    for method in "MG-CG", "direct":
        run, = in_turn("step-59", [{**step_59(8, 16, method), **NO_ERRORS}])
        for name, kernel in run["profile"].items():
            peak = float_peak if name in ("cycle_operator", "smoother", "transfer") else double_peak
            flops, traffic = (kernel[key] / kernel["seconds"] for key in ("flops", "bytes"))
            rates = [f"{flops / 1e9:.0f}", f"{traffic / 1e9:.0f}",
                     f"{max(flops / peak, traffic / bandwidth):.0%} of "
                     + ("peak" if flops / peak > traffic / bandwidth else "bandwidth")]
            rows.append([method, name.replace("_", " "),
                         f"{kernel['seconds'] / run['seconds']['solve']:.0%}",
                         *(rates if traffic > 0 else [""] * 3)])
    table(f"Kernels at degree 8 on 16³ cells; the core reaches {float_peak / 1e9:.0f} GFlop/s in "
          f"float, {double_peak / 1e9:.0f} in double, and {bandwidth / 1e9:.0f} GB/s",
          ["Method", "Kernel", "Time", "GFlop/s", "GB/s", "Nearer limit"], rows)


def size() -> None:
    cases = [{**step_59(8, cells), **NO_ERRORS} for cells in (14, 32, 32)]
    runs = in_turn("step-59", cases, ranks=(1, 1, 2), n_rounds=5)
    table("MG-CG at degree 8 against size and ranks",
          ["Million unknowns", "Ranks", "Cycles", "Time per unknown ÷ the row above"],
          [[f"{run['unknowns'] / 1e6:.1f}", run["ranks"], run["iterations"],
            f"{nanoseconds(run) / nanoseconds(runs[i - 1]):.2f}" if i > 0 else ""]
           for i, run in enumerate(runs)])


def setup() -> None:
    rows = []
    for p, cells in SIZES:
        runs = in_turn("step-59", [{**step_59(p, cells), **NO_ERRORS, "Mesh/Triangulation": kind}
                                   for kind in ("p4est", "none")], n_rounds=7)
        rows.append([f"{p}, {cells}³", *(
            f"{run['seconds']['setup'] / run['seconds']['solve']:.2f}" for run in runs)])
    table("MG-CG's set-up ÷ its solve", ["Degree, cells", "With p4est", "No triangulation"], rows)


def degree() -> None:
    degrees = (3, 4, 5, 6, 8, 12, 16, 20, 24, 28, 32)
    cases = [{**step_59(p, round(160 / (p + 1))), **NO_ERRORS} for p in degrees]
    runs = dict(zip(degrees, in_turn("step-59", cases)))
    table("MG-CG against degree, at about 4 million unknowns", ["Degree", *runs],
          [["Cycles", *(run["iterations"] for run in runs.values())],
           ["Time per unknown ÷ degree 8",
            *(f"{nanoseconds(run) / nanoseconds(runs[8]):.2f}" for run in runs.values())]])


def anisotropy() -> None:
    ratios = (1, 2, 8, 48, 1000)
    rows = []
    for p in 4, 8, 16:
        runs = in_turn("paper", [{**anisotropic_box(ratio, p), **AUTOMATIC} for ratio in ratios])
        rows.append([f"Degree {p}", *(f"{nanoseconds(run) / nanoseconds(runs[0]):.2f} "
                                      f"({run['iterations']})" for run in runs)])
    table("MG-CG's time ÷ the isotropic time (cycles)", ["Aspect ratio", *ratios], rows)


def output() -> None:
    rows = []
    for cells in "4, 4, 2", "4, 4, 4", "4, 4, 8":
        run = measure("step-59", {DEGREE: 32, CELLS: cells, METHOD: "MG-CG", FORMATS: "vtu, hdf5"})
        rows.append([cells, *(f"{run['seconds'][phase]:.2f}" for phase in ("setup", "output")),
                     f"{run['peak_memory_bytes'] / 1e6:.0f}"])
    table("Set-up and output at degree 32",
          ["Cells", "Set-up, s", "Errors, VTU and HDF5, s", "Peak memory, MB"], rows)


def diffusivity() -> None:
    rows = []
    for cells in 6, 24:
        settings: Settings = {**UNIT_CUBE, DEGREE: 8, CELLS: cells}
        constant, smooth = in_turn("paper", [settings, {**settings, DIFFUSIVITY: SMOOTH}])
        per_cycle = [nanoseconds(run) / run["iterations"] for run in (constant, smooth)]
        rows.append([f"{cells}³", constant["iterations"], smooth["iterations"],
                     f"{per_cycle[1] / per_cycle[0]:.2f}"])
    table("A smooth ν of contrast 1000 at degree 8",
          ["Cells", "Cycles, constant ν", "Cycles, smooth ν", "Time per cycle ÷ constant ν"], rows)


def amg() -> None:
    rows = []
    for cells, ranks in (8, 1), (32, 1), (64, 1), (64, 2), (64, 8):
        run = measure("paper", {**UNIT_CUBE, DEGREE: 4, CELLS: cells, COARSE: "AMG"}, ranks)
        share = run["profile"]["coarse_solver"]["seconds"] / run["seconds"]["solve"]
        rows.append([f"{cells}³", ranks, run["iterations"], f"{share:.0%}"])
    table("AMG at degree 4", ["Cells", "Ranks", "Cycles", "Coarse solver's time"], rows)


def traffic() -> None:
    rows = []
    for ranks, cells in (2, "6, 6, 12"), (8, "12"), (27, "18"):
        run = measure("paper", {**AUTOMATIC, DEGREE: 8, CELLS: cells, "Mesh/Upper corner": cells},
                      ranks)
        rows.append([ranks, *(f"{run['traffic'][key] / run['iterations'] / unit:.0f}" for key, unit
                              in (("messages", 1), ("bytes", 1e3), ("reductions", 1)))])
    table("Per cycle and rank, with 216 periodic cells of degree 8 on each rank",
          ["Ranks", "Messages", "kB sent", "Global sums"], rows)


SECTIONS: dict[str, Callable[[], None]] = {
    "release": lambda: builds.against(builds.build_commit(builds.RELEASE), builds.RELEASE),
    "low-degrees": builds.low_degrees, "threads": thread_benchmark.threads,
    "hypre": hypre_benchmark.equal_unknowns, "hypre-error": hypre_benchmark.equal_error,
    "peer": against_peer, "portable": builds.portable,
    "hard": lambda: twin_benchmark.compare("Hard cases", twin_benchmark.hard(), n_rounds=5),
    "twin": lambda: twin_benchmark.compare("Usual cases", twin_benchmark.usual(), n_rounds=3),
    "no-hypre": twin_benchmark.without_hypre,
    "kernels": kernels, "size": size, "setup": setup, "degree": degree,
    "anisotropy": anisotropy, "output": output, "diffusivity": diffusivity, "amg": amg,
    "traffic": traffic, "rough": media_benchmark.rough, "solids": media_benchmark.solids,
    "voxels": media_benchmark.voxels, "loops": loop_benchmark.time_loops,
    "tiff": file_benchmark.tiff, "shapes": shape_benchmark.shapes,
    "beds": shape_benchmark.beds, "spheres": shape_benchmark.spheres,
    "moving": loop_benchmark.moving_ball,
    "project": loop_benchmark.projections, "particles": loop_benchmark.particles,
    "open": open_benchmark.against_dirichlet, "fft": open_benchmark.against_fft}


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/benchmark", description=__doc__)
    parser.add_argument("sections", nargs="*", metavar="section",
                        help=f"any of {', '.join(SECTIONS)}; all by default")
    parser.add_argument("--against", metavar="COMMIT|PROGRAM",
                        help="compare with another commit or build of schwarzmg instead")
    arguments = parser.parse_args()
    sections = arguments.sections or ([] if arguments.against else list(SECTIONS))
    for name in sections:
        if name not in SECTIONS:
            parser.error(f"there is no section '{name}'; choose from {', '.join(SECTIONS)}")
    os.environ["OMP_NUM_THREADS"] = "1"
    print("We and each peer run on one rank and one thread, unless a table says otherwise.")
    for name in sections:
        print(f"Measuring {name} ...", file=sys.stderr, flush=True)
        SECTIONS[name]()
    if arguments.against:
        other = Path(arguments.against)
        builds.against(other if other.is_file() else builds.build_commit(arguments.against),
                       arguments.against)


if __name__ == "__main__":
    try:
        main()
    except RuntimeError as error:
        sys.exit(f"Error: {error}")
