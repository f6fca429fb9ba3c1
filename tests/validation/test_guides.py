"""The worked examples of the manual, against their closed forms and against what the pages say."""
import math
import re

import pytest

from tools.program import ROOT

# For each page: where the summary has the result, its known value, and the tolerance.
EXAMPLES = {
    "first-steps": (("fluxes", "Solid pipe"), 2 * math.pi / math.log(3), 1e-4),
    "guides/heat": (("fluxes", "X lower"), 25 / (1 / 8 + 0.2 / 0.8 + 0.1 / 0.04 + 1 / 25), 1e-8),
    "guides/electrostatics": (("fluxes", "Solid ball"), 40 * math.pi * 8.8541878e-12, 1e-6),
    "guides/porous-media": (("effective_diffusivity", 0, 0),
                            1 - 0.6 / (1.3 - 0.3058 * 0.3**4), 1e-5),
    "guides/flow": (("probes", 0), 9.81 * (400 + 1.2 * 0.6), 1e-8)}


@pytest.mark.parametrize("page", EXAMPLES)
def test_the_example_gives_its_known_result(app, page):
    keys, known, tolerance = EXAMPLES[page]
    text = (ROOT / f"doc/{page}.md").read_text()
    found = app.solve(app.write(re.search(r"```text\n(.*?)```", text, re.S)[1]))
    assert not found["warnings"]
    for key in keys:
        found = found[key]
    assert found == pytest.approx(known, rel=tolerance, abs=0)
    printed = map(float, re.findall(r"\d+\.\d+(?:e-\d+)?", text))
    assert any(math.isclose(number, found, rel_tol=1e-7) for number in printed)
