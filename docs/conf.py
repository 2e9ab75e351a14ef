"""Sphinx's settings. The reference is read from the installed package."""

from cyswarm import __version__

project, release, copyright = "cyswarm", __version__, "the cyswarm developers"
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
html_theme, html_title = "furo", "cyswarm"
default_role = "literal"  # docstrings quote code as Markdown does
myst_heading_anchors = 3
autodoc_member_order = "bysource"
autodoc_typehints = "none"  # they are for type checkers; the docstrings say it in words
napoleon_use_ivar = True
