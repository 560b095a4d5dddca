"""Sphinx's settings. `make.py` gathers the pages that they apply to."""

import html
import inspect
import re

from docutils.nodes import SkipNode

import ddopt

project, release = "ddopt", ddopt.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.autosummary", "sphinx.ext.napoleon"]

myst_enable_extensions = ["dollarmath", "html_image"]
myst_heading_anchors = 4
smartquotes_action = "D"  # dashes only, so that a quoted value can be copied
highlight_language = "none"

default_role = "code"  # so that backticks mean in a docstring what they mean in Markdown
autodoc_default_options = {"member-order": "bysource"}
autodoc_typehints = "none"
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
html_math_renderer = "plain"


def plain_math(page, node):
    """Symbols with their indices, as HTML. MathJax would need the network."""
    text = html.escape(node.astext())
    for mark, tag in (("_", "sub"), (r"\^", "sup")):
        text = re.sub(mark + r"(?:\{([^}]*)\}|(\w))", rf"<{tag}>\1\2</{tag}>", text)
    page.body.append(f"<var>{text}</var>")
    raise SkipNode


def short_signature(app, what, name, value, options, signature, returned):
    """Without private fields, and with the bare name of what is returned."""
    if signature is None:
        return None
    kind = inspect.get_annotations(value).get("return") if inspect.isroutine(value) else None
    returned = getattr(kind, "__name__", str(kind)) if kind else ""
    if inspect.isclass(kind) and kind.__module__.startswith(("ddopt", "quantizer")):
        returned = f"~{kind.__module__}.{returned}"  # two classes may share a name
    return re.sub(r", _\w+(=\w+\([^)]*\))?", "", signature), returned


def swap(old, new):
    def hook(app, what, name, value, options, lines):
        lines[:1] = [line.replace(old, new) for line in lines[:1]]

    return hook


def setup(app):
    app.add_html_math_renderer("plain", (plain_math, None), (plain_math, None))
    app.connect("autodoc-process-signature", short_signature)
    # Napoleon takes all before a property's first colon for its type, so it must not see one.
    app.connect("autodoc-process-docstring", swap(":", "\N{RATIO}"), priority=100)
    app.connect("autodoc-process-docstring", swap("\N{RATIO}", ":"), priority=900)
