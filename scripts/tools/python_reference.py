"""Prints doc/python-reference.md from the package's docstrings."""
import inspect
import re
import textwrap
from typing import Any

import schwarzmg

HEAD = """# Python reference

This page is generated from the docstrings. [python.md](python.md) shows the package in use.

| Type | Is |
|---|---|
| `Array` | A NumPy array of `float64` |
| `Field` | A number, a vectorized function of `x, y[, z]`, or an array per node or per cell |
| `Diffusivity` | A `Field`, or a tuple with one per direction |
| `VectorField` | A tuple with a `Field` per direction, or an array with them along its first axis |
| `PerWall`, `PerPart` | One `Field` for all, or a dict by wall, or by a part's number or name |
| `Solids`, `Patches`, `Materials` | A list of such parts, or a dict of them by name |
| `Load` | The value of one of the keywords that [`solve`](#solversolve) lists |"""


def description(member: Any) -> str:
    """The docstring, with its NumPy sections as lists."""
    text = re.sub(r"^(\w+)\n-+$", r"**\1**\n", inspect.getdoc(member) or "", flags=re.M)
    return re.sub(r"^([\w, ]+)\n {4}", r"- `\1`: ", text, flags=re.M)


def call(name: str, function: Any) -> str:
    """A block of code. It keeps the annotations as they are written."""
    signature = inspect.signature(function)
    parts = []
    for parameter in signature.parameters.values():
        if parameter.kind is parameter.KEYWORD_ONLY and "*" not in parts:
            parts.append("*")
        if parameter.name != "self":
            default = "" if parameter.default is parameter.empty else f" = {parameter.default!r}"
            stars = "**" if parameter.kind is parameter.VAR_KEYWORD else ""
            parts.append(f"{stars}{parameter.name}: {parameter.annotation}{default}")
    result = "" if inspect.isclass(function) else f" -> {signature.return_annotation}"
    unbroken = [part.replace(" ", "\0") for part in parts]
    text = textwrap.fill(f"{name}({', '.join(unbroken)}){result}", 100, subsequent_indent=" " * 4)
    return "```python\n" + text.replace("\0", " ") + "\n```"


def page() -> str:
    blocks = [HEAD]
    classes = [getattr(schwarzmg, name) for name in schwarzmg.__all__]
    for cls in sorted(filter(inspect.isclass, classes), key=lambda c: c is not schwarzmg.Solver):
        blocks.append(f"## {cls.__name__}")
        if "__init__" in vars(cls):
            blocks.append(call(cls.__name__, cls))
        blocks.append(description(cls))
        for name, member in vars(cls).items():
            if not name.startswith("_") and isinstance(member, property):
                blocks += [f"### {cls.__name__}.{name}", description(member)]
            elif not name.startswith("_") and inspect.isfunction(member):
                blocks += [f"### {cls.__name__}.{name}()", call(name, member), description(member)]
    return "\n\n".join(blocks) + "\n"


if __name__ == "__main__":
    print(page(), end="")
