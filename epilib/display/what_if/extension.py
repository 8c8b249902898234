"""The Sphinx extension that makes what-if cells live in a Jupyter Book."""

from typing import Any

from epilib.display.what_if.page import SCRIPTS, STATIC

WIDGET = "application/vnd.jupyter.widget-view+json"


def setup(app: Any) -> dict[str, bool]:
    """Add the scripts and the style sheet. Sphinx calls this."""
    app.connect("config-inited", _add_static)
    app.connect("doctree-read", _drop_widgets)
    app.add_css_file("what_if.css")
    for script in SCRIPTS:
        app.add_js_file(script.name)
    return {"parallel_read_safe": True, "parallel_write_safe": True}


def _add_static(app: Any, config: Any) -> None:
    config.html_static_path = [*config.html_static_path, str(STATIC)]


def _drop_widgets(app: Any, document: Any) -> None:
    """A built page has no kernel, so a cell takes its HTML form. Other widgets stay as they are."""
    bundled = document.findall(lambda node: node.tagname == "container")
    views = [node for node in bundled if node.get("mime_type") == WIDGET]
    ours = [view for view in views if "<div class='what-if'" in view.parent.astext()]
    for view in ours:
        view.parent.remove(view)
    if ours == views and hasattr(app.env, "nb_metadata"):  # no scripts from the network are needed
        scripts = app.env.nb_metadata[app.env.docname].get("js_files", {})
        for key in [key for key in scripts if key.startswith("ipywidgets")]:
            del scripts[key]
