"""Give each picture the alt text that ``ep.show`` stores with it, which MyST-NB would drop."""

from typing import Any

from myst_nb.core.render import MimeData, NbElementRenderer

_render_image = NbElementRenderer.render_image


def render_image(self: NbElementRenderer, data: MimeData) -> list[Any]:
    """MyST-NB's image node, with the alt text of the output's metadata."""
    [image] = _render_image(self, data)
    if alt := data.output_metadata.get(data.mime_type, {}).get("alt"):
        image["alt"] = alt
    return [image]


def setup(app: Any) -> dict[str, bool]:
    """Install the renderer."""
    NbElementRenderer.render_image = render_image
    return {"parallel_read_safe": True, "parallel_write_safe": True}
