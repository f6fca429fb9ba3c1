"""The sections of the benchmark for rough coefficients and solids."""
import numpy as np

from .program import ALONG_X, BUILD, CELLS, CORNER, DEGREE, DIFFUSIVITY, METHOD, THREADS, Settings
from .timing import idle_bytes, in_turn, measure, nanoseconds, table

# About 2 million unknowns each.
SIZES = ((2, 42), (4, 25), (8, 14))


def cube(degree: int, cells: int) -> Settings:
    """Turns bubble.prm into the unit cube with ν = 1, f = 1 and Dirichlet walls."""
    return {DEGREE: degree, CELLS: cells, DIFFUSIVITY: 1, METHOD: "MG-CG", "Problem/Source": 1,
            "Boundary/Type": "Dirichlet", "Boundary/Y lower/Value": 0, "Boundary/Y upper/Value": 0,
            "Output/Probe points": ""}


def white_noise(cells: int, size: tuple[int, int, int] = (1, 1, 1)) -> str:
    """A formula with a value from 0 to 1 per cell that looks random."""
    i, j, k = (f"rint({cells}*{axis}/{length} - 0.5)" for axis, length in zip("xyz", size))
    return f"(0.5 + asin(sin(1e4*sin(1.1*{i} + 37.3*{j} + 411.7*{k})))/pi)"


BOX = cube(4, 25)
WIDE_BUBBLE = "1000^((1 - tanh((sqrt((x - 0.5)^2 + (y - 0.5)^2 + (z - 0.5)^2) - 0.22)/0.05))/2)"
SMOOTH = "1000^(0.5 + 0.5*sin(2*pi*x)*sin(2*pi*y)*sin(2*pi*z))"


def slab(degree: int, cells: int) -> Settings:
    """The cube with the smooth ν, squeezed to a twentieth in z."""
    return {**cube(degree, cells), CORNER: "1, 1, 0.05",
            DIFFUSIVITY: SMOOTH.replace("pi*z", "pi*z/0.05")}


# By title, a cookbook and its settings. Every commit since the first release can pose them.
CASES: dict[str, tuple[str, Settings]] = {
    "Wide bubble": ("bubble", {**cube(6, 20), DIFFUSIVITY: WIDE_BUBBLE}),
    "Smooth ν": ("bubble", {**cube(8, 14), DIFFUSIVITY: SMOOTH}),
    "Inclusion, 10⁴": ("bubble", {
        **BOX, DIFFUSIVITY: "max(abs(x-0.5), abs(y-0.5), abs(z-0.5)) < 0.18 ? 1e4 : 1"}),
    "Random, 10³": ("bubble", {**BOX, DIFFUSIVITY: f"1e3^{white_noise(25)}"}),
    "Random, 10⁶": ("bubble", {**BOX, DIFFUSIVITY: f"1e6^{white_noise(25)}"}),
    "Checkerboard, 10⁴": ("bubble", {
        **BOX, DIFFUSIVITY: "sin(25*pi*x)*sin(25*pi*y)*sin(25*pi*z) < 0 ? 1e4 : 1"}),
    "Random, 10³, aspect ratio 10": ("bubble", {
        **BOX, CORNER: "10, 1, 10", DIFFUSIVITY: f"1e3^{white_noise(25, (10, 1, 10))}"})}


def rough() -> None:
    idle = idle_bytes()
    rows = []
    for degree, cells in SIZES:
        box = cube(degree, cells)
        noisy: Settings = {**box, DIFFUSIVITY: f"1e3^{white_noise(cells)}"}
        constant, random = in_turn("bubble", [box, noisy])
        per_cycle = [nanoseconds(run) / (run["iterations"] + run["check_cycles"])
                     for run in (constant, random)]
        rows.append([f"{degree}, {cells}³", constant["iterations"], random["iterations"],
                     f"{per_cycle[1] / per_cycle[0]:.2f}",
                     f"{random['seconds']['setup'] / random['seconds']['solve']:.2f}",
                     f"{(random['peak_memory_bytes'] - idle) / random['unknowns']:.0f}"])
    table("A random ν of contrast 1000",
          ["Degree, cells", "Cycles, constant ν", "Cycles, random ν", "Time per cycle ÷ constant ν",
           "Set-up ÷ solve", "Bytes per unknown beyond idle"], rows)


def solids() -> None:
    rows = []
    for degree, cells in (4, 24), (8, 15):
        box = cube(degree, cells)
        block: Settings = {
            **box, "Boundary/Solid 1/Where": "max(abs(x-0.5), abs(y-0.5), abs(z-0.5)) < 1/6"}
        insulating: Settings = {**block, "Boundary/Solid 1/Type": "Neumann"}
        fixed: Settings = {**block, "Boundary/Solid 1/Type": "Dirichlet"}
        empty, *blocks = in_turn("bubble", [box, insulating, fixed])
        rows.append([f"{degree}, {cells}³", *(
            f"{run['seconds']['solve'] / empty['seconds']['solve']:.2f} ({run['iterations']})"
            for run in (empty, *blocks))])
    table("MG-CG's solve time ÷ that of the empty box (cycles)",
          ["Degree, cells", "Empty", "Insulating block", "Fixed block"], rows)


def scan(degree: int, voxels: int) -> Settings:
    """Turns bubble.prm into the flow along x through a smoothed random image, 40 % of it solid."""
    k = 2 * np.pi * np.fft.fftfreq(voxels, 1)
    kernel = np.exp(-2 * np.add.outer(np.add.outer(k**2, k**2), k**2))
    noise = np.random.default_rng(0).standard_normal(kernel.shape)
    field = np.fft.ifftn(kernel * np.fft.fftn(noise)).real
    image = BUILD / f"benchmark-voxels-{voxels}.npy"
    np.save(image, (field < np.quantile(field, 0.4)).astype("uint8"))
    return {**cube(degree, voxels), METHOD: "auto", "Problem/Source": 0, "Mesh/Label file": image,
            "Boundary/Solid 1/Label": 1,
            **{name: value for name, value in ALONG_X.items() if name.startswith("Boundary")}}


def voxels() -> None:
    rows = []
    for degree, size in (2, 128), (1, 256):
        run = measure("bubble", {**scan(degree, size), THREADS: 2})
        rows.append([f"{degree}, {size}³", f"{run['unknowns'] / 1e6:.0f}", run["iterations"],
                     *(f"{run['seconds'][phase]:.0f}" for phase in ("setup", "solve")),
                     f"{run['peak_memory_bytes'] / 1e9:.1f}"])
    table("Large images on two threads", ["Degree, voxels", "Million unknowns", "Cycles",
                                          "Set-up, s", "Solve, s", "Peak memory, GB"], rows)
