"""Execute every notebook afresh, on all cores, while Sphinx reads the pages that are ready.

The results go into MyST-NB's cache, which is emptied first. A notebook that fails is left out, so
MyST-NB runs it again and reports the error in its usual way.
"""

import os
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory

import nbformat
from jupyter_cache import get_cache
from jupyter_cache.base import CacheBundleIn
from nbclient import NotebookClient
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.util.typing import ExtensionMetadata

from epilib.ledger import SHARED_FINDINGS

# SymPy makes many short-lived objects. Keeping more, and collecting less often, saves time.
ENVIRONMENT = {"SYMPY_CACHE_SIZE": "100000"}
KERNEL = [
    "--IPKernelApp.exec_lines=__import__('gc').set_threshold(100_000, 20, 100)",
    "--log-level=ERROR",
]


class Runner:
    """The notebooks of one build."""

    def __init__(self) -> None:
        self.jobs: dict[str, Future[CacheBundleIn]] = {}
        self.pool = ThreadPoolExecutor(os.cpu_count())
        self.findings = TemporaryDirectory()

    def start(self, app: Sphinx, env: BuildEnvironment, names: list[str]) -> None:
        """Start the largest first, so that the findings page meets finished checks."""
        if app.config.nb_execution_mode != "cache":
            return
        self.cache = get_cache(env.mystnb_config.execution_cache_path)
        self.cache.clear_cache()
        paths = {name: Path(env.doc2path(name)) for name in sorted(env.found_docs)}
        for name in sorted(paths, key=lambda name: -paths[name].stat().st_size):
            if paths[name].suffix == ".ipynb":
                timeout = app.config.nb_execution_timeout
                self.jobs[name] = self.pool.submit(self.run, paths[name], timeout)
        # Every page is read, since the library can change while a page does not.
        names[:] = [*(name for name in paths if name not in self.jobs), *self.jobs]

    def run(self, path: Path, timeout: int) -> CacheBundleIn:
        notebook = nbformat.read(path, as_version=4)
        # Timings would go into the cells' metadata, which is part of the cache's key.
        client = NotebookClient(
            notebook, timeout=timeout, record_timing=False, extra_arguments=KERNEL
        )
        variables = os.environ | ENVIRONMENT | {SHARED_FINDINGS: self.findings.name}
        return CacheBundleIn(client.execute(cwd=path.parent, env=variables), str(path))

    def wait(self, app: Sphinx, name: str, source: list[str]) -> None:
        if (job := self.jobs.pop(name, None)) and not job.exception():
            self.cache.cache_notebook_bundle(job.result(), False, overwrite=True)

    def stop(self, app: Sphinx, error: Exception | None) -> None:
        self.pool.shutdown(cancel_futures=True)
        self.findings.cleanup()


def setup(app: Sphinx) -> ExtensionMetadata:
    runner = Runner()
    app.connect("env-before-read-docs", runner.start)
    app.connect("source-read", runner.wait)
    app.connect("build-finished", runner.stop)
    return {"parallel_read_safe": False}
