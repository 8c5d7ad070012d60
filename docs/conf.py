"""Sphinx's settings. Its source folder is the project's root, so the same links work on the site and on a git host."""

import shutil
from pathlib import Path

import bigfft

ROOT = Path(__file__).resolve().parents[1]
SIDEBAR = {
    "Start here": "first-steps gallery other-tools troubleshooting",
    "Computing": "transforms expressions convolution recordings spectra fields poisson hankel",
    "Your data": "files datasets coordinates plots",
    "Running jobs": "options batch clusters",
    "Looking things up": "reference formats limits performance methods architecture ../CHANGELOG",
}

project, version, release = "bigfft", bigfft.__version__, bigfft.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.autosummary", "sphinx.ext.napoleon", "sphinx_copybutton"]
root_doc = "README"
include_patterns = ["README.md", "CHANGELOG.md", "docs/**"]
exclude_patterns = [".*", "bigfft", "build", "scripts", "tests", "docs/site"]
templates_path = [str(ROOT / "docs" / "site")]
smartquotes_action = "D"  # only dashes, since the quotes in a docstring are those of Python's strings
myst_heading_anchors = 3
default_role = "py:obj"
autodoc_typehints = "none"  # each docstring says in words what its arguments may be
autodoc_member_order = "bysource"
napoleon_google_docstring = False
napoleon_use_ivar = True
napoleon_use_param = napoleon_use_rtype = False  # this keeps a function's own parameters apart from the shared ones
toc_object_entries = False
copybutton_prompt_text, copybutton_prompt_is_regexp = r">>> |\.\.\. |\$ ", True

html_theme, html_title = "furo", f"bigfft {version}"
html_extra_path = ["site/index.html"]
html_static_path, html_css_files = ["site/static"], ["manual.css"]
html_show_copyright = html_show_sourcelink = html_copy_source = False

shutil.rmtree(ROOT / "docs" / "api", ignore_errors=True)  # these pages are written anew, so none outlives its function


def _hidden_contents(pages, caption=""):
    return "\n".join(["", "```{toctree}", ":hidden:", *[f":caption: {caption}"] * bool(caption), *pages, "```", ""])


def _add_site_parts(app, name, source):
    """Add what only the site can show: the sidebar, and the whole script under each page of the gallery."""
    if name == root_doc:
        for caption, pages in SIDEBAR.items():
            source[0] += _hidden_contents([f"docs/{page}" for page in pages.split()], caption)
    elif name == "docs/gallery":
        pages = (f"gallery/{path.stem}" for path in ROOT.glob("docs/gallery/*.md"))
        source[0] += _hidden_contents(sorted(pages, key=source[0].index))
    elif name.startswith("docs/gallery/"):
        source[0] += f"\n## The whole script\n\n```{{literalinclude}} /scripts/gallery/{Path(name).name}.py\n```\n"


def setup(app):
    app.connect("source-read", _add_site_parts)
