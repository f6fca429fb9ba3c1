"""Lets pip build the Python package with CMake. The Debian packages of the group "build" and
"dealii" in scripts/packages.txt must be installed."""
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

ROOT = Path(__file__).resolve().parent
VERSION, = re.findall(r"SchwarzMG VERSION (\S+)", (ROOT / "CMakeLists.txt").read_text())


class BuildWithCMake(build_ext):  # type: ignore[misc]
    def build_extension(self, extension: Extension) -> None:
        folder = Path(self.build_temp).resolve()
        options = shlex.split(os.environ.get("SCHWARZMG_CMAKE_OPTIONS", ""))
        subprocess.run(["cmake", "-S", str(ROOT), "-B", str(folder), "-DSCHWARZMG_TESTS=OFF",
                        "-DSCHWARZMG_CPU=portable", f"-DPython3_EXECUTABLE={sys.executable}",
                        *options], check=True)
        subprocess.run(["cmake", "--build", str(folder), "--target", "schwarzmg_python",
                        "-j", str(min(len(os.sched_getaffinity(0)), 8))], check=True)
        target = Path(self.get_ext_fullpath(extension.name))
        target.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(folder / "python/schwarzmg" / target.name, target)


setup(version=VERSION, include_package_data=False,
      packages=["schwarzmg"], package_dir={"": "source/bindings/python"},
      package_data={"schwarzmg": ["py.typed", "*.pyi"]},
      ext_modules=[Extension("schwarzmg._core", [])], cmdclass={"build_ext": BuildWithCMake})
