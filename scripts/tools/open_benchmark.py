"""The sections of the benchmark on open walls."""
import math
import statistics
import time
from typing import Any, Callable

import numpy as np
from scipy import fft, special

from .figures import Panel, draw_curves
from .program import BUILD, CELLS, CORNER, DEGREE, METHOD, Settings
from .timing import in_turn, table, total

COOKBOOK, TYPE, SOURCE, EXACT = ("open/plummer", "Boundary/Type", "Problem/Source",
                                 "Problem/Exact solution")
WIDTH, CENTRE = 0.13, (0.25, -0.1, 0.15)
RADIUS = "sqrt(" + " + ".join(f"({x} - ({c}))^2" for x, c in zip("xyz", CENTRE)) + ")"
PEAK = 1 / (2 * math.pi**1.5 * WIDTH)
CUBE: Settings = {"Mesh/Lower corner": -1, CORNER: 1, CELLS: 16, DEGREE: 7, EXACT: "",
                  "Mesh/Triangulation": "none", "Output/Probe points": "",
                  **{f"Mesh/{axis} grading": "s" for axis in "XYZ"}}


def charge(width: float = WIDTH) -> Settings:
    return {SOURCE: f"exp(-({RADIUS}/{width})^2) / ({width}*sqrt(pi))^3"}


def electrode(key: str, formula: str) -> Settings:
    return {SOURCE: 0, f"Boundary/Solid 1/{key}": formula, "Boundary/Solid 1/Value": 1}


def against_dirichlet() -> None:
    ball = electrode("Shape", "x^2 + y^2 + z^2 < 0.4^2")
    revolved: Settings = {"Dimension": 2, "Mesh/Coordinates": "axisymmetric",
                          "Mesh/Lower corner": "0, -1", CELLS: "128, 256"}
    cases: dict[str, Settings] = {
        "Gaussian": charge(), "Gaussian, MG-CG": {**charge(), METHOD: "MG-CG"},
        "Gaussian of width 0.2": charge(0.2), "A source that fills the box": {SOURCE: 1},
        "Gaussian, axisymmetric": {**charge(), **revolved},
        "Cube": electrode("Where", "max(abs(x), max(abs(y), abs(z))) < 0.5"),
        "Ball, degree 4": {**ball, CELLS: 26, DEGREE: 4},
        "Ball, axisymmetric": {**ball, **revolved}}
    rows = []
    for title, settings in cases.items():
        closed, free = in_turn(COOKBOOK, [{**CUBE, **settings, TYPE: kind}
                                          for kind in ("Dirichlet", "open")], n_rounds=7)
        rows.append([title, f"{free['unknowns'] / 1e6:.1f}",
                     f"{free['iterations']} for {closed['iterations']}",
                     f"{free['seconds']['solve'] / closed['seconds']['solve']:.2f}",
                     f"{total(free) / total(closed):.2f}"])
    table("Open walls over Dirichlet walls",
          ["Case", "Million unknowns", "Cycles", "Solve", "With the set-up"], rows)


def distances(x: Any, centre: tuple[float, ...] = (0, 0, 0)) -> Any:
    return np.sqrt(sum((axis - c)**2
                       for axis, c in zip(np.meshgrid(x, x, x, sparse=True), centre)))


def hockney_kernel(n: int) -> Any:
    """1/(4 pi r) on a quadrant of the doubled grid, and at r = 0 its mean over the cell."""
    h = 2 / n
    r = distances(h * np.arange(n + 1))
    r[0, 0, 0] = h / (3 * math.log(2 + math.sqrt(3)) - math.pi / 2)
    return h**3 / (4 * np.pi * r)


def spectral_kernel(n: int) -> Any:
    """The same from the spectrum of the kernel that is cut off beyond the box's diagonal."""
    reach = 2 * math.sqrt(3)
    spectrum = reach**2 / 2 * np.sinc(distances(np.arange(2 * n + 1) / 8) * reach)**2
    return fft.idctn(spectrum, type=1)[:n + 1, :n + 1, :n + 1]


def by_fft(make_kernel: Callable[[int], Any], n: int) -> tuple[float, float]:
    """The seconds of one convolution with a kernel that is ready, and its error."""
    mirrored = np.r_[0:n + 1, n - 1:0:-1]
    kernel = fft.dctn(make_kernel(n), type=1)[np.ix_(mirrored, mirrored)].copy()
    r = distances((np.arange(n) + 0.5) * 2 / n - 1, CENTRE)
    source = np.exp(-(r / WIDTH)**2) / (WIDTH * math.sqrt(math.pi))**3
    seconds = []
    for _ in range(5):
        start = time.perf_counter()
        # Axis by axis, so that no line of zeros is transformed.
        modes = fft.fft(fft.fft(fft.rfft(source, 2 * n), 2 * n, 1), 2 * n, 0)
        modes *= kernel
        modes = fft.ifft(modes, axis=0, overwrite_x=True)[:n]
        u = fft.irfft(fft.ifft(modes, axis=1, overwrite_x=True)[:, :n])[..., :n]
        seconds.append(time.perf_counter() - start)
    exact = special.erf(r / WIDTH) / (4 * np.pi * r)
    return statistics.median(seconds), abs(u - exact).max() / PEAK


def against_fft() -> None:
    sizes = (4, 6), (5, 8), (6, 10), (8, 10), (8, 14), (11, 12)
    exact = f"erf({RADIUS}/{WIDTH}) / (4*pi*{RADIUS})"
    runs = in_turn(COOKBOOK, [{**CUBE, **charge(), EXACT: exact, DEGREE: degree, CELLS: cells}
                              for degree, cells in sizes])
    curves = {"SchwarzMG, degrees 4 to 11":
              [(run["seconds"]["solve"], run["max_error"] / PEAK) for run in runs],
              "FFT, Hockney's kernel, 32³ to 256³":
              [by_fft(hockney_kernel, n) for n in (32, 64, 128, 256)],
              "FFT, spectral kernel, 20³ to 48³":
              [by_fft(spectral_kernel, n) for n in (20, 24, 32, 40, 48)]}
    path = BUILD / "benchmark/free-space.png"
    draw_curves(path, "seconds per solve", [Panel("largest error over the peak", curves)])
    table(f"A Gaussian in free space, drawn in {path}", ["Method", "Seconds: error"],
          [[title, ", ".join(f"{seconds:.2g}: {error:.0e}" for seconds, error in points)]
           for title, points in curves.items()])
