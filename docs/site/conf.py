"""Sphinx's settings. `make.py` gathers the pages that they apply to."""

import ddopt

project, release = "ddopt", ddopt.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.autosummary", "sphinx.ext.napoleon"]

myst_enable_extensions = ["html_image"]
myst_heading_anchors = 4
smartquotes = False  # they would turn `--rate` into a dash
highlight_language = "none"

default_role = "code"  # so that backticks mean in a docstring what they mean in Markdown
autodoc_default_options = {"member-order": "bysource"}
autodoc_typehints = "description"
autodoc_typehints_description_target = "documented_params"  # which leaves the return type
autosummary_generate = False
napoleon_use_param = False  # one entry may describe several arguments
napoleon_custom_sections = [("Attributes", "params_style")]
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"ddopt {release}"
html_show_copyright = False
html_copy_source = False
html_static_path = ["site.css"]
html_css_files = ["site.css"]
