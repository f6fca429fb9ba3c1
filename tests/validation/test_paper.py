"""Stiller's results, against the rates and errors of an independent NumPy model."""
import pytest

from tools.experiments import ANISOTROPIC_METHODS, anisotropic_box, table1
from tools.program import CELLS, DEGREE, GUESS, PRECISION


def test_headline(app):
    summary = app.solve("paper")
    assert summary["iterations"] == 5
    assert summary["rate"] == pytest.approx(2.13, abs=0.05)
    assert [level["overlap_nodes"][0] for level in summary["levels"]] == [0, 1, 1, 2, 3]


@pytest.mark.parametrize("degree, cells, error", [(4, 32, 9.072579e-05), (8, 8, 9.420094e-05)])
def test_discretization_error(app, degree, cells, error):
    summary = app.solve("paper", {DEGREE: degree, CELLS: cells, GUESS: "zero"})
    assert summary["l2_error"] == pytest.approx(error, rel=1e-3)


@pytest.mark.parametrize("entry, precision", [
    pytest.param(entry, precision, id=f"case{entry.case}-P{entry.degree}-{precision}",
                 marks=() if entry.is_quick and precision == "mixed" else pytest.mark.table1)
    for entry in table1() for precision in ("mixed", "double")])
def test_table1(app, entry, precision):
    summary = app.solve("paper", {**entry.settings, PRECISION: precision})
    assert summary["precision"] == precision
    tolerance = 0.2 if entry.degree == 32 else 0.06
    assert summary["rate"] == pytest.approx(entry.model_rate, abs=tolerance)


def test_maximum_overlap_with_growth_at_aspect_ratio_48(app):
    settings = {**anisotropic_box(48), **ANISOTROPIC_METHODS["maximum, growth 3"]}
    assert app.solve("paper", settings)["iterations"] <= 15
