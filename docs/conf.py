"""Sphinx's settings. The reference is read from the installed package."""

import re

from cyswarm import __version__

project, release, copyright = "cyswarm", __version__, "the cyswarm developers"
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
html_theme, html_title = "furo", "cyswarm"
default_role = "literal"  # docstrings quote code as Markdown does
myst_heading_anchors = 3
autodoc_member_order = "bysource"
autodoc_typehints = "none"  # they are for type checkers; the docstrings say it in words
napoleon_use_ivar = True
autoclass_content = "both"


def keep_initials(app, what, name, thing, options, lines):
    """A line that opens with an author's initial would be taken for an item of a list."""
    lines[:] = [re.sub(r"^(\s*[A-Z])\. ", r"\1\\. ", line) for line in lines]


def setup(app):
    app.connect("autodoc-process-docstring", keep_initials)
