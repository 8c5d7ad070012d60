#!/usr/bin/env python3
"""Writes docs/reference.md from the docstrings of the public functions. A test fails if that page is out of date."""

import inspect
import re
import sys
import textwrap
from pathlib import Path

import bigfft
from bigfft.jobs import docstrings
from bigfft.jobs.options import DEFAULTS

ROOT = Path(__file__).resolve().parents[1]
PAGE = ROOT / "docs" / "reference.md"
GROUPS = {
    "Fourier transforms": "transforms.fourier",
    "Convolution and filters": ("transforms.convolution", "transforms.signals"),
    "Poisson's equation": "transforms.poisson",
    "Power spectra": "transforms.spectra",
    "Hankel transforms": "transforms.hankel",
    "Random fields": "transforms.fields",
    "Expressions": "expressions",
    "Files and plans": ("storage", "jobs", "plans", "backend", "transforms.common"),
    "Other transforms": "",
}
OPENING = """\
# Reference

Look up a public function here: its formula, its arguments and an example. `help(bigfft.fftn)` shows the same.
The examples assume:

```python
import numpy as np
import bigfft
```

[reference.py](../scripts/reference.py) writes this page from the docstrings.
"""


def section(title, body):
    """One part of a docstring in NumPy's style, as Markdown."""
    if title == "Examples":
        return "\n\n".join(f"```pycon\n{each}\n```" if each.startswith(">>>") else each for each in body.split("\n\n"))
    if title == "Notes":
        return f"Notes:\n\n{body}"
    if title == "See Also":
        return "See also " + ", ".join(f"`{name}`" for name in re.findall(r"^([\w.]+)", body, re.MULTILINE)) + "."
    items = []
    for entry in re.split(r"\n(?=\S)", body):
        head, _, text = entry.partition("\n")
        name, _, kind = head.partition(" : ")
        item = f"- `{name}`" + (f" ({kind})" if kind else "") + (":" if text else "")
        items.append(f"{item}\n{textwrap.indent(textwrap.dedent(text), '  ')}".rstrip())
    return f"{title}:\n\n" + "\n".join(items)


def markdown(docstring, without=()):
    summary, *rest = re.split(r"^(\w[\w ]*)\n-{3,}\n", inspect.cleandoc(docstring), flags=re.MULTILINE)
    titled = zip(rest[::2], rest[1::2], strict=True)
    parts = [summary.strip(), *(section(title, body.strip()) for title, body in titled if title not in without)]
    return "\n\n".join(filter(None, parts))


def signature(function):
    """Without annotations, and with the keywords of every transform as `**options`."""
    if not inspect.isfunction(function):
        return ""
    parameters = [each.replace(annotation=each.empty) for each in inspect.signature(function).parameters.values()]
    if hasattr(function, "describe"):
        parameters = [each for each in parameters if each.name not in DEFAULTS or each.kind != each.KEYWORD_ONLY]
        parameters.append(inspect.Parameter("options", inspect.Parameter.VAR_KEYWORD))
    return str(inspect.Signature(parameters))


def entry(name, function):
    shared = ["Other Parameters"] if hasattr(function, "prepare") else []
    return f"### {name}\n\n`bigfft.{name}{signature(function)}`\n\n{markdown(function.__doc__, shared)}"


def page():
    groups = {title: {} for title in GROUPS}
    for name, module in bigfft._HOMES.items():
        title = next(title for title, prefixes in GROUPS.items() if module.startswith(prefixes))
        value = getattr(bigfft, name)
        is_exception = isinstance(value, type) and issubclass(value, Exception)
        groups.setdefault("Exceptions and warnings" if is_exception else title, {})[name] = value
    classic = {f"classic.{name}": getattr(bigfft.classic, name) for name in bigfft.classic.__all__}
    groups["The textbook's conventions"] = classic
    groups = {title: functions for title, functions in groups.items() if functions}
    parts = [OPENING, "| Group | Functions |", "|---|---|"]
    for title, functions in groups.items():
        links = (f"[{name.removeprefix('classic.')}](#{name.replace('.', '').lower()})" for name in functions)
        parts.append(f"| {title} | {', '.join(links)} |")
    shared = markdown(docstrings.SHARED_KEYWORDS).replace("Other Parameters:", "`**options` stands for these:")
    parts = ["\n".join(parts), "## Keywords of every transform", shared]
    for title, functions in groups.items():
        parts += [f"## {title}", *(entry(name, function) for name, function in functions.items())]
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    if Path(bigfft.__file__).resolve().parents[1] != ROOT:
        sys.exit(f"this Python has another copy of bigfft; run: pip install -e {ROOT}")
    PAGE.write_text(page(), "utf-8")
