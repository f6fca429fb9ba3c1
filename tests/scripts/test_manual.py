"""The generated parts of the manual, and its links."""
import os
import re
import subprocess

import pytest

from tools import python_reference
from tools.program import ROOT

PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted(ROOT.glob("doc/**/*.md"))]


def test_the_python_reference_is_current():
    assert (ROOT / "doc/python-reference.md").read_text() == python_reference.page()


def test_doxygen_documents_the_headers_without_a_warning(tmp_path):
    subprocess.run(["doxygen", "doc/Doxyfile"], cwd=ROOT, check=True,
                   env={**os.environ, "SCHWARZMG_REFERENCE": str(tmp_path)})
    html = tmp_path / "html"
    assert "keep_solutions" in (html / "classSchwarzMG_1_1ArraySolver.html").read_text()
    assert "The text of this thread" in (html / "c__api_8h.html").read_text()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```", "", page.read_text(), flags=re.S)
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            titles = re.findall(r"^#+ (.*)", target.read_text(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", t).lower().replace(" ", "-") for t in titles]
