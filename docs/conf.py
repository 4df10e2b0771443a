"""Sphinx's settings for `make docs`.

The source folder is the root of the repository, so that one relative link works both here and on
a code host. Nothing is fetched, by the build or by the pages.
"""

import shutil
from pathlib import Path

from nmfref import __version__

project = "nmfref"
release = __version__
root_doc = "README"
include_patterns = ["README.md", "docs/**", "proofs_notes/*.md", "formal/README.md"]
exclude_patterns = [".*", "build", "**/.ipynb_checkpoints"]

extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "sphinx-mathjax-offline"]
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 4
smartquotes = False  # it would turn the -- of an option into a dash
highlight_language = "text"

default_role = "code"  # single backticks in a docstring mean what they do in Markdown
autodoc_typehints = "none"
napoleon_use_param = False
napoleon_use_rtype = False

nb_execution_mode = "force"
nb_execution_in_temp = True
nb_execution_raise_on_error = True
nb_execution_timeout = 300
nb_mime_priority_overrides = [("html", "text/html", None)]  # a report is shown as plain text
nb_merge_streams = True
nb_output_stderr = "warn"

html_theme = "furo"
html_title = f"nmfref {release}"
html_show_copyright = False
html_copy_source = False
html_static_path = ["static"]
html_css_files = ["manual.css"]

# The sidebar. It is kept out of the README, where a code host would show it as a block of code.
# Sphinx warns of a page that is in none of these lists.
CONTENTS = {
    "Start here": ["tutorial", "glossary"],
    "Test an implementation": [
        "validate",
        "mistakes",
        "protocol",
        "vectors",
        "strategies",
        "crosscheck",
    ],
    "Check the mathematics": ["lemmas", "verify", "kkt", "nmfsym", "kernel"],
    "Study convergence": ["factor", "rules", "studies", "study-results"],
    "Judge a result": ["tour", "certify", "scikit-learn", "certificate", "recheck"],
    "Reference": ["api", "python", "input", "formats", "benchmarks"],
    "Proofs": ["../proofs_notes/README", "../formal/README"],
    "How it works": ["methods/*"],
    "Working on nmfref": ["architecture", "testing"],
}


def toctree(entries, caption=""):
    options = [":hidden:", ":glob:", *([f":caption: {caption}"] if caption else [])]
    return "\n".join(["", "```{toctree}", *options, "", *entries, "```", ""])


def add_contents(app, name, source):
    if name == root_doc:
        for caption, pages in CONTENTS.items():
            source[0] += toctree([f"docs/{page}" for page in pages], caption)
    elif name == "proofs_notes/README":
        source[0] += toctree(["*"])


def add_index(app, error):
    if not error:
        shutil.copyfile(Path(app.outdir, f"{root_doc}.html"), Path(app.outdir, "index.html"))


def drop_module_header(app, what, name, member, options, lines):
    """A package's header is a map of its source, and no part of the reference."""
    if what == "module" and name in ("nmfref", "nmfsym"):
        lines.clear()


def setup(app):
    app.connect("source-read", add_contents)
    app.connect("autodoc-process-docstring", drop_module_header)
    app.connect("build-finished", add_index)
