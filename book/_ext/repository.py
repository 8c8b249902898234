"""Add repository and launch buttons, if ``EPILIB_REPOSITORY`` gives the project's address."""

import os
import re

from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.errors import ConfigError
from sphinx.util.typing import ExtensionMetadata


def add_buttons(app: Sphinx, config: Config) -> None:
    address = os.environ.get("EPILIB_REPOSITORY", "").rstrip("/").removesuffix(".git")
    if not address:
        return
    if not re.fullmatch(r"https://github\.com/[\w.-]+/[\w.-]+", address):
        raise ConfigError(
            f"EPILIB_REPOSITORY must be https://github.com/OWNER/NAME, not {address!r}."
        )
    config.html_theme_options.update(
        repository_url=address,
        repository_branch=os.environ.get("EPILIB_BRANCH") or "main",
        use_repository_button=True,
        use_issues_button=True,
        launch_buttons={
            "binderhub_url": "https://mybinder.org",
            "colab_url": "https://colab.research.google.com",
            "notebook_interface": "jupyterlab",
        },
    )


def setup(app: Sphinx) -> ExtensionMetadata:
    app.connect("config-inited", add_buttons)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
