import gc
import os
from tempfile import TemporaryDirectory

import matplotlib
import matplotlib.pyplot as plt
import pytest

from epilib.ledger import SHARED_FINDINGS

# SymPy makes many short-lived objects, so collecting less often saves time.
gc.set_threshold(100_000, 20, 100)
matplotlib.use("Agg")


def pytest_configure(config):
    """Let the notebooks of one run check each claim once between them, as in the book's build."""
    if not hasattr(config, "workerinput"):
        folder = TemporaryDirectory()
        config.add_cleanup(folder.cleanup)
        os.environ[SHARED_FINDINGS] = folder.name


@pytest.fixture(autouse=True)
def share_no_findings(monkeypatch):
    """A test may alter a model or invent a claim, so it makes its own checks."""
    monkeypatch.delenv(SHARED_FINDINGS, raising=False)


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")
