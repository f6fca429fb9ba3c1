"""setuptools as the build backend, taken from the Python that runs pip if that has it.

pip hides installed packages from a build and downloads what it asks for, which fails without a
network. This build needs the system's libraries anyway, so isolation gains nothing.
"""
import importlib
import importlib.util
import site
import sys
from typing import Any

sys.path.extend(folder for folder in site.getsitepackages() if folder not in sys.path)


def get_requires_for_build_wheel(config_settings: Any = None) -> list[str]:
    needed = {"setuptools": "setuptools>=61", "wheel": "wheel"}
    return [package for name, package in needed.items() if importlib.util.find_spec(name) is None]


get_requires_for_build_sdist = get_requires_for_build_editable = get_requires_for_build_wheel


def __getattr__(hook: str) -> Any:
    if hook.startswith("__"):
        raise AttributeError(hook)
    return getattr(importlib.import_module("setuptools.build_meta"), hook)
