"""Sphinx's settings. The built site loads nothing from other hosts, and the build needs no network."""

from sphinx.application import Sphinx

from boomlife.version import __version__

project = "boomlife"
release = __version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]

myst_heading_anchors = 4
myst_enable_extensions = ["attrs_block"]
smartquotes = False  # it would turn --flag into a dash
highlight_language = "text"

default_role = "literal"  # docstrings put an argument's name in single backticks
add_module_names = False
autodoc_typehints = "none"  # the docstrings give the types, with their units
autodoc_member_order = "bysource"
autodoc_preserve_defaults = True
napoleon_google_docstring = False
napoleon_use_ivar = True
napoleon_use_rtype = False
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"boomlife {__version__}"
html_static_path = ["manual.css"]
html_css_files = ["manual.css"]
html_copy_source = False
html_show_copyright = False


def _keep_colon(app: Sphinx, kind: str, name: str, thing: object, options: object, lines: list[str]) -> None:
    """Napoleon takes what stands before a colon in a property's first line for its type, so give it none."""
    if kind == "property" and lines and lines[0]:
        lines[0] = f": {lines[0]}"


def setup(app: Sphinx) -> None:
    app.connect("autodoc-process-docstring", _keep_colon, priority=400)  # before Napoleon's 500
