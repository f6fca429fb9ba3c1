import subprocess
import sys

import pytest
from many_runs import TIMEOUT, ManyRuns

from tools import program

sys.path.insert(0, str(program.BUILD / "python"))


class Runner:
    """Runs the program in a folder of its own. `prm` is a cookbook's name, a path, or None.

    The runs share the processes of `many_runs`. Without that, or with keywords for subprocess, each
    run is a start of the program itself.
    """

    def __init__(self, folder, many_runs=None):
        self.folder, self.output, self.many_runs = folder, folder / "output", many_runs

    def write(self, content, name="case.prm"):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    def command(self, prm, settings=None, ranks=1):
        path = program.cookbook(prm) if isinstance(prm, str) else prm or self.write("", "empty.prm")
        return program.command(path, settings or {}, ranks)

    def run(self, prm, settings=None, ranks=1, options=(), **keywords):
        if self.many_runs and not keywords:
            return self.many_runs.run([*self.command(prm, settings)[1:], *options], self.folder,
                                      ranks)
        return subprocess.run([*self.command(prm, settings, ranks), *options], cwd=self.folder,
                              capture_output=True, text=True, timeout=TIMEOUT, **keywords)

    def solve(self, prm, settings=None, ranks=1):
        result = self.run(prm, {program.FORMATS: "none", **(settings or {})}, ranks)
        assert result.returncode == 0, result.stdout + result.stderr
        return self.summary()

    def summary(self):
        return program.read_summary(self.output)

    def files(self):
        return {path.name: path.read_bytes() for path in self.output.glob("*")}

    def refuse(self, prm, settings, *words, status=2, **keywords):
        """Expects one line on standard error with all the words, and no change to the results."""
        before = self.files()
        result = self.run(prm, settings, **keywords)
        assert result.returncode == status, result.stdout + result.stderr
        assert len(result.stderr.splitlines()) == 1, result.stderr
        for word in words:
            assert word in result.stderr
        assert self.files() == before


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if item.get_closest_marker("slow_on_ranks") and item.callspec.params["ranks"] > 1:
            item.add_marker("slow")


@pytest.fixture(scope="session")
def many_runs():
    runs = ManyRuns()
    yield runs
    runs.close()


@pytest.fixture
def app(tmp_path, many_runs, request):
    return Runner(tmp_path, None if request.node.get_closest_marker("own_process") else many_runs)
