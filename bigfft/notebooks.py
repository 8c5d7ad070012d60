"""Support for Jupyter: telling whether we run in a notebook, and the tables that our objects show there."""

import sys
from collections.abc import Iterable, Sequence
from html import escape

_LEFT = 'style="text-align: left"'


def is_notebook() -> bool:
    """Return whether this process is the kernel of a notebook. IPython in a terminal is not."""
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


def html_table(title: str, summary: str, code: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Return a title with a summary, a line of code, and a table. It sets no colours, so it suits any theme."""

    def row(tag: str, cells: Sequence[object]) -> str:
        return "<tr>" + "".join(f"<{tag} {_LEFT}>{escape(str(cell))}</{tag}>" for cell in cells) + "</tr>"

    body = "".join(row("td", cells) for cells in rows)
    table = f'<table style="margin-left: 0"><thead>{row("th", header)}</thead><tbody>{body}</tbody></table>'
    heading = f"<div><strong>{escape(title)}</strong>: {escape(summary)}</div>"
    return f"<div>{heading}<div><code>{escape(code)}</code></div>{table if body else ''}</div>"
