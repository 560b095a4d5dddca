import gc
import os
from pathlib import Path

import hypothesis
import numpy as np
import pytest

os.environ["MPLBACKEND"] = "Agg"
gc.set_threshold(50_000)  # Numba, cvxpy and matplotlib make objects by the million
hypothesis.settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=60, database=None
)
hypothesis.settings.load_profile("seeded")


@pytest.fixture(scope="session")
def root():
    return Path(__file__).parent.parent


@pytest.fixture(scope="session")
def scratch(tmp_path_factory):
    """A folder that Hypothesis examples may share."""
    return tmp_path_factory.mktemp("scratch")


@pytest.fixture
def rng():
    """Each test has its own, so its data does not depend on which tests ran before."""
    return np.random.default_rng(5)


@pytest.fixture
def blank_figures(monkeypatch):
    """Figures are made in full and saved blank, for tests that never look at the pictures."""
    from matplotlib.figure import Figure

    save = Figure.savefig
    monkeypatch.setattr(Figure, "savefig", lambda _, *a, **k: save(Figure((1, 1)), *a, **k))
