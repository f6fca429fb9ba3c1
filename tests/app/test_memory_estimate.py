"""--validate foretells the peak memory within 25 %."""
import re

import pytest

from tools.media_benchmark import WIDE_BUBBLE, cube, slab, white_noise
from tools.program import CELLS, DEGREE, DIFFUSIVITY, FORMATS, METHOD, PROGRAM, TOLERANCE

pytestmark = pytest.mark.own_process

R2 = "(x - 0.5)^2 + (y - 0.5)^2 + (z - 0.5)^2"
WHERE = "Boundary/Solid 1/Where"

# Each needs at least as much again as the idle program.
CASES = {
    "box": ("bubble", cube(4, 36)),
    "direct": ("bubble", {**cube(4, 40), METHOD: "direct"}),
    "bubble": ("bubble", {**cube(6, 20), DIFFUSIVITY: WIDE_BUBBLE}),
    "slab": ("bubble", slab(6, 18)),
    "random": ("bubble", {**cube(2, 48), DIFFUSIVITY: f"1e6^{white_noise(48)}"}),
    "jump": ("bubble", {**cube(2, 36), DIFFUSIVITY: f"50.5 - 49.5*tanh(1e12*({R2} - 0.09))"}),
    "pores": ("bubble", {**cube(1, 80), WHERE: f"{white_noise(20)} < 0.3"}),
    "pipe": ("bubble", {**cube(3, 48),
                        WHERE: "(floor(48*y) - 23.5)^2 + (floor(48*z) - 23.5)^2 > 92"}),
    "twin": ("bubble", {**cube(2, 28), METHOD: "LOR-CG"}),
    "ball": ("bubble", {**cube(4, 24), "Boundary/Solid 1/Shape": f"{R2} < 0.09"}),
    "fields": ("bubble", {**cube(4, 28), FORMATS: "hdf5", "Output/Fields": "gradient, flux"}),
    "study": ("studies/tortuosity", {}),
    "strip": (None, {"Dimension": 2, CELLS: "16000, 8", "Mesh/Upper corner": "2000, 1", DEGREE: 2,
                     "Boundary/Type": "open", "Problem/Source": "exp(-99*((x-5)^2 + (y-0.5)^2))"}),
    "open": ("open/plummer", {DEGREE: 7, CELLS: 24})}


@pytest.mark.skipif(re.search(b"__[at]san_init", PROGRAM.read_bytes()) is not None,
                    reason="the sanitizer takes memory of its own")
@pytest.mark.parametrize("name", CASES)
def test_the_estimate_is_near_the_peak(app, name):
    prm, settings = CASES[name]
    settings = {FORMATS: "none", TOLERANCE: 1e-2, **settings}
    printed = app.run(prm, settings, options=["--validate"]).stdout
    amount, unit = re.search(r"about ([\d.]+) ([MG])B", printed).groups()
    estimate = float(amount) * {"M": 1e6, "G": 1e9}[unit]
    assert estimate == pytest.approx(app.solve(prm, settings)["peak_memory_bytes"], rel=0.25)
